"""Concave bodies, boats, and the built-in pictures."""
import math

import numpy as np
import pytest
from PIL import Image, ImageDraw

from pictures import encode, ortho

WATER = {"type": "water", "position": [0, -10], "width": 40, "height": 20}
TUB = [[-2, 0], [2, 0], [2, 1], [1.8, 1], [1.8, 0.2], [-1.8, 0.2], [-1.8, 1], [-2, 1]]
TUB_AREA = 4 * 1 - 3.6 * 0.8
ELL = [[0, 0], [0, 1.5], [0.5, 1.5], [0.5, 0.5], [2, 0.5], [2, 0]]
STAR = [[r * math.cos(i * math.pi / 16), r * math.sin(i * math.pi / 16)] for i, r in enumerate([1.8, 0.9] * 16)]
OUTLINES = {"tub": TUB, "ell": ELL, "star": STAR}
FLOOR = {"type": "body", "motion": "static", "size": [40, 1], "position": [0, -0.5]}


def body(**fields):
    return {"type": "body"} | fields


def area_of(points):
    x, y = np.array(points).T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def coverage(points, state, side=200, fine=16):
    """Each pixel's share inside the posed outline, in a frame 5 m high."""
    angle = math.radians(state["rotation"][2])
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    world = (np.array(points) * state["scale"][:2]) @ turn + [0, state["position"][1]]
    image = Image.new("L", (side * fine, side * fine))
    ImageDraw.Draw(image).polygon(((world * [1, -1] / 5 + 0.5) * side * fine).ravel().tolist(), fill=255)
    return np.asarray(image.reduce(fine)) / 255


@pytest.mark.parametrize("name", OUTLINES)
def test_a_concave_body_floats_by_its_true_area(server, name):
    scene = server.scene({"w": WATER, "b": body(points=OUTLINES[name], density=0.6)})
    scene.step(6000)
    state = scene.state("b")
    inside = coverage(OUTLINES[name], state)
    assert state["mass"] == pytest.approx(0.6 * area_of(OUTLINES[name])) and state["asleep"]
    assert inside[100:].sum() / inside.sum() == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("pose", [{}, {"rotation": 33}, {"rotation": 200, "scale": [-1, 0.7]}], ids=str)
@pytest.mark.parametrize("name", OUTLINES)
def test_each_pixel_shows_its_share_of_a_concave_outline(server, name, pose):
    scene = server.scene({"b": body(points=OUTLINES[name]) | pose}, camera=ortho(5), background="#0000")
    alpha = scene.frame(200, 200, samples=1)[..., 3] / 255
    assert np.abs(alpha - coverage(OUTLINES[name], scene.state("b"))).max() < 0.15
    assert alpha.sum() / 40**2 == pytest.approx(scene.state("b")["mass"], rel=0.002)


def test_a_concave_body_collides_by_its_outline(server):
    objects = {
        "floor": FLOOR,
        "tub": body(points=TUB, position=[0, 0.3]),
        "ball": body(radius=0.25, position=[-1, 2], velocity=[-0.5, 0]),
        "inner": body(points=TUB, scale=0.4, position=[0.5, 2]),
    }
    scene = server.scene(objects)
    scene.step(200)
    heights = [scene.state(name)["position"][1] for name in ("tub", "ball", "inner")]
    assert heights == pytest.approx([0, 0.45, 0.2], abs=0.006)


@pytest.mark.parametrize(
    "points, words",
    [
        ([[0, 0], [2, 2], [2, 0], [0, 2]], "crosses or touches itself at [1, 1]"),
        ([[5, 5], [9, 5], [9, 7], [7, 5], [5, 7]], "crosses or touches itself at [7, 5]"),
        ([[math.cos(i * 4 * math.pi / 5), math.sin(i * 4 * math.pi / 5)] for i in range(5)], "crosses"),
        ([[0, 0], [2, 0], [2, 2], [2, 3], [2, 2], [0, 2]], "touches"),
        ([[0, 0], [1, 1], [3, 3], [2, 2]], "area"),
        ([[0, 0], [1, 0], [1, 1], [0.9999, 1], [0.9999, 0.0001], [0, 0.0001]], "thick"),
    ],
    ids=["bow tie", "pinch", "pentagram", "whisker", "line", "foil"],
)
def test_an_outline_that_is_no_polygon_is_refused_with_its_cause(server, points, words):
    problem = server.put(server.scene().of("b"), body(points=points), status=422).json
    assert problem["pointer"] == "/points" and words in problem["detail"]


def loaded_tub(server, load, **tub):
    crate = body(size=[1, 0.5], density=load / 0.5, position=[0, 0.46])
    scene = server.scene({"w": WATER, "tub": body(points=TUB) | tub, "crate": crate})
    return scene


def test_an_open_hull_carries_a_crate_on_its_own_area(server):
    scene = loaded_tub(server, 0.6, density=0.5)
    scene.step(4000)
    keel = scene.state("tub")["position"][1]
    assert keel == pytest.approx(-(0.5 * TUB_AREA + 0.6) / 2 / 4, abs=0.005)
    assert scene.state("crate")["position"][1] - keel == pytest.approx(0.45, abs=0.004)


def test_a_watertight_hull_displaces_its_hold_and_keeps_its_cargo_dry(server):
    scene = loaded_tub(server, 1.5, density=2.5, watertight=True)
    scene.step(4000)
    assert scene.state("tub")["position"][1] == pytest.approx(-(2.5 * TUB_AREA + 1.5) / 2 / 4, abs=0.003)
    assert scene.state("crate")["position"][1] < 0 and scene.state("crate")["submerged"] == 0
    assert scene.state("tub")["asleep"]


@pytest.mark.parametrize("load, watertight", [(1.5, False), (6, True)])
def test_a_heavy_hull_sinks_if_it_leaks_or_is_overloaded(server, load, watertight):
    scene = loaded_tub(server, load, density=2.5, watertight=watertight)
    scene.step(150)
    assert scene.state("tub")["position"][1] < -2 and scene.state("crate")["submerged"] == pytest.approx(1)


def test_a_body_beside_a_watertight_hull_still_floats(server):
    tub = body(points=TUB, motion="static", position=[0, -0.6], watertight=True)
    scene = server.scene({"w": WATER | {"buoyancy": {"flow": 5}}, "tub": tub, "b": body(size=0.5, position=[-3, 0])})
    scene.step(500)
    assert scene.state("b")["position"][0] > -2.4 and scene.state("b")["submerged"] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("scale", [1, 0.02])
def test_ballast_stands_a_plank_on_end(server, scale):
    plank = body(size=[0.4, 2], ballast=1, rotation=120, scale=scale)
    scene = server.scene({"w": WATER, "b": plank})
    scene.step(1500)
    assert scene.state("b")["rotation"][2] == pytest.approx(0, abs=0.5)


def test_a_picture_needs_no_asset_and_gives_way_to_an_image(server):
    scene = server.scene({"b": body(size=1, material={"picture": "crate"})}, camera=ortho(1))
    red, _, blue, _ = scene.frame(64, 64).mean(axis=(0, 1))
    assert red > blue + 40 and not scene.document()["assets"]

    scene.upload("blue", encode(np.full((2, 2, 3), [0, 0, 255])))
    scene.patch("b", material={"image": "blue"})
    assert list(scene.frame(64, 64)[32, 32]) == [0, 0, 255, 255]
