"""The cutaway below the waterline: light shafts, bed, plants and fish."""

import numpy as np

from canvas import Canvas, Colour, Paint, down, ease, mix
from nature import TROUGH, stone
from shapes import Array, Rng, curve, ground, height_at, leaf, oval, place, poly, smooth, stroke

FISH = [smooth(poly(1.15, 0, 0.6, -0.4, -0.2, -0.3, -0.95, 0, -0.2, 0.27, 0.6, 0.34)),
        poly(-0.6, 0, -1.15, -0.32, -1.02, 0, -1.15, 0.32), poly(0.4, -0.25, 0, -0.5, -0.2, -0.2),
        poly(0.3, 0.2, 0, 0.44, 0, 0.2)]


def depths(c: Canvas, rng: Rng, water: Colour, deep: Colour, shaft: Colour, sun_x: float) -> None:
    """Fade the bank into open water, with distant mounds and weed."""
    c.wash(down(TROUGH, 1000, mix(water, deep, 0.4), water, water), ease(TROUGH - 6, TROUGH + 130, c.y))
    c.light(shaft, 0.22 * c.spot(sun_x - 100, 880, 650, 170) * ease(TROUGH, TROUGH + 120, c.y))
    for level, fade in ((905, 0.2), (950, 0.38)):
        edge = _dunes(rng, level, 26)
        shapes = [ground(edge, 1080)]
        for x in rng.uniform(0, c.width, 16):
            size = rng.uniform(20, 60)
            shapes.append(oval(x, height_at(edge, x) + size * 0.2, size, size * 0.65))
            shapes += grass(rng, x + 60, height_at(edge, x + 60) + 10, rng.uniform(50, 140), 5)
        c.fill(shapes, down(level - 40, level + 110, mix(water, deep, fade), mix(water, deep, fade * 0.3)),
               0.9)
    fan = (c.x - sun_x) / (c.y + 250)
    rays = sum(rng.uniform(0.4, 1) * np.exp(-((fan - at) / rng.uniform(0.008, 0.035)) ** 2)
               for at in np.linspace(-1, 0.7, 13) + rng.uniform(-0.05, 0.05, 13))
    c.light(shaft, 0.2 * rays * np.exp(-fan ** 2) * ease(TROUGH, 790, c.y) * ease(1060, 800, c.y))


def _dunes(rng: Rng, level: float, swell: float) -> Array:
    x = np.linspace(0, 1920, 120)
    y = np.sin(x / 210 + rng.uniform(0, 6)) + 0.4 * np.sin(x / 90 + rng.uniform(0, 6))
    return np.column_stack([x, level + swell * y * 0.6 - swell * 1.6 * (x / 960 - 1) ** 2])


def grass(rng: Rng, x: float, y: float, height: float, blades: int) -> list[Array]:
    shapes = []
    for lean in rng.uniform(-0.4, 0.4, blades):
        h, root = height * rng.uniform(0.5, 1), x + lean * 30
        path = curve(root, y, root + h * (lean * 0.6 - 0.12), y - h * 0.4, root + h * (lean * 0.3 + 0.16),
                     y - h * 0.65, root + h * lean, y - h)
        shapes.append(stroke(path, h * 0.03, h * 0.055, h * 0.04, 0))
    return shapes


def frond(rng: Rng, x: float, y: float, height: float, blade: float) -> list[Array]:
    """A swaying stem with alternate leaves: pondweed when small, kelp when large."""
    sway = rng.uniform(-0.25, 0.25) * height
    path = curve(x, y, x - sway, y - height * 0.35, x + sway, y - height * 0.7, x + sway * 0.4, y - height,
                 steps=int(height / blade * 3.4))
    return [stroke(path, 4, 2)] + [
        leaf(px, py, blade * rng.uniform(0.8, 1.2) * (1 - 0.4 * i / len(path)),
             -1.57 + (-1) ** i * rng.uniform(0.5, 0.95), 0.25, -0.25 * (-1) ** i)
        for i, (px, py) in enumerate(path)]


def bed(c: Canvas, rng: Rng, sand: Colour, deep: Colour, weed: Colour, stones: list[str],
        blade: float = 36) -> None:
    edge = _dunes(rng, 1012, 20)
    for x in (50, 150, 290, 470, 700, 1290, 1520, 1680, 1790, 1880):
        height = (60 + 170 * abs(x / 960 - 1) ** 1.5) * rng.uniform(0.85, 1.15)
        y = height_at(edge, x) + 16
        c.fill(grass(rng, x + 25, y, height, 9), down(y - height, y, mix(weed, deep, 0.4), deep))
        for dx in (-30, 5):
            c.fill(frond(rng, x + dx, y, height * rng.uniform(0.7, 1.1), blade),
                   down(y - height, y, weed, mix(weed, deep, 0.75)))
    c.fill(ground(edge, 1080), down(975, 1090, sand, mix(sand, deep, 0.4)))
    for x, y in zip(rng.uniform(0, 1920, 46), rng.uniform(1022, 1080, 46)):
        c.fill(stroke(curve(x, y, x + 40, y - 8, x + 70, y + 5, x + 130, y), 0, 4, 0), deep, 0.13)
    piles = [(rng.normal(x, 75), rng.uniform(0, 1), size * rng.uniform(0.3, 1))
             for x, size in ((70, 72), (340, 44), (760, 24), (1380, 32), (1640, 48), (1860, 76))
             for _ in range(9)]
    piles += [(rng.uniform(0, 1920), rng.uniform(0, 1), rng.uniform(4, 12)) for _ in range(70)]
    for px, near, size in sorted(piles, key=lambda pile: pile[1]):
        y = height_at(edge, px) + 10 + near * (1075 - height_at(edge, px)) - size * 0.4
        colour = stones[rng.integers(len(stones))]
        c.fill(oval(px - size * 0.15, y + size * 0.5, size * 1.1, size * 0.22), deep, 0.4, blur=size * 0.1)
        stone(c, rng, px, y, size, colour, mix(colour, deep, 0.68))
    for x in (210, 560, 1480, 1750):
        c.fill(grass(rng, x, 1090, 120, 10), down(970, 1080, weed, deep))


def school(c: Canvas, rng: Rng, x: float, y: float, count: int, size: float, paint: Paint,
           flip: float) -> None:
    for i in range(count):
        # A sunflower spiral keeps the fish from overlapping.
        reach = np.sqrt(i) * size
        px, py = x + np.cos(i * 2.4) * reach * 3, y + np.sin(i * 2.4) * reach * 1.05
        scale, turn = size * rng.uniform(0.7, 1.1), rng.uniform(-0.15, 0.15)
        c.fill([place(part, px, py, scale, turn, flip) for part in FISH], paint, 0.85)
