"""A square basin among basalt columns, lit by the lava in it and between them."""

import numpy as np

from canvas import Canvas, down, mix, ramp
from shapes import Array, Rng, line, oval, rect, roughen, stroke
from solids import View, walls

FLOOR = -0.3
BLOCK = 0.25


def column(c: Canvas, view: View, rng: Rng, outline: Array, top: float, seam: float) -> None:
    """A prism whose foot stands in lava as bright as `seam`."""
    middle = outline.mean(axis=0)
    distance = float(np.hypot(*middle))
    heat = float(np.exp(-(distance / 2.1) ** 2))
    for quad, normal in walls(view, outline, FLOOR, top):
        facing = max(0, float(-normal @ middle) / distance)
        tone = mix(mix("#0f0a14", "#2a1c2a", 0.5 + 0.5 * normal[1]), "#e0521c", min(1, facing * heat ** 2 * 1.7))
        foot = quad[2:, 1].mean()
        c.fill(quad, tone)
        c.fill(quad, down(foot - 60, foot + 14, tone, mix(tone, "#a01c0c", seam * 0.5), mix(tone, "#ff7a1c", seam)))
    face = view.flat(outline, top)
    tone = mix(mix("#181624", "#353046", rng.uniform(0, 1)), "#4e2a30", heat * 0.6)
    c.fill(face, mix(tone, "#ff9a50", 0.1 + 0.6 * heat))
    c.fill(face, down(face[:, 1].min(), face[:, 1].max(), tone, mix(tone, "#0f0a14", 0.25)),
           inside=face + middle @ view.axes[::2] / distance * 0.011)
    if rng.uniform() < 0.25 + heat * 0.6:
        centre = face.mean(axis=0)
        crack = roughen(rng, np.array([face[rng.integers(len(face))], centre + rng.uniform(-22, 22, 2)]), 0.3, 3)
        c.fill(stroke(crack, 9, 2), "#ff3c0c", 0.7 * seam, blur=4, inside=face)
        c.fill(stroke(crack, 3.5, 0.3), mix("#140a10", "#ffb43c", seam), inside=face)


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(5)
    view = View(c, "lava-swirl")
    veins = np.clip(1.15 - 1.7 * np.abs(c.noise(rng, 520, 330, 2)), 0.08, 1)
    c.wash(ramp(veins, ("#14060a", "#8e120a", "#ff4a0e", "#ffa028")))
    turn = np.arange(6) * np.pi / 3 + 0.2
    hexagon = np.column_stack([np.cos(turn), np.sin(turn)]) * 0.19
    stones = []
    for i in range(-18, 19):
        for j in range(-18, 19):
            middle = i * (hexagon[0] + hexagon[1]) + j * (hexagon[1] + hexagon[2])
            px, py = view.at(middle[0], FLOOR, middle[1])
            out = float(np.abs(middle).max()) - 1 - BLOCK
            if out < 0.17 or not (-100 < px < 2020 and -60 < py < 1300):
                continue
            seam = float(veins[int(np.clip(py, 0, 1079)), int(np.clip(px, 0, 1919))])
            rise = min(0.8, max(0, out - 0.3) * 0.6) * np.clip((1000 - py) / 600, 0.2, 1) * (1.15 - seam * 0.7)
            outline = middle + hexagon * (0.97 - 0.11 * seam) + rng.uniform(-0.012, 0.012, (6, 2))
            stones.append((outline, FLOOR + rng.uniform(0.03, 0.07) + rise * rng.uniform(0.35, 1.2), seam))
    for i in range(-1, 9):
        for j in range(-1, 9):
            edges = (i in (-1, 8)) + (j in (-1, 8))
            if edges:
                outline = rect(i * BLOCK - 0.994, j * BLOCK - 0.994, BLOCK - 0.012, BLOCK - 0.012)
                # The near walls stay level with the lava, which is drawn over them.
                top = 0 if 8 in (i, j) else 0.2 + rng.uniform(0, 0.05)
                stones.append((outline, 0.4 if edges == 2 and i == j == -1 else top, 1))
    c.fill(view.flat(rect(-1.2, -1.2, 2.4, 2.4), FLOOR + 0.02), "#ff6414")
    for outline, top, seam in sorted(stones, key=lambda stone: float(stone[0].mean(axis=0) @ view.back[::2])):
        column(c, view, rng, outline, top, seam)
    pool = view.flat(rect(-1, -1, 2, 2))
    c.fill(pool, "#ff5a14", 0.55, blur=24)
    c.fill(view.flat(rect(-1.012, -1.012, 2.024, 2.024)), "#ffc24a")
    c.fill(pool, down(pool[:, 1].min(), pool[:, 1].max(), "#8a1408", "#e8480c"), blur=2)
    c.light("#ff4a10", 0.12 * c.spot(960, 400, 560, 340))
    c.wash("#08040c", 0.5 * (1 - c.spot(960, 540, 1150, 760)))
    for x, y, size in zip(rng.normal(960, 480, 170), rng.uniform(10, 900, 170), rng.uniform(1, 3.2, 170)):
        if 0 < x < c.width:
            c.glow(x, y, size * 5, "#ff5a14", 0.7)
            c.fill([oval(x, y, size), line(x, y, x - size * 1.5, y + size * 4, size * 0.7)], "#ffd070")
    return c
