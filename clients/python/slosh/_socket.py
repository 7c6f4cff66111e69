"""A scene's WebSocket: pictures, state and buffers out, and touches and commands in."""
from __future__ import annotations

import json
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ._errors import TransportError, from_problem
from ._transport import Transport, encode
from ._values import Document, Json, Message, given
from ._websocket import WebSocket


def _is_orderly(end: Json) -> bool:
    """The scene was deleted, or the server stops. A picture that cannot be made has the same status as that."""
    return bool(end["status"] == 404 or end["detail"] == "the server is stopping")


class Socket(Iterator[Message]):
    """From `Scene.socket`. It ends when the scene is deleted or the server stops, and raises for any other end.

    Each message is acknowledged when the next is asked for, so a slow reader skips to the newest.
    It holds a connection: use `with`, or call `close`. It belongs to one thread.
    """

    def __init__(self, transport: Transport, websocket: WebSocket) -> None:
        self._transport = transport
        self._websocket = websocket
        self._open = True
        self._waiting: deque[Message] = deque()  # these came while an answer was awaited
        self._unacknowledged: int | None = None
        self._last_id = 0
        self.hello: Json = self._receive().data

    def __next__(self) -> Message:
        while self._open:
            self._acknowledge()
            message = self._waiting.popleft() if self._waiting else self._receive()
            self._unacknowledged = message.data.get("seq")

            if message.type == "end":
                self.close()
                if not _is_orderly(message.data):
                    raise from_problem(message.data)
            elif message.type == "error":
                raise from_problem(message.data)
            elif message.type != "probe":
                return message
        raise StopIteration

    def watch(self, **settings: Any) -> Json:
        """Changes any of the settings that `Scene.socket` takes, and returns them all."""
        return self._ask("watch", settings)

    def touch(self, u: float, v: float, *, aspect: float | None = None) -> Json:
        """As `Scene.touch`. The aspect defaults to that of this socket's pictures."""
        return self._ask("touch", given(u=u, v=v, aspect=aspect))

    def apply(self, commands: Iterable[Document]) -> Json:
        """As `Scene.apply`."""
        return self._ask("commands", list(commands))

    def step(self, ticks: int = 1) -> int:
        """As `Scene.step`."""
        return int(self._ask("step", {"ticks": ticks})["tick"])

    def close(self) -> None:
        self._open = False
        self._websocket.close()

    def __enter__(self) -> Socket:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    @contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        """After a message that is half sent or half read, the next could not be found."""
        try:
            with self._transport.translating_errors():
                yield
        except BaseException:
            self.close()
            raise

    def _receive(self) -> Message:
        with self._closing_on_failure():
            data = json.loads(self._websocket.receive())
            payload = self._websocket.receive() if "bytes" in data else b""
        return Message(data["type"], data, payload)

    def _send(self, value: Json) -> None:
        text = encode(value)
        # If the server has hung up, its reason is still to be read.
        with self._closing_on_failure(), suppress(ConnectionError):
            self._websocket.send(text)

    def _acknowledge(self) -> None:
        if self._unacknowledged is not None:
            self._send({"ack": self._unacknowledged})

    def _ask(self, member: str, value: Any) -> Json:
        if not self._open:
            raise TransportError("the socket is closed")
        self._last_id += 1
        self._send({"id": self._last_id, member: value})

        while True:
            message = self._receive()
            if message.type == "answer":
                result: Json = message.data["result"]
                return result
            if message.type == "end":
                self.close()
            if message.type in ("end", "error"):
                raise from_problem(message.data)
            self._waiting.append(message)
