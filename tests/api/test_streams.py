import ctypes
import json
import socket
import struct
import subprocess

import numpy as np
import pytest

from harness import Server, decode, read_event, read_part, wait_until

WATER = {"w": {"type": "water", "swell": {"height": 0.1}}}
SO_ATTACH_FILTER = 26
SMALL = "/stream.mjpeg?width=64&height=36"


def part_at(stream, tick):
    while (part := read_part(stream))[0] != tick:
        assert part[0] < tick
    return part[1]


def unread(server, path):
    """A viewer that asks, and takes nothing."""
    viewer = socket.socket()
    viewer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    viewer.connect(("127.0.0.1", server.port))
    viewer.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    return viewer


def test_viewers_share_one_frame_and_a_still_scene_repeats_it(server):
    scene = server.scene(WATER)
    drawn = server.metric("frames_drawn_total")
    viewers = [server.open(scene.path + SMALL + f"&fps={20 + i % 2 * 10}") for i in range(12)]
    assert viewers[0].readline() == b"--slosh-frame\r\n" and viewers[0].headers["X-Accel-Buffering"] == "no"
    for tick in range(3):
        [picture] = {part_at(viewer, tick) for viewer in viewers}
        assert picture == server.get(scene.path + "/frame.jpg?width=64&height=36&samples=1").body
        assert read_part(viewers[0]) == (tick, picture)
        assert server.metric("frames_drawn_total") == drawn + tick + 1
        scene.step()
    server.delete(scene.path)
    for viewer in viewers:
        assert viewer.read().endswith(b"--slosh-frame--\r\n")


def test_nothing_is_drawn_once_nobody_watches(server):
    scene = server.scene(WATER, clock="realtime")
    with server.open(scene.path + SMALL) as viewer:
        ticks = [read_part(viewer)[0] for _ in range(6)]
        assert ticks == sorted(ticks) and ticks[0] < ticks[-1]
    wait_until(lambda: server.metric("viewers") == 0)

    def drawn_in_20_ticks():
        drawn, tick = server.metric("frames_drawn_total"), scene.tick()
        wait_until(lambda: scene.tick() > tick + 20)
        return server.metric("frames_drawn_total") - drawn

    assert drawn_in_20_ticks() <= 2 and drawn_in_20_ticks() == 0


def test_a_slow_viewer_skips_to_the_newest_and_holds_up_nobody(server):
    scene = server.scene(WATER)
    path = scene.path + "/stream.mjpeg?quality=100&fps=240"
    with unread(server, path) as slow, server.open(path) as fast:
        for _ in range(30):
            part_at(fast, scene.step())
        received = b""
        while b"Slosh-Tick: 30\r" not in received:
            received += slow.recv(1 << 20)
        assert received.count(b"Slosh-Tick") < 10


@pytest.mark.parametrize("tail", [SMALL, "/events"])
@pytest.mark.parametrize("abruptly", [False, True])
def test_a_viewer_that_leaves_a_paused_scene_is_noticed(server, tail, abruptly):
    scene = server.scene(WATER, clock="realtime", time_scale=0)
    with unread(server, scene.path + tail) as viewer:
        wait_until(lambda: server.metric("viewers") == 1)
        viewer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", abruptly, 0))
    wait_until(lambda: server.metric("viewers") == 0, patience=10)


def test_a_viewer_that_vanishes_without_a_word_is_noticed(server):
    scene = server.scene(WATER, clock="realtime", time_scale=0)
    with unread(server, scene.path + SMALL) as viewer:
        assert viewer.recv(12) == b"HTTP/1.1 200"
        # A packet filter that accepts nothing: the socket stays open, and answers no more than a pulled cable would.
        drop_all = ctypes.create_string_buffer(struct.pack("HBBI", 6, 0, 0, 0))
        viewer.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER, struct.pack("HP", 1, ctypes.addressof(drop_all)))
        assert server.metric("viewers") == 1
        wait_until(lambda: server.metric("viewers") == 0, patience=10)


def test_ffmpeg_records_a_running_and_a_paused_scene(server):
    for time_scale in (1, 0):
        scene = server.scene(WATER, clock="realtime", time_scale=time_scale, background="#e08020")
        command = (
            f"ffmpeg -v error -probesize 32 -i {server.url}{scene.path}{SMALL} -frames:v 2 -f rawvideo -pix_fmt rgb24 -"
        )
        frames = np.frombuffer(subprocess.check_output(command.split(), timeout=60), np.uint8).reshape(2, 36, 64, 3)
        assert abs(frames[:, :8].astype(int) - [224, 128, 32]).mean() < 3
        server.delete(scene.path)


def test_a_stream_goes_on_through_a_put(server):
    scene = server.scene(background="#000")
    with server.open(scene.path + SMALL) as viewer:
        assert decode(read_part(viewer)[1])[0, 0, 0] == 0
        server.scene(name=scene.name, background="#fff")
        wait_until(lambda: decode(read_part(viewer)[1])[0, 0, 0] == 255)


def test_events_carry_state_and_each_splash_once(server):
    scene = server.scene(
        WATER
        | {
            "c": {"type": "container"},
            "b": {"type": "body", "position": [2, 4]},
            "s": {"type": "surface", "mesh": "quad"},
        }
    )
    with server.open(scene.path + "/events") as events:
        assert read_event(events)[1]["tick"] == 0
        server.post(
            scene.path + "/commands",
            [{"op": "impact", "object": "w", "x": -3}, {"op": "impact", "object": "c", "impulse": [1, 0]}],
        )
        scene.step(30)
        seen = [read_event(events)]
        while seen[-1][0] != "state" or seen[-1][1]["tick"] != 30:
            seen.append(read_event(events))
        splashes = [data for name, data in seen if name == "splash"]
        assert [(round(splash["x"]), splash.get("body"), splash["impulse"] < 0) for splash in splashes] == [
            (-3, None, True),
            (2, "b", True),
        ]
        objects = seen[-1][1]["objects"]
        assert objects["c"] == scene.state("c") | {"type": "container"} and objects["b"] == scene.state("b") | {
            "type": "body"
        }
        for name in "ws":
            assert objects[name]["displacement"] | {"tick": 30} == server.get(scene.of(name) + "/displacement").json
        with server.open(scene.path + "/events") as newcomer:
            assert read_event(newcomer) == seen[-1]
        server.delete(scene.path)
        assert [read_event(events), read_event(events)] == [("end", {}), None]


def test_head_leaves_the_connection_usable(server):
    scene = server.scene(WATER)
    for tail in (SMALL, "/events", "/frame.png", ""):
        assert server.request("HEAD", scene.path + tail).body == b""
    assert json.loads(server.get("/healthz").body) == {"status": "alive"}
    wait_until(lambda: server.metric("viewers") == 0)


def test_stopping_ends_streams_cleanly_even_beside_a_stuck_one():
    with Server() as server:
        scene = server.scene(WATER, clock="realtime")
        with unread(server, scene.path + "/stream.mjpeg?quality=100"):
            frames, events = server.open(scene.path + SMALL), server.open(scene.path + "/events")
            for _ in range(8):
                read_part(frames)
            server.stop()
        assert frames.read().endswith(b"--slosh-frame--\r\n") and events.read().endswith(b"event: end\ndata: {}\n\n")
