"""The plain values that go to and come from the server."""
from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Union

Json = dict[str, Any]
Document = Mapping[str, Any]
Vector = Sequence[float]
NumberOrVector = Union[float, Vector]
Format = Literal["png", "jpg", "webp", "rgba"]
ClipFormat = Literal["gif", "apng", "webp", "mp4", "y4m", "rgba"]
Permission = Literal["watch", "touch", "fill"]


class _File:
    data: bytes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `data` as it is, whatever the path's ending."""
        Path(path).write_bytes(self.data)


@dataclass(frozen=True)
class Frame(_File):
    """A picture of one tick. `data` is a whole file, or for "rgba" the pixels, top row first."""

    data: bytes = field(repr=False)
    format: Format
    width: int
    height: int
    tick: int


@dataclass(frozen=True)
class HeightMap(Frame):
    """A buffer as a 16-bit grey PNG. Black stands for `low`, and white for `high`."""

    low: float
    high: float


@dataclass(frozen=True)
class Clip(_File):
    """A moving picture. `seam` is None unless a loop did not close; it then says by how much, and where."""

    data: bytes = field(repr=False)
    format: ClipFormat
    width: int
    height: int
    frames: int
    seam: str | None


@dataclass(frozen=True)
class Sheet:
    """A clip's frames in one PNG, with the atlas that Phaser and Pixi load. `seam` is as for a `Clip`."""

    data: bytes = field(repr=False)
    atlas: Json = field(repr=False)
    seam: str | None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the picture, and beside it the atlas, under the same name with the ending .json."""
        picture = Path(path)
        if picture.suffix == ".json":
            raise ValueError("give the picture's name, such as sheet.png")
        atlas = {**self.atlas, "meta": {**self.atlas["meta"], "image": picture.name}}

        picture.write_bytes(self.data)
        picture.with_suffix(".json").write_text(json.dumps(atlas), encoding="utf-8")


@dataclass(frozen=True)
class Liquid:
    """What has left a scene's vessels, in m³. `lost` includes what fell into a water or a basin."""

    in_flight: float
    lost: float


@dataclass(frozen=True)
class Event:
    """`type` is "state" or "splash". Later servers may add others."""

    type: str
    data: Json


@dataclass(frozen=True)
class Message(Event):
    """From a socket: `type` is "picture", "state" or "buffer". `payload` holds a picture, or little-endian float32."""

    payload: bytes = field(repr=False)


@dataclass(frozen=True)
class Sample:
    """A water's or a basin's surface at one place. `distance` is y - `surface_y`: negative under water."""

    tick: int
    displacement: float
    surface_y: float
    distance: float


def given(**fields: Any) -> Json:
    """Leaves out what is None, so that the server's defaults hold."""
    return {key: value for key, value in fields.items() if value is not None}
