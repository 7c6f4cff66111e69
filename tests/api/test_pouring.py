"""Open vessels: spilling, catching, and the books that are kept of it."""
import json
import math
import random

import numpy as np
import pytest

from harness import Server, decode, read_event, slosh

CYLINDER = math.pi / 4


def vessel(mesh="cylinder", **fields):
    return {"type": "container", "mesh": mesh, "open": True} | fields


def tap(x=0, y=2, **fields):
    """A small vessel that is upside down, so that all of it falls straight."""
    return vessel(fill=1, scale=0.25, position=[x, y], rotation=180) | fields


TAP = 0.25 ** 3


def books(scene):
    document = scene.document()
    volumes = sum(item["state"].get("volume", 0) for item in document["objects"].values())
    return volumes + sum(document["state"]["liquid"].values())


def liquid(scene):
    return scene.document()["state"]["liquid"]


def sleeps(scene):
    document = scene.document()
    return all(item["state"]["asleep"] for item in document["objects"].values()) and \
        document["state"]["liquid"]["in_flight"] == 0


def streams(server, scene):
    with server.open(scene.path + "/events") as events:
        name, data = read_event(events)
    assert name == "state"
    return data["liquid"]["streams"]


@pytest.mark.parametrize("rate", [30, 120])
@pytest.mark.parametrize("degrees, kept", [(11.3, 0.9), (26.6, 0.75), (45, 0.5), (180, 0)])
@pytest.mark.parametrize("turned", ["from the start", "at once", "slowly"])
def test_a_tilted_cylinder_keeps_what_lies_under_its_rim(server, rate, degrees, kept, turned):
    scene = server.scene({"cup": vessel(fill=1, rotation=degrees * (turned == "from the start"))}, tick_rate=rate)
    whole = scene.state("cup")["volume"]
    scene.transform("cup", rotation=degrees, duration=3 * (turned == "slowly"))
    scene.step(25 * rate)

    state = scene.state("cup")
    assert state["fill"] == (pytest.approx(kept, abs=0.01) if kept else 0)
    assert liquid(scene)["lost"] == pytest.approx(whole - state["volume"], rel=1e-9)
    assert scene.document()["objects"]["cup"]["fill"] == 1
    assert sleeps(scene)


def test_the_flow_is_that_of_a_weir(server):
    """A full box tilted by t has the head sin(t) along its low edge, which falls to none along two others."""
    scene = server.scene({"box": vessel("box", fill=1, rotation=10)}, tick_rate=240)
    scene.step()
    head = math.sin(math.radians(10))
    flow = 0.6 * 2 / 3 * math.sqrt(2 * 9.81) * head ** 1.5 * (1 + 2 / 2.5)
    assert liquid(scene)["in_flight"] * 240 == pytest.approx(flow, rel=0.02)


@pytest.mark.parametrize("mesh", ["cylinder", "box", "bottle", "flask", "tumbler", "jar", "goblet", "sphere"])
def test_a_full_vessel_that_stands_still_spills_nothing(server, mesh):
    scene = server.scene({"cup": vessel(mesh, fill=1, scale=[0.3, 0.7, 0.3])})
    scene.step(2)
    assert scene.state("cup")["fill"] == 1 and sleeps(scene)


def test_only_an_open_vessel_spills_when_it_is_shaken(server):
    scene = server.scene({"open": vessel(fill=0.9, wobble={"model": "physical"}),
                          "shut": vessel(fill=0.9, wobble={"model": "physical"}, open=False, position=[9, 0])})
    for name in ("open", "shut"):
        scene.impact(name, impulse=[1.5, 0, 0])
    scene.step(200)
    assert 0.5 < scene.state("open")["fill"] < 0.895
    assert scene.state("shut")["fill"] == 0.9


def test_nothing_spills_without_gravity(server):
    scene = server.scene({"tap": tap()}, gravity=0)
    scene.step(2)
    assert scene.state("tap")["fill"] == 1 and sleeps(scene)


@pytest.mark.parametrize("rate", [10, 240])
def test_volumes_add_and_colours_mix(server, rate):
    scene = server.scene({"tap": tap(material={"color": "#ff0000"}),
                          "cup": vessel(fill=3 * TAP, material={"color": "#0000ff"})}, tick_rate=rate)
    scene.step(15 * rate)
    assert scene.state("cup")["fill"] == pytest.approx(4 * TAP, rel=1e-6)
    assert scene.state("cup")["color"] == pytest.approx([0.25, 0, 0.75, 1], abs=1e-4)
    assert liquid(scene) == {"in_flight": 0, "lost": 0} and sleeps(scene)

    scene.patch("cup", material={"glass_color": "#0000"})
    assert scene.state("cup")["color"][0] == pytest.approx(0.25, abs=1e-4)
    scene.patch("cup", material={"color": "#00ff00"})
    assert scene.state("cup")["color"] == [0, 1, 0, 1]


def test_the_mixture_is_drawn(server):
    flat = {"rim_color": "#0000", "glass_color": "#0000", "foam_width": 0}
    scene = server.scene({"tap": tap(material=flat | {"color": "#ff0000"}, scale=[0.5, 1, 0.5]),
                          "cup": vessel(fill=0.25, material=flat | {"color": "#0000ff"})},
                         camera={"position": [0, 0, 5], "target": [0, 0, 0], "height": 1}, background="#fff")
    scene.step(500)
    frame = scene.frame(100, 100)
    assert frame[55, 50] == pytest.approx([128, 0, 128, 255], abs=2)
    assert list(frame[45, 50]) == [255] * 4


def test_a_mug_pours_from_its_cavity_and_catches_in_it(server):
    profile = [[0, -0.5], [0.5, -0.5], [0.5, 0.5], [0.4, 0.5], [0.4, -0.4], [0, -0.4]]
    mug = {"mesh": {"profile": profile}, "holds": "cavity"}
    scene = server.scene({"tap": tap(**mug), "cup": vessel(fill=0, **mug)})
    scene.step(500)
    assert scene.state("cup")["fill"] == pytest.approx(TAP, rel=1e-6)


def test_a_sealed_hollow_cannot_be_open(server):
    ring = [[0, -0.5], [0.5, -0.5], [0.5, 0.5], [0, 0.5], [0, 0.4], [0.4, 0.4], [0.4, -0.4], [0, -0.4]]
    document = {"objects": {"can": vessel({"profile": ring}, holds="cavity")}}
    problem = server.put("/v1/scenes/sealed", document, status=422).json
    assert problem["pointer"] == "/objects/can/open" and "sealed" in problem["detail"]


def test_an_overfilled_vessel_runs_over_into_the_one_below(server):
    scene = server.scene({"tap": tap(), "cup": vessel(fill=1, scale=0.5, position=[0, 1]),
                          "dish": vessel(fill=0, scale=[4, 0.5, 4])})
    scene.step(600)
    assert scene.state("cup")["fill"] == pytest.approx(1, abs=0.002)
    assert scene.state("dish")["volume"] == pytest.approx(TAP * CYLINDER, rel=0.03)
    assert liquid(scene)["lost"] == 0 and sleeps(scene)


@pytest.mark.parametrize("mesh, depth_in", [
    ("sphere", lambda x, y, z: 0.5 - math.hypot(x, y, z)),
    ("box", lambda x, y, z: 0.5 - max(abs(x), abs(y), abs(z)))])
def test_a_stream_runs_off_a_closed_vessel(server, mesh, depth_in):
    scene = server.scene({"tap": tap(x=0.1, y=1.2), "lid": vessel(mesh, open=False),
                          "under": vessel(fill=0, scale=0.5, position=[0.1, -0.8])})
    depths = []
    for _ in range(3):
        scene.step(15)
        depths += [depth_in(*drop[:3]) for stream in streams(server, scene) for drop in stream["drops"]]
    assert -0.02 < max(depths) < 0.01

    scene.step(500)
    assert scene.state("lid")["fill"] == 0.5 and scene.state("under")["fill"] == 0 and sleeps(scene)


def test_a_stream_narrows_as_it_falls(server):
    scene = server.scene({"tap": tap(fill=0.1)})
    for _ in range(30):
        server.post(scene.of("tap") + "/fill", {"to": 0.1})
        server.post(scene.of("tap") + "/reset")
        scene.step()
    [stream] = streams(server, scene)
    drops = np.array(stream["drops"])
    flows = -drops[:, 4] * math.pi * drops[:, 6] ** 2
    assert flows == pytest.approx(flows[0], rel=0.001) and drops[0, 6] < 0.5 * drops[-1, 6]
    assert drops[-1, 4] - drops[:, 4] == pytest.approx(9.81 * drops[:, 7], abs=1e-3)


@pytest.mark.parametrize("pool", [{"type": "water", "width": 8, "height": 1, "position": [0, -0.5]},
                                  {"type": "basin", "size": [8, 4], "cells": [64, 32]}])
def test_a_stream_ripples_what_it_falls_into(server, pool):
    scene = server.scene({"tap": tap(x=2), "pool": pool})
    poured = scene.state("tap")["volume"]
    scene.step(36)
    heights = scene.displacement("pool")
    columns = 64 if pool["type"] == "basin" else len(heights)
    assert heights.min() < -1e-3 and heights.argmin() % columns / columns == pytest.approx(0.75, abs=0.04)
    assert min(drop[1] for stream in streams(server, scene) for drop in stream["drops"]) > -0.5

    scene.step(300)
    assert liquid(scene) == pytest.approx({"in_flight": 0, "lost": poured})


def random_vessel(chance):
    return vessel(chance.choice(["cylinder", "box", "bottle", "tumbler", "goblet"]), fill=chance.random(),
                  position=[chance.uniform(-0.6, 0.6), chance.uniform(-2, 2), chance.uniform(-0.2, 0.2)],
                  scale=[chance.choice([-1, 1, 1]) * chance.uniform(0.4, 1.3) for _ in range(3)],
                  rotation=chance.choice([0, 0, 70, 130]), wobble={"model": chance.choice(["classic", "physical"])})


def random_command(chance, name):
    return {"object": name} | chance.choice([
        {"op": "transform", "rotation": [chance.uniform(-40, 40), 0, chance.uniform(-180, 180)],
         "duration": chance.choice([0, 0.5])},
        {"op": "transform", "position": [chance.uniform(-1, 1), chance.uniform(-2, 2)],
         "duration": chance.choice([0, 0.3])},
        {"op": "impact", "impulse": [chance.uniform(-3, 3), 0, 1]},
        {"op": "patch", "value": {"material": {"color": [chance.random(), 0.5, 0.5]}}},
        {"op": "reset"}])


def random_scene(server, seed):
    chance = random.Random(seed)
    objects = {name: random_vessel(chance) for name in "abcde"}
    objects["sea"] = {"type": "water", "width": 3, "position": [1.5, -6]}
    timeline = [{"at": chance.uniform(0, 3)} | random_command(chance, chance.choice("abcde")) for _ in range(12)]
    timeline.append({"at": 3.05, "op": "delete", "object": "a"})
    return server.scene(objects, timeline=timeline, tick_rate=chance.choice([10, 25, 30]), seed=seed)


@pytest.mark.parametrize("seed", range(6))
def test_the_books_balance_at_every_tick(server, seed):
    scene = random_scene(server, seed)
    total = books(scene)
    flying = 0
    for _ in range(100):
        scene.step()
        assert books(scene) == pytest.approx(total, rel=1e-9)
        flying = max(flying, liquid(scene)["in_flight"])
    assert flying > 0 and liquid(scene)["lost"] > 0


@pytest.mark.parametrize("seed", range(6))
def test_a_snapshot_in_mid_pour_runs_in_lockstep(server, seed):
    scene, copy = random_scene(server, seed), server.scene()
    scene.step(14)
    assert liquid(scene)["in_flight"] > 0
    server.put(copy.path + "/snapshot", server.get(scene.path + "/snapshot").body)

    for ticks in (0, 1, 7, 100):
        for each in (scene, copy):
            each.step(ticks)
        assert copy.hash() == scene.hash() and liquid(copy) == liquid(scene)


@pytest.mark.parametrize("name", ["tap", "cup"])
@pytest.mark.parametrize("change", ["delete", "put", "patch", "patch the scene", "remove by patch"])
def test_changing_a_vessel_in_mid_pour_keeps_the_books(server, name, change):
    scene = server.scene({"tap": tap(y=1, scale=[0.25, 1, 0.25]), "cup": vessel(fill=0.1)})
    total = books(scene)
    scene.step(18)
    flying = liquid(scene)["in_flight"]
    assert flying > 0 and scene.state("cup")["fill"] > 0.1

    {"delete": lambda: server.delete(scene.of(name)),
     "put": lambda: server.put(scene.of(name), vessel(fill=0, position=[5, 0])),
     "patch": lambda: scene.patch(name, visible=False),
     "patch the scene": lambda: server.patch(scene.path, {"tick_rate": 30}),
     "remove by patch": lambda: server.patch(scene.path, {"objects": {name: None}})}[change]()
    assert liquid(scene)["in_flight"] == flying and books(scene) == pytest.approx(total, rel=1e-9)

    scene.step(500)
    assert books(scene) == pytest.approx(total, rel=1e-9) and sleeps(scene)


def test_a_patch_that_names_fill_refills(server):
    scene = server.scene({"tap": tap()})
    for refill in (lambda: scene.patch("tap", fill=1),
                   lambda: server.patch(scene.path, {"objects": {"tap": {"fill": 1}}})):
        scene.step(300)
        assert scene.patch("tap", visible=True)["state"]["fill"] == 0
        refill()
        assert scene.state("tap")["fill"] == 1


def test_more_parcels_than_there_is_room_for_keep_the_books(server):
    taps = {f"tap{i}": tap(x=i, scale=[0.1, 50, 0.1]) for i in range(20)}
    scene = server.scene(taps, tick_rate=240)
    total = books(scene)
    scene.step(240)
    assert sum(len(stream["drops"]) for stream in streams(server, scene)) == 4096
    assert books(scene) == pytest.approx(total, rel=1e-9) and liquid(scene)["lost"] == 0


def test_a_step_that_is_refused_leaves_the_pour_as_it_was():
    with Server("--max-work", 2e8) as server:
        scene = server.scene({"tap": tap(scale=[0.1, 500, 0.1], y=250)})
        scene.step(20)
        before = scene.hash()
        server.post(scene.path + "/step", {"ticks": 100000}, status=422)
        assert scene.hash() == before


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_a_restart_keeps_each_level(tmp_path, ending):
    with Server("--data-dir", tmp_path) as server:
        scene = server.scene({"tap": tap(y=1, scale=[0.25, 1, 0.25]), "cup": vessel(fill=0.1),
                              "jar": vessel(open=False, position=[4, 0])})
        server.post(scene.of("jar") + "/fill", {"add": 0.3, "duration": 2})
        scene.step(18)
        before = scene.document()
        assert before["state"]["liquid"]["in_flight"] > 0
        getattr(server, ending)()

    with Server("--data-dir", tmp_path) as server:
        assert server.get(scene.path + "?assets=list").json == before


def column_scene(camera, **target):
    """A red stream that falls along x = 0, into a cup whose rim is at y = 0.5."""
    paint = {"color": "#ff0000", "top_color": "#ff0000", "glass_color": "#0000"}
    return {"background": "#fff", "camera": camera,
            "objects": {"tap": tap(y=2.5, scale=[0.3, 2, 0.3], material=paint), "cup": vessel(fill=0) | target}}


def is_red(frame):
    return (frame[..., 0] > 150) & (frame[..., 1] < 90)


@pytest.mark.parametrize("camera", [{"height": 2}, {"projection": "perspective", "fov": 11.42}])
def test_the_stream_is_drawn_as_wide_as_it_is_and_an_opaque_vessel_hides_it(server, camera):
    """Either camera sees from y = -0.5 to 1.5, at 100 pixels a metre."""
    profile = [[0, -0.5], [0.5, -0.5], [0.5, 0.5], [0.4, 0.5], [0.4, -0.4], [0, -0.4]]
    camera = camera | {"position": [0, 0.5, 10], "target": [0, 0.5, 0], "min_aspect": 0.1}
    for glass, shows_inside in (("#0000ff", False), ("#ffffff10", True)):
        scene = server.scene(**column_scene(camera, mesh={"profile": profile}, holds="cavity",
                                            material={"glass_color": glass}))
        scene.step(25)
        drops = np.array(streams(server, scene)[0]["drops"])
        frame = scene.frame(120, 200)

        width = (frame[50, :, :3].min(axis=1) < 240).sum()
        assert width == pytest.approx(200 * np.interp(1, drops[:, 1], drops[:, 6]), rel=0.15)
        assert is_red(frame)[5:98].any(axis=1).all()
        assert list(is_red(frame)[105:160].any(axis=1)) == [shows_inside] * 55


@pytest.mark.parametrize("z, shows", [(-1, True), (1, False)])
def test_a_sprite_hides_the_stream_only_from_in_front(server, z, shows):
    document = column_scene({"position": [0, 0.5, 10], "target": [0, 0.5, 0], "height": 2})
    document["objects"]["card"] = {"type": "sprite", "position": [0, 1, z], "size": [1, 0.4]}
    assert is_red(server.render(document, 120, 200, time=0.5))[50].any() == shows


def test_the_example_fills_its_glass_and_loops(server):
    example = json.loads(slosh("examples", "pour").stdout)
    scene = server.scene(**example | {"clock": "manual"})
    levels = []
    for _ in range(2):
        scene.step(360)
        levels.append(scene.state("glass")["fill"])
        scene.step(180)
    assert 0.6 < levels[0] < 0.95 and levels[1] == pytest.approx(levels[0], abs=0.02)
    assert liquid(scene) == {"in_flight": 0, "lost": 0}


def test_the_examples_stream_is_unbroken_from_lip_to_glass(tmp_path):
    """Only the stream is left in the picture. At 7 frames a second, most fall between ticks."""
    example = json.loads(slosh("examples", "pour").stdout) | {"background": "#0000"}
    example["camera"] = {"position": [-0.08, 0.11, 1], "target": [-0.08, 0.11, 0], "height": 0.22, "min_aspect": 0.1}
    for item in example["objects"].values():
        item["visible"] = False
    slosh("render", "-", "-o", tmp_path / "f.png", "--size", "120x220", "--time", 1, "--duration", 3, "--fps", 7,
          input=json.dumps(example).encode())

    frames = sorted(tmp_path.glob("*.png"))
    assert len(frames) == 21
    for path in frames:
        covered = decode(path.read_bytes())[..., 3] > 100  # a pixel is a millimetre, and row 0 is at y = 0.22
        rows = covered[35:116]  # from the lip to within the glass
        assert (rows[1:] & rows[:-1]).any(axis=1).all()
