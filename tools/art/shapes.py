"""Outlines as arrays of (x, y) pixel positions, y pointing down."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rng = np.random.Generator


def poly(*flat: float) -> Array:
    return np.array(flat, dtype=float).reshape(-1, 2)


def rect(x: float, y: float, w: float, h: float) -> Array:
    return poly(x, y, x + w, y, x + w, y + h, x, y + h)


def place(shape: Array, x: float, y: float, scale: float = 1, turn: float = 0, flip: float = 1) -> Array:
    """Move a shape drawn around the origin; flip=-1 mirrors it."""
    cos, sin = np.cos(turn), np.sin(turn)
    return np.asarray((shape * (flip, 1)) @ np.array([[cos, sin], [-sin, cos]]) * scale + (x, y))


def arc(x: float, y: float, rx: float, ry: float, start: float, end: float) -> Array:
    t = np.radians(np.linspace(start, end, int(min(160, 20 + rx + ry))))
    return np.column_stack([x + rx * np.cos(t), y + ry * np.sin(t)])


def oval(x: float, y: float, rx: float, ry: float = 0) -> Array:
    return arc(x, y, rx, ry or rx, 0, 360)


def arch(x: float, y: float, w: float, h: float) -> Array:
    return np.vstack([arc(x + w / 2, y + w / 2, w / 2, w / 2, 180, 360), poly(x + w, y + h, x, y + h)])


def curve(*flat: float, steps: int = 32) -> Array:
    """A Bezier curve of any degree."""
    t = np.linspace(0, 1, steps)[:, None, None]
    points = np.repeat(poly(*flat)[None], steps, axis=0)
    while points.shape[1] > 1:
        points = points[:, :-1] * (1 - t) + points[:, 1:] * t
    return points[:, 0]


def smooth(shape: Array, rounds: int = 3) -> Array:
    """Round a closed outline by cutting its corners."""
    for _ in range(rounds):
        step = np.roll(shape, -1, axis=0) - shape
        shape = np.stack([shape + step / 4, shape + step * 0.75], axis=1).reshape(-1, 2)
    return shape


def stroke(path: Array, *widths: float) -> Array:
    """Outline a path, with the widths spread evenly along it."""
    half = np.interp(np.linspace(0, 1, len(path)), np.linspace(0, 1, len(widths)), widths) / 2
    along = np.gradient(path, axis=0)
    side = along[:, ::-1] * (1, -1) * (half / (np.hypot(*along.T) + 1e-9))[:, None]
    return np.vstack([path + side, (path - side)[::-1]])


def line(x0: float, y0: float, x1: float, y1: float, width: float) -> Array:
    return stroke(poly(x0, y0, x1, y1), width)


def leaf(x: float, y: float, length: float, turn: float, fat: float = 0.3, bend: float = 0.12) -> Array:
    widths = [fat * w for w in (0.05, 0.68, 0.98, 1, 0.82, 0.48, 0)]
    return place(stroke(curve(0, 0, 0.5, -bend, 1, 0, steps=13), *widths), x, y, length, turn)


def pebble(rng: Rng, x: float, y: float, rx: float, ry: float) -> Array:
    t = np.linspace(0, 2 * np.pi, 7, endpoint=False) + rng.uniform(0, 1)
    reach = rng.uniform(0.9, 1.25, 7)
    return smooth(np.column_stack([x + rx * reach * np.cos(t), y + ry * reach * np.sin(t)]))


def roughen(rng: Rng, path: Array, amount: float, rounds: int = 4) -> Array:
    """Midpoint displacement: turns a few control points into a rocky edge."""
    for _ in range(rounds):
        step = np.diff(path, axis=0)
        middle = path[:-1] + step * rng.uniform(0.35, 0.65, (len(step), 1))
        middle += step[:, ::-1] * (1, -1) * rng.uniform(-amount, amount, (len(step), 1))
        path = np.vstack([np.stack([path[:-1], middle], axis=1).reshape(-1, 2), path[-1:]])
    return path


def ground(edge: Array, bottom: float) -> Array:
    """Close a skyline into a solid shape."""
    return np.vstack([edge, poly(edge[-1, 0], bottom, edge[0, 0], bottom)])


def height_at(edge: Array, x: float) -> float:
    return float(np.interp(x, edge[:, 0], edge[:, 1]))
