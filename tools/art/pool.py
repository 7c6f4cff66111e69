"""A mid-century resort above a tiled pool wall."""

import numpy as np

from canvas import Canvas, Colour, down, ease, mix
from nature import bush, cloud
from shapes import Array, Rng, arc, arch, curve, ground, leaf, line, oval, poly, rect, roughen, stroke

WATERLINE, DECK, TILE = 432, 396, 40
CREAM, CORAL, SHADE = "#fff8ea", "#f2664f", "#9a4f6c"


def _palm(c: Canvas, rng: Rng, x: float, top: float, lean: float, size: float, haze: float = 0) -> None:
    def tone(colour: Colour) -> Array:
        return mix(colour, "#a9dbe0", haze)

    trunk = curve(x, DECK, x + lean * 0.1, (DECK + top) / 2, x + lean, top, steps=26)
    outline = stroke(trunk, size * 0.15, size * 0.1, size * 0.08)
    c.fill(outline, tone("#b98a62"))
    c.fill(outline + (size * 0.06, 0), tone("#86604e"), inside=outline)
    c.fill([line(px - 16, py, px + 16, py - 3, 1.5) for px, py in trunk], tone("#6b4a44"), 0.5,
           inside=outline)
    for colour, offset in (("#14665e", 0.0), ("#35966a", 0.47)):
        for turn in np.linspace(-3.7, 0.1, 5) + offset + rng.uniform(-0.1, 0.1, 5):
            dx, dy = np.array([np.cos(turn), np.sin(turn)]) * size * rng.uniform(0.85, 1.1)
            rib = curve(x + lean, top, x + lean + dx * 0.6, top + dy * 0.7 - size * 0.16,
                        x + lean + dx, top + dy * 0.75 + size * 0.26, steps=18)
            blades = [stroke(rib, 3, 1)]
            for i, ((px, py), (u, v)) in enumerate(zip(rib, np.gradient(rib, axis=0))):
                length = size * 0.2 * np.sin(0.25 + i / 6.8)
                blades += [leaf(px, py, length, np.arctan2(v, u) + side, 0.22) for side in (-0.75, 0.75)]
            c.fill(blades, down(top - size, top + size * 0.6, tone(mix(colour, "#c4e07a", 0.35)),
                                tone(colour)))


def _wall(c: Canvas, rng: Rng) -> None:
    openings = [arch(x, 206, 124, 200) for x in range(392, 1300, 180)]
    c.fill(rect(340, 160, 1130, DECK - 160), "#dc8482", outside=[hole + (18, 8) for hole in openings])
    c.fill(rect(340, 160, 1130, DECK - 160), down(160, DECK, "#f8a9a0", "#fcc6b0"), outside=openings)
    c.fill([stroke(hole[:-2], 6) for hole in openings]
           + [rect(hole[0, 0] + dx, 268, 6, 130) for hole in openings for dx in (-3, 121)], CREAM)
    c.fill(poly(340, 160, 1470, 160, 1470, 190, 340, 178), SHADE, 0.25)
    c.fill(poly(300, 146, 1520, 138, 1506, 162, 310, 162), CREAM)
    for left, right in ((0, 340), (1470, 1920)):
        blocks = [(x, y) for x in range(left + 22, right, 42) for y in (291, 333, 375)]
        holes = [leaf(x + 2 * np.cos(turn), y + 2 * np.sin(turn), 22, turn, 0.5, 0)
                 for x, y in blocks for turn in np.pi * (np.arange(4) / 2 + 0.25)]
        c.fill(rect(left, 268, right - left, DECK - 268), "#e0b79c")
        c.fill(rect(left, 262, right - left, DECK - 262), "#fdf0d8", outside=holes)
    for x, y, size in ((350, 172, 62), (420, 150, 52), (338, 235, 40), (495, 152, 30), (1462, 176, 44)):
        c.fill(bush(rng, x, y, size), "#2f8064")
        for colour in ("#d63c80", "#f673a4"):
            c.fill([oval(x + u * size, y + v * size * 0.6, rng.uniform(2.5, 6))
                    for u, v in rng.normal(0, 0.42, (int(size), 2)).clip(-0.85, 0.85)], colour)


def _parasol(c: Canvas, x: float, colour: str) -> None:
    c.fill([line(x, 206, x, DECK, 5), rect(x - 20, DECK - 7, 40, 7)], "#8a6a58")
    for i, left in enumerate(np.linspace(-128, 96, 8)):
        sides = [curve(x, 218, x + edge * 0.7, 224, x + edge, 274) for edge in (left, left + 32)]
        paint = mix(CREAM if i % 2 else colour, SHADE, i * 0.02)
        c.fill(np.vstack([sides[0], sides[1][::-1]]), paint)
        c.fill(arc(x + left + 16, 274, 16, 13, 0, 180), mix(paint, SHADE, 0.15))
    for side in (-1, 1):
        seat = poly(x + side * 34, 326, x + side * 74, 370, x + side * 170, 370)
        c.fill([line(x + side * a, 372, x + side * b, DECK, 4) for a, b in ((80, 64), (150, 162))]
               + [stroke(seat + (0, 7), 5)], "#96603f")
        c.fill(stroke(seat, 12), "#22a0a8")
        c.fill(oval(x + side * 50, 331, 11, 9), CREAM)


def _agave(c: Canvas, x: float) -> None:
    for colour, count, length in (("#1f7a6c", 9, 72), ("#55b08a", 6, 56)):
        c.fill([leaf(x, DECK - 34, length, turn, 0.18, 0) for turn in np.linspace(-2.7, -0.44, count)],
               colour)
    c.fill(poly(x - 27, DECK - 38, x + 27, DECK - 38, x + 18, DECK, x - 18, DECK), "#dd7a4e")


def _tiles(c: Canvas, rng: Rng) -> None:
    c.fill(rect(0, DECK, 1920, 700), "#dff6f2")
    for row, y in enumerate(range(DECK + 18, 1080, TILE)):
        for x in range(0, 1920, TILE):
            if row in (0, 1, 10, 12):
                colour = mix("#2380b4", "#3ba2c8", rng.uniform())
            else:
                colour = mix("#a2e0e2", "#bfeeea", rng.uniform())
            c.fill(rect(x + 1, y + 1, TILE - 2, TILE - 2), colour)
            if row == 11:
                c.fill(poly(x + 20, y + 3, x + 37, y + 20, x + 20, y + 37, x + 3, y + 20), "#23659f")
    c.wash("#56b9d4", 0.3 * ease(560, 1150, c.y))
    c.fill(rect(-20, DECK + 12, 1960, 14), "#1b4f7c", 0.35, blur=3)
    c.fill(rect(0, DECK, 1920, 19), down(DECK, DECK + 19, "#fffaf0", "#f3e2cc"))
    c.fill([rect(x, DECK, 1.5, 19) for x in range(0, 1920, 120)], "#cdb8a6")


def _ladder(c: Canvas, x: float) -> None:
    rails = [stroke(np.vstack([poly(x + dx + 44, DECK), arc(x + dx + 22, 326, 22, 26, 0, -180),
                               curve(x + dx, 330, x + dx, 790)]), 11) for dx in (0, 104)]
    rungs = [rect(x, y, 104, 12) for y in range(478, 790, 72)]
    c.fill([part + (18, 16) for part in rails + rungs], "#1f6c94", 0.28 * ease(DECK, DECK + 30, c.y), blur=4)
    for parts in (rungs, rails):
        c.fill(parts, "#4c7090")
        c.fill([part - (3.5, 3.5) for part in parts], "#b2cadb", inside=parts)
        c.fill([part - (7.5, 8) for part in parts], "#ffffff", inside=parts)


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(8)
    c.wash(down(0, DECK, "#35a6de", "#86d3ea", "#e6f4e2"))
    c.glow(560, 40, 260, "#fff3c8", 0.8)
    c.fill(oval(560, 56, 36), "#fffdf0", blur=2)
    cloud(c, rng, 1130, 90, 360, 54, "#ffffff", "#c4e9f4")
    for edge, colour in ((poly(0, 190, 200, 220, 560, 310, 860, 262, 1200, 310, 1640, 170, 1920, 220),
                          "#a9b6dc"),
                         (poly(0, 300, 480, 335, 760, 350, 1100, 325, 1500, 350, 1920, 300), "#d9aebb")):
        c.fill(ground(roughen(rng, edge, 0.1), DECK), down(200, 470, colour, colour, "#fbe6d0"))
    for x, top in ((640, 290), (1010, 300), (1190, 280), (50, 205)):
        _palm(c, rng, x, top, 8, 44, 0.4)
    for x in range(380, 1480, 46):
        c.fill(bush(rng, x, DECK - 8, 36, 30), down(365, DECK, "#7cc088", "#3a9478"))
    _wall(c, rng)
    for x, top, lean, size in ((110, 115, 44, 150), (1850, 100, -26, 145), (1770, 175, -86, 100)):
        _palm(c, rng, x, top, lean, size)
    _parasol(c, 724, "#f9bb32")
    _parasol(c, 1264, CORAL)
    for x in (270, 994, 1880):
        _agave(c, x)
    _tiles(c, rng)
    _ladder(c, 1530)
    return c
