"""A moonlit lake with a pagoda and lanterns."""

import numpy as np

import underwater
from canvas import Canvas, around, down, ease, mix
from nature import bank, bush, cloud, forest, lit_pine, mountain
from shapes import Array, Rng, curve, ground, leaf, line, oval, place, poly, rect, roughen, stroke

MOON_X, MOON_Y, MOON_RADIUS = 760, 372, 112
INK = "#0b1230"


def _sky(c: Canvas, rng: Rng) -> None:
    c.wash(down(0, 560, "#080c2a", "#121c4c", "#233a76", "#48699f"))
    streaks = 0.7 + 0.3 * c.noise(rng, 34, 900, 3)
    for level, phase, strength in ((215, 0.4, 0.5), (130, 2.6, 0.26)):
        rise = level + 46 * np.sin(c.x / 230 + phase) + 16 * np.sin(c.x / 83 + phase) - c.x * 0.02 - c.y
        curtain = ease(-24, 14, rise) * streaks * ease(700, 1350, c.x) * strength
        c.light("#35f0b0", curtain * np.exp(-np.abs(rise) / 62))
        c.light("#8a4fe0", curtain * 0.5 * np.exp(-((rise - 110) / 70) ** 2))
    galaxy = np.exp(-((c.y - 330 + c.x * 0.5) / 100) ** 2)
    c.light("#8a78d0", galaxy * (0.2 + 0.1 * c.noise(rng, 110, 80, 4)))
    for i in range(1100):
        x = rng.uniform(0, 1920 if i < 650 else 700)
        y = rng.uniform(0, 460) if i < 650 else rng.normal(330 - x * 0.5, 55)
        size = 0.45 + rng.uniform() ** 7 * 1.6
        c.fill(oval(x, y, size), mix("#bcd4ff", "#fff1d6", rng.uniform()),
               rng.uniform(0.3, 1) * (1 - y / 620))
        if size > 1.9 and y > 0:
            c.glow(x, y, 6, "#a9c4ff", 0.4)
    c.fill(stroke(curve(560, 62, 420, 122), 0, 1, 2.6), "#e2ecff", ease(570, 420, c.x))


def _moon(c: Canvas, rng: Rng) -> None:
    c.glow(MOON_X, MOON_Y, 400, "#5f8fd6", 0.55)
    c.glow(MOON_X, MOON_Y, 175, "#e4eeff", 0.9)
    disc = oval(MOON_X, MOON_Y, MOON_RADIUS)
    c.fill(disc, around(MOON_X + 25, MOON_Y - 10, 150, 150, "#fffdf0", "#fdf8e4", "#e6e8e4"))
    seas = ease(-0.4, 1.1, c.noise(rng, 52, 46, 4) + 0.7 * c.spot(MOON_X - 30, MOON_Y - 30, 80) - 0.2)
    c.fill(disc, "#a4b6dc", 0.5 * seas)
    for x, y, r in ((-8, 72, 10), (34, 58, 6), (-2, 8, 7), (-62, 62, 5), (66, 62, 4), (-4, -88, 5)):
        crater = oval(MOON_X + x, MOON_Y + y, r)
        c.fill(crater, "#c5cddc", 0.3)
        c.fill(crater, "#aab6d0", 0.35, outside=crater + (2, 2))
    cloud(c, rng, 570, 425, 300, 36, "#c2d2f0", "#6283bc")
    cloud(c, rng, 965, 345, 250, 30, "#b2c6ea", "#5272ae")


def _lantern(c: Canvas, x: float, y: float, size: float) -> None:
    c.glow(x, y, size * 5, "#ff8030", 0.6)
    c.fill(oval(x, y, size, size * 1.15), around(x, y, size * 1.2, size * 1.3, "#fff4c4", "#ffc465",
                                                 "#f8753a"))
    c.fill([rect(x - size * 0.45, y + size * edge, size * 0.9, size * 0.25) for edge in (-1.3, 1.05)],
           "#52222a")


def _roof(x: float, y: float, half: float, top: float) -> Array:
    side = np.vstack([curve(top, -27, half * 0.75, -2, half, -14),
                      curve(half, -14, half * 0.95, 3, half * 0.6, 3)])
    return np.vstack([place(side, x, y), place(side, x, y, flip=-1)[::-1]])


def _pagoda(c: Canvas, x: float, y: float) -> None:
    c.glow(x, y - 80, 170, "#e8683a", 0.42)
    c.fill([rect(x - 92, y, 184, 12), rect(x - 108, y + 10, 216, 30)], down(y, y + 30, "#7a4448", "#141633"))
    for storey in range(4):
        half, floor = 66 - storey * 11, y - storey * 63
        c.fill(rect(x - half, floor - 42, half * 2, 42), down(floor - 42, floor, "#5c2030", "#c24a34"))
        bay = half * 2 / 3
        for left in x - half + bay * np.arange(3):
            c.fill(rect(left + 5, floor - 33, bay - 10, 29), down(floor - 33, floor, "#ffab4d", "#ffeaa8"))
            c.fill([rect(left + bay * t, floor - 33, 1, 29) for t in (0.37, 0.61)], "#8c3430", 0.8)
        c.fill([rect(x - half - 9, floor - 12, half * 2 + 18, 2)]
               + [rect(post, floor - 12, 2, 12) for post in np.linspace(x - half - 9, x + half + 7, 13)],
               "#451a2c")
        roof = _roof(x, floor - 38, half + 46, half - 8 if storey < 3 else 2)
        c.fill(roof, down(floor - 66, floor - 36, "#2c3c70", INK))
        c.fill(roof, "#9db9ea", 0.75, outside=roof + (1, 2))
        for side in (-1, 1):
            _lantern(c, x + side * (half + 37), floor - 31, 5)
    c.fill([line(x, y - 250, x, y - 308, 2.5)] + [oval(x, y - 262 - i * 8, 8 - i * 1.3, 2) for i in range(5)],
           "#d9a860")


def _bridge(c: Canvas, left: float, right: float) -> None:
    middle = (left + right) / 2
    deck = curve(left, 592, middle, 500, right, 592, steps=37)
    c.fill([stroke(deck - (0, 20), 3.5), stroke(deck - (0, 11), 1.5), stroke(deck, 10)]
           + [line(x, y, x, y - 26, 4) for x, y in deck[::3]], down(515, 600, "#b0453c", "#4c1f36"))
    c.fill([line(x, y + 4, x, 612, 6) for x, y in deck[[6, 30]]] + [stroke(deck + (0, 7), 5)], "#1c1633")
    for x, y in deck[3::6]:
        _lantern(c, x, y - 33, 6)


def _blossom(c: Canvas, rng: Rng, x: float, y: float, size: float) -> None:
    crowns = [(x + u * size, y - v * size) for u, v in (
        (-0.1, 1.02), (0.32, 0.92), (-0.46, 0.8), (0.62, 0.66), (0.08, 0.72), (-0.66, 0.55))]
    c.fill([stroke(curve(x, y, x + size * 0.1, y - size * 0.5, px, py), size * 0.1, 2) for px, py in crowns],
           INK)
    for px, py in crowns:
        c.fill(bush(rng, px, py, size * 0.33, 150),
               down(py - size * 0.2, py + size * 0.2, "#b693cc", "#6c4c96", "#6e3c6c"))
    c.fill([leaf(rng.normal(x - 30, size * 0.5), y - rng.uniform(0.1, 0.5) * size, 5, rng.uniform(0, 6), 0.6)
            for _ in range(14)], "#dba2cc")


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(5)
    _sky(c, rng)
    _moon(c, rng)
    for x, y, width in ((1180, 375, 400), (1660, 290, 540), (250, 295, 520)):
        mountain(c, rng, x, y, width, MOON_X, ("#1e2c60", "#38528e"), ("#415a98", "#9db8e4"), "#41619c", 0.26)
    far = roughen(rng, poly(0, 450, 380, 480, 620, 470, 800, 500, 1080, 462, 1500, 480, 1920, 430), 0.08)
    c.fill(ground(far, 660), around(MOON_X, 480, 1100, 500, "#5476b2", "#2c447e", "#1d2d62"))
    c.light("#6f9ad8", 0.36 * c.spot(MOON_X, 545, 900, 42))
    forest(c, rng, roughen(rng, poly(0, 490, 400, 525, 780, 560, 1200, 530, 1920, 495), 0.05), 38,
           around(MOON_X, 520, 1100, 500, "#37558f", "#1b2c5e", "#15214e"))
    c.light("#6f9ad8", 0.36 * c.spot(MOON_X, 594, 800, 30))
    for edge in (curve(0, 545, 300, 550, 600, 596), curve(1120, 596, 1400, 550, 1920, 545)):
        forest(c, rng, edge, 100, down(440, 590, "#131e48", INK))
    for x, height in ((40, 320), (140, 250), (235, 275), (325, 170), (1730, 220), (1810, 310), (1900, 260)):
        lit_pine(c, rng, x, 588, height, "#080e26", "#5577b8", MOON_X)
    bank(c, rng, around(MOON_X, 594, 800, 260, "#2c4678", "#131e44", INK), "#4b6298", INK, MOON_X)
    _blossom(c, rng, 1590, 592, 165)
    _blossom(c, rng, 440, 594, 105)
    _pagoda(c, 1345, 570)
    _bridge(c, 930, 1240)
    for x in (360, 545, 1500, 1680):
        c.fill(stroke(curve(x - 12, 596, x - 18, 520, x, 538), 3, 2), "#2a1a30")
        _lantern(c, x, 548, 7)
    underwater.depths(c, rng, "#33689a", "#10264e", "#b4dcff", MOON_X)
    underwater.school(c, rng, 560, 870, 8, 15, "#1b3d6c", 1)
    underwater.school(c, rng, 1250, 890, 3, 28, "#f0a070", -1)
    underwater.bed(c, rng, "#8aa6c2", "#10264e", "#4aa5a2", ["#8ba3c6", "#6d88b4", "#9a9cc4"])
    for x, y in zip(rng.uniform(0, 1920, 40), rng.uniform(840, 1020, 40)):
        c.glow(x, y, rng.uniform(3, 7), "#9ffff0", 0.8)
    return c
