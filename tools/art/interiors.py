"""The two rooms: an alchemist's study and an apothecary's shelf."""

import numpy as np

from canvas import Canvas, Colour, across, around, down, ease, mix
from nature import pine
from shapes import Array, Rng, arc, arch, curve, leaf, line, oval, place, poly, rect, stroke

TABLE, SHELF = 842, 821
SPINES = ("#5e2a48", "#2c3c64", "#6e3c34", "#28484e", "#452c60")
BRASS = "#c4904a"


def _wood(c: Canvas, rng: Rng, shape: Array, dark: Colour, lit: Colour) -> None:
    rings = np.sin(c.y * 0.5 + 9 * c.noise(rng, 620, 46, 2))
    c.fill(shape, dark)
    c.fill(shape, lit, np.clip(0.55 + 0.1 * rings + 0.22 * c.noise(rng, 420, 7, 2), 0, 1))


def _books(c: Canvas, rng: Rng, left: float, right: float, y: float) -> None:
    while left < right - 40:
        w, h = rng.uniform(24, 46), rng.uniform(105, 165)
        colour = SPINES[rng.integers(len(SPINES))]
        c.fill(rect(left, y - h, w, h), across(left, left + w, mix(colour, "#120c24", 0.55), colour))
        c.fill([rect(left + 3, y - h * t, w - 6, 4) for t in (0.15, 0.78, 0.86)], BRASS, 0.55)
        left += w + 3


def _candle(c: Canvas, x: float, y: float, height: float) -> None:
    top = y - height
    c.fill(rect(x - 17, top, 34, height), down(top, y, "#ffdc9a", "#d08a58", "#84503f"))
    c.fill([arc(x + dx, top, 5, drip, 0, 180) for dx, drip in ((-13, 36), (-2, 18), (12, 50))], "#ffe6b4")
    c.fill(oval(x, y + 8, 44, 10), "#1c0e14", 0.7, blur=4)
    c.fill(oval(x, y, 36, 9), down(y - 9, y + 9, "#8a5a2c", "#301a18"))
    c.glow(x, top - 24, 130, "#ff8a34", 0.6)
    c.fill(leaf(x, top - 2, 54, -1.55, 0.36, 0.06), "#ffca62")
    c.fill(leaf(x, top - 4, 36, -1.55, 0.34, 0.04), "#fffbe4")


def _window(c: Canvas, rng: Rng) -> None:
    glass = arch(370, 130, 280, 490)
    c.fill([arch(340, 100, 340, 540), rect(322, 620, 376, 30)], down(100, 650, "#2e2858", "#463468"))
    c.fill(glass, down(130, 620, "#16245e", "#35539c", "#7486c8"))
    c.fill([oval(x, y, 2.6) for x, y in rng.uniform((370, 130), (650, 500), (36, 2))], "#dfe8ff",
           inside=glass)
    c.fill([pine(rng, x, 630, rng.uniform(70, 150)) for x in range(370, 660, 34)], "#232c62", inside=glass)
    c.glow(445, 280, 110, "#86a6f0", 0.55)
    c.fill(oval(445, 280, 40), "#f4f4ff", outside=oval(462, 269, 36))
    c.fill([rect(505, 130, 10, 490), rect(370, 350, 280, 8), rect(370, 485, 280, 8)], "#191434", inside=glass)
    c.fill(poly(380, 360, 650, 250, 1150, 860, 640, 860), "#7f94e8", 0.1 * ease(900, 300, c.y), blur=24)


def study() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(21)
    c.wash(around(960, 560, 1150, 800, "#4c2c60", "#2c1e4e", "#130f2c"))
    for row, y in enumerate(range(0, TABLE, 76)):
        for x in range(-(row % 2) * 80, 1920, 160):
            c.fill(rect(x + 3, y + 3, 154, 70), "#8468a8",
                   rng.uniform(0.01, 0.08) * min(1, abs(x - 880) / 600))
    _window(c, rng)
    for left, right in ((-20, 250), (1540, 1940)):
        c.fill(rect(left, 0, right - left, TABLE), "#110b22")
        for y in (190, 410, 630, 850):
            _books(c, rng, left + 18, right, y)
            c.fill(rect(left, y, right - left, 20), "#42283a")
        c.fill([rect(left - 6, 0, 22, TABLE), rect(right - 10, 0, 22, TABLE)], "#382236")
    c.fill([stroke(arc(1340, 300, rx, ry, 0, 360), 6) for rx, ry in ((84, 84), (84, 28), (34, 84))]
           + [line(1340, 0, 1340, 216, 4), oval(1340, 300, 15)], across(1250, 1430, "#a8744c", "#5c3c44"))
    c.defocus(5)
    _wood(c, rng, rect(0, TABLE, 1920, 240), "#3c2020", "#87502f")
    c.fill([rect(0, y, 1920, 3) for y in (884, 948, 1036)], "#22111a", 0.6)
    c.fill(rect(0, TABLE, 1920, 3), "#c4844e", 0.5)
    for x in (430, 1460, 960):
        c.light("#e8843c", 0.25 * c.spot(x, 915, 280, 60) * ease(TABLE, TABLE + 6, c.y))
    for x, count in ((170, 4), (1740, 3)):
        c.fill(oval(x, 890, 180, 16), "#140a18", 0.7, blur=8)
        for i in range(count):
            start, top, w = x - 140 + i * 8 + rng.uniform(-14, 14), 846 - i * 43, 280 - i * 20
            c.fill(rect(start, top, w, 42), SPINES[(i + count) % 5])
            c.fill(rect(start + 14, top + 8, w - 18, 26), down(top, top + 40, "#5c4040", "#b48c68"))
    for candle in ((400, 880, 150), (472, 892, 88), (1490, 880, 190), (1420, 892, 104), (1730, 760, 70)):
        _candle(c, *candle)
    c.defocus(2.4)
    c.light("#a862b8", 0.3 * c.spot(960, 560, 330, 300))
    for _ in range(54):
        px, py = 960 + rng.choice([-1, 1]) * rng.uniform(390, 960), rng.uniform(40, 780)
        radius = rng.uniform(8, 36)
        disc = ease(radius + 4, radius - 3, np.hypot(c.x - px, c.y - py))
        c.light(mix("#ff8420", "#ffc250", rng.uniform()), disc * rng.uniform(2, 6) / radius)
    c.wash("#0b0718", 0.65 * ease(0.6, 1.5, np.hypot((c.x - 960) / 960, (c.y - 560) / 560)))
    return c


def _herbs(c: Canvas, rng: Rng, x: float, y: float, size: float, green: str, flower: str | None) -> None:
    """A bunch hung head down from a knot at (x, y)."""
    stems = [curve(x - lean * 40, y - 26, x + lean * size * 0.5, y + size * 0.35, x + lean * size * 0.7,
                   y + size * rng.uniform(0.7, 1), steps=15)
             for lean in rng.permutation(np.linspace(-0.42, 0.42, 11))]
    c.fill([stroke(stem + (0, 26), 4, 30, 36) for stem in stems], "#03141a", 0.4, blur=12)
    c.fill(line(x, 0, x, y, 2.5), "#b39562")
    for i, stem in enumerate(stems):
        colour = mix("#12342f", green, 0.3 + i * 0.07)
        leaves = [leaf(px, py, size * (0.11 if flower else 0.17), 1.57 + (-1) ** j * rng.uniform(0.3, 0.9),
                       0.2 if flower else 0.4)
                  for j, (px, py) in enumerate(stem[4:10] if flower else stem[4:])]
        c.fill([stroke(stem, 3, 1.5)] + leaves, colour)
        if flower:
            c.fill([oval(px + rng.normal(0, 4), py + rng.normal(0, 5), 3.2, 4.6)
                    for px, py in np.repeat(stem[9:], 5, axis=0)], mix("#22303f", flower, 0.4 + i * 0.06))
    c.fill([line(x - 11, y + dy, x + 11, y + dy + 2, 3) for dy in (-4, 1, 6)], "#d8b878")


def _bracket(c: Canvas, x: float) -> None:
    top = SHELF + 42
    side = np.vstack([poly(0, 0, 36, 0, 36, 20), curve(30, 22, 38, 70, 10, 80, 18, 126),
                      arc(0, 132, 18, 18, 0, 90)])
    corbel = np.vstack([place(side, x, top), place(side, x, top, flip=-1)[::-1]])
    c.fill(corbel + ((x - 960) * 0.02, 18), "#020e12", 0.6, blur=9)
    c.fill(corbel, down(top, top + 150, "#2e1c16", "#7c4c2a", "#52321f"))
    c.fill([stroke(curve(x + s * 16, top + 26, x + s * 18, top + 64, x + s * 5, top + 106), 3, 1)
            for s in (-1, 0, 1)],
           "#2a1812", 0.6)
    c.fill(oval(x, top + 128, 7), around(x - 2, top + 125, 9, 9, "#ffdf98", "#8a5c2a"))


def shelf() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(14)
    c.wash(around(960, 400, 1250, 850, "#1b5456", "#103c44", "#071e28"))
    c.light("#3c7c74", 0.035 * (1 + c.noise(rng, 9, 500, 2)))
    for x in range(0, 1920, 160):
        c.fill(rect(x + 80, 0, 160, 1080), "#04181e", rng.uniform(0, 0.12))
        c.fill(rect(x + 78, 0, 3, 1080), "#04161c", 0.5)
        c.fill(rect(x + 81, 0, 2, 1080), "#6aa89a", 0.12)
    cone = np.exp(-((c.x - 960) / (90 + 24 * np.sqrt(np.maximum(c.y - 50, 0)))) ** 4)
    cone *= ease(35, 85, c.y)
    # Multiplying keeps the wall's colour rich where added light alone would turn it grey.
    pool = cone * (0.45 + 0.75 * np.exp(-c.y / 330)) * ease(960, SHELF - 40, c.y)
    c.colour *= 0.8 + pool[..., None] * (1.5, 0.6, 0.45)
    c.light("#ff9030", 0.42 * cone * np.exp(-c.y / 300))
    c.glow(960, 76, 130, "#ffb860", 0.8)
    c.fill(oval(960, 62, 26), "#fff6d8", blur=1.5)
    c.fill(np.vstack([curve(860, 64, 880, 10, 940, 6), poly(944, -4, 976, -4),
                      curve(980, 6, 1040, 10, 1060, 64)]),
           across(860, 1060, "#3c2a18", "#b8863c", "#7a5426", "#2e2014"))
    c.fill(line(857, 64, 1063, 64, 4), "#ffd98c")
    c.fill(poly(110, SHELF + 20, 1810, SHELF + 20, 1850, SHELF + 125, 70, SHELF + 125), "#020e14", 0.65,
           blur=26)
    for x in (330, 960, 1590):
        _bracket(c, x)
    _wood(c, rng, rect(124, SHELF + 34, 1672, 12), "#26160f", "#52321e")
    board = rect(104, SHELF, 1712, 36)
    _wood(c, rng, board, "#5e351e", "#b87840")
    c.fill(rect(104, SHELF, 1712, 4), "#f4c284", 0.85)
    c.fill(board, "#1c1210", 0.55 * ease(250, 1000, np.abs(c.x - 960)))
    for bunch in ((70, 120, 270, "#6f9c62", None), (205, 70, 230, "#7f9c80", "#a88ae0"),
                  (330, 44, 150, "#a4b47c", None), (1595, 44, 160, "#8aa060", "#f0c452"),
                  (1720, 84, 220, "#8fb49a", None), (1850, 120, 270, "#7f9c70", "#dc8a92")):
        _herbs(c, rng, *bunch)
    for x, y in rng.normal((960, 230), (230, 130), (40, 2)):
        c.fill(oval(x, y, rng.uniform(1, 2.2)), "#ffe0a0", rng.uniform(0.1, 0.45), blur=0.8)
    c.wash("#030f16", 0.5 * ease(0.75, 1.6, np.hypot((c.x - 960) / 960, (c.y - 480) / 560)))
    return c
