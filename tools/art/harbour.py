"""A harbour on a bright morning."""

import numpy as np

import underwater
from canvas import Canvas, across, down, ease, mix
from nature import TROUGH, bird, bush, cloud, stone
from shapes import Array, Rng, arc, arch, curve, ground, line, oval, place, poly, rect, stroke

QUAY = 548
NAVY, CREAM, RED = "#27405f", "#fff6e4", "#e2503f"
# Width, wall height and colour. The row sinks towards the middle to leave the sky open.
HOUSES = ((118, 225, "#e2604a"), (104, 190, "#f6bd4a"), (122, 235, "#3f86b8"), (100, 180, "#f7e3c4"),
          (116, 200, "#ee8f7a"), (106, 155, "#4faa9c"), (112, 168, "#f39c3d"), (98, 125, "#c9484c"),
          (108, 135, "#8fbfdc"), (96, 104, "#f8d474"), (104, 92, "#e98a86"))


def _gable(style: int, w: float) -> Array:
    """The left half of a pointed, stepped or bell gable, from the eave up."""
    if style == 0:
        return poly(-0.5, 0, 0, -0.56) * w
    if style == 1:
        return poly(-0.5, 0, -0.5, -0.13, -0.37, -0.13, -0.37, -0.27, -0.24, -0.27, -0.24, -0.41,
                    -0.11, -0.41, -0.11, -0.55, 0, -0.55) * w
    return np.vstack([curve(-0.5, 0, -0.22, -0.04, -0.23, -0.36), arc(0, -0.36, 0.23, 0.2, 180, 270)]) * w


def _window(c: Canvas, x: float, y: float) -> None:
    c.fill(rect(x - 8, y + 2, 21, 28), NAVY, 0.18)
    c.fill(rect(x - 10, y, 20, 27), CREAM)
    c.fill(rect(x - 7.5, y + 2.5, 15, 22), down(y, y + 26, NAVY, "#5f9cc4"))
    c.fill([rect(x - 0.7, y, 1.4, 26), rect(x - 8, y + 11, 16, 1.4)], CREAM)


def _house(c: Canvas, rng: Rng, left: float, index: int) -> None:
    w, h, colour = HOUSES[index]
    x, eave, half = left + w / 2, QUAY - h, _gable(index % 3, w)
    top = np.vstack([place(half, x, eave), place(half, x, eave, flip=-1)[::-1]])
    c.fill([poly(x, eave - w * 0.46, x + w * 0.32, eave - w * 0.4, x + w * 0.66, eave + 4, x, eave + 4),
            rect(x + w * 0.3, eave - w * 0.52, 11, 34)], "#a5503f" if index % 2 else "#46597a")
    c.fill(rect(left + w, eave + 3, w * 0.14, h - 3), mix(colour, NAVY, 0.4))
    front = ground(top, QUAY)
    c.fill(front, down(eave - 50, QUAY, mix(colour, CREAM, 0.18), colour, mix(colour, NAVY, 0.1)))
    c.fill([line(a[0], a[1], b[0], b[1], 4) for a, b in zip(top, top[1:])], CREAM)
    c.fill(oval(x, eave - w * 0.2, 10), CREAM)
    c.fill(oval(x, eave - w * 0.2, 7), NAVY)
    for y in np.arange(eave + 8, QUAY - 76, 41):
        for column in (-1, 0, 1):
            _window(c, x + column * w * 0.29, y)
            if rng.uniform() < 0.2:
                c.fill(bush(rng, x + column * w * 0.29, y + 27, 12, 20), "#3f8f5c")
    c.fill(arch(left + 13, QUAY - 40, 22, 40), CREAM)
    c.fill(arch(left + 16, QUAY - 37, 16, 37), mix(colour, NAVY, 0.75))
    c.fill(rect(left + 46, QUAY - 36, w - 58, 27), down(QUAY - 36, QUAY, NAVY, "#6fa8c8"))
    for i, x in enumerate(np.arange(left + 42, left + w - 14, 8)):
        c.fill([rect(x, QUAY - 45, 8, 13), oval(x + 4, QUAY - 32, 4)],
               CREAM if i % 2 else (RED, "#2f8f88", NAVY)[index % 3])


def _lighthouse(c: Canvas, x: float) -> None:
    c.fill(rect(x + 20, QUAY - 56, 110, 56), "#f1e4d2")
    c.fill(poly(x + 20, QUAY - 90, x + 116, QUAY - 90, x + 140, QUAY - 54, x + 20, QUAY - 54), "#c8483e")
    for offset in (72, 106):
        _window(c, x + offset, QUAY - 44)
    tower = poly(x - 50, QUAY, x - 28, 250, x + 28, 250, x + 50, QUAY)
    c.fill(tower, CREAM)
    c.fill([rect(x - 60, y, 120, 50) for y in (290, 390, 490)], RED, inside=tower)
    c.fill(poly(x + 10, 250, x + 60, 250, x + 60, QUAY, x + 18, QUAY), NAVY, 0.24, blur=4, inside=tower)
    c.fill([arch(x - 6, y, 12, 22) for y in (304, 404)] + [arch(x - 13, QUAY - 42, 26, 42)], NAVY)
    c.fill(rect(x - 21, 200, 42, 44), across(x - 21, x + 21, "#ffe9a0", "#fffbe8", "#f3c568"))
    c.fill([poly(x - 42, 242, x + 42, 242, x + 28, 258, x - 28, 258), rect(x - 42, 224, 84, 2),
            line(x, 156, x, 180, 2), oval(x, 170, 4)] + [rect(x + i, 224, 2, 20) for i in range(-42, 42, 9)]
           + [rect(x + i, 200, 2, 44) for i in (-22, -8, 6, 20)], NAVY)
    c.fill(arc(x, 202, 28, 28, 180, 360), across(x - 28, x + 28, "#f26a50", "#b23a3c"))


def _crane(c: Canvas, x: float) -> None:
    steel = []
    for start, end, bays in ((poly(x - 38, QUAY, x + 38, QUAY), poly(x - 17, 420, x + 17, 420), 4),
                             (poly(x - 20, 380, x - 36, 402), poly(x - 168, 248, x - 173, 253), 9)):
        rungs = [start + (end - start) * t for t in np.linspace(0, 1, bays + 1)]
        steel += [stroke(np.array([start[i], end[i]]), 4) for i in (0, 1)]
        steel += [stroke(np.array([a[i], b[1 - i]]), 2.4) for a, b in zip(rungs, rungs[1:]) for i in (0, 1)]
    c.fill(steel + [line(x + 8, 380, x + 20, 318, 5)], "#e58f24")
    c.fill([line(x + 20, 318, x - 170, 249, 1.4), line(x + 20, 318, x + 50, 392, 1.4), oval(x - 170, 251, 6),
            line(x - 172, 250, x - 172, 352, 1.5), oval(x - 172, 352, 5, 7), rect(x + 30, 390, 28, 28),
            stroke(arc(x - 172, 366, 7, 8, -90, 180), 3), rect(x - 28, 417, 56, 7)], NAVY)
    c.fill(rect(x - 34, 376, 68, 42), down(376, 418, "#fbc246", "#ee9f2c"))
    c.fill([rect(x - 28, 383, 22, 17), rect(x - 38, 372, 76, 5)], NAVY)
    for dx, row in ((-128, 1), (-96, 1), (-113, 2), (62, 1), (94, 1)):
        left, top = x + dx, QUAY - 30 * row
        c.fill(rect(left, top, 30, 30), "#d9a062")
        c.fill(rect(left + 4, top + 4, 22, 22), "#a86e42", outside=line(left, top + 30, left + 30, top, 5))


def _quay(c: Canvas, rng: Rng) -> None:
    c.fill(rect(0, QUAY, 1920, 270), "#7c7a80")
    for row in range(10):
        for x in range(-(row % 2) * 32, 1920, 64):
            c.fill(rect(x + 1, QUAY + 11 + row * 25, 62, 23), mix("#cdb89e", "#a0978f", rng.uniform()))
    c.fill(rect(0, QUAY, 1920, 280), "#3f6f6c", 0.6 * ease(575, 690, c.y))
    c.fill(rect(0, QUAY + 8, 1920, 8), NAVY, 0.3)
    c.fill(rect(0, QUAY - 1, 1920, 11), "#f2e4ca")
    for x in range(225, 1920, 330):
        c.fill([rect(x - 5, QUAY - 13, 10, 13), oval(x, QUAY - 13, 8, 4), line(x, QUAY, x, QUAY + 16, 2)],
               NAVY)
        c.fill(oval(x, QUAY + 28, 15), RED if x % 4 == 1 else NAVY, outside=oval(x, QUAY + 28, 7.5))
    bunting = curve(1180, 458, 1290, 500, 1410, 440, steps=14)
    c.fill(stroke(bunting, 1.2), NAVY)
    for i, (x, y) in enumerate(bunting[1:-1]):
        c.fill(poly(x - 6, y, x + 6, y, x, y + 16), (RED, CREAM, "#f6bd4a", "#3f86b8")[i % 4])


def _below(c: Canvas, rng: Rng) -> None:
    deep = "#17506a"
    underwater.depths(c, rng, "#48aab4", deep, "#eafff0", 500)
    for x in range(60, 1920, 330):
        post = [rect(x - 14, QUAY - 6, 28, 510), oval(x, QUAY - 6, 14, 5)]
        c.fill(post, across(x - 14, x + 14, "#a87b54", "#7a553e", "#503c38"))
        c.fill(post, "#2b7482", 0.75 * ease(TROUGH - 30, 900, c.y))
        c.fill([line(x - 15, y, x + 15, y + 2, 3) for y in (560, 565, 570)], "#ecd7a8")
        c.fill([oval(x + rng.uniform(-14, 14), rng.normal(850, 60), rng.uniform(1.5, 4)) for _ in range(26)],
               "#a9d6c8", 0.6)
    underwater.school(c, rng, 880, 850, 17, 12, "#256f88", -1)
    underwater.school(c, rng, 1530, 850, 3, 21, "#f7c558", 1)
    underwater.bed(c, rng, "#e6d7a6", deep, "#8cb552", ["#bcc2b4", "#93aab0", "#d2b294"], blade=66)
    anchor = [line(0, -150, 0, 0, 13), line(-42, -122, 42, -122, 11), stroke(arc(0, -164, 14, 14, 0, 360), 6),
              stroke(arc(0, -58, 66, 60, 5, 175), 7, 17, 7), poly(-70, -78, -78, -36, -46, -48),
              poly(70, -78, 78, -36, 46, -48)]
    c.fill([place(part, 1170, 1036, 1, 0.35) + (-2, -2) for part in anchor], "#93b9b8")
    c.fill([place(part, 1170, 1036, 1, 0.35) for part in anchor], down(870, 1040, "#2c5468", "#5c524e"))
    c.fill([stroke(arc(x, y, 6, 5, 0, 360), 2.4)
            for x, y in curve(1234, 872, 1310, 930, 1380, 800, steps=18)],
           "#2c5468")
    for x, size in ((1150, 24), (1188, 15)):
        stone(c, rng, x, 1040, size, "#bcc2b4", "#4f7a84")


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(3)
    c.wash(down(0, 540, "#3b92dc", "#6fbcec", "#b7e2f2", "#fdf2d8"))
    c.glow(130, 70, 300, "#fff8c0", 0.85)
    c.fill(oval(130, 70, 38), "#fffdf0", blur=2)
    for x, y, w, h in ((1640, 400, 660, 180), (400, 170, 420, 95), (1470, 120, 340, 62),
                       (1020, 330, 260, 40)):
        cloud(c, rng, x, y, w, h, "#fffdf6", "#c2e0f4")
    c.fill(ground(curve(800, 540, 1200, 400, 1400, 520, 1700, 440, 1920, 450), 560),
           down(440, 560, "#93c2d2", "#c8e2dc"))
    c.fill(ground(curve(1000, 490, 1300, 490, 1500, 560, 1920, 490), 560),
           down(480, 560, "#7db8ac", "#a9d0b4"))
    for x, y, size in ((1205, 515, 50), (1640, 528, 34), (1895, 515, 52)):
        c.fill(bush(rng, x, y, size) + bush(rng, x, y + 20, size), down(y - 30, QUAY, "#7cba68", "#2f7f68"))
    left = -8
    for index, (width, _, _) in enumerate(HOUSES):
        _house(c, rng, left, index)
        left += width
    _crane(c, 1430)
    _lighthouse(c, 1730)
    _quay(c, rng)
    for x, y, span in ((690, 90, 30), (765, 135, 20), (1200, 185, 26), (1830, 120, 24), (1880, 165, 15)):
        gull = bird(rng, x, y, span)
        c.fill(gull, "#ffffff")
        c.fill(gull, NAVY, 0.8, outside=oval(x, y, span * 0.78))
    _below(c, rng)
    return c
