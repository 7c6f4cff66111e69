"""One object of a scene."""
from __future__ import annotations

import array
import io
import struct
import sys
from collections.abc import Iterable
from typing import Any, Literal

from ._transport import Transport, segment
from ._values import Document, Frame, HeightMap, Json, NumberOrVector, Sample, Vector, given

PNG_SIZE_OFFSET = 16  # past the signature, and the length and name of the first chunk


def _floats(data: bytes) -> array.array[float]:
    values = array.array("f", data)
    if sys.byteorder == "big":
        values.byteswap()
    return values


def _png_size(data: bytes) -> tuple[int, int]:
    width, height = struct.unpack_from(">II", data, PNG_SIZE_OFFSET)
    return width, height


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

    def impact(self, *, x: float | None = None, y: float | None = None, z: float | None = None,
               radius: float | None = None, impulse: NumberOrVector | None = None,
               mode: Literal["set", "add"] | None = None) -> Json:
        """Splashes water at `x` or a basin at `x` and `z`, or gives a container or body a vector `impulse`."""
        impact = given(x=x, y=y, z=z, radius=radius, impulse=impulse, mode=mode)
        return self._request("POST", f"{self._path}/impacts", impact).json()

    def impacts(self, impacts: Iterable[Document]) -> Json:
        """Applies several, all or none."""
        return self._request("POST", f"{self._path}/impacts", list(impacts)).json()

    def transform(self, *, position: Vector | None = None, rotation: NumberOrVector | None = None,
                  scale: NumberOrVector | None = None, duration: float | None = None) -> Json:
        """Jumps there, or glides for `duration` seconds. What is left out stays."""
        transform = given(position=position, rotation=rotation, scale=scale, duration=duration)
        return self._request("PUT", f"{self._path}/transform", transform).json()

    def fill(self, *, to: float | None = None, add: float | None = None, duration: float | None = None) -> Json:
        """Fills a container `to` a share, or `add`s one to where it is heading, gliding for `duration` seconds."""
        return self._request("POST", f"{self._path}/fill", given(to=to, add=add, duration=duration)).json()

    def reset(self) -> Json:
        """Calms it at once."""
        return self._request("POST", f"{self._path}/reset").json()

    def displacement(self) -> Any:
        """A float32 for each spring, vertex or cell.

        With NumPy installed it is an `ndarray`, and a basin's has the shape (rows, columns), with one row for each z.
        Without, it is a flat `array.array`, row after row.
        """
        try:
            import numpy  # here, so that those who never need it do not wait for it to load
        except ImportError:
            return _floats(self._request("GET", f"{self._path}/displacement.f32").body)

        file = io.BytesIO(self._request("GET", f"{self._path}/displacement.npy").body)
        return numpy.load(file, allow_pickle=False).astype(numpy.float32)

    def displacement_json(self) -> Json:
        """The same as a flat list under `values`, with its `tick`.

        A water's also has `x0` and `dx`, and a basin's has those and `z0`, `dz`, `rows` and `columns`.
        """
        return self._request("GET", f"{self._path}/displacement").json()

    def displacement_png(self) -> HeightMap:
        """The same as a 16-bit grey picture, with the heights that black and white stand for."""
        reply = self._request("GET", f"{self._path}/displacement.png")
        width, height = _png_size(reply.body)
        low, high = map(float, reply.headers["Slosh-Range"].split(","))
        return HeightMap(reply.body, "png", width, height, reply.tick, low, high)

    def normals_png(self) -> Frame:
        """A basin's surface as an OpenGL normal map, with a pixel for each cell."""
        reply = self._request("GET", f"{self._path}/normals.png")
        width, height = _png_size(reply.body)
        return Frame(reply.body, "png", width, height, reply.tick)

    def sample(self, x: float, y: float | None = None, z: float | None = None) -> Sample:
        """A water's surface at `x`, or a basin's at `x` and `z`."""
        found = self._request("GET", f"{self._path}/sample", x=x, y=y, z=z).json()
        return Sample(found["tick"], found["displacement"], found["surface_y"], found["distance"])

    def mesh(self) -> bytes:
        """A surface's displaced mesh, as an OBJ file."""
        return self._request("GET", f"{self._path}/mesh.obj").body
