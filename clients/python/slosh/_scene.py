"""One scene on a server."""
from __future__ import annotations

import html
from collections.abc import Iterable
from typing import Any, Literal

from ._errors import NotFoundError
from ._object import SceneObject
from ._socket import Socket
from ._streams import Stream, read_events, read_fragments, read_frames
from ._transport import Transport, segment
from ._values import Document, Event, Format, Frame, Json, Liquid, Permission, given

STREAM_ENDINGS = {"jpg": "mjpeg", "png": "mpng"}


class Scene:
    """A handle from a `Client`. It holds no state: each method is one request, but for handles and addresses."""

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

    def touch(self, u: float, v: float, *, aspect: float | None = None) -> Json:
        """Disturbs what is at a place in its picture, 0 to 1 from the top left. `aspect` is width over height."""
        return self._request("POST", f"{self._path}/touch", given(u=u, v=v, aspect=aspect)).json()

    def pick(self, u: float, v: float, *, aspect: float | None = None) -> list[Json]:
        """What is drawn at such a place, from front to back. Nothing is disturbed."""
        return list(self._request("GET", f"{self._path}/pick", u=u, v=v, aspect=aspect).json()["hits"])

    def create_token(self, allow: Iterable[Permission] = ("watch",), *, expires_in: int | None = None,
                     max_side: int | None = None, rate: int | None = None) -> str:
        """A token that may be published: it reaches only this scene, and does only what is allowed.

        It lasts `expires_in` seconds, or a day. `max_side` limits its frames, and `rate` its requests a second.
        """
        names = [allow] if isinstance(allow, str) else list(allow)
        body = given(scene=self.name, allow=names, expires_in=expires_in, max_side=max_side, rate=rate)
        return str(self._request("POST", "/v1/tokens", body).json()["token"])

    def embed_tag(self, token: str | None = None, **attributes: Any) -> str:
        """Two lines of HTML that show it live. A page from another origin needs a token from `create_token`."""
        script = html.escape(self._transport.address("/embed.js"))
        words = ["slosh-view"]
        for name, value in given(src=self._transport.address(self._path), token=token, **attributes).items():
            if value is True:
                words.append(name)
            elif value is not False:
                words.append(f'{name}="{html.escape(str(value))}"')
        return f'<script src="{script}"></script>\n<{" ".join(words)}></slosh-view>'

    def embed_url(self, token: str | None = None, **options: Any) -> str:
        """The address of a bare, transparent page that shows it, for an iframe or OBS."""
        return self._transport.address(f"/embed/{segment(self.name)}", token=token, **options)

    def viewer_url(self) -> str:
        """The address of its page in the viewer."""
        return f"{self._transport.url}/#/scenes/{segment(self.name)}"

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

    def stream(self, format: Literal["jpg", "png"] = "jpg", *, width: int = 640, height: int = 360,
               fps: float | None = None, quality: int | None = None, samples: int | None = None,
               repeats: bool = False) -> Stream[Frame]:
        """Frames as they come; PNG has alpha. The server repeats a still scene's last; `repeats` passes those on."""
        if format not in STREAM_ENDINGS:
            raise ValueError(f"a stream's format is jpg or png, not {format!r}")
        response = self._transport.open(f"{self._path}/stream.{STREAM_ENDINGS[format]}", width=width, height=height,
                                        fps=fps, quality=quality, samples=samples)
        return Stream(self._transport, response, read_frames(response, format, width, height, repeats))

    def video(self, *, width: int = 640, height: int = 360, fps: float | None = None, quality: int | None = None,
              samples: int | None = None) -> Stream[bytes]:
        """Live H.264 in fragmented MP4, a frame at a time. The pieces so far, joined, are always a whole file."""
        response = self._transport.open(f"{self._path}/stream.mp4", width=width, height=height, fps=fps,
                                        quality=quality, samples=samples)
        return Stream(self._transport, response, read_fragments(response))

    def socket(self, format: Literal["h264", "jpeg", "png", "none"] = "jpeg", *, width: int | None = None,
               height: int | None = None, fps: float | None = None, quality: int | None = None,
               samples: int | None = None, state: bool | None = None, buffers: bool | None = None,
               adapt: bool | None = None) -> Socket:
        """Its pictures, and if asked its `state` and `buffers`, on a connection that also takes input."""
        websocket = self._transport.upgrade(f"{self._path}/socket", format=format, width=width, height=height, fps=fps,
                                            quality=quality, samples=samples, state=state, buffers=buffers, adapt=adapt)
        return Socket(self._transport, websocket)

    def events(self, *, fps: float | None = None) -> Stream[Event]:
        """Its state whenever that changes, at most `fps` times a second, and its splashes."""
        response = self._transport.open(f"{self._path}/events", fps=fps)
        return Stream(self._transport, response, read_events(response))
