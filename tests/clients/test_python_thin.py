"""The Python client's clips, tokens, touches, video and socket, and that it leaves no route out."""
import html
import io
import json
import re
import subprocess
import sys
import urllib.request

import numpy as np
import pytest
from PIL import Image

from clients import installed
from harness import ROOT, Server, decode, wait_until

TOKEN = "client-token"
SMALL = {"width": 64, "height": 36}
# 16 m across and 9 m high, with the surface across the middle.
POND = {"clock": "manual", "background": "transparent", "camera": {"position": [0, 0, 10], "height": 9},
        "objects": {"pond": {"type": "water", "position": [0, -2.5]}}}


@pytest.fixture(scope="module")
def slosh():
    return installed.package()


@pytest.fixture(scope="module")
def server():
    with Server("--log-requests", "--log-format=json", env={"SLOSH_TOKEN": TOKEN}, token=TOKEN) as running:
        yield running


@pytest.fixture
def client(slosh, server):
    with slosh.Client(server.url, token=TOKEN) as connected:
        yield connected


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
        return response.read()


def deepest_x(scene):
    buffer = scene.object("pond").displacement_json()
    return buffer["x0"] + buffer["dx"] * np.argmin(buffer["values"])


def test_fields_are_set_by_path(client):
    red = client.render(POND, "rgba", fields={"background": [1, 0, 0], "objects.pond.visible": False}, **SMALL)
    assert red.data == b"\xff\0\0\xff" * (64 * 36)

    assert client.render(POND, fields={"description": "12"}, **SMALL)

    scene = client.create_scene(POND)
    copy = client.render(scene=scene.name, format="rgba", fields={"background": "#f00", "objects.pond": None}, **SMALL)
    assert copy.data == red.data and "pond" in scene.get()["objects"]
    with pytest.raises(ValueError):
        client.render(POND, scene=scene.name)


@pytest.mark.parametrize("format", ["gif", "apng", "webp"])
def test_a_clip(client, format):
    clip = client.clip(example="gauge", format=format, duration=0.5, fps=10, **SMALL)
    picture = Image.open(io.BytesIO(clip.data))
    assert (clip.frames, clip.seam, picture.n_frames, picture.size) == (5, None, 5, (64, 36))


def test_the_scenes_loop_is_not_taken_for_the_routes(client):
    assert client.clip(POND, "rgba", fields={"loop": 0.2}, **SMALL).frames == 6


def test_a_sheet_is_saved_with_an_atlas_that_names_it(client, tmp_path):
    client.sheet(example="gauge", duration=0.4, fps=10, **SMALL).save(tmp_path / "jar.png")
    atlas = json.loads((tmp_path / "jar.json").read_text())
    assert len(atlas["frames"]) == 4
    assert Image.open(tmp_path / atlas["meta"]["image"]).size == tuple(atlas["meta"]["size"].values())


def test_a_scoped_token_does_only_what_it_allows(slosh, client, server):
    scene, other = client.create_scene(POND), client.create_scene(POND)
    with slosh.Client(server.url, token=scene.create_token(["watch", "touch"], expires_in=600)) as guest:
        seen = guest.scene(scene.name)
        assert [hit["object"] for hit in seen.pick(0.75, 0.6)] == ["pond"] and seen.pick(0.5, 0.1) == []
        assert seen.touch(0.75, 0.52, aspect=16 / 9)["object"] == "pond"
        for forbidden in (seen.delete, guest.scene(other.name).frame):
            with pytest.raises(slosh.ApiError, match="^403"):
                forbidden()

    scene.step(2)
    assert deepest_x(scene) == pytest.approx(4, abs=0.3)


def test_addresses_work_and_hold_only_the_token_that_is_given(client, server):
    scene = client.create_scene(POND)
    token = scene.create_token()
    fields = {"background": "#ff0000"}
    url = client.render_url(scene=scene.name, fields=fields, token=token, **SMALL)
    assert fetch(url) == client.render(POND, fields=fields, **SMALL).data
    assert b"slosh-view" in fetch(scene.embed_url(token, fps=10))

    tag = scene.embed_tag(token, label='A "pond" <b>', passive=True)
    attributes = dict(re.findall(r'(\w+)="([^"]*)"', tag.splitlines()[1]))
    assert html.unescape(attributes.pop("label")) == 'A "pond" <b>' and "<b>" not in tag and " passive>" in tag
    assert attributes == {"src": f"{server.url}/v1/scenes/{scene.name}", "token": token}
    assert TOKEN not in scene.embed_tag() + scene.embed_url() + scene.viewer_url() + client.render_url(POND)


def test_a_png_stream_has_alpha(client):
    with client.create_scene(POND).stream("png", **SMALL) as frames:
        frame = next(frames)
    pixels = decode(frame.data)
    assert frame.format == "png" and pixels[0, :, 3].max() == 0 and pixels[-1, :, 3].min() > 0


def test_video_comes_a_frame_at_a_time_and_ends_with_its_scene(client):
    scene = client.create_scene(POND)
    with scene.video(**SMALL) as video:
        pieces = [next(video)]
        scene.patch({"background": "#f00"})
        pieces.append(next(video))
        scene.delete()
        pieces += video

    decoded = subprocess.run(["ffmpeg", "-v", "error", "-i", "-", "-fps_mode", "passthrough", "-f", "rawvideo",
                              "-pix_fmt", "gray", "-"], input=b"".join(pieces), capture_output=True, check=True)
    assert len(decoded.stdout) == len(pieces) * 64 * 36


def test_a_socket_carries_pictures_state_buffers_and_input(slosh, client):
    scene = client.create_scene(POND)
    with scene.socket("png", state=True, buffers=True, adapt=False, **SMALL) as socket:
        assert socket.hello["scene"] == scene.name
        assert socket.touch(0.25, 0.52)["object"] == "pond"
        assert socket.step(2) == 2 and deepest_x(scene) == pytest.approx(-4, abs=0.3)

        latest = {}
        while len(latest) < 3:
            message = next(socket)
            if message.data["tick"] == 2:
                latest[message.type] = message
        assert latest["buffer"].payload == scene.object("pond").displacement().tobytes()
        assert decode(latest["picture"].payload).shape == (36, 64, 4) and "pond" in latest["state"].data["objects"]

        with pytest.raises(slosh.ApiError) as refused:
            socket.apply([{"op": "impact", "object": "pond", "x": "left"}])
        assert (refused.value.status, refused.value.pointer) == (422, "/commands/0/x")

        assert socket.watch(format="none")["format"] == "none"
        scene.delete()
        assert {message.type for message in socket} <= {"picture", "state", "buffer"}


def test_a_socket_keeps_acknowledging_and_takes_messages_of_any_length(client):
    scene = client.create_scene({"clock": "manual", "objects": {"pond": {"type": "water", "springs": 20000}}})
    with scene.socket("none", buffers=True, fps=60) as socket:
        for count in (1, 10, 2000):
            assert socket.apply([{"op": "reset", "object": "pond"}] * count)["applied"] == count
        for _ in range(20):
            tick = socket.step()
            assert len(next(message for message in socket if message.data["tick"] == tick).payload) == 80000


def test_a_socket_says_why_it_was_refused_or_ended(slosh, client, server):
    with pytest.raises(slosh.NotFoundError):
        client.scene("absent").socket()

    scene = client.create_scene(POND)
    guest = slosh.Client(server.url, token=scene.create_token(expires_in=1))
    with pytest.raises(slosh.ApiError, match="^401.*expired"), guest.scene(scene.name).socket("none") as socket:
        list(socket)


def test_a_socket_ends_quietly_when_the_server_stops(slosh):
    with Server() as brief, slosh.Client(brief.url).create_scene(POND).socket("none") as socket:
        brief.stop()
        assert list(socket) == []


def use_every_function(client, monkeypatch):
    for ask in (client.info, client.health, client.metrics, client.schema, client.openapi, client.examples,
                client.presets, lambda: client.health(ready=True), lambda: client.example("pond")):
        assert ask()
    scene = client.create_scene(POND)
    scene.put(POND)
    scene.patch({"objects": {"pool": {"type": "basin", "cells": [16, 16]}, "jar": {"type": "container"}}})
    assert scene.name in [listed.name for listed in client.scenes()] and scene.get()

    jar, pool, sea = (scene.object(name) for name in ("jar", "pool", "sea"))
    assert sea.put({"type": "surface"}) and sea.mesh() and sea.patch({}) and sea.get()
    assert jar.fill(to=1) and jar.transform(scale=2) and jar.reset() and pool.impact(x=0) and pool.sample(0)
    assert pool.displacement_json() and pool.displacement_png() and pool.normals_png() and len(pool.displacement())
    with monkeypatch.context() as without_numpy:
        without_numpy.setitem(sys.modules, "numpy", None)
        assert pool.displacement()
    for each in (jar, pool, sea):
        each.delete()

    assert scene.step() and scene.apply([]) and scene.touch(0.5, 0.6) and scene.pick(0.5, 0.6)
    assert scene.put_asset("a", scene.frame(**SMALL).data) and scene.get_asset("a") and scene.restore(scene.snapshot())
    scene.delete_asset("a")

    for source in ({"document": POND}, {"scene": scene.name}):
        for format in ("png", "jpg", "webp", "rgba"):
            assert client.render(format=format, **source, **SMALL) and scene.frame(format, **SMALL)
        for format in ("gif", "apng", "mp4", "y4m"):
            assert client.clip(format=format, duration=0.1, **source, **SMALL)
        assert client.sheet(duration=0.1, **source, **SMALL)
    for format in ("jpg", "webp"):
        assert client.example_frame("gauge", format, **SMALL)

    for stream in (scene.stream(**SMALL), scene.stream("png", **SMALL), scene.video(**SMALL), scene.events(),
                   scene.socket(**SMALL)):
        with stream:
            assert next(stream)

    # As a browser would, which also follows the viewer's page to its files.
    assert fetch(scene.embed_url(scene.create_token())) and fetch(re.search('src="(.*?)"', scene.embed_tag())[1])
    assert fetch(client.url + "/" + re.search(r'viewer/[\w-]+\.js', fetch(scene.viewer_url()).decode())[0])
    scene.delete()


def test_every_route_has_a_function(client, server, monkeypatch):
    paths = json.loads((ROOT / "api/openapi.json").read_text())["paths"]
    routes = {f"{method.upper()} {path}" for path, item in paths.items() for method in item if method != "parameters"}
    start = len(server.log)

    use_every_function(client, monkeypatch)

    def answered(route):
        pattern = re.sub(r"\\{\w+\\}", "[^/]+", re.escape(route))
        return any(re.fullmatch(pattern, f"{entry['method']} {entry['path']}") for entry in successes)

    wait_until(lambda: server.metric("viewers") == 0)  # a stream is logged when it ends
    entries = map(json.loads, server.log[start:].splitlines())
    successes = [entry for entry in entries if entry.get("status", 500) < 300]
    unused = {route for route in routes if not answered(route)}
    assert len(routes) > 60 and unused == set()
