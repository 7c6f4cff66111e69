"""Rippled sand under shallow water, seen from above."""

import numpy as np

from canvas import Canvas, around, ease, mix, ramp
from shapes import Array, Rng, curve, oval, pebble, place, poly, smooth, stroke

SHADOW = "#2b8088"


def _drop_shadow(c: Canvas, shapes: list[Array], lift: float) -> None:
    c.fill([shape + (lift * 0.8, lift) for shape in shapes], SHADOW, 0.55, blur=lift * 0.7)


def _starfish(c: Canvas, rng: Rng, x: float, y: float, size: float) -> None:
    turns = np.linspace(0, 2 * np.pi, 5, endpoint=False) + 0.3 + rng.uniform(-0.1, 0.1, 5)
    outline = [(reach * np.cos(turn + off), reach * np.sin(turn + off)) for turn in turns
               for off, reach in ((-0.05, 1.08), (0.08, 1.08), (0.63, 0.24))]
    body = place(smooth(np.array(outline)), x, y, size)
    _drop_shadow(c, [body], 6)
    c.fill(body, around(x, y, size, size, "#ffa273", "#ee6c50"))
    c.fill(body, "#b8443f", 0.55, outside=body - (3, 4))
    c.fill([place(oval(t, off * (1 - t), 0.036 * (1.25 - t) * (0.6 if off else 1)), x, y, size, turn + 0.015)
            for turn in turns for t in np.linspace(0.14, 0.9, 8) for off in (-0.14, 0, 0.14)], "#ffe6c4")


def _scallop(c: Canvas, x: float, y: float, size: float, turn: float, colour: str) -> None:
    ribs = [place(smooth(poly(-0.2, 0, 1.3, -0.19, 1.52, -0.16, 1.52, 0.16, 1.3, 0.19)), x, y,
                  size * (1 - 0.2 * fan ** 2), turn + fan) for fan in np.linspace(-0.8, 0.8, 9)]
    hinge = place(poly(0, -0.36, 0.4, -0.4, 0.4, 0.4, 0, 0.36), x, y, size, turn)
    _drop_shadow(c, ribs + [hinge], 4)
    c.fill(hinge, mix(colour, "#ffffff", 0.3))
    for i, rib in enumerate(ribs):
        c.fill(rib, around(x, y, size * 1.5, size * 1.5, colour, "#fff6e8",
                           mix(colour, "#fff6e8", i % 2 * 0.6)))
        c.fill(rib, "#a8786c", 0.4, outside=rib - (0.8, 1))


def _auger(c: Canvas, x: float, y: float, turn: float) -> None:
    whorls = [place(oval(56 * t, 0, 2 + 8 * t, 1.5 + 12 * t), x, y, 1, turn)
              for t in np.linspace(0.1, 1, 8) ** 1.4]
    _drop_shadow(c, whorls, 4)
    for whorl in whorls:
        c.fill(whorl, "#c9a082")
        c.fill(whorl - (2, 2), "#fdf0da", inside=whorl)
    c.fill(place(stroke(curve(58, -6, 63, 0, 59, 9), 0, 6, 0), x, y, 1, turn), "#b9806c")


def paint() -> Canvas:
    c, rng = Canvas(1280, 720), np.random.default_rng(6)
    depth = 0.1 + 0.42 * c.x / 1280 + 0.38 * (1 - c.y / 720) + 0.06 * c.noise(rng, 320, 280)
    c.wash(ramp(depth, ("#e6ecd0", "#ace4d2", "#6fd2cc", "#42bcc6")))
    # Two ripple trains fade into each other, which makes the crests fork as real ones do.
    phase = (c.y + 0.42 * c.x) / 7 + 4.5 * c.noise(rng, 230, 200) + 0.9 * c.noise(rng, 70, 70)
    blend = ease(-0.45, 0.45, c.noise(rng, 260, 130))
    slope = sum(weight * (np.sin(p) + 0.35 * np.sin(2 * p + 0.7))
                for weight, p in ((blend, phase), (1 - blend, phase * 1.09 + 1)))
    c.wash(SHADOW, np.clip(0.085 + 0.075 * slope, 0, 1))
    c.light("#fff8dc", 0.16 * ease(0.1, 1.3, -np.asarray(slope)))
    c.colour += 0.018 * c.noise(rng, 1.6, 1.6)[..., None]
    spots = [(x + u, y + v, size * rng.uniform(0.35, 1))
             for x, y, size in ((130, 130, 32), (1130, 600, 34), (820, 90, 17))
             for u, v in ((np.cos(i * 2.4) * size * 1.45 * i ** 0.5, np.sin(i * 2.4) * size * 1.2 * i ** 0.5)
                          for i in range(7))]
    spots += [(rng.uniform(0, 1280), rng.uniform(0, 720), rng.uniform(2, 7)) for _ in range(46)]
    for x, y, size in spots:
        shape = pebble(rng, x, y, size, size * 0.8)
        colour = ("#9db8b6", "#e6e6d4", "#6f9ca4", "#c9bba2")[rng.integers(4)]
        _drop_shadow(c, [shape], 1 + size * 0.18)
        c.fill(shape, around(x - size * 0.35, y - size * 0.4, size * 1.5, size * 1.4,
                             mix(colour, "#ffffff", 0.35), colour, mix(colour, "#245c6c", 0.55)))
    _starfish(c, rng, 290, 520, 78)
    for x, y, size, turn, colour in ((1010, 230, 38, -1.0, "#f2a79a"), (690, 620, 28, -2.4, "#f0c088"),
                                     (450, 150, 24, 0.7, "#dcaac0")):
        _scallop(c, x, y, size, turn, colour)
    _auger(c, 860, 470, 0.5)
    _auger(c, 110, 380, -0.9)
    return c
