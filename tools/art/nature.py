"""Mountains, trees, clouds, birds and stones shared by the outdoor pictures."""

import numpy as np

from canvas import Canvas, Colour, Paint, down, ease, mix
from shapes import Array, Rng, curve, ground, height_at, oval, pebble, place, poly, rect, roughen, stroke

WATERLINE = 594
# Wave troughs uncover this much of the bank.
TROUGH = WATERLINE + 72


def pine(rng: Rng, x: float, y: float, height: float) -> Array:
    tiers = int(np.clip(height / 13, 4, 19))
    spread = height * rng.uniform(0.17, 0.22)
    sides = []
    for sign in (-1, 1):
        points = [(0.0, -height)]
        for tier in range(1, tiers + 1):
            t = (tier + rng.uniform(-0.25, 0.25)) / tiers
            reach = sign * spread * (0.04 + t ** 0.95) * rng.uniform(0.78, 1.15)
            level, gap = -height * (0.98 - 0.88 * t), height / tiers
            points += [(reach * 0.62, level - gap * 0.28), (reach, level - gap * 0.05),
                       (reach * 0.72, level + gap * 0.08), (reach * 0.8, level + gap * 0.26),
                       (reach * 0.3, level + gap * 0.08)]
        sides.append(np.array(points + [(sign * height * 0.014, -height * 0.09), (sign * height * 0.018, 6)]))
    return place(np.vstack([sides[0], sides[1][::-1]]), x, y, 1, rng.uniform(-0.025, 0.025))


def forest(c: Canvas, rng: Rng, edge: Array, size: float, paint: Paint) -> None:
    """A hill under a skyline of pines, which shrink as the hill runs down to the shore."""
    shapes = [ground(edge, TROUGH)]
    for x in np.arange(edge[0, 0], edge[-1, 0], size * 0.19):
        y = height_at(edge, x)
        height = size * rng.uniform(0.55, 1.2) * np.clip((WATERLINE + 22 - y) / 70, 0.3, 1)
        shapes.append(pine(rng, x + rng.uniform(-0.1, 0.1) * size, y + height * 0.2, height))
    c.fill(shapes, paint)


def lit_pine(c: Canvas, rng: Rng, x: float, y: float, height: float, dark: Paint, rim: Colour,
             sun_x: float) -> None:
    tree = pine(rng, x, y, height)
    c.fill(tree, dark)
    c.fill(tree, rim, 0.6 * ease(y, y - height * 0.7, c.y),
           outside=tree + (np.sign(x - sun_x) * height * 0.008, height * 0.008))


def mountain(c: Canvas, rng: Rng, x: float, y: float, width: float, sun_x: float,
             rock: tuple[Colour, Colour], snow: tuple[Colour, Colour], haze: Colour,
             snow_depth: float) -> None:
    """A peak with one face towards the light; `rock` and `snow` are (shaded, lit) pairs."""
    tall, side = WATERLINE - y, float(np.sign(sun_x - x))

    def ridge(*flat: float, amount: float = 0.14) -> Array:
        return roughen(rng, poly(*flat) * (width * side, tall) + (x, y), amount, 3)

    body = ground(ridge(-1, 1, -0.55, 0.52, -0.36, 0.27, -0.27, 0.29, 0, 0, 0.2, 0.24, 0.3, 0.27, 0.55, 0.62,
                        1, 1, amount=0.1), TROUGH)
    spine = ridge(0, -0.02, -0.02, 0.14, 0.06, 0.3, -0.02, 0.47, 0.16, 0.72, 0.1, 1, amount=0.2)
    lit = [np.vstack([spine, poly(x + side * width, WATERLINE, x + side * width, y - 20)])]
    gullies = []
    for u, v in ((-0.36, 0.27), (-0.13, 0.27), (-0.52, 0.52), (-0.2, 0.5)):
        lit.append(ridge(u, v, u + 0.01, v + 0.14, u + 0.15, v + 0.42, u + 0.08, v + 0.13, u, v))
    for u, v in ((0.07, 0.13), (0.2, 0.24), (0.31, 0.29), (0.15, 0.42), (0.42, 0.52)):
        gullies.append(ridge(u, v, u + 0.01, v + 0.13, u + 0.17, v + 0.42, u + 0.07, v + 0.15, u, v))
    teeth = np.linspace(-0.7, 0.7, 29)
    depths = snow_depth * (1 + rng.uniform(0.03, 0.3, 29) * (-1) ** np.arange(29))
    cap = ground(ridge(*np.column_stack([teeth * (0.6 + depths), depths]).ravel()), y - 30)
    mist = np.clip((c.y - y) / tall, 0, 1) ** 1.5
    for colours, hole in ((snow, None), (rock, cap)):
        c.fill(body, colours[0], outside=hole)
        c.fill(lit, colours[1], inside=body, outside=gullies + ([] if hole is None else [hole]))
    c.fill(body, haze, mist)


def cloud(c: Canvas, rng: Rng, x: float, y: float, width: float, height: float, top: Colour, under: Colour,
          alpha: float = 1) -> None:
    """Overlapping banks of billows, each on its own flat base."""
    for shift, drop, wide, tall in ((0, 0, 1, 1), (-0.24, 0.14, 0.7, 0.55), (0.27, 0.26, 0.75, 0.42)):
        middle, base, half = x + shift * width, y + drop * height, wide * width / 2
        summit, shoulder = rng.uniform(-0.3, 0.3), rng.choice([-0.5, 0.5])
        puffs = [stroke(curve(middle - half * 1.15, base, middle + half * 1.15, base), 0, height * 0.2, 0)]
        for t in np.linspace(-1, 1, 70):
            swell = max(np.exp(-6 * (t - summit) ** 2), 0.55 * np.exp(-12 * (t - shoulder) ** 2))
            rise = height * tall * (swell + 0.1) * (1.05 - t ** 4)
            radius = rise * rng.uniform(0.14, 0.3) + height * 0.035
            px, py = middle + t * half, base - (rise - radius) * rng.uniform(0.45, 1)
            puffs += [oval(px, py, radius * 1.2 + half * 0.03, radius),
                      rect(px - radius, py, radius * 2, base - py + 1)]
        below = rect(middle - width, base, width * 2, height)
        c.fill(puffs, down(base - height * tall, base, top, mix(top, under, 0.35), under), alpha,
               outside=below)


def bird(rng: Rng, x: float, y: float, span: float) -> list[Array]:
    lift, turn = rng.uniform(0.05, 0.55), rng.uniform(-0.3, 0.3)
    wing = stroke(curve(0, 0, 0.35, -0.3 - lift * 0.6, 1, -lift), 0.17, 0.17, 0.1, 0)
    return [place(wing, x, y, span, turn, flip) for flip in (-1, 1)] + [oval(x, y, span * 0.12, span * 0.1)]


def stone(c: Canvas, rng: Rng, x: float, y: float, size: float, lit: Colour, shade: Colour) -> None:
    shape = pebble(rng, x, y, size, size * rng.uniform(0.55, 0.72))
    c.fill(shape, down(y - size * 0.6, y + size * 0.6, mix(lit, shade, 0.3), shade))
    c.fill(shape + (size * 0.16, -size * 0.42),
           down(y - size * 0.7, y + size * 0.3, lit, mix(lit, shade, 0.5)),
           inside=shape)


def bank(c: Canvas, rng: Rng, earth: Paint, lit: Colour, shade: Colour, sun_x: float) -> None:
    """The far shore, with young pines and boulders along the waterline."""
    forest(c, rng, curve(sun_x - 520, 572, sun_x, 606, sun_x + 520, 572), 56, earth)
    c.fill(rect(0, WATERLINE - 4, c.width, 240), earth, ease(WATERLINE - 4, WATERLINE + 8, c.y))
    for _ in range(110):
        x = rng.uniform(0, c.width)
        size = rng.uniform(5, 22) * min(1, 0.15 + abs(x - sun_x) / 600)
        stone(c, rng, x, WATERLINE + rng.uniform(-4, 5), size, lit, shade)


def bush(rng: Rng, x: float, y: float, size: float, count: int = 70) -> list[Array]:
    """A leafy crown made of many small dabs."""
    shapes = [oval(x, y, size * 0.7, size * 0.4)]
    for turn, reach in zip(rng.uniform(0, 6.3, count), np.sqrt(rng.uniform(0.3, 1, count))):
        dab = size * rng.uniform(0.05, 0.15)
        shapes.append(oval(x + np.cos(turn) * reach * size * 0.95, y + np.sin(turn) * reach * size * 0.6,
                           dab, dab * 0.75))
    return shapes
