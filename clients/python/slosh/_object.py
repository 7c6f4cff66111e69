"""One object of a scene."""
from __future__ import annotations

import array
import sys
from collections.abc import Iterable
from typing import Any, Literal

from ._transport import Transport, segment
from ._values import Document, Json, NumberOrVector, Sample, Vector, given


def _floats(data: bytes) -> Any:
    try:
        import numpy  # here, so that those who never need it do not wait for it to load
    except ImportError:
        values = array.array("f", data)
        if sys.byteorder == "big":
            values.byteswap()
        return values
    return numpy.frombuffer(data, "<f4").astype(numpy.float32)


class SceneObject:
    """A handle from `Scene.object`. It holds no state: each method is one request."""

    def __init__(self, transport: Transport, scene_path: str, name: str) -> None:
        self.name = name
        self._request = transport.request
        self._path = f"{scene_path}/objects/{segment(name)}"

    def __repr__(self) -> str:
        return f"<slosh.SceneObject {self.name}>"

    def get(self) -> Json:
        """Its fields with defaults filled in, and its `state`."""
        return self._request("GET", self._path).json()

    def put(self, document: Document) -> Json:
        """Creates it, or starts it afresh."""
        return self._request("PUT", self._path, document).json()

    def patch(self, changes: Document) -> Json:
        """Merges changes in, keeping its motion. None restores a default."""
        return self._request("PATCH", self._path, changes).json()

    def delete(self) -> None:
        self._request("DELETE", self._path)

    def impact(self, *, x: float | None = None, y: float | None = None, radius: float | None = None,
               impulse: NumberOrVector | None = None, mode: Literal["set", "add"] | None = None) -> Json:
        """Splashes water at `x`, or gives a container or body a vector `impulse`."""
        impact = given(x=x, y=y, radius=radius, impulse=impulse, mode=mode)
        return self._request("POST", f"{self._path}/impacts", impact).json()

    def impacts(self, impacts: Iterable[Document]) -> Json:
        """Applies several, all or none."""
        return self._request("POST", f"{self._path}/impacts", list(impacts)).json()

    def transform(self, *, position: Vector | None = None, rotation: NumberOrVector | None = None,
                  scale: NumberOrVector | None = None, duration: float | None = None) -> Json:
        """Jumps there, or glides for `duration` seconds. What is left out stays."""
        transform = given(position=position, rotation=rotation, scale=scale, duration=duration)
        return self._request("PUT", f"{self._path}/transform", transform).json()

    def reset(self) -> Json:
        """Calms it at once."""
        return self._request("POST", f"{self._path}/reset").json()

    def displacement(self) -> Any:
        """A float32 for each spring or vertex: a `numpy.ndarray` if NumPy is installed, else an `array.array`."""
        return _floats(self._request("GET", f"{self._path}/displacement.f32").body)

    def displacement_json(self) -> Json:
        """The same as a list under `values`, with its `tick` and, for water, `x0` and `dx`."""
        return self._request("GET", f"{self._path}/displacement").json()

    def sample(self, x: float, y: float | None = None) -> Sample:
        """A water's surface at `x`."""
        found = self._request("GET", f"{self._path}/sample", x=x, y=y).json()
        return Sample(found["tick"], found["displacement"], found["surface_y"], found["distance"])

    def mesh(self) -> bytes:
        """A surface's displaced mesh, as an OBJ file."""
        return self._request("GET", f"{self._path}/mesh.obj").body
