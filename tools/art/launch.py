"""A wooden motor launch seen from above, with its bow to the right."""

import numpy as np

from canvas import Canvas, across, down
from shapes import Array

WIDTH, HEIGHT = 384, 144
MIDDLE = HEIGHT / 2


def hull(inset: float) -> Array:
    t = np.linspace(0, 1, 80)
    bow = 1 - np.clip((t - 0.38) / 0.62, 0, 1) ** 2.5
    stern = 0.8 + 0.2 * np.sin(np.minimum(t / 0.38, 1) * np.pi / 2)
    beam = (62 - inset) * bow * stern
    x = 14 + inset + t * (WIDTH - 22 - 3.2 * inset) - 7 * np.clip(1 - t * 30, 0, 1)
    return np.vstack([np.column_stack([x, MIDDLE - beam]), np.column_stack([x, MIDDLE + beam])[::-1]])


def cushion(left: float, right: float, half: float, middle: float = MIDDLE) -> Array:
    """A rectangle with soft corners."""
    angle = np.linspace(0, 2 * np.pi, 96)
    x, y = (np.sign(wave) * np.abs(wave) ** 0.35 for wave in (np.cos(angle), np.sin(angle)))
    return np.column_stack([(left + right) / 2 + x * (right - left) / 2, middle + y * half])


def windscreen() -> Array:
    y = np.linspace(-44, 44, 40)
    curve = 236 - y ** 2 / 110
    foot = curve + 17 - y ** 2 / 170
    return np.vstack([np.column_stack([curve, MIDDLE + y]), np.column_stack([foot, MIDDLE + y])[::-1]])


def paint() -> Canvas:
    canvas = Canvas(WIDTH, HEIGHT)
    canvas.fill(hull(0), down(10, HEIGHT - 10, "#ffffff", "#f2f0ea", "#c4ccd4"))
    canvas.fill(hull(4), down(10, HEIGHT - 10, "#8c3a1a", "#6a2812", "#4e1c0e"))
    deck = hull(11)
    canvas.fill(deck, down(20, HEIGHT - 20, "#b85a28", "#dc8440", "#b4541f", "#8a3816"))
    seams = [cushion(0, WIDTH, 0.55, MIDDLE + 8 * plank) for plank in range(-6, 7)]
    canvas.fill(seams, "#ffe6bc", alpha=0.6, inside=deck)

    canvas.fill(cushion(86, 232, 46), "#f6efe0")
    canvas.fill(cushion(90, 228, 42), across(90, 228, "#2c1810", "#5c3620", "#2c1810"))
    for back in (93, 158):
        for side in (-19.5, 19.5):
            canvas.fill(cushion(back + 8, back + 46, 18, MIDDLE + side),
                        across(back + 8, back + 46, "#a81c20", "#f0483c", "#d42c2a"))
            canvas.fill(cushion(back, back + 14, 18.5, MIDDLE + side),
                        across(back, back + 14, "#e8dcc8", "#fffaf0", "#cdbba0"))
    canvas.fill(cushion(209, 213, 11, MIDDLE + 19.5), "#fff6e4")

    canvas.fill(windscreen() + (3, 3), "#30140a", alpha=0.4, blur=2, inside=deck)
    canvas.fill(windscreen(), down(28, HEIGHT - 28, "#b4e4f4", "#ffffff", "#8cccec", "#5ca4d0"), alpha=0.92)
    for left, right, half in ((326, 346, 2.5), (30, 36, 9), (48, 70, 1.5)):
        canvas.fill(cushion(left, right, half), "#f4f6f8")
    return canvas
