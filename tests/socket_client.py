"""A small WebSocket client for S/socket, which can also send what a proper client would not."""
import base64
import hashlib
import http.client
import json
import socket
import struct
from urllib.parse import urlencode

import numpy as np

from harness import PATIENCE

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
KEY = base64.b64encode(b"sixteen bytes...").decode()
MASK = b"\x11\x22\x33\x44"


def frame(opcode, payload=b"", fin=True, mask=MASK, reserved=0, length=None):
    """One frame as a client sends it. `length` is what its header claims."""
    length = len(payload) if length is None else length
    head = bytes([fin << 7 | reserved << 4 | opcode])
    masked = 0x80 if mask else 0
    if length < 126:
        head += bytes([masked | length])
    elif length < 65536:
        head += struct.pack(">BH", masked | 126, length)
    else:
        head += struct.pack(">BQ", masked | 127, length)
    if not mask:
        return head + payload
    key = np.frombuffer(mask * (len(payload) // 4 + 1), np.uint8)[:len(payload)]
    return head + mask + (np.frombuffer(payload, np.uint8) ^ key).tobytes()


def text_frame(message):
    return frame(TEXT, json.dumps(message).encode())


class Refused(Exception):
    def __init__(self, status, headers, problem):
        super().__init__(status, problem)
        self.status, self.headers, self.problem = status, headers, problem


class Socket:
    """`with Socket(scene, format="png") as s: s.next("picture")["data"]`.

    Keywords go into the query. `client` gives the port and the bearer token, and is the scene's unless given.
    """

    def __init__(self, scene, client=None, headers=None, acks=True, pongs=True, early=b"", **query):
        client = client or scene.client
        self.acks, self.pongs, self.close_code, self.passed, self.pongs_read = acks, pongs, None, [], []
        self._ids = 0
        self.connection = socket.create_connection(("127.0.0.1", client.port), timeout=PATIENCE)
        self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.stream = self.connection.makefile("rb")
        try:
            self._shake_hands(scene.path, client, headers or {}, query, early)
        except BaseException:
            self.drop()
            raise
        self.hello = self.read()
        assert self.hello["type"] == "hello", self.hello

    def _shake_hands(self, path, client, extra, query, early):
        query = {key: json.dumps(value) if isinstance(value, bool) else value for key, value in query.items()}
        headers = {"Host": f"127.0.0.1:{client.port}", "Connection": "keep-alive, Upgrade", "Upgrade": "websocket",
                   "Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": KEY}
        if client.token and "token" not in query:
            headers["Authorization"] = f"Bearer {client.token}"
        lines = [f"GET {path}/socket?{urlencode(query)} HTTP/1.1"]
        lines += [f"{name}: {value}" for name, value in (headers | extra).items()]
        self.connection.sendall(("\r\n".join(lines) + "\r\n\r\n").encode() + early)

        status = int(self.stream.readline().split()[1])
        self.headers = http.client.parse_headers(self.stream)
        if status != 101:
            raise Refused(status, self.headers, json.loads(self.stream.read(int(self.headers["Content-Length"]))))
        proof = hashlib.sha1((KEY + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").encode()).digest()
        assert self.headers["Sec-WebSocket-Accept"] == base64.b64encode(proof).decode()

    def take(self, size):
        data = self.stream.read(size)
        assert len(data) == size, "the connection ended without a close frame"
        return data

    def read_frame(self):
        first, length = self.take(2)
        assert first & 0xf0 == 0x80 and length < 128, "the server's frames are whole and unmasked"
        if length >= 126:
            length = int.from_bytes(self.take(2 if length == 126 else 8), "big")
        return first & 0x0f, self.take(length)

    def _read_data(self):
        while True:
            opcode, payload = self.read_frame()
            if opcode == PONG:
                self.pongs_read.append(payload)
            elif opcode != PING:
                return opcode, payload
            elif self.pongs:
                self._try_sending(frame(PONG, payload))

    def _try_sending(self, data):
        try:
            self.connection.sendall(data)
        except OSError:  # it has closed, and what it said last is still to be read
            pass

    def read(self):
        """The next message, with any binary one as its `data`; or None once closed. It is acknowledged if `acks`."""
        opcode, payload = self._read_data()
        if opcode == CLOSE:
            self.close_code = int.from_bytes(payload[:2], "big")
            return None
        assert opcode == TEXT
        message = json.loads(payload)
        if "bytes" in message:
            opcode, message["data"] = self._read_data()
            assert opcode == BINARY and len(message["data"]) == message["bytes"]
        if self.acks and "seq" in message:
            self._try_sending(text_frame({"ack": message["seq"]}))
        return message

    def next(self, *types, where=lambda message: True):
        """The next message of one of these types. Those before it are left in `passed`."""
        self.passed = []
        while message := self.read():
            if message["type"] in types and where(message):
                return message
            self.passed.append(message)
        raise AssertionError(f"closed with {self.close_code} after {self.passed[-1:]}")

    def send(self, **message):
        self.connection.sendall(text_frame(message))

    def ask(self, status=None, **message):
        """Sends a message under a fresh id. Returns its result; or its error, which must have `status`."""
        self._ids += 1
        self.send(id=self._ids, **message)
        reply = self.next("answer", "error", where=lambda found: found.get("id") == self._ids)
        assert reply.get("status") == status, reply
        return reply.get("result", reply)

    def end(self):
        """Reads to the close, and returns the `end` message."""
        message = self.next("end")
        assert self.read() is None
        return message

    def drop(self):
        self.stream.close()
        self.connection.close()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.drop()
