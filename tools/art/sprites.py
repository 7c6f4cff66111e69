"""Foreground reeds and the things that float."""

import numpy as np

from canvas import Canvas, around, ease, mix
from shapes import arc, curve, line, oval, poly, rect, stroke


def reeds() -> Canvas:
    c, rng = Canvas(480, 720), np.random.default_rng(4)
    for colour, count, tallest in (("#1b2c3a", 11, 590), ("#0d1824", 13, 450)):
        for lean in np.linspace(-1, 1, count):
            root = 240 + lean * 85 + rng.uniform(-14, 14)
            h = tallest * rng.uniform(0.6, 1) * (1 - 0.25 * lean ** 2)
            tip = 240 + lean * rng.uniform(170, 236)
            droop = h * 0.16 * abs(lean) * rng.integers(2)
            path = curve(root, 730, root + lean * 10, 720 - h * 0.55, root + (tip - root) * 0.45,
                         720 - h - droop * 0.4, tip, 720 - h + droop, steps=48)
            c.fill(stroke(path, 12, 15, 13, 8, 0), colour)
    for root, x, y in ((205, 120, 130), (230, 212, 4), (255, 300, 70), (280, 385, 215), (222, 176, 235)):
        path = curve(root, 730, root, 380, x, y, steps=100)
        c.fill(stroke(path, 7, 5, 4, 1.5), "#0d1824")
        head = path[82:94]
        c.fill([stroke(head, 21)] + [oval(px, py, 10.5) for px, py in head[[0, -1]]], "#241a20")
    return c


def crate() -> Canvas:
    c, rng = Canvas(256, 256), np.random.default_rng(2)
    c.wash("#4f2f1c")

    def plank(x0: float, y0: float, x1: float, y1: float, width: float, colour: str) -> None:
        shape = line(x0, y0, x1, y1, width)
        c.fill(shape, "#38200f", 0.6, blur=4)
        c.fill(line(x0, y0, x1, y1, width + 3), "#5a3520")
        c.fill(shape, mix(colour, "#f0c88c", rng.uniform(0.3, 0.6)))
        c.fill(line(x0, y0, x1, y1, width - 4), mix(colour, "#a86a38", rng.uniform(0, 0.3)))
        along = np.array([x1 - x0, y1 - y0])
        side = along[::-1] * (1, -1) / np.hypot(*along)
        for offset in np.linspace(-0.42, 0.42, 8) * width:
            t = np.linspace(rng.uniform(-0.2, 0.4), rng.uniform(0.6, 1.2), 30)[:, None]
            path = (x0, y0) + along * t + side * (offset + 1.4 * np.sin(t * 9 + rng.uniform(0, 6)))
            c.fill(stroke(path, 0, 1.5, 0), "#74431f", 0.4, inside=shape)

    for y in range(52, 220, 38):
        plank(0, y, 256, y, 36, "#bb7e44")
    plank(20, 236, 236, 20, 36, "#d69c58")
    for ends in ((18, 0, 18, 256), (238, 0, 238, 256), (0, 18, 256, 18), (0, 238, 256, 238)):
        plank(*ends, 34, "#dca560")
    corner = poly(0, 0, 62, 0, 62, 22, 54, 30, 30, 30, 30, 54, 22, 62, 0, 62)
    for origin in ((0, 0), (256, 0), (0, 256), (256, 256)):
        c.fill(np.abs(origin - corner * 1.04), "#2c2a30")
        c.fill(np.abs(origin - corner), "#56606e")
        for x, y in np.abs(origin - poly(15, 15, 47, 15, 15, 47)):
            c.fill(oval(x, y, 5.5), around(x, y, 6, 6, "#dfe5ea", "#a5afba", "#2c3038"))
    c.fill(rect(0, 0, 256, 256), "#38200f", 0.6, outside=rect(2, 2, 252, 252))
    return c


def ball() -> Canvas:
    c = Canvas(256, 256)
    c.wash("#fffaf0")
    radius = np.hypot(c.x - 128, c.y - 128) / 128
    x, y = (c.x - 128) / 128 / np.maximum(radius, 1), (c.y - 128) / 128 / np.maximum(radius, 1)
    z = np.sqrt(np.maximum(1 - x * x - y * y, 0))
    # Tilting the pole bends the seams, so the ball reads as a sphere without any shadow.
    tilt = 0.4
    v, pole = y * np.cos(tilt) + z * np.sin(tilt), z * np.cos(tilt) - y * np.sin(tilt)
    longitude, ring = np.arctan2(v, x), np.hypot(x, v)
    for i, colour in enumerate(("#f0483e", "#ffc62e", "#1f8fe0")):
        off = np.abs((longitude - i * 2 * np.pi / 3 - 1.1 + np.pi) % (2 * np.pi) - np.pi)
        c.wash(colour, ease(-0.007, 0.007, (np.pi / 5.4 - off) * ring))
    c.wash("#d8d2cc", ease(0.2, 0.188, ring) * (pole > 0))
    c.wash("#fffaf0", ease(0.186, 0.174, ring) * (pole > 0))
    c.wash("#3c3860", 0.18 * np.minimum(radius, 1) ** 5)
    return c


def lifebuoy() -> Canvas:
    c = Canvas(256, 256)
    ring, hole = oval(128, 128, 128), oval(128, 128, 68)
    c.fill(ring, "#fff8ec", outside=hole)
    for start in range(22, 360, 90):
        c.fill(np.vstack([arc(128, 128, 140, 140, start, start + 46), poly(128, 128)]), "#ee4a36",
               inside=ring, outside=hole)
    tube = (np.hypot(c.x - 128, c.y - 128) - 98) / 30
    c.fill(ring, "#4a2c48", 0.42 * np.minimum(np.abs(tube), 1) ** 3, outside=hole)
    c.fill(ring, "#ffffff", 0.25 * np.exp(-(tube * 3.5) ** 2), outside=hole)
    c.fill(stroke(arc(128, 128, 118, 118, 0, 360), 7), "#8c6a44")
    for turn in np.radians(np.arange(0, 360, 4)):
        a, b = (128 + r * np.array([np.cos(t), np.sin(t)]) for r, t in ((115.5, turn), (120.5, turn + 0.05)))
        c.fill(stroke(np.array([a, b]), 3.6), "#e8cf9c")
    for start in range(41, 360, 90):
        c.fill(np.vstack([arc(128, 128, 140, 140, start, start + 8), poly(128, 128)]), "#b52f2c",
               inside=ring, outside=hole)
    return c
