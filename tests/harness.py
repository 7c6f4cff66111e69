"""Starts real servers on loopback and talks to them."""
import http.client
import io
import itertools
import json
import os
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests/data"
BINARY = Path(os.environ.get("SLOSH_TEST_BINARY", ROOT / "build-tests/checked/slosh")).resolve()
SANITIZED = BINARY.parent.name in ("asan", "tsan")
PATIENCE = 60

_numbers = itertools.count()


def environment(**extra):
    """Ours, without anything that would configure the program behind a test's back."""
    clean = {key: value for key, value in os.environ.items() if not key.startswith("SLOSH_")}
    return clean | {
        "LSAN_OPTIONS": f"suppressions={DATA / 'leaks.supp'}:print_suppressions=0",
        "TSAN_OPTIONS": f"suppressions={DATA / 'races.supp'}:exitcode=66",
        "ASAN_OPTIONS": "exitcode=66:allocator_may_return_null=1",
        "UBSAN_OPTIONS": "exitcode=66:print_stacktrace=1",
    } | extra


def slosh(*arguments, input=None, cwd=None, env=None, status=0, binary=BINARY):
    done = subprocess.run([binary, *map(str, arguments)], input=input, cwd=cwd, env=environment(**(env or {})),
                          capture_output=True, timeout=300)
    done.stderr = done.stderr.decode(errors="replace")
    assert done.returncode == status, done.stderr
    return done


def wait_until(condition, patience=PATIENCE):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def decode(data):
    """An image file as rows of RGBA integers."""
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGBA")).astype(int)


class Response:
    def __init__(self, raw):
        self.status, self.headers, self.body = raw.status, raw.headers, raw.read()

    @property
    def json(self):
        return json.loads(self.body)


class Client:
    """Keeps one connection for each thread."""

    def __init__(self, port, token=None):
        self.port, self.token = port, token
        self.url = f"http://127.0.0.1:{port}"
        self._local = threading.local()

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def _headers(self, headers):
        return ({"Authorization": f"Bearer {self.token}"} if self.token else {}) | (headers or {})

    def request(self, method, path, body=None, headers=None, status=(200, 201, 204)):
        """`body` is bytes, or anything JSON. `status` is what is expected; None takes any."""
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        if time.monotonic() - getattr(self._local, "used", -1e9) > 0.9:  # the server may have hung up since
            self.disconnect()
            self._local.connection = self.connect()
        try:
            self._local.connection.request(method, path, body, self._headers(headers))
            response = Response(self._local.connection.getresponse())
        except BaseException:
            self.disconnect()
            raise
        self._local.used = time.monotonic()
        expected = (status,) if isinstance(status, int) else status
        assert expected is None or response.status in expected, (method, path, response.status, response.body[:600])
        return response

    def disconnect(self):
        if hasattr(self._local, "connection"):
            self._local.connection.close()

    def open(self, path, headers=None):
        """A GET on a connection of its own, left unread."""
        connection = self.connect()
        connection.request("GET", path, headers=self._headers(headers))
        return connection.getresponse()

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def put(self, path, body=None, **options):
        return self.request("PUT", path, body, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.request("PATCH", path, body, **options)

    def delete(self, path, **options):
        return self.request("DELETE", path, **options)

    def metric(self, series):
        lines = self.get("/metrics").body.decode().splitlines()
        return next(float(line.split()[-1]) for line in lines if line.startswith(f"slosh_{series} "))

    def scene(self, objects=None, name=None, **fields):
        """Creates a scene, on a manual clock unless told otherwise."""
        scene = Scene(self, name or f"scene-{next(_numbers)}")
        self.put(scene.path, {"clock": "manual", "objects": objects or {}} | fields)
        return scene

    def render(self, document, width=320, height=180, **query):
        text = "".join(f"&{key}={value}" for key, value in query.items())
        body = self.post(f"/v1/render.rgba?width={width}&height={height}{text}", document).body
        return np.frombuffer(body, np.uint8).reshape(height, width, 4).astype(int)


class Scene:
    def __init__(self, client, name):
        self.client, self.name, self.path = client, name, f"/v1/scenes/{name}"

    def of(self, name):
        return f"{self.path}/objects/{name}"

    def document(self):
        return self.client.get(self.path + "?assets=list").json

    def hash(self):
        return self.document()["state"]["hash"]

    def tick(self):
        return self.document()["state"]["tick"]

    def state(self, name):
        return self.client.get(self.of(name)).json["state"]

    def step(self, ticks=1):
        return self.client.post(self.path + "/step", {"ticks": ticks}).json["tick"]

    def impact(self, name, **fields):
        return self.client.post(self.of(name) + "/impacts", fields).json

    def transform(self, name, **fields):
        return self.client.put(self.of(name) + "/transform", fields).json

    def patch(self, name, **fields):
        return self.client.patch(self.of(name), fields).json

    def upload(self, name, data):
        return self.client.put(f"{self.path}/assets/{name}", data).json

    def displacement(self, name):
        return np.frombuffer(self.client.get(self.of(name) + "/displacement.f32").body, "<f4").astype(float)

    def frame(self, width=320, height=180, samples=4):
        body = self.client.get(f"{self.path}/frame.rgba?width={width}&height={height}&samples={samples}").body
        return np.frombuffer(body, np.uint8).reshape(height, width, 4).astype(int)


class Server(Client):
    """`with Server(...)` also checks that it stops cleanly, which is where the sanitizers report."""

    def __init__(self, *arguments, env=None, token=None, command=(BINARY, "serve"), prefix=(), listen="127.0.0.1:0"):
        self._log = tempfile.NamedTemporaryFile(mode="ab")
        command = [*prefix, *command, *(["--listen", listen] if listen else []), *map(str, arguments)]
        self.process = subprocess.Popen(command, env=environment(**(env or {})), stdout=subprocess.PIPE,
                                        stderr=self._log)
        self.first_line = self.process.stdout.readline().decode()
        if not self.first_line.startswith("slosh: listening on "):
            self.kill()
            raise AssertionError(self.first_line + self.log)
        super().__init__(int(self.first_line.rsplit(":", 1)[1]), token)

    @property
    def log(self):
        return Path(self._log.name).read_text(errors="replace")

    def resident_bytes(self):
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        try:
            assert self.process.wait(PATIENCE) == 0, self.log[-6000:]
            assert self.process.stdout.read() == b""
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        if self.process.returncode is None:
            self.stop()


def read_part(stream):
    """The next (tick, JPEG) of a Motion JPEG stream, or None at its end."""
    headers = {}
    while line := stream.readline():
        if b": " in line:
            key, value = line.decode().strip().split(": ")
            headers[key] = value
        elif line == b"\r\n" and headers:
            return int(headers["Slosh-Tick"]), stream.read(int(headers["Content-Length"]))
    return None


def read_event(stream):
    """The next (name, data) of an event stream, or None at its end."""
    name = None
    while line := stream.readline().decode():
        if line.startswith("event: "):
            name = line[7:].strip()
        elif line.startswith("data: "):
            return name, json.loads(line[6:])
    return None
