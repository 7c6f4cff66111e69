"""A meadow and the bed of the stream that crosses it."""

import numpy as np

from canvas import Canvas, down, ease, mix
from nature import bush
from shapes import Rng, leaf, line, oval, place, poly, rect
from solids import View, boulder, raised

HALF_WIDTH = 0.85
ROCK = ("#39456b", "#65739a", "#a9aebb", "#f6e9d0")
PETALS = ("#ffffff", "#ffd84a", "#ff8fb4", "#b79bff")


def banks(c: Canvas, view: View, rng: Rng) -> None:
    c.wash(down(0, 1080, "#b4d95c", "#7cc24e", "#47a04c"))
    c.wash("#2f8f55", 0.28 * ease(0.12, 0.16, c.noise(rng, 330, 120, 3)))
    c.wash("#e2ee7c", 0.28 * ease(0.3, 0.34, c.noise(rng, 280, 90, 3)))
    x = np.linspace(-4.5, 4.5, 150)
    for extra, wobble, colour in ((0.33, 0.08, "#3f8a48"), (0.3, 0.08, "#efd9a0"), (0.15, 0.04, "#c2a878"),
                                  (0.07, 0.02, "#e6fbf4"), (0.04, 0.014, "#39b4c4"), (0, 0, "#12579c")):
        far, near = (np.column_stack([x, side * (HALF_WIDTH + extra + wobble * (
            np.sin(x * 1.9 + side) + 0.4 * np.sin(x * 6.1 + side * 2)))]) for side in (-1, 1))
        c.fill(view.flat(np.vstack([far, near[::-1]])), colour)
    c.fill(view.flat(rect(-4.5, -HALF_WIDTH, 9, HALF_WIDTH * 2 - 0.04)), "#0c3a7a", blur=3)


def tuft(c: Canvas, rng: Rng, x: float, y: float, size: float) -> None:
    c.fill([leaf(x + lean * size * 0.2, y, size * rng.uniform(0.6, 1), lean - 1.57, 0.11, -lean * 0.25)
            for lean in np.linspace(-0.7, 0.7, 6)],
           down(y - size, y, mix("#d3ea6a", "#4fae4c", rng.uniform(0, 1)), "#26794a"))


def flowers(c: Canvas, rng: Rng, x: float, y: float) -> None:
    colour = PETALS[rng.integers(len(PETALS))]
    tuft(c, rng, x, y, 34)
    for dx, dy in rng.uniform((-36, -46), (36, -14), (4, 2)):
        c.fill(line(x + dx * 0.6, y, x + dx, y + dy, 2), "#2c8048")
        c.fill([place(oval(5.5, 0, 5, 3.6), x + dx, y + dy, 1, dx + i * 1.257) for i in range(5)], colour)
        c.fill(oval(x + dx, y + dy, 3.2), "#f59a23")


def shrub(c: Canvas, rng: Rng, x: float, y: float, size: float) -> None:
    c.fill(oval(x + size * 0.25, y, size * 1.05, size * 0.36), "#17544a", 0.35)
    for i, colour in enumerate(("#1c6348", "#2f8a4a", "#5cb04e", "#9ad35c")):
        c.fill(bush(rng, x - size * 0.08 * i, y - size * (0.4 + 0.12 * i), size * (1 - 0.19 * i), 130), colour)


def pine(c: Canvas, view: View, rng: Rng, x: float, z: float, height: float) -> None:
    c.fill(view.flat(oval(x + height * 0.15, z, height * 0.4, height * 0.28)), "#17544a", 0.35)
    c.fill(line(*view.at(x, 0, z), *view.at(x, height * 0.4, z), height * 20), "#6b4430")
    for tier in range(4):
        turn = np.linspace(-0.75, 3.25, 6) + rng.uniform(-0.15, 0.15, 6)
        reach, level = height * (0.3 - 0.058 * tier), height * (0.3 + 0.17 * tier)
        hem = view.project(raised(np.column_stack([x + reach * np.cos(turn), z + reach * np.sin(turn)]), level))
        tip = poly(*view.at(x, level + height * (0.42 - 0.04 * tier), z))
        c.fill(np.vstack([tip, hem]), "#1d6350")
        for i, colour in enumerate(("#124648", "#17564c", "#24774f", "#43994f", "#7cbf58")):
            c.fill(np.vstack([tip, hem[i:i + 2]]), mix(colour, "#b4d95c", 0.05 * tier))


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(12)
    view = View(c, "river")
    banks(c, view, rng)
    things: list[tuple[str, float, float, float]] = [("shrub", x, z, size) for x, z, size in (
        (-2.0, -1.75, 95), (0.2, -2.0, 85), (0.65, -2.15, 60), (2.3, -1.65, 90), (-1.5, 2.6, 130), (-0.8, 2.75, 90),
        (3.0, 1.9, 110), (-2.3, 2.0, 70))]
    things += [("pine", x, z, size) for x, z, size in (
        (1.25, -1.85, 1.0), (1.75, -2.3, 1.15), (2.2, -2.6, 1.2), (-2.9, -1.5, 0.9), (-1.3, -1.75, 0.75),
        (0.9, -2.9, 1.0), (-2.05, 3.0, 1.2), (-1.55, 3.35, 1.0))]
    for side in (-1, 1):
        for x in np.arange(-3.8, 3.8, 0.13):
            size = rng.uniform(0.035, 0.08) if rng.uniform() < 0.76 else rng.uniform(0.13, 0.25)
            # The water is drawn over the picture, so nothing on the near bank may rise in front of it.
            gap = size * (1.35 if side > 0 else 0.75) + rng.uniform(0.02, 0.16 if size < 0.1 else 0.04)
            things.append(("rock", x, side * (HALF_WIDTH + gap), size))
        for kind, count in (("tuft", 190), ("flowers", 55), ("rock", 10)):
            things += [(kind, rng.uniform(-4, 4), side * (1.28 + 2.4 * rng.uniform() ** 1.5), rng.uniform(0.06, 0.14))
                       for _ in range(count)]
    for kind, x, z, size in sorted(things, key=lambda thing: view.at(thing[1], 0, thing[2])[1]):
        px, py = view.at(x, 0, z)
        if kind == "rock":
            c.fill(view.flat(oval(x + size * 0.3, z + size * 0.1, size * 1.15, size)), "#1d3a55", 0.3)
            boulder(c, view, rng, x, z, size, ROCK)
        elif kind == "pine":
            pine(c, view, rng, x, z, size)
        elif kind == "shrub":
            shrub(c, rng, px, py, size)
        elif kind == "tuft":
            tuft(c, rng, px, py, size * 330)
        else:
            flowers(c, rng, px, py)
    c.light("#fff0b0", 0.3 * c.spot(350, -50, 800, 420))
    c.wash("#0d3a48", 0.35 * (1 - c.spot(900, 400, 1400, 850)))
    return c
