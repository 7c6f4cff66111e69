"""One server, or a proxy in front of several."""
from __future__ import annotations

import json
import os
from collections.abc import Iterator
from typing import Any, Literal

from ._scene import Scene
from ._transport import Reply, Transport, encode, segment
from ._values import Clip, ClipFormat, Document, Format, Frame, Json, Sheet

DEFAULT_URL = "http://127.0.0.1:8470"
USUAL_FPS = 30


def _field_text(value: Any) -> str:
    """The server reads JSON, or else a string. So a string needs quotes only if it could be read as JSON."""
    if isinstance(value, str):
        try:
            json.loads(value)
        except ValueError:
            return value
    return encode(value).decode()


def _field_keys(fields: Document | None) -> Json:
    """The query's keys that set these fields. None restores a default."""
    keys = {}
    for path, value in (fields or {}).items():
        is_bare = "." not in path and not path.startswith("/")  # and so might be a key of the route, such as loop
        keys[f"/{path}" if is_bare else path] = _field_text(value)
    return keys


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
               samples: int | None = None, scene: str | None = None, fields: Document | None = None) -> Frame:
        """Draws a document, an example or a copy of the scene of that name, as it is after `time` seconds.

        `fields` sets some by their paths, as in {"objects.jar.fill": 0.7}. No scene is made or changed.
        """
        reply = self._draw(f"render.{format}", document, scene, fields, example=example, time=time, width=width,
                           height=height, quality=quality, samples=samples)
        return Frame(reply.body, format, width, height, reply.tick)

    def clip(self, document: Document | None = None, format: ClipFormat = "gif", *, example: str | None = None,
             scene: str | None = None, fields: Document | None = None, time: float | None = None,
             duration: float | None = None, fps: float | None = None, loop: bool = False, width: int = 640,
             height: int = 360, quality: int | None = None, samples: int | None = None) -> Clip:
        """As `render`, but moving. With `loop`, the last frame leads on to the first."""
        if format in ("webp", "rgba") and fps is None:
            fps = USUAL_FPS  # which makes these a clip
        reply = self._draw(f"render.{format}", document, scene, fields, example=example, time=time, duration=duration,
                           fps=fps, loop=loop, width=width, height=height, quality=quality, samples=samples)
        return Clip(reply.body, format, width, height, int(reply.headers["Slosh-Frames"]), reply.headers["Slosh-Seam"])

    def sheet(self, document: Document | None = None, *, example: str | None = None, scene: str | None = None,
              fields: Document | None = None, time: float | None = None, duration: float | None = None,
              fps: float | None = None, loop: bool = False, width: int = 256, height: int = 256,
              samples: int | None = None) -> Sheet:
        """As `clip`, but as a sprite sheet with its atlas. `width` and `height` are those of one frame."""
        picture, atlas = (self._draw(file, document, scene, fields, example=example, time=time, duration=duration,
                                     fps=fps, loop=loop, width=width, height=height, samples=samples)
                          for file in ("sheet.png", "sheet.json"))
        return Sheet(picture.body, atlas.json(), picture.headers["Slosh-Seam"])

    def render_url(self, document: Document | None = None, format: Format | ClipFormat = "png", *,
                   fields: Document | None = None, token: str | None = None, **keys: Any) -> str:
        """The address of what `render` or `clip` gives for the same keys, as for an <img>. No request is made.

        The client's own token is never put in it.
        """
        return self._transport.address(f"/v1/render.{segment(format)}", document=document, **keys,
                                       **_field_keys(fields), token=token)

    def _draw(self, file: str, document: Document | None, scene: str | None, fields: Document | None,
              **keys: Any) -> Reply:
        path = f"/v1/{segment(file)}"
        if scene is None:
            return self._request("POST", path, document, **keys, **_field_keys(fields))
        if document is not None:
            raise ValueError("give a document or a scene, not both; `fields` can change the scene's copy")
        return self._request("GET", path, scene=scene, **keys, **_field_keys(fields))

    def examples(self) -> dict[str, str]:
        """The built-in scenes' descriptions, by name."""
        listed = self._request("GET", "/v1/examples").json()["examples"]
        return {entry["name"]: entry["description"] for entry in listed}

    def example(self, name: str) -> Json:
        """A built-in scene's document."""
        return self._request("GET", f"/v1/examples/{segment(name)}").json()

    def example_frame(self, name: str, format: Literal["jpg", "webp"] = "jpg", *, time: float | None = None,
                      width: int = 640, height: int = 360) -> Frame:
        """A built-in scene's picture, which the read-only token may have too."""
        reply = self._request("GET", f"/v1/examples/{segment(name)}/frame.{segment(format)}", time=time, width=width,
                              height=height)
        return Frame(reply.body, format, width, height, reply.tick)

    def presets(self) -> list[Json]:
        """What `"preset"` may name in an object: each with its `type`, `name`, `description` and `fields`."""
        return list(self._request("GET", "/v1/presets").json()["presets"])

    def info(self) -> Json:
        """The server's version, renderer and limits."""
        return self._request("GET", "/v1/info").json()

    def health(self, *, ready: bool = False) -> str:
        """Raises unless the server lives or, with `ready`, can draw. Returns its word for that."""
        return str(self._request("GET", "/readyz" if ready else "/healthz").json()["status"])

    def metrics(self) -> str:
        """In the text format of Prometheus."""
        return self._request("GET", "/metrics").body.decode()

    def schema(self) -> Json:
        """The JSON Schema of a scene."""
        return self._request("GET", "/scene.schema.json").json()

    def openapi(self) -> Json:
        return self._request("GET", "/openapi.json").json()
