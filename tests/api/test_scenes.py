import json
import os
import random
import signal
import time

import numpy as np
import pytest

from harness import Scene, Server, slosh, wait_until
from pictures import data_uri, encode, torus_obj

WATER = {"w": {"type": "water"}}
SPLASH = {"op": "impact", "object": "w", "x": 1}
PNG = encode(np.zeros((2, 3, 3)))


def test_put_creates_then_starts_afresh_and_delete_removes(server):
    assert server.put("/v1/scenes/life", {"clock": "manual"}, status=201).headers["Location"] == "/v1/scenes/life"
    scene = Scene(server, "life")
    assert server.put(scene.of("w"), {"type": "water"}, status=201).json["springs"] == 65
    scene.impact("w", x=0)
    scene.step(3)
    server.put(scene.of("w"), {"type": "water"}, status=200)
    assert not scene.displacement("w").any()
    server.delete(scene.of("w"), status=204)
    server.get(scene.of("w"), status=404)
    assert server.put(scene.path, {"clock": "manual"}, status=200).json["state"]["tick"] == 0
    server.delete(scene.path, status=204)
    server.delete(scene.path, status=404)


def test_post_names_the_scene_and_the_list_is_paged():
    with Server() as server:
        answers = [server.post("/v1/scenes", {}, status=201) for _ in range(5)]
        names = sorted(answer.json["name"] for answer in answers)
        assert sorted(answer.headers["Location"] for answer in answers) == [f"/v1/scenes/{name}" for name in names]
        server.post(f"/v1/scenes?name={names[0]}", {}, status=409)
        first = server.get("/v1/scenes?limit=3").json
        second = server.get(f"/v1/scenes?limit=2&after={first['next']}").json
        assert [scene["name"] for scene in first["scenes"] + second["scenes"]] == names
        assert (second["next"], second["total"]) == (None, 5)


@pytest.mark.parametrize("name", slosh("examples").stdout.decode().split())
def test_what_get_returns_can_be_put_back(server, name):
    server.put(f"/v1/scenes/first?example={name}", {"clock": "manual"})
    document = server.get("/v1/scenes/first").json
    server.put("/v1/scenes/second", document)
    assert server.get("/v1/scenes/second").json == document
    assert np.array_equal(Scene(server, "first").frame(96, 96), Scene(server, "second").frame(96, 96))


def test_every_double_reads_back_exactly(server):
    chance = random.Random(5)
    objects = {
        f"s{i}": {
            "type": "sprite",
            "position": [chance.uniform(-1, 1) * 10 ** chance.randint(-20, 5) for _ in range(3)],
        }
        for i in range(100)
    }
    returned = server.scene(objects).document()["objects"]
    assert all(returned[name]["position"] == objects[name]["position"] for name in objects)


def test_patch_merges_and_null_restores_a_default(server):
    scene = server.scene(
        {"w": {"type": "water", "damping": 2, "swell": {"height": 1, "length": 9}}, "s": {"type": "sprite"}}
    )
    patch = {"objects": {"w": {"damping": None, "width": 8, "swell": {"height": 0.5}}, "s": None}, "gravity": 3}
    document = server.patch(scene.path, patch).json
    water = document["objects"].pop("w")
    assert (water["damping"], water["springs"], water["swell"]) == (6, 33, {"height": 0.5, "length": 9, "speed": 1})
    assert document["objects"] == {} and document["gravity"] == 3


def test_a_new_tick_rate_keeps_the_time(server):
    scene = server.scene(WATER)
    scene.step(100)
    assert server.patch(scene.path, {"tick_rate": 120}).json["state"]["time"] == 2


@pytest.mark.parametrize(
    "given, degrees",
    [(30, [0, 0, 30]), ([10, 20, 30], [10, 20, 30]), ([0, 0, 1, 1], [0, 0, 90]), ([0.5, 0.5, -0.5, 0.5], [90, 90, 0])],
)
def test_the_forms_of_a_rotation(server, given, degrees):
    scene = server.scene({"s": {"type": "sprite", "rotation": given, "scale": [2, 3]}})
    assert scene.state("s")["rotation"] == pytest.approx(degrees, abs=1e-5) and scene.state("s")["scale"] == [2, 3, 1]


def test_parts_of_a_pose_glide_separately(server):
    scene = server.scene({"s": {"type": "sprite", "rotation": 350}})
    scene.transform("s", position=[10, 0], duration=1)
    scene.step(10)
    scene.transform("s", rotation=30, duration=0.4)
    scene.step(10)
    scene.patch("s", material={"color": "#f00"})
    assert scene.state("s")["position"] == pytest.approx([4, 0, 0])
    assert scene.state("s")["rotation"] == pytest.approx([0, 0, 10])
    scene.step(30)
    assert scene.state("s") == {"position": [10, 0, 0], "rotation": [0, 0, 30], "scale": [1, 1, 1], "asleep": True}


def test_commands_build_on_each_other(server):
    scene = server.scene({"old": {"type": "sprite"}})
    answer = server.post(
        scene.path + "/commands",
        [
            {"op": "put", "object": "w", "value": {"type": "water"}},
            SPLASH,
            {"op": "transform", "object": "w", "position": [0, 2]},
            {"op": "patch", "object": "w", "value": {"damping": 1}},
            {"op": "delete", "object": "old"},
        ],
    ).json
    assert answer == {"tick": 0, "applied": 5, "springs_hit": 3}
    objects = scene.document()["objects"]
    assert list(objects) == ["w"] and objects["w"]["position"] == objects["w"]["state"]["position"] == [0, 2, 0]
    assert objects["w"]["damping"] == 1 and not objects["w"]["state"]["asleep"]


@pytest.mark.parametrize(
    "last, pointer",
    [
        ({"op": "impact", "object": "w", "x": "left"}, "/3/x"),
        ({"op": "reset", "object": "gone"}, "/3/object"),
        ({"op": "patch", "object": "w", "value": {"damping": -1}}, "/3/value/damping"),
        ({"op": "splash", "object": "w"}, "/3/op"),
        ({"op": "impact", "object": "new", "x": 0}, "/3"),
        ({"op": "reset", "object": "w", "at": 1}, "/3/at"),
    ],
)
def test_a_batch_applies_whole_or_not_at_all(server, last, pointer):
    scene = server.scene(WATER | {"gone": {"type": "sprite"}})
    before = scene.document()
    commands = [
        SPLASH,
        {"op": "put", "object": "new", "value": {"type": "sprite"}},
        {"op": "delete", "object": "gone"},
        last,
    ]
    assert server.post(scene.path + "/commands", commands, status=422).json["pointer"] == pointer
    assert scene.document() == before


def test_a_looping_timeline_equals_the_same_commands_by_hand(server):
    timed = server.scene(WATER, timeline=[SPLASH | {"at": 0.51}, SPLASH | {"at": 0, "x": -3}], loop=12)
    by_hand = server.scene(WATER)
    for _ in range(3):
        by_hand.impact("w", x=-3)
        by_hand.step(26)
        by_hand.impact("w", x=1)
        by_hand.step(574)
    by_hand.impact("w", x=-3)
    timed.step(1800)
    assert timed.hash() == by_hand.hash() != server.scene(WATER).hash()


def test_a_timeline_outlives_its_object(server):
    scene = server.scene(WATER, timeline=[SPLASH | {"at": 1}], loop=2)
    server.delete(scene.of("w"))
    assert scene.step(200) == 200
    server.patch(scene.path, {"seed": 1})
    server.put("/v1/scenes/copy", scene.document())
    server.put("/v1/scenes/copy/snapshot", server.get(scene.path + "/snapshot").body)
    server.put("/v1/scenes/copy/objects/w", {"type": "water"})
    Scene(server, "copy").step(55)
    assert Scene(server, "copy").displacement("w").any()


def test_assets_are_kept_replaced_and_guarded(server):
    scene = server.scene(assets={"inline": data_uri(PNG)})
    url = scene.path + "/assets/a"
    assert server.put(url, PNG, status=201).json == {
        "media_type": "image/png",
        "bytes": len(PNG),
        "width": 3,
        "height": 2,
    }
    sprite = {"s": {"type": "sprite", "material": {"image": "a"}}}
    assert list(server.put(scene.path, {"objects": sprite}).json["assets"]) == ["a"]
    assert server.get(url).body == PNG
    assert "/objects/s/material/image" in server.delete(url, status=409).json["detail"]
    server.put(url, torus_obj(), status=409)
    server.put(url, encode(np.zeros((2, 8, 3))), status=200)
    assert server.get(scene.of("s")).json["size"] == [4, 1]
    assert "uri" not in server.get(scene.path).json["assets"]["a"]
    server.put("/v1/scenes/elsewhere", server.get(scene.path + "?assets=embed").json)
    server.patch(
        scene.path, {"objects": None, "timeline": [{"at": 1, "op": "put", "object": "s", "value": sprite["s"]}]}
    )
    server.delete(url, status=409)
    assert server.patch(scene.path, {"timeline": None, "assets": {"a": None}}).json["assets"] == {}
    server.get(url, status=404)


@pytest.mark.parametrize("uri", ["picture.png", "file:picture.png", "http://127.0.0.1:1/a.png"])
def test_the_server_opens_no_path(server, uri):
    problem = server.put("/v1/scenes/x", {"assets": {"a": {"uri": uri}}}, status=422).json
    assert problem["pointer"] == "/assets/a/uri" and "opens no paths" in problem["detail"]


@pytest.mark.parametrize("objects", [WATER, {"w": {"type": "water", "damping": 0}}], ids=["asleep", "awake"])
def test_a_real_time_clock_keeps_time_and_pauses(server, objects):
    start = time.monotonic()
    scene = server.scene(objects, clock="realtime", time_scale=4)
    if "damping" in objects["w"]:
        scene.impact("w", x=0)
    tick = wait_until(lambda: (now := scene.tick()) > 60 and now)
    assert tick <= (time.monotonic() - start) * 200 + 1
    server.post(scene.path + "/step", status=409)
    paused = server.patch(scene.path, {"time_scale": 0}).json["state"]["tick"]
    time.sleep(0.1)
    assert scene.tick() == paused
    server.delete(scene.path)


def test_real_time_and_manual_clocks_give_the_same_history(server):
    fields = {"timeline": [SPLASH | {"at": 0.1}], "loop": 9}
    live = server.scene(WATER, clock="realtime", time_scale=50, **fields)
    state = wait_until(lambda: (now := live.document()["state"])["tick"] > 470 and now)
    server.delete(live.path)
    twin = server.scene(WATER, **fields)
    twin.step(state["tick"])
    assert twin.hash() == state["hash"]


def test_ticks_catch_up_after_a_stall_and_the_rest_are_counted():
    with Server() as server:
        scene = server.scene({"w": {"type": "water", "damping": 0}}, clock="realtime", timeline=[SPLASH | {"at": 0}])
        before, start = scene.tick(), time.monotonic()
        os.kill(server.process.pid, signal.SIGSTOP)
        time.sleep(1.5)
        os.kill(server.process.pid, signal.SIGCONT)
        wait_until(lambda: server.metric("dropped_ticks_total"))
        late = 'tick_lateness_seconds_bucket{le="%s"}'
        wait_until(lambda: server.metric(late % "1") - server.metric(late % "0.1") >= 15)
        dropped = server.metric("dropped_ticks_total")
        assert dropped >= 45
        # Every beat was either run or counted.
        assert wait_until(
            lambda: abs(scene.tick() - before + server.metric("dropped_ticks_total") - (time.monotonic() - start) * 50)
            < 4
        )


def test_key_order_does_not_matter(server):
    def shuffled(value, chance):
        if not isinstance(value, dict):
            return value
        return {key: shuffled(value[key], chance) for key in chance.sample(list(value), len(value))}

    chance = random.Random(2)
    bodies = {
        f"b{i}": {
            "type": "body",
            "position": [chance.uniform(-14, 14), chance.uniform(3, 12)],
            "density": chance.uniform(0.3, 3),
            "rotation": chance.uniform(0, 90),
        }
        | ({"radius": 0.3} if i % 2 else {"size": [0.8, 0.4]})
        for i in range(200)
    }
    document = {
        "clock": "manual",
        "objects": bodies | {"w": {"type": "water", "width": 32, "buoyancy": {"flow_variation": 2}}},
    }
    hashes = set()
    for text in (document, document, shuffled(document, chance)):
        server.put("/v1/scenes/order", json.dumps(text).encode())
        Scene(server, "order").step(300)
        hashes.add(Scene(server, "order").hash())
    assert len(hashes) == 1


@pytest.mark.parametrize("camera", [{}, {"fov": 40}])
@pytest.mark.parametrize(
    "of_size",
    [
        lambda size: {"type": "container", "mesh": "flask", "scale": size},
        lambda size: {"type": "surface", "scale": size},
        lambda size: {"type": "sprite", "size": size, "rotation": 20},
        lambda size: {"type": "body", "radius": size / 2},
    ],
)
def test_the_automatic_camera_frames_five_centimetres_as_it_does_five_metres(server, camera, of_size):
    def extent(size):
        document = {"camera": camera, "background": "transparent", "objects": {"o": of_size(size)}}
        rows, columns = np.nonzero(server.render(document)[..., 3])
        return np.array([rows.min(), rows.max(), columns.min(), columns.max()])

    top, bottom, left, right = small = extent(0.05)
    assert 0 < top and bottom < 179 and 0 < left and right < 319 and bottom - top > 80
    assert np.abs(small - extent(5)).max() <= 4


def test_a_mesh_asset_tells_its_bounds(server):
    state = server.scene().upload("a", b"v -0.1 0 2\nv 0.3 0 2\nv 0 0.16 5\nf 1 2 3\n")
    assert state["bounds"] == [[-0.1, 0, 2], [0.3, 0.16, 5]]
