"""A mountain lake at golden hour."""

import numpy as np

import underwater
from canvas import Canvas, around, down, ease, mix
from nature import WATERLINE, bank, bird, bush, cloud, forest, lit_pine, mountain
from shapes import Rng, curve, ground, height_at, line, oval, poly, rect, roughen, stroke

SUN_X, SUN_Y = 1130, 440


def _sky(c: Canvas, rng: Rng) -> None:
    c.wash(down(0, 560, "#35508c", "#7471a8", "#d28c9f", "#fba984", "#ffcb80"))
    c.light("#ff9a45", 0.6 * c.spot(SUN_X, SUN_Y + 20, 620, 250))
    for x, y, w, h in ((210, 118, 460, 70), (1480, 130, 600, 92), (850, 170, 300, 38)):
        cloud(c, rng, x, y, w, h, "#a87fb0", "#ffbd9b")
    for x, y, w, h in ((1330, 305, 340, 38), (930, 345, 260, 24)):
        cloud(c, rng, x, y, w, h, "#f5a693", "#ffe6b0")
    c.glow(SUN_X, SUN_Y, 210, "#ffe09a", 0.9)
    c.fill(oval(SUN_X, SUN_Y, 58), "#fffbe6", blur=1.2)


def _ranges(c: Canvas, rng: Rng) -> None:
    for x, y, width in ((810, 335, 380), (1440, 345, 330), (90, 250, 480)):
        mountain(c, rng, x, y, width, SUN_X, ("#b583a4", "#eba097"), ("#cfa0b8", "#ffd7b5"), "#f7b28f", 0.22)
    for x, y, width in ((1700, 225, 520), (490, 150, 620)):
        mountain(c, rng, x, y, width, SUN_X, ("#514a86", "#c97580"), ("#b8a6d6", "#ffdcbc"), "#e89a90", 0.3)
    far = roughen(rng, poly(0, 420, 330, 455, 620, 425, 900, 478, 1110, 506, 1330, 465, 1560, 420, 1920, 455),
                  0.09)
    c.fill(ground(far, 660), around(SUN_X, 500, 1100, 500, "#fdb87e", "#d4868a", "#96699a", "#7c6296"))
    c.light("#ffb088", 0.36 * c.spot(SUN_X, 540, 1300, 50))
    middle = roughen(rng, poly(0, 455, 250, 475, 560, 490, 860, 520, 1130, 552, 1420, 510, 1920, 470), 0.06)
    forest(c, rng, middle, 24, around(SUN_X, 520, 1100, 500, "#f09d72", "#aa6b80", "#6f5587", "#5c4f80"))
    c.light("#ffa980", 0.36 * c.spot(SUN_X, 580, 1100, 42))
    for edge in (poly(0, 500, 400, 522, 760, 560, 1060, 596), poly(1190, 596, 1480, 550, 1920, 510)):
        forest(c, rng, roughen(rng, edge, 0.04), 62,
               around(SUN_X, 540, 1100, 600, "#bd7263", "#70506e", "#453f68", "#38395f"))
    c.light("#e58d78", 0.26 * c.spot(SUN_X, 594, 1100, 32))


def _cabin(c: Canvas, x: float, y: float) -> None:
    smoke = stroke(curve(x + 36, y - 100, x + 20, y - 140, x + 90, y - 140, x + 70, y - 200), 5, 13, 26)
    c.fill(smoke, "#ffd9c4", 0.55 * ease(y - 205, y - 100, c.y), blur=3)
    c.fill(rect(x + 29, y - 100, 13, 36), "#3b2d43")
    c.fill(rect(x - 30, y - 46, 110, 46), "#7d3a3c")
    gable = poly(x + 45, y, x + 45, y - 48, x + 85, y - 86, x + 125, y - 48, x + 125, y)
    c.fill(gable, down(y - 86, y, "#e27d4e", "#b04e3c"))
    c.fill([rect(x - 30, y - i, 155, 1) for i in range(6, 84, 7)], "#4a2436", 0.4,
           inside=[gable, rect(x - 30, y - 46, 110, 46)])
    c.fill(poly(x - 42, y - 42, x - 2, y - 88, x + 85, y - 88, x + 41, y - 42), "#33304e")
    c.fill([line(x + 40, y - 42, x + 86, y - 89, 4), line(x + 84, y - 89, x + 133, y - 42, 4)], "#ffc690")
    for left, top in ((-14, -35), (15, -35), (58, -37), (77, -66)):
        c.fill(rect(x + left, y + top, 16, 18), "#ffe39a")
        c.fill([rect(x + left + 7, y + top, 1.5, 18), rect(x + left, y + top + 8, 16, 1.5)], "#8a4438")
        c.glow(x + left + 8, y + top + 9, 22, "#ffa640", 0.5)
    c.fill(rect(x + 94, y - 36, 18, 36), "#55293a")
    c.fill([rect(x - 38, y, 320, 6)] + [rect(x + i, y - 8 * (i > 140), 5, 34) for i in range(-30, 290, 38)],
           "#35283f")
    c.fill(rect(x + 45, y - 1, 237, 2), "#f7ac72")
    # Someone fishing from the end of the jetty gives the landscape its scale.
    c.fill([oval(x + 258, y - 27, 4.5), line(x + 256, y - 22, x + 255, y, 10), oval(x + 258, y - 30, 8, 1.5),
            line(x + 255, y - 2, x + 269, y - 3, 5), line(x + 257, y - 17, x + 270, y - 12, 3),
            stroke(curve(x + 268, y - 11, x + 295, y - 42, x + 326, y - 44), 1.6, 0.7),
            line(x + 326, y - 44, x + 327, y + 20, 0.4)], "#35283f")


def _shore(c: Canvas, rng: Rng) -> None:
    left, right = curve(0, 548, 400, 556, 800, 596), curve(1380, 596, 1650, 562, 1920, 550)
    for edge in (left, right):
        forest(c, rng, edge, 105, around(SUN_X, 560, 1100, 700, "#8a5458", "#4a3b59", "#272e4d", "#202a45"))
    for x, height in ((30, 340), (125, 275), (215, 305), (310, 205), (400, 170), (1610, 165), (1700, 235),
                      (1795, 330), (1885, 280)):
        lit_pine(c, rng, x, 585, height, down(260, 590, "#2b2c4d", "#17233a"), "#e48c62", SUN_X)
    for x in (90, 175, 270, 350, 455, 500, 1480, 1530, 1650, 1745, 1850):
        y, size = height_at(left if x < 900 else right, x) + 12, rng.uniform(22, 40)
        tint = mix("#e8913f", "#c2553f", rng.uniform())
        for dx, dy, lit in ((0, -12, 1), (-16, 2, 0.5), (18, 4, 0.75)):
            c.fill(bush(rng, x + dx, y + dy, size * 0.8),
                   down(y + dy - size * 0.5, y + dy + size * 0.5, mix("#3c2d44", tint, lit), "#322a44"))
    bank(c, rng, around(SUN_X, 594, 900, 260, "#c47a62", "#563e56", "#23283f"), "#b0756c", "#2a2a44", SUN_X)
    _cabin(c, 570, WATERLINE - 16)


def paint() -> Canvas:
    c, rng = Canvas(), np.random.default_rng(11)
    _sky(c, rng)
    _ranges(c, rng)
    _shore(c, rng)
    c.light("#ff9c4a", 0.36 * c.spot(SUN_X, SUN_Y + 30, 230, 120))
    for x, y, span in ((1010, 268, 17), (1056, 246, 13), (1075, 284, 14), (1118, 256, 10), (1150, 236, 8)):
        c.fill(bird(rng, x, y, span), "#583f63")
    underwater.depths(c, rng, "#4b9a9c", "#1d4a5e", "#ffe6a8", SUN_X)
    underwater.school(c, rng, 700, 862, 9, 16, "#285e70", 1)
    underwater.school(c, rng, 1370, 895, 3, 26, "#ee9c58", -1)
    underwater.bed(c, rng, "#d3c594", "#1d4a5e", "#7fb872", ["#b9bca8", "#8fa6a6", "#c9a98b", "#7f98a3"])
    return c
