"""Multipart pictures, video and Server-Sent Events, as iterators."""
from __future__ import annotations

import json
from collections.abc import Iterator
from http.client import HTTPResponse, IncompleteRead
from typing import TypeVar

from ._transport import Transport
from ._values import Event, Format, Frame

BOX_HEADER_BYTES = 8  # of MP4: its size with this header, then its type

Item = TypeVar("Item")


class Stream(Iterator[Item]):
    """Ends when the scene is deleted or the server stops, and raises TransportError if it fails or is cut off.

    It holds a connection until then: use `with`, or call `close`. It belongs to one thread.
    """

    def __init__(self, transport: Transport, response: HTTPResponse, items: Iterator[Item]) -> None:
        self._transport = transport
        self._response = response
        self._items = items

    def __next__(self) -> Item:
        try:
            with self._transport.translating_errors():
                return next(self._items)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._items = iter(())
        self._response.close()

    def __enter__(self) -> Stream[Item]:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


def _read_line(response: HTTPResponse) -> str:
    line = response.readline()
    if not line.endswith(b"\n"):
        raise ConnectionError("the stream was cut off")
    return line.decode().rstrip("\r\n")


def _raise_if_failed(last_words: str) -> None:
    """A stream that fails ends with its cause, as JSON."""
    ending = json.loads(last_words.strip() or "{}")
    if "detail" in ending:
        raise ConnectionError(f"the stream failed: {ending['detail']}")


def read_frames(response: HTTPResponse, format: Format, width: int, height: int, repeats: bool) -> Iterator[Frame]:
    closing = f"--{response.headers.get_param('boundary')}--"
    headers: dict[str, str] = {}
    last = None
    while (line := _read_line(response)) != closing:
        if ":" in line:
            key, _, value = line.partition(":")
            headers[key.lower()] = value
        elif headers:
            size = int(headers["content-length"])
            frame = Frame(response.read(size), format, width, height, int(headers["slosh-tick"]))
            if len(frame.data) < size:
                raise IncompleteRead(frame.data, size - len(frame.data))
            if repeats or frame != last:
                yield frame
            headers, last = {}, frame
    _raise_if_failed(response.readline().decode())


def read_fragments(response: HTTPResponse) -> Iterator[bytes]:
    """An MP4, cut after each frame. A `free` box is padding, or else holds the cause of a failure."""
    boxes = []
    while header := response.read(BOX_HEADER_BYTES):
        size = int.from_bytes(header[:4], "big") - BOX_HEADER_BYTES
        content = response.read(max(size, 0))
        if len(header) < BOX_HEADER_BYTES or len(content) != size:
            raise ConnectionError("the stream was cut off")

        if header[4:] == b"free":
            _raise_if_failed(content.strip(b"\0").decode())
            continue
        boxes += [header, content]
        if header[4:] == b"mdat":
            yield b"".join(boxes)
            boxes = []


def read_events(response: HTTPResponse) -> Iterator[Event]:
    kind = ""
    while True:
        key, _, value = _read_line(response).partition(": ")
        if key == "event":
            kind = value
        elif key == "data":
            if kind == "end":
                _raise_if_failed(value)
                return
            yield Event(kind, json.loads(value))
