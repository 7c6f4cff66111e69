"""HTTP over kept-alive connections. A read may be sent twice; a write never is."""
from __future__ import annotations

import json
import selectors
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPMessage, HTTPResponse, HTTPSConnection
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from ._errors import TransportError, refusal
from ._values import Json, given
from ._websocket import WebSocket, handshake

# The server's idle timeout is at least a second, so it cannot be about to close a connection used this recently.
FRESH_SECONDS = 0.5
LARGE_BODY_BYTES = 65536
MOST_IDLE_CONNECTIONS = 8


@dataclass(frozen=True)
class Reply:
    headers: HTTPMessage
    body: bytes

    def json(self) -> Json:
        try:
            document: Json = json.loads(self.body)
        except ValueError as error:
            raise TransportError(f"the answer is not JSON; is this a Slosh server? {self.body[:80]!r}") from error
        return document

    @property
    def tick(self) -> int:
        return int(self.headers["Slosh-Tick"])


def segment(name: str) -> str:
    """A name as one part of a path."""
    if not name.strip("."):  # a proxy could fold these into the parent's path
        raise ValueError(f"{name!r} is not a name")
    return quote(name, safe="")


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers, and array.array
        return value.tolist()
    raise TypeError(f"{type(value).__name__} cannot be sent as JSON")


def encode(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False, default=_plain).encode()


def _query_text(query: Json) -> str:
    """With its question mark, or empty. What is None is left out."""
    def word(value: Any) -> Any:
        if isinstance(value, (bool, Mapping, list, tuple)) or hasattr(value, "tolist"):
            return encode(value)
        return value

    text = urlencode({key: word(value) for key, value in given(**query).items()}, quote_via=quote)
    return f"?{text}" if text else ""


def _hung_up(connection: HTTPConnection) -> bool:
    with selectors.DefaultSelector() as selector:
        selector.register(connection.sock, selectors.EVENT_READ)
        return bool(selector.select(0))


class Transport:
    def __init__(self, url: str, token: str | None, timeout: float | None) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.username:
            raise ValueError("the URL must look like http://HOST:PORT or https://HOST/PREFIX")
        self.url = url.rstrip("/")
        self._kind: type[HTTPConnection] = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._address = parts.hostname, parts.port or self._kind.default_port
        self._prefix = parts.path.rstrip("/")
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._timeout = timeout
        self._lock = threading.Lock()
        self._idle: list[tuple[HTTPConnection, float]] = []

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop()[0].close()

    def request(self, method: str, path: str, body: Any = None, conditions: dict[str, str] | None = None,
                **query: Any) -> Reply:
        """`body` is bytes, or anything JSON. `conditions` are headers such as If-Match."""
        headers = {**self._headers, **(conditions or {})}
        if isinstance(body, bytes):
            headers["Content-Type"] = "application/octet-stream"
        elif body is not None:
            headers["Content-Type"] = "application/json"
            body = encode(body)
        target = self._target(path, query)
        with self.translating_errors():
            if body and len(body) > LARGE_BODY_BYTES:
                return self._upload(method, target, body, headers)
            kept = self._take(for_write=method != "GET")
            if kept:
                try:
                    return self._exchange(kept, method, target, body, headers)
                except ConnectionError:
                    if method != "GET":
                        raise
            return self._exchange(self._connect(), method, target, body, headers)

    def open(self, path: str, **query: Any) -> HTTPResponse:
        """A GET on a connection of its own, which closes with the response."""
        connection = self._connect()
        with self.translating_errors():
            try:
                connection.request("GET", self._target(path, query), headers=self._headers)
                response = HTTPResponse(connection.sock, method="GET")
            finally:
                connection.close()  # the response holds the socket open
            try:
                response.begin()
                if response.status != 200:
                    raise refusal(response, response.read())
            except BaseException:
                response.close()
                raise
            return response

    def upgrade(self, path: str, **query: Any) -> WebSocket:
        """A WebSocket, on a connection of its own."""
        headers, proof = handshake()
        with self.translating_errors(), ExitStack() as undo:
            connection = undo.enter_context(closing(self._connect()))
            connection.request("GET", self._target(path, query), headers={**self._headers, **headers})
            response = undo.enter_context(HTTPResponse(connection.sock, method="GET"))
            response.begin()

            if response.status != HTTPStatus.SWITCHING_PROTOCOLS:
                raise refusal(response, response.read())
            if response.headers["Sec-WebSocket-Accept"] != proof:
                raise ConnectionError("the answer is not that of a WebSocket")
            undo.pop_all()
        return WebSocket(connection.sock, response)

    def address(self, path: str, **query: Any) -> str:
        """A whole URL, for others to fetch. It holds no token but one that is given here."""
        return self.url + path + _query_text(query)

    @contextmanager
    def translating_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, HTTPException) as error:
            raise TransportError(f"{self.url}: {error}") from error

    def _target(self, path: str, query: Json) -> str:
        return self._prefix + path + _query_text(query)

    def _connect(self) -> HTTPConnection:
        return self._kind(*self._address, timeout=self._timeout)

    def _take(self, for_write: bool) -> HTTPConnection | None:
        with self._lock:
            while self._idle:
                connection, used = self._idle.pop()
                if not (for_write and time.monotonic() - used > FRESH_SECONDS or _hung_up(connection)):
                    return connection
                connection.close()
        return None

    def _exchange(self, connection: HTTPConnection, method: str, target: str, body: bytes | None,
                  headers: dict[str, str]) -> Reply:
        try:
            with suppress(BrokenPipeError, ConnectionResetError):  # an early refusal may be waiting to be read
                connection.request(method, target, body, headers)
            if connection.sock is None:
                raise ConnectionResetError("the connection was reset as it opened")
            response = connection.getresponse()
            content = response.read()
        except BaseException:
            connection.close()
            raise
        with self._lock:
            if connection.sock and len(self._idle) < MOST_IDLE_CONNECTIONS:
                self._idle.append((connection, time.monotonic()))
            else:
                connection.close()
        return self._accept(response, content)

    def _upload(self, method: str, target: str, body: bytes, headers: dict[str, str]) -> Reply:
        """Asks first: a server that refuses in mid-upload resets the connection, and its reason may be lost."""
        connection = self._connect()
        try:
            connection.request(method, target,
                               headers={**headers, "Content-Length": str(len(body)), "Expect": "100-continue"})
            with HTTPResponse(connection.sock, method=method) as response:
                if response.fp.peek(12)[8:12] == b" 100":
                    with suppress(BrokenPipeError, ConnectionResetError):
                        connection.send(body)
                response.begin()
                return self._accept(response, response.read())
        finally:
            connection.close()

    @staticmethod
    def _accept(response: HTTPResponse, content: bytes) -> Reply:
        if response.status >= 300:
            raise refusal(response, content)
        return Reply(response.headers, content)
