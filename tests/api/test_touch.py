"""Picking agrees with the picture and with the camera's arithmetic, and a touch disturbs what is there."""
import base64
import io

import numpy as np
import pytest
from PIL import Image

from harness import Server

FRONT = {"position": [0, 0, 10], "height": 9}
CAMERAS = {
    "orthographic": {"projection": "orthographic", "position": [2, 3, 9], "target": [0.3, 0, 0], "height": 5},
    "perspective": {"projection": "perspective", "position": [-2, 3, 6], "target": [0, 0.2, 0], "fov": 40},
}
WATER = {"type": "water", "width": 16, "height": 4, "position": [0, -2]}
WHITE = {"color": "#fff"}
VESSEL = {"type": "container", "mesh": "tumbler", "fill": 0.5, "wobble": {"model": "physical"}}


def spot_of(camera, point, aspect=16 / 9):
    forward = np.subtract(camera.get("target", [0, 0, 0]), camera["position"])
    forward = forward / np.linalg.norm(forward)
    right = np.cross(forward, [0, 1, 0])
    right /= np.linalg.norm(right)
    offset = np.subtract(point, camera["position"])
    high = 2 * (offset @ forward) * np.tan(np.radians(camera["fov"] / 2)) if "fov" in camera else camera["height"]
    return {"u": 0.5 + offset @ right / high / aspect, "v": 0.5 - offset @ np.cross(right, forward) / high,
            "aspect": aspect}


def pick(scene, u, v, aspect):
    return scene.client.get(f"{scene.path}/pick?u={u}&v={v}&aspect={aspect}").json["hits"]


def names_at(scene, point):
    return [hit["object"] for hit in pick(scene, **spot_of(FRONT, point))]


def touch(scene, point, camera=FRONT):
    return scene.client.post(f"{scene.path}/touch", spot_of(camera, point)).json


@pytest.mark.parametrize("aspect", [16 / 9, 2.5])
@pytest.mark.parametrize("camera", CAMERAS.values(), ids=CAMERAS)
@pytest.mark.parametrize("item, point", [
    ({"type": "water", "width": 6, "height": 2, "position": [0, -1, 0.5]}, [1.2, -0.4, 0.5]),
    ({"type": "basin", "size": [5, 3], "position": [0, -0.5, 0]}, [-1.1, -0.5, 0.7]),
    ({"type": "container", "mesh": "box", "scale": [2, 1, 3], "rotation": [0, 90, 0]}, [1.2, 0.1, 1]),
    ({"type": "body", "size": [3, 1], "rotation": 90}, [0.2, 1.3, 0]),
    ({"type": "pattern", "mesh": "plane", "scale": 3}, [1, 0, -1]),
], ids=["water", "basin", "container", "body", "pattern"])
def test_a_projected_point_is_picked_again(server, item, point, camera, aspect):
    [hit] = pick(server.scene({"o": item}, camera=camera), **spot_of(camera, point, aspect))
    assert hit["point"] == pytest.approx(point, abs=1e-4)


def ring():
    y, x = np.indices((16, 16)) - 7.5
    pixels = np.full((16, 16, 4), 255, np.uint8)
    pixels[..., 3] = 255 * ((np.hypot(x, y + 2) > 4) & (x + y < 9))
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return {"uri": "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()}


@pytest.mark.parametrize("item", [
    {"type": "sprite", "size": [3, 2], "scale": [-1, 1, 1], "material": {"image": "ring", "filter": "nearest"}},
    {"type": "body", "points": [[0, 0], [2, 0], [2, 2], [1, 0.5], [0, 2]], "position": [-1, -1], "material": WHITE},
    {"type": "body", "radius": 1.2, "material": WHITE},
    {"type": "pattern", "mesh": "goblet", "scale": 1.6, "rotation": 30},
    {"type": "water", "width": 5, "height": 2, "swell": {"height": 0.5, "length": 3}},
    {"type": "basin", "size": [3, 2], "cells": [16, 16]},
], ids=lambda item: item["type"])
def test_what_is_picked_is_what_is_drawn(server, item):
    camera = CAMERAS["perspective"] | {"min_aspect": 1.2}
    scene = server.scene({"o": item}, camera=camera, background="transparent", assets={"ring": ring()})
    drawn = scene.frame(90, 90)[..., 3] > 20

    verdicts = []
    for y, x in np.random.default_rng(1).integers(15, 75, (90, 2)):
        near = drawn[y - 1:y + 2, x - 1:x + 2]
        if near.all() or not near.any():
            verdicts.append(bool(pick(scene, (x + 0.5) / 90, (y + 0.5) / 90, 1)))
            assert verdicts[-1] == drawn[y, x], (x, y)
    assert min(verdicts.count(True), verdicts.count(False)) >= 5


def test_past_a_million_triangles_a_mesh_counts_as_its_box(server):
    """Each ball has 20 x 100 x 100 triangles, and the sight passes through a corner of its box."""
    ball = {"type": "pattern", "mesh": {"shape": "sphere", "segments": 100}}
    scene = server.scene({name: ball for name in "abcdefg"}, camera=FRONT)
    assert names_at(scene, [0.45, 0.45, 0]) == ["g", "f"]


def test_hits_come_front_to_back_and_change_nothing(server):
    sprite = {"type": "sprite", "size": [9, 9]}
    scene = server.scene({
        "a-far": sprite | {"position": [0, 0, -2]}, "b": sprite, "c": sprite, "a-body": {"type": "body", "size": 4},
        "near": sprite | {"position": [0, 0, 3]}, "hidden": sprite | {"visible": False},
        "water": WATER | {"position": [0, -2, -5]}, "reeds": sprite | {"foreground": True, "position": [0, 0, -9]},
    }, camera=FRONT)
    before = server.get(scene.path).headers["ETag"]
    assert names_at(scene, [0, -1, 0]) == ["reeds", "water", "near", "a-body", "c", "b", "a-far"]
    assert names_at(scene, [7, 3, 0]) == []
    assert server.get(scene.path).headers["ETag"] == before


@pytest.mark.parametrize("size", [0.02, 1, 40])
def test_a_splash_is_where_the_finger_is_and_suits_the_frame(server, size):
    camera = {"position": [0, 0, 10], "height": 9 * size}
    water = {"type": "water", "width": 16 * size, "height": 4 * size, "position": [0, -2 * size]}
    scene = server.scene({"w": water}, camera=camera)
    assert touch(scene, [4 * size, -size, 0], camera)["object"] == "w"

    scene.step(3)
    lifts = np.array(scene.displacement("w"))
    assert np.average(np.linspace(0, 1, len(lifts)), weights=lifts) == pytest.approx(0.75, abs=0.01)
    assert 0.03 < -lifts.min() / camera["height"] < 0.12


@pytest.mark.parametrize("size", [0.03, 1, 30])
def test_so_is_a_ripple(server, size):
    camera = {"projection": "perspective", "position": [0, 8 * size, 5 * size], "target": [0, 0, 0], "fov": 35}
    scene = server.scene({"b": {"type": "basin", "size": [8 * size, 4 * size], "depth": size, "cells": [128, 64]}},
                         camera=camera)
    assert touch(scene, [2 * size, 0, -size], camera)["object"] == "b"

    scene.step(max(1, round(5 * size ** 0.5)))
    lifts = np.load(io.BytesIO(server.get(f"{scene.path}/objects/b/displacement.npy").body))
    assert np.unravel_index(lifts.argmin(), lifts.shape) == pytest.approx((15.5, 95.5), abs=1)
    assert 0.05 < -lifts.min() / size < 0.4


@pytest.mark.parametrize("model", ["physical", "classic"])
@pytest.mark.parametrize("size", [0.05, 6])
def test_a_vessels_liquid_rocks_whatever_its_size(server, size, model):
    scene = server.scene({"v": VESSEL | {"scale": size, "wobble": {"model": model}}})
    assert server.post(f"{scene.path}/touch", {"u": 0.48, "v": 0.5}).json["object"] == "v"

    slopes = []
    for _ in range(25):
        scene.step(2)
        slopes.append(abs(scene.state("v")["wobble"][0]))
    assert 0.1 < max(slopes) < 0.6


def test_one_touch_does_not_spill_an_open_vessel(server):
    scene = server.scene({"v": VESSEL | {"open": True, "fill": 0.92}})
    server.post(f"{scene.path}/touch", {"u": 0.5, "v": 0.5})
    scene.step(100)
    assert scene.state("v")["fill"] == 0.92


def test_it_passes_through_scenery_and_water_to_what_can_move(server):
    scene = server.scene({
        "w": WATER, "reeds": {"type": "sprite", "size": [16, 9], "foreground": True},
        "crate": {"type": "body", "size": 1, "density": 0.5, "position": [-3, 0]},
        "pier": {"type": "body", "size": 1, "motion": "static", "position": [3, -1]},
    }, camera=FRONT)
    scene.step(1)
    assert touch(scene, [-3.3, -0.3, 0])["object"] == "crate"
    velocity = scene.state("crate")["velocity"]
    assert velocity[0] > 0 and velocity[1] == pytest.approx(-(2 * 9.81 * 0.8) ** 0.5)
    touch(scene, [-3.3, -0.3, 0])
    assert scene.state("crate")["velocity"] == pytest.approx(velocity)

    assert touch(scene, [3, -1, 0])["object"] == "w"
    assert touch(scene, [6, 0.8, 0])["object"] == "w"
    before = scene.hash()
    assert touch(scene, [6, 3, 0]) == {"tick": 1, "object": None}
    assert scene.hash() == before


def test_a_dry_body_hops(server):
    scene = server.scene({"ball": {"type": "body", "radius": 0.5}}, camera=FRONT)
    touch(scene, [0, 0, 0])
    assert scene.state("ball")["velocity"][1] > 3


def test_what_floats_is_rocked_by_a_ripple_under_it(server):
    camera = CAMERAS["perspective"]
    leaf = {"type": "sprite", "floats_on": "b", "rotation": [-90, 0, 0], "position": [1, 0, 0]}
    scene = server.scene({"b": {"type": "basin", "cells": [128, 72]}, "leaf": leaf}, camera=camera)
    scene.step(200)
    height = scene.state("leaf")["position"][1]
    assert touch(scene, [1.2, 0, 0], camera)["object"] == "leaf"
    scene.step(6)
    assert abs(scene.state("leaf")["position"][1] - height) > 0.003


def test_touches_are_replayed_exactly(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        scene = server.scene({"w": WATER, "v": VESSEL | {"position": [3, 2]},
                              "crate": {"type": "body", "size": 1, "position": [-3, 2]}}, camera=FRONT)
        assert [touch(scene, point)["object"] for point in ([1.234, -1, 0], [3.1, 2, 0], [-3.1, 2, 0])] == [
            "w", "v", "crate"]
        scene.step(20)
        before = scene.hash()
        server.kill()
    with Server("--data-dir", tmp_path) as server:
        assert server.get(scene.path).json["state"]["hash"] == before


@pytest.mark.parametrize("body, pointer", [({"u": 0.5}, "/v"), ({"u": 1.1, "v": 0}, "/u"),
                                           ({"u": 0, "v": 0, "aspect": 0}, "/aspect"), ({"x": 0}, "/x")])
def test_a_bad_place_is_named(server, body, pointer):
    scene = server.scene({"w": WATER})
    assert server.post(f"{scene.path}/touch", body, status=422).json["pointer"] == pointer
    query = "&".join(f"{key}={value}" for key, value in body.items())
    assert pointer[1:] in server.get(f"{scene.path}/pick?{query}", status=400).json["detail"]
