"""The presets of bodies: how they float, and how they look."""
import hashlib

import numpy as np
import pytest

from harness import ROOT
from pictures import ortho

WIDTHS = {"crate": 1, "ball": 1, "buoy": 1, "boat": 4, "stone": 1}
WATER = {"type": "water", "position": [0, -10], "width": 40, "height": 20}


def preset(name, **fields):
    return {"type": "body", "preset": name} | fields


def test_released_presets_and_pictures_never_change():
    digest = hashlib.sha256()
    for name in WIDTHS:
        digest.update((ROOT / f"api/presets/body/{name}.json").read_bytes())
        digest.update((ROOT / f"api/pictures/{name}.png").read_bytes())
    assert digest.hexdigest()[:16] == "6ba0cc39389b8bfb"


@pytest.mark.parametrize("name", WIDTHS)
def test_size_radius_and_scale_each_set_the_width(server, name):
    for sizing in ({"size": 2}, {"radius": 1}, {"scale": 2 / WIDTHS[name]}):
        scene = server.scene({"b": preset(name, **sizing)}, camera=ortho(8), background="#0000")
        columns = scene.frame(200, 200)[..., 3].max(axis=0)
        assert (columns > 64).sum() == pytest.approx(50, abs=2) and not scene.document()["assets"]


@pytest.mark.parametrize("side", [40, 400])
@pytest.mark.parametrize("name", WIDTHS)
def test_edges_are_no_darker_than_the_picture_inside_them(server, name, side):
    document = {"objects": {"b": preset(name, size=2, rotation=17)}, "camera": ortho(6.5), "background": "#0000"}
    frame = server.render(document, side * 3, side * 3)
    light, alpha = frame[..., :3].max(axis=2), frame[..., 3]
    edge = (alpha > 16) & (alpha < 240)
    assert edge.sum() > side and light[edge].min() > 0.9 * light[alpha == 255].min()
    assert light[edge].mean() > 0.8 * light[alpha == 255].mean()


@pytest.mark.parametrize("rotation", [60, 180, -120])
@pytest.mark.parametrize("name", ["crate", "buoy", "boat"])
def test_floaters_right_themselves(server, name, rotation):
    scene = server.scene({"w": WATER, "b": preset(name, position=[0, 2], rotation=rotation)})
    scene.step(3000)
    state = scene.state("b")
    assert abs(state["rotation"][2]) < 1.5 and abs(state["position"][1]) < 0.05 and state["asleep"]


def test_the_ball_rides_high_and_the_stone_sinks(server):
    scene = server.scene({"w": WATER, "ball": preset("ball"), "stone": preset("stone", position=[5, 0])})
    scene.step(150)
    assert scene.state("ball")["submerged"] < 0.3 and scene.state("stone")["position"][1] < -5


@pytest.mark.parametrize("scale", [1, 0.05])
def test_the_boat_keeps_a_crate_dry_in_a_swell(server, scale):
    sea = {"type": "water", "preset": "sea", "width": 60 * scale, "height": 5 * scale, "position": [0, -2.5 * scale]}
    cargo = preset("crate", scale=scale, position=[0.2 * scale, 1.2 * scale])
    scene = server.scene({"sea": sea, "boat": preset("boat", scale=scale), "crate": cargo})
    scene.step(500)
    offset = np.subtract(scene.state("crate")["position"], scene.state("boat")["position"]) / scale
    assert abs(offset[0] - 0.2) < 0.5 and offset[1] == pytest.approx(0.82, abs=0.1)
    assert scene.state("crate")["submerged"] == 0


def test_a_dropped_crate_throws_spray_plunges_and_comes_up_without_leaping(server):
    scene = server.scene({"sea": {"type": "water", "preset": "sea"}, "box": preset("crate", position=[0, 7])})
    states = [(scene.step(2), scene.state("box"), scene.state("sea"))[1:] for _ in range(125)]
    depths = [2.5 - box["position"][1] for box, _ in states]
    assert max(depths) == pytest.approx(2, abs=0.5) and max(sea["drops"] for _, sea in states) > 50
    assert min(box["submerged"] for box, _ in states[np.argmax(depths) :]) > 0


def test_any_preset_can_be_patched_into_any_other(server):
    scene = server.scene({"b": preset("boat")})
    for name in WIDTHS:
        for other in WIDTHS:
            scene.patch("b", preset=name)
            patched = scene.patch("b", preset=other, size=2)
            assert patched == server.put(scene.of("fresh"), preset(other, size=2)).json
