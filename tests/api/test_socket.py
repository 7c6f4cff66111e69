"""The WebSocket: what goes out and what comes in."""
import json
import subprocess

import numpy as np
import pytest

from harness import Server, decode, wait_until
from socket_client import Refused, Socket, text_frame

POND = {"pond": {"type": "water", "springs": 33}}
SMALL = {"width": 64, "height": 36, "adapt": False}
GREEN, BLUE = (32, 192, 64), (16, 64, 224)


def splash(x=0):
    return [{"op": "impact", "object": "pond", "x": x}]


def play(pictures):
    """Access units, as ffmpeg decodes them."""
    done = subprocess.run("ffmpeg -v error -xerror -f h264 -i - -vsync 0 -f rawvideo -pix_fmt rgb24 -".split(),
                          input=b"".join(picture["data"] for picture in pictures), capture_output=True, check=True)
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, pictures[0]["height"], pictures[0]["width"], 3).astype(int)


@pytest.mark.parametrize("name, ending", [("jpeg", "jpg"), ("png", "png")])
def test_pictures_are_the_scenes_frames(server, name, ending):
    scene = server.scene(POND)
    with Socket(scene, format=name, **SMALL) as socket:
        assert socket.hello["scene"] == scene.name
        assert socket.hello["settings"] == SMALL | {
            "format": name, "quality": 85, "samples": 1, "fps": 30, "state": False, "buffers": False}
        first = socket.next("picture")
        assert (first["seq"], first["tick"], first["format"], first["width"], first["height"]) == (1, 0, name, 64, 36)

        scene.impact("pond", x=0)
        scene.step(5)
        later = socket.next("picture", where=lambda picture: picture["tick"] == 5)
        assert later["data"] == server.get(f"{scene.path}/frame.{ending}?width=64&height=36&samples=1").body
        assert later["data"] != first["data"]


def test_video_starts_at_a_key_frame_and_again_at_each_size(server):
    scene = server.scene(background="#20c040")
    with Socket(scene, format="h264", **SMALL) as socket:
        pictures = [socket.next("picture")]
        server.patch(scene.path, {"background": "#1040e0"})
        scene.step(1)
        pictures += [socket.next("picture", where=lambda picture: picture["tick"] == 1)]
        pictures[1:1] = socket.passed
        assert pictures[0]["key"] and pictures[0]["codec"].startswith("avc1.")
        assert (np.diff([picture["timestamp"] for picture in pictures]) > 0).all()
        frames = play(pictures)
        assert len(frames) == len(pictures)
        assert abs(frames[0] - GREEN).max() <= 4 and abs(frames[-1] - BLUE).mean() <= 4

        socket.ask(watch={"width": 97, "height": 48})
        resized = socket.next("picture")
        assert (resized["key"], resized["width"], resized["height"]) == (True, 98, 48)
        assert abs(play([resized]) - BLUE).mean() <= 4


def test_each_picture_says_whether_the_scene_is_transparent(server):
    scene = server.scene(background="#20c040")
    with Socket(scene, format="h264", **SMALL) as socket:
        assert not socket.next("picture")["transparent"]
        server.patch(scene.path, {"background": "#00000000"})
        socket.next("picture", where=lambda picture: picture["transparent"])
        socket.ask(watch={"format": "png"})
        picture = socket.next("picture")
        assert picture["transparent"] and decode(picture["data"])[..., 3].max() == 0


def test_settings_change_whole_or_not_at_all_and_a_pause_leaves_the_channel(server):
    scene = server.scene(POND)
    wait_until(lambda: server.metric("viewers") == 0)
    with Socket(scene, **SMALL) as socket:
        settings = socket.ask(watch={"format": "png", "width": 80, "fps": 5})
        assert settings == socket.hello["settings"] | {"format": "png", "width": 80, "fps": 5}
        assert decode(socket.next("picture")["data"]).shape == (36, 80, 4)

        assert socket.ask(422, watch={"state": True, "quality": 101})["pointer"] == "/watch/quality"
        assert "--max-frame-side" in socket.ask(400, watch={"state": True, "width": 5000})["detail"]
        assert 'did you mean "width"' in socket.ask(422, watch={"widht": 5})["detail"]
        socket.ask(422, watch=3)
        assert socket.ask(watch={}) == settings and server.metric("viewers") == 1
        assert socket.passed == []
        scene.step()
        assert socket.next("picture")["tick"] == 1, "the picture is not sent again for a change of nothing"
        assert socket.ask(watch={"fps": None})["fps"] == 30

        socket.ask(watch={"format": "none"})
        assert server.metric("viewers") == 0
        socket.ask(step={"ticks": 3})
        assert socket.passed == []
        socket.ask(watch={"format": "jpeg"})
        assert socket.next("picture")["tick"] == 4


def test_state_has_splashes_and_no_buffers(server):
    scene = server.scene(POND | {"jar": {"type": "container", "fill": 0.25}})
    with Socket(scene, format="none", state=True) as socket:
        first = socket.next("state")
        assert first["splashes"] == [] and first["objects"]["jar"]["fill"] == 0.25
        assert first["objects"]["pond"] == scene.state("pond") | {"type": "water"}

        scene.impact("pond", x=1.5)
        [found] = socket.next("state")["splashes"]
        assert (found["object"], found["x"]) == ("pond", 1.5)
        with Socket(scene, format="none", state=True) as newcomer:
            late = newcomer.next("state")
            assert late["splashes"] == [] and late["objects"].keys() == {"pond", "jar"}


def test_buffers_are_those_of_the_routes(server):
    scene = server.scene(POND | {"pool": {"type": "basin", "cells": [16, 8]}, "jar": {"type": "container"}})
    scene.impact("pond", x=1)
    scene.impact("pool", x=1, z=0)
    scene.step(4)
    with Socket(scene, format="none", buffers=True) as socket:
        for seq, name in enumerate(("pond", "pool"), 1):
            buffer = socket.next("buffer")
            described = server.get(scene.of(name) + "/displacement").json
            assert np.array_equal(np.frombuffer(buffer.pop("data"), "<f4"), np.float32(described.pop("values")))
            assert buffer == described | {"type": "buffer", "seq": seq, "object": name, "bytes": 4 * buffer["count"]}


def test_messages_do_what_their_requests_do(server):
    objects = POND | {"jar": {"type": "container", "position": [-5, 2]}}
    scene, twin = server.scene(objects), server.scene(objects)
    touch = {"u": 0.7, "v": 0.8}
    with Socket(scene, format="none", width=300, height=200) as socket:
        assert socket.hello["allow"] == ["watch", "touch", "fill", "commands", "step"]
        assert socket.ask(commands=splash(2)) == server.post(twin.path + "/commands", splash(2)).json
        assert socket.ask(step={"ticks": 7}) == server.post(twin.path + "/step", {"ticks": 7}).json
        assert socket.ask(touch=touch) == server.post(twin.path + "/touch", touch | {"aspect": 1.5}).json
        filled = socket.ask(fill={"object": "jar", "add": 0.1})
        assert filled == server.post(twin.of("jar") + "/fill", {"add": 0.1}).json
        assert scene.hash() == twin.hash()

        wrong = splash() + [{"op": "patch", "object": "pond", "value": {"damping": 300}}]
        problem = server.post(twin.path + "/commands", wrong, status=422).json
        assert socket.ask(422, commands=wrong) == problem | {
            "type": "error", "id": 5, "pointer": "/commands" + problem["pointer"]}
        socket.ask(404, fill={"object": "jug", "to": 1})
        assert socket.ask(422, fill={"to": 1})["pointer"] == "/fill/object"
        assert scene.hash() == twin.hash()


def test_a_flood_is_carried_out_in_order_and_only_failures_and_ids_are_answered(server):
    scene = server.scene(POND)
    long = {"id": "long", "commands": splash() * 2000}
    messages = [{"step": {}}] * 150 + [long, {"step": {"ticks": -1}}] + [{"id": n, "step": {}} for n in range(150)]
    with Socket(scene, format="none", early=text_frame({"id": "early", "step": {}})) as socket:
        socket.connection.sendall(b"".join(map(text_frame, messages)))
        assert socket.read() == {"type": "answer", "id": "early", "result": {"tick": 1}}
        answer = socket.read()
        assert (answer["id"], answer["result"]["tick"], answer["result"]["applied"]) == ("long", 151, 2000)
        assert socket.read().keys() == {"type", "status", "title", "detail", "pointer"}
        assert [socket.read() for _ in range(150)] == [
            {"type": "answer", "id": n, "result": {"tick": 152 + n}} for n in range(150)]


def test_what_was_answered_survives_a_crash(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        scene = server.scene(POND, "kept")
        with Socket(scene, format="none") as socket:
            socket.ask(commands=splash(1))
            socket.ask(touch={"u": 0.3, "v": 0.8})
            socket.ask(step={"ticks": 9})
            expected = scene.hash()
            server.kill()
    with Server("--data-dir", tmp_path) as server:
        assert server.get("/v1/scenes/kept").json["state"]["hash"] == expected


def test_sockets_share_a_picture_and_are_counted(server):
    scene = server.scene(POND)
    wait_until(lambda: server.metric("sockets") == 0)
    series = ("frames_drawn_total", "socket_pictures_total", "socket_messages_total", "socket_sent_bytes_total")
    before = np.array([server.metric(name) for name in series])

    sockets = [Socket(scene, **SMALL) for _ in range(20)]
    [data] = {socket.next("picture")["data"] for socket in sockets}
    wait_until(lambda: server.metric("socket_messages_total") == before[2] + 20)
    drawn, pictures, _, sent = [server.metric(name) for name in series] - before
    assert (drawn, pictures, server.metric("sockets")) == (1, 20, 20)
    assert 20 * len(data) < sent < 20 * (len(data) + len(json.dumps(sockets[0].hello)) + 200)

    for socket in sockets:
        socket.drop()
    wait_until(lambda: server.metric("sockets") == server.metric("viewers") == 0)


@pytest.mark.parametrize("status, options, words", [
    (400, {"format": "gif"}, "h264"),
    (400, {"width": 5000}, "--max-frame-side"),
    (400, {"headers": {"Sec-WebSocket-Key": "c2hvcnQ="}}, "16 bytes"),
    (426, {"headers": {"Sec-WebSocket-Version": "8"}}, "13"),
    (426, {"headers": {"Connection": "close"}}, "proxy"),
    (403, {"headers": {"Origin": "http://elsewhere.test"}}, "--cors"),
    (403, {"headers": {"Host": "rebound.test"}}, "localhost"),
])
def test_a_refused_handshake_says_why(server, status, options, words):
    with pytest.raises(Refused) as refusal:
        Socket(server.scene(), **options)
    assert refusal.value.status == status and words in refusal.value.problem["detail"]


def test_a_plain_get_learns_whether_a_socket_would_open(server):
    scene = server.scene()
    assert server.get(scene.path + "/socket", status=426).headers["Upgrade"] == "websocket"
    server.get(scene.path + "/socket?width=5000", status=400)
    server.get("/v1/scenes/absent/socket", status=404)
