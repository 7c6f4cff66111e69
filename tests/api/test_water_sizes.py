"""Small waters, and waters side by side."""
import numpy as np
import pytest

from harness import DATA, Scene
from pictures import STILL_WATER, centre_of, ortho

SMALL_WAVES = [-0.00027648, -0.0048384, -0.02037504, -0.01420928, -0.02521344]


def water(**fields):
    return {"type": "water"} | fields


@pytest.mark.parametrize("width, height", [(1, 0.4), (0.3, 0.2), (0.05, 0.02), (0.1, 0.5), (8, 0.3), (2, 0.5)])
def test_a_plain_impact_dents_a_small_water_and_leaves_it_there(server, width, height):
    scene = server.scene({"w": water(width=width, height=height)})
    scene.impact("w", x=0)
    deepest = 0
    for _ in range(20):
        scene.step()
        deepest = max(deepest, -scene.displacement("w").min())
    assert 0.01 * min(width, height) < deepest < 0.6 * height


def test_a_small_water_is_a_miniature_of_the_usual_one(server):
    def picture(factor):
        fields = water(width=16 * factor, height=5 * factor, swell={"height": 0.1 * factor}, material={"caustics": 1})
        scene = server.scene({"w": fields})
        scene.impact("w", x=2.1 * factor)
        scene.step(10)
        return scene.frame(), scene.displacement("w") / factor

    (usual, usual_waves), (small, small_waves) = picture(1), picture(0.05)
    assert small_waves == pytest.approx(usual_waves, abs=1e-4)
    assert abs(small - usual).mean() < 0.2


@pytest.mark.parametrize("size", [{}, {"width": 1, "height": 1}, {"width": 8, "height": 0.3}])
def test_from_a_square_metre_up_the_values_are_the_usual_ones(server, size):
    fields = server.scene({"w": water(**size)}).document()["objects"]["w"]
    assert fields["springs"] == size.get("width", 16) * 4 + 1
    assert fields["swell"] == {"height": 0, "length": 4, "speed": 1}

    usual = {"surface_view_depth": 2, "foam_depth": 0.05, "foam_wave_scale": 1, "foam_wave_depth": 0.1, "detail": 1,
             "min_impulse": 5, "wave_force": 20, "wave_min_height": 0.1, "wave_min_depth": -0.5,
             "wave_half_life": 0.001}
    assert usual.items() <= (fields["material"] | fields["buoyancy"]).items()


def test_given_lengths_do_not_shrink(server):
    fields = water(width=0.5, height=0.2, springs=7, material={"foam_depth": 0.05})
    got = server.scene({"w": fields}).document()["objects"]["w"]
    assert (got["springs"], got["material"]["foam_depth"]) == (7, 0.05) and got["material"]["foam_wave_depth"] < 0.01


def test_a_small_water_of_format_1_keeps_its_springs(server):
    scene = Scene(server, "small-old")
    server.put(scene.path + "/snapshot", (DATA / "format-1/small-water.slosh").read_bytes())
    assert scene.displacement("w") == pytest.approx(SMALL_WAVES, abs=1e-7)
    assert scene.document()["objects"]["w"]["material"]["foam_depth"] == 0.05

    hash = scene.hash()
    server.put(scene.path + "/snapshot", server.get(scene.path + "/snapshot").body)
    assert scene.hash() == hash


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("width, x", [(320, 0), (321, 0), (320, 0.013), (1280, 0.3)])
@pytest.mark.parametrize("preset", [{}, {"preset": "lake", "swell": {"height": 0}}], ids=["plain", "lake"])
def test_waters_that_meet_show_no_seam(server, samples, width, x, preset):
    def picture(objects):
        return server.render({"camera": ortho(8, x), "objects": objects}, width, width * 9 // 16, samples=samples)

    look = preset | {"height": 5, "material": {"detail": 1, "light_shafts": 0}}
    halves = picture({f"at{at}": water(width=20, position=[at, -2.5]) | look for at in (-10, 10)})
    whole = picture({"w": water(width=40, position=[0, -2.5]) | look})
    assert abs(halves - whole).max() <= 5


@pytest.mark.parametrize("fields, moving", [({}, False), ({"swell": {"height": 0.1}}, True), ({"rain": 3}, True),
                                            ({"swell": {"height": 0.1, "speed": 0}}, False)])
def test_state_says_whether_the_buffer_moves(server, fields, moving):
    scene = server.scene({"w": water(**fields)})
    before = scene.displacement("w")
    assert scene.state("w")["moving"] == moving
    scene.step(100)
    assert (scene.displacement("w") != before).any() == moving

    scene.impact("w", x=0)
    assert scene.state("w")["moving"]


@pytest.mark.parametrize("camera", [{"max_aspect": 1e-30}, {"height": 1e-4, "max_aspect": 1e-300}, {"height": 4e6}])
def test_a_water_draws_at_any_zoom(server, camera):
    objects = {"w": water(preset="sea", rain=50, render_resolution=2, position=[9e5, 0])}
    impact = {"at": 0.8, "op": "impact", "object": "w", "x": 9e5}
    document = {"camera": camera, "objects": objects, "timeline": [impact]}
    assert (server.render(document, 16, 9, time=1)[..., 3] == 255).all()


def test_refraction_follows_the_slope_of_the_waves(server):
    def seen_at(refraction, x):
        look = STILL_WATER | {"refraction": refraction, "surface_view_depth": 0, "glow": 1e-6}
        objects = {"w": water(position=[0, -2.5], swell={"height": 0.3, "length": 8, "speed": 0}, material=look),
                   "post": {"type": "sprite", "size": [0.2, 0.1], "position": [x, -1, -1]}}
        scene = server.scene(objects, camera=ortho(0.5, x, -1), background="#000")
        green = scene.frame(400, 100)[..., 1]
        # The ray that reaches the post crossed the surface 0.28 m to the left.
        heights = [server.get(scene.of("w") + f"/sample?x={x - 0.28 + step}").json["displacement"]
                   for step in (-0.3, 0.3)]
        column = centre_of(np.maximum(green - green[:, :1] - 8, 0))[0]
        return (column - 200) / 200, (heights[1] - heights[0]) / 0.6

    for x in (0.5, 3, 4.5, 7.5):
        shift, slope = seen_at(1, x)
        assert shift == pytest.approx(-slope / 4, abs=0.02)
        assert seen_at(0, x)[0] == pytest.approx(0, abs=0.003)
    assert abs(seen_at(1, 4.5)[1]) > 0.1
