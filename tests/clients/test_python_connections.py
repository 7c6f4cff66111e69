"""How the Python client meets timeouts, early refusals and broken connections."""
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from clients import installed
from harness import Server, wait_until

POND = {"clock": "manual", "objects": {"pond": {"type": "water"}}}


@pytest.fixture(scope="module")
def slosh():
    return installed.package()


class Dropper(BaseHTTPRequestHandler):
    """Answers a connection's first request. It takes the second, and hangs up."""
    protocol_version = "HTTP/1.1"

    def handle(self):
        for self.answers in (True, False):
            self.handle_one_request()

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append(self.command)
        if self.answers:
            self.wfile.write(self.server.answer)

    do_POST = do_GET


@pytest.fixture
def dropper(slosh, monkeypatch):
    monkeypatch.setattr(slosh._transport, "FRESH_SECONDS", 1e9)  # however slow this machine is
    with ThreadingHTTPServer(("127.0.0.1", 0), Dropper) as mock:
        mock.seen, mock.answer = [], b'HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\n{"tick":1}'
        threading.Thread(target=mock.serve_forever, args=[0.02]).start()
        with slosh.Client(f"http://127.0.0.1:{mock.server_port}") as client:
            yield mock, client
        mock.shutdown()


def test_a_read_on_a_kept_connection_is_sent_again(dropper):
    mock, client = dropper
    assert client.info() == client.info() == {"tick": 1}
    assert mock.seen == ["GET"] * 3


def test_a_write_is_never_sent_again(slosh, dropper):
    mock, client = dropper
    assert client.scene("a").step() == 1
    with pytest.raises(slosh.TransportError):
        client.scene("a").step()
    assert mock.seen == ["POST"] * 2


def test_a_write_avoids_a_connection_that_may_be_timing_out(slosh, dropper, monkeypatch):
    mock, client = dropper
    monkeypatch.setattr(slosh._transport, "FRESH_SECONDS", -1)
    assert client.scene("a").step() == client.scene("a").step() == 1
    assert mock.seen == ["POST"] * 2


def test_a_gateway_error_page_becomes_an_api_error(slosh, dropper):
    mock, client = dropper
    mock.answer = b"HTTP/1.1 502 Bad Gateway\r\nRetry-After: 3\r\nContent-Length: 4\r\n\r\noops"
    with pytest.raises(slosh.ApiError) as refused:
        client.info()
    assert (refused.value.status, refused.value.detail, refused.value.retry_after) == (502, "oops", 3)


def test_the_idle_timeout_goes_unnoticed(slosh):
    with Server("--max-idle-seconds", 1) as server, slosh.Client(server.url) as client:
        scene = client.create_scene(POND)
        for call, expected in ((scene.step, 1), (lambda: scene.get()["state"]["tick"], 1), (scene.step, 2)):
            wait_until(lambda: all(slosh._transport._hung_up(kept) for kept, _ in client._transport._idle))
            assert call() == expected


@pytest.mark.parametrize("size", [1001, 60_000, 40_000_000])
def test_an_early_413_is_read(slosh, size):
    with Server("--max-body-bytes", 1000) as server, slosh.Client(server.url) as client:
        scene = client.create_scene(POND)
        for _ in range(10):
            with pytest.raises(slosh.ApiError) as refused:
                scene.put_asset("large", bytes(size))
            assert refused.value.status == 413 and "--max-body-bytes" in refused.value.detail
        assert scene.step() == 1


def test_streams_end_on_a_stop_and_fail_on_a_crash(slosh):
    with Server() as stopped, Server() as crashed:
        scenes = [slosh.Client(server.url).create_scene(POND) for server in (stopped, crashed)]
        ended, broken = ([scene.stream(width=32, height=32), scene.events()] for scene in scenes)
        assert all(next(stream) for stream in ended + broken)
        stopped.stop()
        crashed.kill()
        assert [list(stream) for stream in ended] == [[], []]
        for stream in broken:
            with pytest.raises(slosh.TransportError):
                list(stream)


@pytest.mark.parametrize("listens, reason", [(False, "refused"), (True, "timed out")])
def test_an_absent_or_silent_server_is_a_transport_error(slosh, listens, reason):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listens:
            held.listen()
        with pytest.raises(slosh.TransportError, match=reason):
            slosh.Client(f"http://127.0.0.1:{held.getsockname()[1]}", timeout=0.2).info()


@pytest.mark.parametrize("method, kind, ending", [
    ("events", "text/event-stream", b'event: end\ndata: {"detail":"no renderer"}\n\n'),
    ("stream", "multipart/x-mixed-replace; boundary=edge", b'--edge--\r\n{"detail":"no renderer"}\r\n'),
])
def test_a_stream_that_fails_raises_its_cause(slosh, dropper, method, kind, ending):
    mock, client = dropper
    mock.answer = f"HTTP/1.1 200 OK\r\nContent-Type: {kind}\r\nContent-Length: {len(ending)}\r\n\r\n".encode() + ending
    with pytest.raises(slosh.TransportError, match="the stream failed: no renderer"):
        list(getattr(client.scene("a"), method)())
