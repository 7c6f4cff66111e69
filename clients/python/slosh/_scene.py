"""One scene on a server."""
from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from ._errors import NotFoundError
from ._object import SceneObject
from ._streams import Stream, read_events, read_frames
from ._transport import Transport, segment
from ._values import Document, Event, Format, Frame, Json, Liquid


class Scene:
    """A handle from a `Client`. It holds no state: each method but `object` is one request."""

    def __init__(self, transport: Transport, name: str) -> None:
        self.name = name
        self._transport = transport
        self._request = transport.request
        self._path = f"/v1/scenes/{segment(name)}"

    def __repr__(self) -> str:
        return f"<slosh.Scene {self.name} on {self._transport.url}>"

    def object(self, name: str) -> SceneObject:
        """A handle to an object, which need not exist yet."""
        return SceneObject(self._transport, self._path, name)

    def exists(self) -> bool:
        try:
            self.get(assets="list")
        except NotFoundError:
            return False
        return True

    def get(self, *, assets: Literal["given", "embed", "list"] | None = None) -> Json:
        """The document with defaults filled in, and its `state`. `assets` says which carry their data."""
        return self._request("GET", self._path, assets=assets).json()

    def put(self, document: Document | None = None, *, example: str | None = None) -> Json:
        """Creates it, or starts it afresh. With an example, `document` is a patch to that."""
        body = document if document is not None or example else {}
        return self._request("PUT", self._path, body, example=example).json()

    def patch(self, changes: Document) -> Json:
        """Merges changes in, keeping its motion. None restores a default, or removes an object."""
        return self._request("PATCH", self._path, changes).json()

    def delete(self) -> None:
        self._request("DELETE", self._path)

    def step(self, ticks: int = 1) -> int:
        """Advances a manual clock, and returns the new tick."""
        return int(self._request("POST", f"{self._path}/step", {"ticks": ticks}).json()["tick"])

    def apply(self, commands: Iterable[Document]) -> Json:
        """Applies commands between two ticks, all or none."""
        return self._request("POST", f"{self._path}/commands", list(commands)).json()

    def liquid(self) -> Liquid:
        """How much has been poured and is still falling, and how much has missed every vessel."""
        liquid = self.get(assets="list")["state"]["liquid"]
        return Liquid(liquid["in_flight"], liquid["lost"])

    def put_asset(self, name: str, data: bytes) -> Json:
        """Uploads a PNG, JPEG, WebP, GIF or OBJ file."""
        return self._request("PUT", f"{self._path}/assets/{segment(name)}", bytes(memoryview(data))).json()

    def get_asset(self, name: str) -> bytes:
        return self._request("GET", f"{self._path}/assets/{segment(name)}").body

    def delete_asset(self, name: str) -> None:
        self._request("DELETE", f"{self._path}/assets/{segment(name)}")

    def snapshot(self) -> bytes:
        """The whole live scene, with its assets and motion."""
        return self._request("GET", f"{self._path}/snapshot").body

    def restore(self, snapshot: bytes) -> Json:
        """Creates or replaces it from any scene's snapshot."""
        return self._request("PUT", f"{self._path}/snapshot", bytes(memoryview(snapshot))).json()

    def frame(self, format: Format = "png", *, width: int = 640, height: int = 360, quality: int | None = None,
              samples: int | None = None) -> Frame:
        """A picture of it now."""
        reply = self._request("GET", f"{self._path}/frame.{segment(format)}", width=width, height=height,
                              quality=quality, samples=samples)
        return Frame(reply.body, format, width, height, reply.tick)

    def stream(self, *, width: int = 640, height: int = 360, fps: float | None = None, quality: int | None = None,
               samples: int | None = None, repeats: bool = False) -> Stream[Frame]:
        """JPEG frames as they come. The server repeats a still scene's last one; `repeats` passes those on."""
        response = self._transport.open(f"{self._path}/stream.mjpeg", width=width, height=height, fps=fps,
                                        quality=quality, samples=samples)
        return Stream(self._transport, response, read_frames(response, width, height, repeats))

    def events(self, *, fps: float | None = None) -> Stream[Event]:
        """Its state whenever that changes, at most `fps` times a second, and its splashes."""
        response = self._transport.open(f"{self._path}/events", fps=fps)
        return Stream(self._transport, response, read_events(response))
