"""One server, or a proxy in front of several."""
from __future__ import annotations

import os
from collections.abc import Iterator

from ._scene import Scene
from ._transport import Transport, segment
from ._values import Document, Format, Frame, Json

DEFAULT_URL = "http://127.0.0.1:8470"


class Client:
    """Threads may share one. `url` and `token` default to SLOSH_URL and SLOSH_TOKEN.

    `timeout` is the longest silence to put up with, in seconds; None waits for ever.
    """

    def __init__(self, url: str | None = None, *, token: str | None = None, timeout: float | None = 60) -> None:
        self._transport = Transport(url or os.environ.get("SLOSH_URL") or DEFAULT_URL,
                                    os.environ.get("SLOSH_TOKEN") if token is None else token, timeout)
        self._request = self._transport.request

    def __repr__(self) -> str:
        return f"<slosh.Client {self.url}>"

    @property
    def url(self) -> str:
        return self._transport.url

    def close(self) -> None:
        """Closes idle connections. Streams have their own."""
        self._transport.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def scene(self, name: str) -> Scene:
        """A handle to a scene, which need not exist yet."""
        return Scene(self._transport, name)

    def create_scene(self, document: Document | None = None, *, example: str | None = None,
                     name: str | None = None) -> Scene:
        """Under a fresh name, or `name` if that is free. With an example, `document` is a patch to that."""
        body = document if document is not None or example else {}
        return self.scene(self._request("POST", "/v1/scenes", body, example=example, name=name).json()["name"])

    def scenes(self) -> Iterator[Scene]:
        """Every scene in order of name, fetched a page at a time."""
        after = None
        while True:
            page = self._request("GET", "/v1/scenes", after=after).json()
            yield from (self.scene(entry["name"]) for entry in page["scenes"])
            if (after := page["next"]) is None:
                return

    def render(self, document: Document | None = None, format: Format = "png", *, example: str | None = None,
               time: float | None = None, width: int = 640, height: int = 360, quality: int | None = None,
               samples: int | None = None) -> Frame:
        """Draws a document or an example as it is after `time` seconds. The server keeps nothing."""
        reply = self._request("POST", f"/v1/render.{segment(format)}", document, example=example, time=time,
                              width=width, height=height, quality=quality, samples=samples)
        return Frame(reply.body, format, width, height, reply.tick)

    def examples(self) -> dict[str, str]:
        """The built-in scenes' descriptions, by name."""
        listed = self._request("GET", "/v1/examples").json()["examples"]
        return {entry["name"]: entry["description"] for entry in listed}

    def example(self, name: str) -> Json:
        """A built-in scene's document."""
        return self._request("GET", f"/v1/examples/{segment(name)}").json()

    def presets(self) -> list[Json]:
        """What `"preset"` may name in an object: each with its `type`, `name`, `description` and `fields`."""
        return list(self._request("GET", "/v1/presets").json()["presets"])

    def info(self) -> Json:
        """The server's version, renderer and limits."""
        return self._request("GET", "/v1/info").json()
