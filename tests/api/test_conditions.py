"""Conditional requests and answers without a body, against RFC 9110."""
import socket

import numpy as np
import pytest

from harness import Server
from pictures import encode

WATER = {"type": "water"}
PNG = encode(np.zeros((2, 2, 3)))


def tag_of(scene):
    return scene.client.get(scene.path + "/snapshot").headers["ETag"]


def exchange(server, method, path, headers=""):
    """The head and whatever follows it, as they are on the wire."""
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
        client.sendall(f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{headers}\r\n".encode())
        head, rest = b"".join(iter(lambda: client.recv(4096), b"")).split(b"\r\n\r\n", 1)
    return head.decode().lower(), rest


@pytest.mark.parametrize("tail, body", [("/objects/new", WATER), ("/assets/new", PNG)], ids=["object", "asset"])
def test_a_star_asks_whether_the_thing_itself_exists(server, tail, body):
    scene = server.scene()
    path = scene.path + tail
    assert '"new"' in server.put(path, body, headers={"If-Match": "*"}, status=412).json["detail"]
    server.delete(path, headers={"If-Match": '"stale"'}, status=404)
    server.put(path, body, headers={"If-None-Match": "*"}, status=201)

    before = tag_of(scene)
    assert "already" in server.put(path, body, headers={"If-None-Match": "*"}, status=412).json["detail"]
    server.delete(path, headers={"If-None-Match": "*"}, status=412)
    assert tag_of(scene) == before
    server.put(path, body, headers={"If-Match": "*"}, status=200)


@pytest.mark.parametrize(
    "header, value, status",
    [
        ("If-Match", "{}", 200),
        ("If-Match", '"a,b", W/"c",{}', 200),
        ("If-Match", "W/{}", 412),
        ("If-Match", '"other", W/{}', 412),
        ("If-Match", '"other"', 412),
        ("If-Match", "junk", 412),
        ("If-None-Match", "{}", 412),
        ("If-None-Match", '"other", W/{}', 412),
        ("If-None-Match", '"other"', 200),
    ],
)
def test_a_change_compares_tags_strongly_or_weakly(server, header, value, status):
    scene = server.scene({"w": WATER})
    before = tag_of(scene)
    server.patch(scene.of("w"), {"damping": 1}, headers={header: value.format(before)}, status=status)
    assert (tag_of(scene) == before) == (status == 412)


def test_a_list_may_be_spread_over_headers(server):
    scene = server.scene()
    head, _ = exchange(server, "DELETE", scene.path, f'If-Match: "other"\r\nIf-Match: {tag_of(scene)}\r\n')
    assert head.startswith("http/1.1 204") and "content-length" not in head


@pytest.mark.parametrize("tail", ["/frame.png?width=32&height=18", "/snapshot"])
@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_not_modified_gives_the_true_length_and_keeps_the_connection(server, tail, method):
    scene = server.scene({"w": WATER})
    path = scene.path + tail
    whole = server.get(path)
    tag = whole.headers["ETag"]
    for known in (tag, f'"other", W/{tag}', "*"):
        answer = server.request(method, path, headers={"If-None-Match": known}, status=304)
        assert answer.headers["Content-Length"] == str(len(whole.body)) and answer.headers["ETag"] == tag
        assert answer.headers["Connection"] != "close"
    assert exchange(server, method, path, f"If-None-Match: {tag}\r\n")[1] == b""

    server.request(method, path, headers={"If-Match": tag}, status=200)
    scene.step()
    server.request(method, path, headers={"If-Match": tag}, status=412)
    server.request(method, path, headers={"If-None-Match": tag}, status=200)


def test_a_frame_that_is_not_modified_is_not_drawn():
    with Server() as server:
        scene = server.scene()
        path = scene.path + "/frame.png?width=8&height=8"
        tag = server.get(path).headers["ETag"]
        orders = server.metric("frames_drawn_total") + server.metric("frames_shared_total")
        server.get(path, headers={"If-None-Match": tag}, status=304)
        assert server.metric("frames_drawn_total") + server.metric("frames_shared_total") == orders


def test_the_snapshot_of_a_running_scene_is_always_sent(server):
    scene = server.scene({"w": WATER}, clock="realtime")
    server.get(scene.path + "/snapshot", headers={"If-None-Match": tag_of(scene)}, status=200)


def test_head_gives_the_length_that_get_would_or_none(server):
    scene = server.scene({"w": WATER})
    for tail in ("", "/frame.png", "/objects/w/displacement.npy", "/snapshot"):
        length = server.request("HEAD", scene.path + tail).headers["Content-Length"]
        assert int(length) == len(server.get(scene.path + tail).body)
    for tail in ("/events", "/stream.mjpeg"):
        head, rest = exchange(server, "HEAD", scene.path + tail)
        assert head.startswith("http/1.1 200") and "content-length" not in head and rest == b""
