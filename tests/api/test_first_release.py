"""Scenes that ask for nothing new keep the numbers and the pixels of release 8769ea6.

That release made what is in data/first-release. It is never made again, except for a result that proves wrong.
"""
import json

import numpy as np
import pytest

from harness import DATA, Scene, decode

FOLDER = DATA / "first-release"
NAMES = ["backdrop", "bodies", "containers", "defaults", "patterns", "surfaces", "transparent", "waters"]
TICKS = (0, 30, 70, 200)
PICTURED_TICK = 70
ROUNDING = 1  # levels; a driver's arithmetic depends on the processor


def load(server, name):
    scene = Scene(server, f"first-{name}")
    server.put(scene.path, (FOLDER / f"{name}.json").read_bytes())
    return scene


def numbers_of(scene):
    document = scene.document()
    objects = {}
    for name, fields in document["objects"].items():
        objects[name] = {"state": fields["state"]}
        if fields["type"] in ("water", "surface"):
            objects[name]["displacement"] = scene.client.get(scene.of(name) + "/displacement").json["values"]
    return {"hash": document["state"]["hash"], "camera": document["camera"], "objects": objects}


def assert_kept(kept, now, path):
    """A later release may add members."""
    if isinstance(kept, dict):
        for key, value in kept.items():
            assert_kept(value, now[key], f"{path}/{key}")
    else:
        assert now == kept, path


@pytest.mark.parametrize("name", NAMES)
def test_numbers_are_kept(server, name):
    kept = json.loads((FOLDER / f"{name}.numbers.json").read_text())
    scene = load(server, name)
    for tick in TICKS:
        scene.step(tick - scene.tick())
        assert_kept(kept[str(tick)], numbers_of(scene), f"tick {tick}")


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("name", NAMES)
def test_pixels_are_kept(server, name, samples):
    kept = decode((FOLDER / f"{name}.{samples}.png").read_bytes())
    scene = load(server, name)
    scene.step(PICTURED_TICK)
    assert np.abs(scene.frame(samples=samples) - kept).max() <= ROUNDING
