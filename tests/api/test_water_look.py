import json

import numpy as np
import pytest

from harness import ROOT
from pictures import STILL_WATER, centre_of, data_uri, encode, ortho, pixel_centres, project, top_edge

SCHEMA = json.loads((ROOT / "api/scene.schema.json").read_text())
MATERIAL = SCHEMA["$defs"]["water"]["properties"]["material"]["properties"]
CAMERAS = {
    "orthographic": ortho(6),
    "perspective": {"fov": 40, "position": [0, 0, 9], "target": [0, 0, 0]},
    "oblique": {"fov": 35, "position": [2, 2.5, 8], "target": [0, 0, 0]},
}


def wavy(server, camera, shift=0, **fields):
    water = {"type": "water", "position": [shift, -2.5], "width": 24, "swell": {"height": 0.1}} | fields
    scene = server.scene({"w": water}, camera=camera, background="#0000")
    scene.impact("w", x=shift + 1, radius=0.8)
    scene.step(9)
    return scene


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("camera", CAMERAS)
def test_the_waterline_follows_the_buffer(server, camera, samples):
    scene = wavy(server, CAMERAS[camera])
    heights = scene.displacement("w")
    points = np.stack([np.linspace(-12, 12, len(heights)), heights, 0 * heights], axis=1)
    columns, rows = project(CAMERAS[camera], points, 640, 360)
    assert np.ptp(heights) > 0.5
    drawn = top_edge(scene.frame(640, 360, samples)[..., 3])
    assert abs(drawn - np.interp(np.arange(640) + 0.5, columns, rows)).max() < 0.5


def test_the_waterline_is_as_exact_far_from_the_origin(server):
    scene = wavy(server, ortho(6, x=9e5), shift=9e5)
    xs, _ = pixel_centres(ortho(6), 640, 360)
    expected = 180 - 60 * np.interp(xs, np.linspace(-12, 12, 97), scene.displacement("w"))
    assert abs(top_edge(scene.frame(640, 360)[..., 3]) - expected).max() < 0.5


def test_render_resolution_draws_straight_pieces(server):
    scene = wavy(server, ortho(6), render_resolution=12)
    xs, _ = pixel_centres(ortho(6), 640, 360)
    expected = 180 - 60 * np.interp(xs, np.linspace(-12, 12, 13), scene.displacement("w")[::8])
    assert abs(top_edge(scene.frame(640, 360)[..., 3]) - expected).max() < 0.5


@pytest.mark.parametrize("camera", CAMERAS)
@pytest.mark.parametrize("thing", [
    {"type": "sprite", "size": 0.4, "material": {"color": "#f00"}},
    {"type": "body", "motion": "static", "radius": 0.2, "material": {"color": "#f00"}},
    {"type": "container", "mesh": "sphere", "scale": 0.4, "fill": 1,
     "material": {"color": "#f00", "foam_width": 0, "rim_color": "#000", "glass_color": "#0000"}},
], ids=lambda thing: thing["type"])
def test_what_stands_above_is_mirrored(server, camera, thing):
    water = {"type": "water", "position": [0, -2.5], "material": STILL_WATER}
    document = {"camera": CAMERAS[camera], "background": "#000", "objects": {"w": water}}
    without = server.render(document, 640, 360)
    document["objects"]["thing"] = thing | {"position": [1.5, 0.8]}
    redder = (server.render(document, 640, 360) - without)[..., 0]
    (column, _), (row, waterline) = project(CAMERAS[camera], [[1.5, -0.8, 0], [1.5, 0, 0]], 640, 360)
    redder[:int(waterline)] = 0
    assert redder.max() > 60
    assert centre_of(redder > 30) == pytest.approx((column, row), abs=1)


def test_what_lies_below_is_seen_and_refracted(server):
    def centres(intensity):
        water = {"type": "water", "position": [0, 0], "material": {"underwater_flow_intensity": intensity}}
        pole = {"type": "body", "motion": "static", "size": [0.2, 1], "position": [1, -1]}
        frame = server.render({"camera": ortho(6), "background": "#000", "objects": {"w": water, "p": pole}}, 640, 360)
        light = frame[215:265, :, 1] - frame[215:265, 300:301, 1] > 20
        return np.array([centre_of(row[None])[0] for row in light])
    assert centres(0) == pytest.approx(380, abs=0.1)
    assert 2 < np.ptp(centres(0.01)) <= 2 * 0.01 * 640 * 1.5


def test_a_foreground_sprite_covers_the_water(server):
    sprite = {"type": "sprite", "position": [0, -1], "foreground": True, "material": {"color": "#f80"}}
    frame = server.render({"camera": ortho(6), "objects": {"w": {"type": "water"}, "s": sprite}})
    assert list(frame[120, 160]) == [255, 136, 0, 255]


@pytest.mark.parametrize("name", MATERIAL)
def test_each_material_parameter_changes_the_picture(server, name):
    noise = np.random.default_rng(1).integers(0, 256, (45, 80, 3))
    document = {"camera": ortho(6), "background": {"image": "noise"}, "assets": {"noise": data_uri(encode(noise))},
                "objects": {"w": {"type": "water", "position": [0, -2.5], "material": {}},
                            "b": {"type": "body", "motion": "static", "position": [3, -2]}},
                "timeline": [{"at": 1, "op": "impact", "object": "w", "x": 0, "impulse": 10, "radius": 1}]}
    material = document["objects"]["w"]["material"]
    if name == "light_color":
        material["glow"] = 1
    before = server.render(document, time=1.1)

    default = server.scene({"w": {"type": "water"}}).document()["objects"]["w"]["material"].get(name)
    if "color" in name:
        material[name] = "#a33"
    else:
        material[name] = min(default * 3 + (default == 0), MATERIAL[name]["maximum"])
    assert (abs(server.render(document, time=1.1) - before).max(axis=2) > 8).sum() > 20


def test_caustics_brighten_the_side_and_fade_with_depth(server):
    def frame(strength):
        water = {"type": "water", "material": {"caustics": strength, "surface_view_depth": 0.2}}
        return server.render({"camera": ortho(5), "background": "#888", "objects": {"w": water}})[..., 1]
    added = frame(1) - frame(0)
    assert added.min() >= -1 and added[20:60].mean() > 3 * added[150:].mean() > 0


@pytest.mark.parametrize("caustics", [0, 1])
def test_the_quick_bands_of_a_large_frame_look_like_the_rest(server, caustics):
    def frame(alpha):  # water that is not quite opaque is drawn whole by the full shader
        material = {"water_color": [0.2, 0.5, 0.6, alpha], "wave_depth_propagation": 0.5, "caustics": caustics}
        scene = wavy(server, ortho(7, y=-2), width=11.03, material=material)
        server.patch(scene.path, {"background": {"top": "#f80", "bottom": "#08f"}})
        return scene.frame(960, 540, samples=1)
    assert abs(frame(1) - frame(0.99999)).max() <= 1


def test_two_waters_keep_their_own_levels(server):
    objects = {"high": {"type": "water", "position": [-2, 0], "width": 3, "height": 2},
               "low": {"type": "water", "position": [2, -1], "width": 3, "height": 1}}
    alpha = server.render({"camera": ortho(6), "background": "#0000", "objects": objects})[..., 3]
    expected = np.zeros_like(alpha)
    expected[60:120, 55:145] = expected[105:135, 175:265] = 255
    assert abs(alpha - expected).max() <= 1
