"""The client's side of RFC 6455: whole messages in, text out."""
from __future__ import annotations

import base64
import hashlib
import os
import socket
import struct
from contextlib import suppress
from http.client import HTTPResponse

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
FINAL = MASKED = 0x80
OPCODE_BITS, LENGTH_BITS = 0x0F, 0x7F
LENGTH_IN_2_BYTES, LENGTH_IN_8_BYTES = 126, 127
NORMAL_CLOSURE = 1000
ACCEPT_SALT = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"


def handshake() -> tuple[dict[str, str], str]:
    """The headers that ask for a socket, and the Sec-WebSocket-Accept that must come back."""
    key = base64.b64encode(os.urandom(16)).decode()
    digest = hashlib.sha1((key + ACCEPT_SALT).encode(), usedforsecurity=False).digest()
    headers = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": key}
    return headers, base64.b64encode(digest).decode()


def _frame(opcode: int, payload: bytes) -> bytes:
    size = len(payload)
    if size < LENGTH_IN_2_BYTES:
        head = struct.pack(">BB", FINAL | opcode, MASKED | size)
    elif size < 1 << 16:
        head = struct.pack(">BBH", FINAL | opcode, MASKED | LENGTH_IN_2_BYTES, size)
    else:
        head = struct.pack(">BBQ", FINAL | opcode, MASKED | LENGTH_IN_8_BYTES, size)

    mask = os.urandom(4)
    repeated = (mask * (size // 4 + 1))[:size]
    masked = int.from_bytes(payload, "big") ^ int.from_bytes(repeated, "big")
    return head + mask + masked.to_bytes(size, "big")


class WebSocket:
    """Reads through the response that opened it, whose buffer may hold the first frames already."""

    def __init__(self, connection: socket.socket, response: HTTPResponse) -> None:
        self._connection = connection
        self._response = response

    def send(self, text: bytes) -> None:
        self._connection.sendall(_frame(TEXT, text))

    def receive(self) -> bytes:
        """The next message, text or binary. Pings are answered on the way."""
        parts = []
        while True:
            final, opcode, payload = self._read_frame()
            if opcode == CLOSE:
                reason = payload[2:].decode(errors="replace")
                raise ConnectionError(f"the socket was closed with code {int.from_bytes(payload[:2], 'big')} {reason}")
            if opcode == PING:
                with suppress(ConnectionError):  # what the server said before it left is still to be read
                    self._connection.sendall(_frame(PONG, payload))
            if opcode in (CONTINUATION, TEXT, BINARY):
                parts.append(payload)
                if final:
                    return b"".join(parts)

    def close(self) -> None:
        with suppress(OSError):
            self._connection.sendall(_frame(CLOSE, NORMAL_CLOSURE.to_bytes(2, "big")))
        self._response.close()
        self._connection.close()

    def _read(self, size: int) -> bytes:
        data = self._response.fp.read(size)
        if len(data) < size:
            raise ConnectionError("the socket was cut off")
        return data

    def _read_frame(self) -> tuple[bool, int, bytes]:
        first, second = self._read(2)
        size = second & LENGTH_BITS
        if size == LENGTH_IN_2_BYTES:
            size = int.from_bytes(self._read(2), "big")
        elif size == LENGTH_IN_8_BYTES:
            size = int.from_bytes(self._read(8), "big")
        return bool(first & FINAL), first & OPCODE_BITS, self._read(size)
