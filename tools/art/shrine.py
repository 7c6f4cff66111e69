"""A golden stand on a rune-carved dais, under a violet night sky."""

import numpy as np

from canvas import Canvas, across, down, ease
from shapes import Array, Rng, arc, curve, ground, leaf, line, oval, place, poly, rect, roughen, stroke
from solids import View

GOLD = ("#5a2c30", "#c98a3c", "#ffe9a8", "#d99a44", "#8a4c34", "#4a2438")


def sparkle(x: float, y: float, size: float) -> Array:
    return place(poly(0, -1, 0.13, -0.13, 1, 0, 0.13, 0.13, 0, 1, -0.13, 0.13, -1, 0, -0.13, -0.13), x, y, size)


def runes(rng: Rng, radius: float, size: float, count: int) -> list[Array]:
    """A ring of invented letters around the origin, between two rules."""
    shapes = [stroke(oval(0, 0, radius + side * size * 1.6), size * 0.16) for side in (-1, 1)]
    for turn in np.arange(count) * 2 * np.pi / count:
        marks = [line(0, -1, 0, 1, 0.18)]
        for level in rng.choice([-1, -0.4, 0.2], 2, replace=False):
            reach = rng.choice([-0.65, 0.65])
            marks += [line(0, level, reach, level + 0.4, 0.18), line(reach, level + 0.4, 0, level + 0.8, 0.18)
                      ][:rng.integers(1, 3)]
        shapes += [place(mark * size - (0, radius), 0, 0, 1, turn) for mark in marks]
    return shapes


def shine(c: Canvas, shapes: list[Array], core: str, halo: str) -> None:
    c.fill(shapes, halo, blur=8)
    c.fill(shapes, core)


def sky(c: Canvas, rng: Rng) -> None:
    c.wash(down(0, 860, "#090724", "#1c1050", "#45197a", "#b04a9c"))
    band = np.exp(-((c.y - 640 + c.x * 0.3) / 230) ** 2)
    for colour, strength in (("#8a34d8", 0.42), ("#1c84d0", 0.3)):
        c.light(colour, strength * band * ease(-0.5, 1.2, c.noise(rng, 380, 240, 5)))
    for x, y in rng.uniform((0, 0), (1920, 800), (650, 2)):
        c.fill(oval(x, y, rng.uniform(0.7, 1.9)), "#f2e8ff", rng.uniform(0.3, 1))
    for x, y in rng.uniform((20, 20), (1900, 640), (26, 2)):
        c.glow(x, y, 18, "#b9a0ff", 0.5)
        c.fill(sparkle(x, y, rng.uniform(7, 17)), "#ffffff")
    c.glow(270, 190, 110, "#b9a0ff", 0.3)
    c.fill(oval(270, 190, 58), "#fff0d8", outside=oval(294, 174, 52))
    for base, tall, top, foot in ((830, 240, "#3e1f78", "#9a429a"), (880, 170, "#22124e", "#55247a")):
        across_frame = np.linspace(-40, 1960, 15)
        rise = tall * (0.15 + np.abs(across_frame - 960) / 960) * (0.5 + 0.35 * (np.arange(15) % 2))
        edge = roughen(rng, np.column_stack([across_frame, base - rise * rng.uniform(0.8, 1.2, 15)]), 0.14, 3)
        c.fill(ground(edge, 1080), down(base - tall, base + 30, top, foot))
    c.wash("#0e0828", ease(860, 1040, c.y))


def crystals(c: Canvas, rng: Rng, x: float, y: float, size: float) -> None:
    c.glow(x, y - size * 0.4, size * 0.8, "#3c8cff", 0.45)
    for lean in (-0.3, 0.35, 0.02, -0.75, 0.8):
        tall = size * (1 - abs(lean) * 0.7) * rng.uniform(0.9, 1.1)
        for face, tip, foot in ((poly(-0.09, 0, -0.14, -0.78, 0, -1, 0.14, -0.78, 0.09, 0), "#5a6cf0", "#1c1460"),
                                (poly(-0.09, 0, -0.14, -0.78, 0, -1, 0.03, -0.74, 0.01, 0), "#8ce4ff", "#4a34b8"),
                                (poly(-0.14, -0.78, 0, -1, 0.03, -0.74), "#e6fcff", "#8ce4ff")):
            c.fill(place(face, x + lean * size * 0.2, y, tall, lean), down(y - tall, y, tip, foot))
    c.fill(oval(x, y + size * 0.04, size * 0.36, size * 0.09), "#120a30")


def stand(c: Canvas, rng: Rng, x: float, y: float) -> None:
    """`y` is the top of the bowl, over which the orb floats."""
    for level, radius in ((y + 218, 560), (y + 176, 450)):
        c.fill([oval(x, level + 36, radius, radius * 0.17), rect(x - radius, level, radius * 2, 36)],
               across(x - radius, x + radius, "#140c38", "#38226c", "#24154f", "#100a2e"))
        c.fill(oval(x, level + 3, radius, radius * 0.17), across(x - radius, x + radius, *GOLD))
        c.fill(oval(x, level, radius - 3, radius * 0.17 - 1),
               across(x - radius, x + radius, "#24164e", "#5c3096", "#24164e"))
    shine(c, [shape * (1, 0.17) + (x, y + 176) for shape in runes(rng, 350, 40, 26)], "#b6f6ff", "#30b0ff")
    c.fill(oval(x, y + 180, 180, 30), "#120a30", 0.7, blur=8)
    for flip in (-1, 1):
        t = np.linspace(0, 1, 70)
        curl = np.column_stack([np.cos(t * 9 + 1.2), -np.sin(t * 9 + 1.2)]) * (36 - 30 * t)[:, None]
        arms = [stroke(curve(20, 95, 170, 90, 262, 10, 272, -78), 14, 22, 15, 2),
                stroke(curve(20, 100, 60, 100, 90, 150, 137, 112), 8, 11), stroke(curl * (1, -1) + (122, 82), 10, 4),
                leaf(200, 36, 88, -0.25), leaf(240, -8, 66, -0.55)]
        arms = [place(arm, x, y, 1, 0, flip) for arm in arms]
        c.fill(arms, down(y - 80, y + 130, "#ffe9a8", "#d99a44", "#8a4c34"))
        c.fill(arms, "#fff4cc", 0.8, outside=[arm + (0, 3) for arm in arms])
        c.glow(x + flip * 273, y - 88, 30, "#30b0ff", 0.9)
        c.fill(sparkle(x + flip * 273, y - 88, 24), "#e6fcff")
    side = np.vstack([curve(130, 172, 60, 150, 16, 150, 20, 70), curve(20, 70, 30, 56, 130, 62, 150, 0)])
    c.fill(oval(x, y + 174, 136, 22), across(x - 136, x + 136, *GOLD))
    c.fill(np.vstack([place(side, x, y), place(side, x, y, 1, 0, -1)[::-1], arc(x, y + 170, 130, 16, 180, 0)]),
           lambda px, py: across(-1, 1, *GOLD)((px - x) / np.interp(py - y, side[::-1, 1], side[::-1, 0]), py))
    c.fill(oval(x, y + 96, 40, 22), across(x - 40, x + 40, *GOLD))
    c.fill(oval(x, y + 96, 13), down(y + 83, y + 109, "#b6f6ff", "#2468e0"))
    c.fill(oval(x, y, 154, 25), across(x - 154, x + 154, *GOLD))
    c.fill(oval(x, y - 1, 142, 19), across(x - 142, x + 142, "#c040c0", "#ffe6ff", "#c040c0"))
    c.glow(x, y - 14, 95, "#ff8cf0", 0.7)


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(8)
    view = View(c, "magic-orb")
    x, y = view.at(0, 0, 0)
    sky(c, rng)
    beyond = np.maximum(np.hypot(c.x - x, c.y - y) - view.scale, 0)
    c.light("#d050ff", 0.6 * np.exp(-beyond / 130))
    c.light("#ffe0ff", 0.95 * np.exp(-beyond / 34))
    shine(c, [shape + (x, y) for shape in runes(rng, view.scale + 104, 14, 56)], "#ffe2a8", "#ff9a60")
    stand(c, rng, x, y + view.scale + 72)
    for cx, cy, size in ((330, 975, 170), (1590, 975, 185), (130, 1060, 330), (1800, 1065, 300)):
        crystals(c, rng, cx, cy, size)
    return c
