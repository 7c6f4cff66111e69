"""The plain values that go to and come from the server."""
from __future__ import annotations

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


@dataclass(frozen=True)
class Frame:
    """A picture of one tick. `data` is a whole file, or for "rgba" the pixels, top row first."""

    data: bytes = field(repr=False)
    format: Format
    width: int
    height: int
    tick: int

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `data` as it is, whatever the path's ending."""
        Path(path).write_bytes(self.data)


@dataclass(frozen=True)
class HeightMap(Frame):
    """A buffer as a 16-bit grey PNG. Black stands for `low`, and white for `high`."""

    low: float
    high: float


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
class Sample:
    """A water's or a basin's surface at one place. `distance` is y - `surface_y`: negative under water."""

    tick: int
    displacement: float
    surface_y: float
    distance: float


def given(**fields: Any) -> Json:
    """Leaves out what is None, so that the server's defaults hold."""
    return {key: value for key, value in fields.items() if value is not None}
