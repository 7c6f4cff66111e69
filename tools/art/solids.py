"""Flat-shaded solids, drawn as an example's orthographic camera sees them so that scenery meets its meshes."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from canvas import Canvas, Colour, ramp
from shapes import Array, Rng

EXAMPLES = Path(__file__).resolve().parents[2] / "api/examples"
SUN = np.array([-0.45, 0.8, 0.4])


class View:
    def __init__(self, c: Canvas, example: str) -> None:
        camera = json.loads((EXAMPLES / f"{example}.json").read_text())["camera"]
        self.target: Array = np.array(camera["target"], dtype=float)
        back = np.array(camera["position"]) - self.target
        self.back: Array = back / np.linalg.norm(back)
        right = np.array([back[2], 0, -back[0]]) / np.hypot(back[0], back[2])
        self.scale: float = c.height / camera["height"]
        self.axes: Array = np.column_stack([right, np.cross(right, self.back)]) * self.scale
        self.middle = (c.width / 2, c.height / 2)

    def project(self, points: Array) -> Array:
        return np.asarray((points - self.target) @ self.axes + self.middle)

    def flat(self, outline: Array, y: float = 0) -> Array:
        """An outline of (x, z) lying level at height y."""
        return self.project(raised(outline, y))

    def at(self, x: float, y: float, z: float) -> tuple[float, float]:
        px, py = self.project(np.array([x, y, z]))
        return float(px), float(py)


def raised(outline: Array, y: float | Array) -> Array:
    return np.column_stack([outline[:, 0], np.zeros(len(outline)) + y, outline[:, 1]])


def boulder(c: Canvas, view: View, rng: Rng, x: float, z: float, size: float, tones: Sequence[Colour],
            tall: float = 0.8) -> None:
    """A dome of triangles; `tones` runs from shade to full sun."""
    sides, start = 7, rng.uniform(0, 6.3)
    rings = []
    for level, (reach, rise) in enumerate(((0.95, 0), (0.98, 0.45), (0.58, 0.9), (0, 1))):
        turn = start + (np.arange(sides) + level / 2 + rng.uniform(-0.2, 0.2, sides)) * 2 * np.pi / sides
        radius = size * reach * rng.uniform(0.85, 1.12, sides)
        rings.append(raised(np.column_stack([x + radius * np.cos(turn), z + radius * np.sin(turn)]),
                            size * tall * rise * (1 + reach * rng.uniform(-0.18, 0.18, sides))))
    faces = [np.array(face) for low, high in zip(rings, rings[1:]) for i in range(sides)
             for face in ((low[i - 1], high[i - 1], low[i]), (low[i], high[i - 1], high[i]))]
    c.fill([view.project(face) for face in faces], tones[len(tones) // 2])
    for face in sorted(faces, key=lambda corners: float(corners.mean(axis=0) @ view.back)):
        normal = np.cross(face[1] - face[0], face[2] - face[0])
        if normal @ view.back > 1e-9:
            c.fill(view.project(face), ramp(np.array(0.3 + 0.68 * normal @ SUN / np.linalg.norm(normal)), tones))


def walls(view: View, outline: Array, bottom: float, top: float) -> list[tuple[Array, Array]]:
    """The visible sides of a prism, each with its (x, z) normal. The outline turns from +x towards +z."""
    found = []
    for a, b in zip(outline, np.roll(outline, -1, axis=0)):
        normal = np.array([b[1] - a[1], a[0] - b[0]]) / (np.hypot(*(b - a)) + 1e-9)
        if normal @ view.back[::2] > 0:
            found.append((view.project(raised(np.array([a, b, b, a]), np.array([top, top, bottom, bottom]))), normal))
    return found
