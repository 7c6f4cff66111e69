import json

import numpy as np
import pytest

from harness import slosh
from test_basin import SMALL, centres, heights, rms

BOAT = {"type": "sprite", "size": 0.3, "rotation": [-90, 0, 0], "floats_on": "b"}


def test_a_wakes_highest_waves_lie_15_to_20_degrees_off_its_track(server):
    basin = {"type": "basin", "size": [16, 8], "cells": [512, 256], "depth": 10}
    scene = server.scene({"b": basin, "boat": BOAT | {"position": [-6, 0, 0]}}, tick_rate=60)
    scene.transform("boat", position=[6, 0, 0], duration=12)
    scene.step(660)

    x, z = np.meshgrid(centres(16, 512), centres(8, 256))
    behind = scene.state("boat")["position"][0] - x
    for side in (z > 0, z < 0):
        waves = np.abs(heights(scene)) * (side & (behind > 3) & (behind < 4))
        highest = np.unravel_index(waves.argmax(), waves.shape)
        assert 15 < np.degrees(np.arctan2(abs(z[highest]), behind[highest])) < 20
    assert np.abs(heights(scene)[behind < -1]).max() < waves.max() / 4


def test_it_takes_height_and_tilt_from_the_surface(server):
    basin = {"type": "basin", "position": [0, 2, 0]}
    bare = server.scene({"b": basin})
    boat = {"type": "sprite", "size": 0.1, "position": [1, 0.25, 0.5], "floats_on": "b"}
    scene = server.scene({"b": basin, "boat": boat})
    assert scene.state("boat")["position"] == [1, 2.25, 0.5]

    def level(x, z):
        return server.get(bare.of("b") + f"/sample?x={x}&z={z}").json["surface_y"]

    for each in (bare, scene):
        each.impact("b", x=0.3, z=0.2, radius=1, impulse=-2)
        each.step(35)
    state = scene.state("boat")
    slope_x, slope_z = (level(1.01, 0.5) - level(0.99, 0.5)) / 0.02, (level(1, 0.51) - level(1, 0.49)) / 0.02
    assert min(abs(slope_x), abs(slope_z), abs(level(1, 0.5) - 2)) > 0.02
    assert state["position"] == pytest.approx([1, level(1, 0.5) + 0.25, 0.5], abs=0.003)
    assert state["rotation"][2] == pytest.approx(np.degrees(np.arctan(slope_x)), rel=0.05)
    assert state["rotation"][0] == pytest.approx(-np.degrees(np.arctan(slope_z)), rel=0.05)
    assert state["afloat"] and not state["asleep"]


def test_a_new_scene_is_at_rest_and_a_stirred_one_comes_back_to_it(server):
    scene = server.scene({"b": SMALL | {"position": [0, 1, 0]}, "boat": BOAT,
                          "jar": {"type": "container", "scale": 0.3, "position": [1, 0, 0], "floats_on": "b"}})
    at_rest, dents = scene.document()["objects"], heights(scene)
    assert all(each["state"]["asleep"] for each in at_rest.values())
    assert dents.min() < -0.015 and abs(dents.mean()) < 1e-8

    scene.transform("boat", position=[-1, 0, 1], duration=1)
    scene.step(40)
    scene.transform("boat", position=[0, 0, 0], duration=1)
    scene.step(10000)
    assert scene.document()["objects"] == at_rest and np.array_equal(heights(scene), dents)


@pytest.mark.parametrize("model", ["classic", "physical"])
def test_a_floating_bottles_liquid_answers(server, model):
    jar = {"type": "container", "scale": 0.3, "position": [1, 0, 0], "wobble": {"model": model}}
    scene = server.scene({"b": SMALL, "afloat": jar | {"floats_on": "b"}, "ashore": jar})
    scene.impact("b", x=0, z=0, radius=0.6, impulse=-2)
    wobbles = [[scene.state(name)["wobble"] for name in ("afloat", "ashore")] for _ in range(20) if scene.step(5)]
    afloat, ashore = np.abs(wobbles).max(axis=(0, 2))
    assert afloat > 0.002 and ashore == 0


def test_glides_and_patches_do_not_count_the_lift_twice(server):
    scene = server.scene({"b": SMALL | {"position": [0, 5, 0]}, "boat": BOAT})
    scene.transform("boat", position=[1, 0, 0], duration=2)
    scene.step(25)
    scene.patch("boat", material={"color": "red"})
    scene.transform("boat", position=[-1, 0, 0], duration=2)
    scene.step(25)
    assert scene.state("boat")["position"] == pytest.approx([0.25 - 1.25 / 4, 5, 0], abs=0.03)

    scene.patch("boat", floats_on=None)
    state = scene.state("boat")
    assert state["position"][1:] == [0, 0] and state["rotation"][0] == pytest.approx(-90) and "afloat" not in state


def test_it_follows_a_basin_that_comes_moves_is_replaced_and_goes(server):
    scene = server.scene({"boat": BOAT})

    def found():
        state = scene.state("boat")
        return state["afloat"], state["position"][1]

    assert found() == (False, 0)
    server.put(scene.of("b"), SMALL | {"position": [0, 1, 0]})
    assert found() == (True, 1)
    scene.transform("b", position=[0, 2, 0])
    assert found() == (True, 2)
    scene.transform("b", position=[10, 4, 0], duration=1)
    scene.step(50)
    assert found() == (False, 4)
    server.put(scene.of("b"), {"type": "water"})
    assert found() == (False, 0)
    server.put(scene.of("b"), SMALL | {"position": [0, 3, 0]})
    assert found() == (True, 3)
    server.delete(scene.of("b"))
    assert found() == (False, 0)


def test_one_that_is_lifted_out_leaves_rings_and_no_dent(server):
    scene = server.scene({"b": SMALL, "boat": BOAT})
    dent = heights(scene)
    server.delete(scene.of("boat"))
    scene.step(1)
    assert 0 < rms(heights(scene) - dent) < rms(dent) / 5
    scene.step(10000)
    assert not heights(scene).any()


def test_a_breeze_rocks_it_for_ever(server):
    scene = server.scene({"b": SMALL | {"breeze": 1, "breeze_length": 1}, "boat": BOAT})
    scene.step(5000)
    assert np.ptp([scene.state("boat")["position"][1] for _ in range(10) if scene.step(5)]) > 0.005
    server.delete(scene.of("boat"))
    scene.step(10000)
    assert scene.state("b")["asleep"]


def test_more_floaters_than_dents_all_float(server):
    boats = {f"boat{i:02}": BOAT | {"position": [i / 20 - 1, 0, 0]} for i in range(40)}
    scene = server.scene({"b": SMALL | {"position": [0, 1, 0]}} | boats)
    scene.impact("b", x=1, z=0.5, radius=0.5)
    scene.step(20)
    assert 0.001 < abs(scene.state("boat39")["position"][1] - 1) < 0.2


def test_the_automatic_camera_sees_it_where_it_floats(server):
    basin = SMALL | {"position": [0, 50, 0]}
    floating = server.scene({"b": basin, "boat": BOAT})
    boat = {"type": "sprite", "size": 0.3, "rotation": [-90, 0, 0], "position": [0, 50, 0]}
    placed = server.scene({"b": basin, "boat": boat})
    assert floating.document()["camera"] == placed.document()["camera"]


def test_check_points_out_a_misspelt_basin():
    document = {"objects": {"b": SMALL, "boat": BOAT, "raft": BOAT | {"floats_on": "bb"}}}
    said = slosh("check", "-", input=json.dumps(document).encode()).stdout.decode()
    assert '/objects/raft: it is not afloat, since it lies in no basin named "bb"' in said and "boat" not in said
