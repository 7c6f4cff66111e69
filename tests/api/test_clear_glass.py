"""Containers of the clear style."""
import numpy as np
import pytest

from harness import Server
from pictures import data_uri, encode, ortho, project, to_linear, torus_obj
from vessels import TUMBLER, obj, turned

SIZE = 200  # pixels each way; under ortho(2), 100 to a metre
SLANTED = {"fov": 30, "position": [0, 1.2, 4], "target": [0, 0, 0]}
PRESETS = ["water", "potion", "wine", "beer", "honey", "milk"]


def vessel(material=None, **fields):
    plain = {"style": "clear", "color": "#fff", "shadow": 0, "base": 0}
    return {"type": "container", "mesh": "cylinder", "fill": 0.5, "material": plain | (material or {})} | fields


def card(color, position, size):
    return {"type": "sprite", "position": position, "size": size, "material": {"color": color}}


def draw(server, objects, camera=None, background="#fff", query=None, **fields):
    document = {"camera": camera or ortho(2), "background": background, "objects": objects} | fields
    return server.render(document, SIZE, SIZE, **(query or {}))


def at(picture, point, camera=None):
    x, y = project(camera or ortho(2), point, SIZE, SIZE)
    return picture[int(y), int(x)]


def hue(pixel):
    """The channel that stands well above the others, if any."""
    order = np.argsort(pixel[:3])
    return "rgb"[order[2]] if pixel[order[2]] > pixel[order[1]] + 50 else None


HALVES = {"left": card("#f00", [-5, 0, -3], [10, 20]), "right": card("#00f", [5, 0, -3], [10, 20])}


@pytest.mark.parametrize("camera", [ortho(2), {"fov": 20, "position": [0, 0, 6], "target": [0, 0, 0]}])
@pytest.mark.parametrize("fields", [{}, {"foreground": True}, {"scale": [-1, 1, 1]}, {"mesh": "sphere", "scale": 1.1}])
def test_liquid_mirrors_the_backdrop_and_empty_glass_does_not(server, camera, fields):
    picture = draw(server, HALVES | {"glass": vessel(**fields)}, camera)
    assert [hue(at(picture, [x, -0.2, 0], camera)) for x in (-0.7, -0.15, 0.15, 0.7)] == ["r", "b", "r", "b"]
    assert [hue(at(picture, [x, 0.3, 0], camera)) for x in (-0.15, 0.15)] == ["r", "b"]


def test_a_full_cylinder_mirrors_from_top_to_bottom(server):
    picture = draw(server, HALVES | {"glass": vessel(fill=1)})
    for y in (-0.4, 0, 0.4):
        assert [hue(at(picture, [x, y, 0])) for x in (-0.15, 0.15)] == ["b", "r"]


def test_flat_walls_are_no_lens(server):
    picture = draw(server, HALVES | {"glass": vessel(mesh="box", fill=1)})
    assert [hue(at(picture, [x, 0, 0])) for x in (-0.1, 0.1)] == ["r", "b"]


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_colour_is_raised_to_the_path_over_the_width(server, depth):
    tank = vessel({"color": "#e0c090", "glass_color": "#fff0"}, mesh="box", fill=1, scale=[1, 1, depth])
    seen = at(draw(server, {"tank": tank}), [0.3, -0.2, 0])[:3]
    expected = to_linear(np.array([0xe0, 0xc0, 0x90]) / 255) ** min(depth, 2)  # no path is over two widths
    assert to_linear(seen / 255) == pytest.approx(expected, abs=0.015)


def test_milk_hides_the_backdrop(server):
    milk = {"milk": vessel({"cloudiness": 1})}
    on_black, on_red = (at(draw(server, milk, background=color), [0, -0.25, 0]) for color in ("#000", "#f00"))
    assert np.abs(on_black - on_red).max() <= 1 and on_black.min() > 200


@pytest.mark.parametrize("background", ["#fff", "#000"])
@pytest.mark.parametrize("fields", [{"preset": name} for name in PRESETS] + [{"mesh": "box"}], ids=str)
def test_glass_and_liquid_both_show_on_a_plain_background(server, fields, background):
    def alone(**more):
        glass = {"type": "container", "material": {"style": "clear", "shadow": 0}} | fields | more
        return server.render({"background": background, "objects": {"it": glass}}, SIZE, SIZE)

    empty, filled = alone(fill=0), alone()
    assert (np.abs(empty - empty[0, 0]).max(axis=2) > 25).sum() > 200
    assert (np.abs(filled - empty).max(axis=2) > 15).sum() > 1000


@pytest.mark.parametrize("name", ["beer", "potion"])
def test_a_preset_looks_the_same_at_any_size(server, name):
    small, large = (server.render({"objects": {"it": {"type": "container", "preset": name, "scale": scale}}})
                    for scale in (0.05, 2))
    assert np.abs(small - large).mean() < 0.05


def test_over_transparency_it_is_what_it_would_be_over_white(server):
    objects = {"glass": vessel({"color": "#e0a040"})}
    clear, white = (draw(server, objects, background=color) for color in ("transparent", "#fff"))
    assert at(clear, [0.8, 0, 0])[3] == 0 and at(clear, [0, 0.3, 0])[3] < 30

    liquid = at(clear, [0.1, -0.25, 0]) / 255
    over_white = to_linear(liquid[:3]) * liquid[3] + 1 - liquid[3]
    assert over_white == pytest.approx(to_linear(at(white, [0.1, -0.25, 0])[:3] / 255), abs=0.08)


@pytest.mark.parametrize("mesh", ["box", "cylinder"])
def test_edges_are_smooth_without_multisampling(server, mesh):
    block = {"block": vessel({"cloudiness": 1, "glass_color": "#fff0"}, mesh=mesh, rotation=10, fill=0.5)}
    one, four = (draw(server, block, background="transparent", query={"samples": count}) for count in (1, 4))
    assert np.array_equal(one, four)

    # Where each row's liquid ends, to a fraction of a pixel, lies on the slanted wall.
    rows = np.arange(110, 135)
    ends = one[rows, 100:, 3].sum(axis=1) / 255
    wall = (50 + (rows + 0.5 - 100) * np.sin(np.radians(10))) / np.cos(np.radians(10))
    assert np.abs(ends - wall).max() < 0.15


def test_the_liquid_stands_at_its_level(server):
    picture = draw(server, {"glass": vessel({"cloudiness": 1, "glass_color": "#fff0"}, fill=0.633)},
                   background="transparent")
    assert picture[:, 100, 3].sum() / 255 == pytest.approx(63.3, abs=0.2)


def test_a_shaken_surface_ripples_and_then_lies_flat(server):
    tank = vessel({"cloudiness": 1, "glass_color": "#fff0"}, mesh="box", wobble={"max": 0})
    scene = server.scene({"tank": tank}, camera=ortho(1.2), background="transparent")
    scene.impact("tank", impulse=[5, 0, 0])
    scene.step(2)
    heights = scene.frame(480, 480)[:, 45:435, 3].sum(axis=0) / 255 / 400
    assert np.ptp(heights) > 0.005
    assert heights.min() > 0.45 and heights.max() < 0.55

    scene.step(500)
    assert np.ptp(scene.frame(480, 480)[:, 45:435, 3].sum(axis=0)) == 0


def bubble_pixels(server, time=0, bubbles=0.3, timeline=(), **fields):
    """Where bubbles show in dark liquid that fills the vessel."""
    def picture(share, events):
        glass = vessel({"color": "#404040", "bubbles": share}, fill=1, wobble={"max": 0}, **fields)
        document = {"camera": ortho(1.2), "background": "#fff", "objects": {"it": glass}, "timeline": list(events)}
        return server.render(document, 400, 400, time=time)[50:350, 50:350, 1]

    return picture(bubbles, timeline) - picture(0, ()) > 25


@pytest.mark.parametrize("rotation", [0, 90, 180])
def test_bubbles_rise_however_the_vessel_is_turned(server, rotation):
    before, after = (bubble_pixels(server, time, mesh="box", rotation=rotation) for time in (0, 0.1))
    matches = {shift: (np.roll(before, shift, axis=0) & after).sum() for shift in range(-25, 26)}
    assert max(matches, key=matches.get) < -5


def test_a_shake_makes_bubbles_that_go_again(server):
    shake = [{"at": 0, "op": "impact", "object": "it", "impulse": [5, 0, 0]}]
    assert bubble_pixels(server, 0.1, 0, shake).sum() > 300
    assert bubble_pixels(server, 10, 0, shake).sum() == 0


def test_a_head_of_foam_lies_under_the_level(server):
    beer = vessel({"color": "#00f", "foam_color": "#f00", "foam_width": 0.2}, fill=0.8)
    picture = draw(server, {"beer": beer})
    assert [hue(at(picture, [0, y, 0])) for y in (0.4, 0.25, 0.05)] == [None, "r", "b"]


@pytest.mark.parametrize("has_floor", [False, True])
def test_the_shadow_holds_a_spot_of_the_liquids_colour(server, has_floor):
    floor = {"floor": card("#aaa", [0, -0.5, 0], [20, 20]) | {"rotation": [-90, 0, 0]}} if has_floor else {}
    camera = {"fov": 30, "position": [0.7, 4, 4], "target": [0.7, -0.5, 0]}

    def beside(shadow):
        ball = vessel({"color": "#4f4", "shadow": shadow}, mesh="sphere", fill=1)
        return draw(server, floor | {"ball": ball}, camera, "#aaa")[:, 95:].reshape(-1, 4)

    assert np.all(beside(0)[:, :3] == 0xaa)
    pixels = beside(1)
    assert (pixels[:, 1] < 0x98).sum() > 300
    assert (pixels[:, 1] > pixels[:, 0] + 40).sum() > 20


def test_the_shadow_stays_on_the_ground_when_the_vessel_is_lifted(server):
    glass = vessel({"shadow": 1, "ground": -0.8}, scale=0.4, position=[-0.8, 0.2, 0])
    picture = draw(server, {"glass": glass}, SLANTED)
    assert at(picture, [-0.8 + 1.15, -0.8, -0.3], SLANTED)[0] < 250
    assert at(picture, [-0.5, 0, -0.05], SLANTED)[0] == 255


def test_over_transparency_the_frame_does_not_cut_the_shadow(server):
    alpha = draw(server, {"it": vessel({"shadow": 1})}, SLANTED, "transparent")[..., 3]
    assert alpha[:, 160].max() > 50 and alpha[:, -1].max() < 8


def test_a_vessel_is_seen_through_another(server):
    far = vessel({"color": "#0f0"}, position=[0.3, 0, -2], scale=[0.5, 1, 0.5], fill=1)
    picture = draw(server, {"near": vessel(), "far": far})
    assert [hue(at(picture, [x, 0.25, 0])) for x in (-0.25, 0.25)] == [None, "g"]
    assert [hue(at(picture, [x, -0.25, 0])) for x in (-0.2, 0.2)] == ["g", None]


@pytest.mark.parametrize("camera", [ortho(2), SLANTED])
def test_what_is_inside_shows_in_place_and_changes_nothing_else(server, camera):
    bowl = {"bowl": vessel({"color": "#ffe0e0"}, mesh="sphere", scale=1.6, fill=0.8)}
    fish = {"fish": card("#0f0", [0.25, -0.2, 0], [0.2, 0.2])}
    without, holding = draw(server, HALVES | bowl, camera), draw(server, HALVES | bowl | fish, camera)
    assert hue(at(holding, [0.25, -0.2, 0], camera)) == "g"
    assert 300 < (np.abs(holding - without).max(axis=2) > 4).sum() < 520


@pytest.mark.parametrize("style", ["clear", "toon"])
def test_an_open_vessel_has_no_lid(server, style):
    closed, opened = (draw(server, {"it": vessel({"style": style}, fill=0, open=is_open)}, SLANTED, "#000")
                      for is_open in (False, True))
    assert at(closed, [0, 0.5, 0], SLANTED)[0] > at(opened, [0, 0.5, 0], SLANTED)[0] + 15
    assert np.array_equal(closed[100:], opened[100:])


@pytest.mark.parametrize("fields", [{}, {"mesh": "box"}, {"scale": [-1, 1, 1]}])
def test_a_label_keeps_its_shape_and_reads_the_right_way(server, fields):
    quarters = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [0, 0, 0]]], np.uint8).repeat(16, 0).repeat(32, 1)
    labelled = {"it": vessel({"label": "art", "label_width": 0.6, "label_level": 0.7}, fill=0, **fields)}
    picture = draw(server, labelled, assets={"art": data_uri(encode(quarters))})
    assert [hue(at(picture, [x, 0.27, 0])) for x in (-0.33, -0.1, 0.1, 0.33)] == [None, "r", "g", None]
    assert [hue(at(picture, [-0.1, y, 0])) for y in (0.37, 0.33, 0.07, 0.03)] == [None, "r", "b", None]


def test_a_missing_label_is_named(server):
    refusal = server.post("/v1/render.png", {"objects": {"it": vessel({"label": "gone"})}}, status=(422,))
    assert b"/objects/it/material/label" in refusal.body and b"gone" in refusal.body


def test_a_cavity_is_a_lens_within_its_walls(server):
    assets = {"cup": data_uri(obj(turned(TUMBLER)))}
    cup = vessel(mesh={"asset": "cup"}, holds="cavity", position=[0, -0.6, 0], fill=0.6)
    picture = draw(server, HALVES | {"cup": cup}, assets=assets)
    assert [hue(at(picture, [x, y, 0])) for y in (-0.1, 0.5) for x in (-0.12, 0.12)] == ["b", "r", "r", "b"]

    cup["material"]["glass_color"] = "#0f0"
    assert hue(at(draw(server, HALVES | {"cup": cup}, assets=assets), [0.1, -0.1, 0])) == "g"


def test_a_mesh_with_a_hole_through_it_leaves_the_hole_clear(server):
    ring = vessel({"color": "#0f0"}, mesh={"asset": "ring"}, rotation=[90, 0, 0], fill=1, scale=0.7)
    picture = draw(server, {"ring": ring}, assets={"ring": data_uri(torus_obj())})
    assert list(at(picture, [0, 0, 0])) == [255] * 4
    assert sum(hue(pixel) == "g" for pixel in picture[100]) > 20


def test_the_gauge_closes_its_loop(server):
    def frame(time):
        return server.render(server.get("/v1/examples/gauge").json, 120, 120, time=time)

    start, middle, end = frame(10.4), frame(11.1), frame(12.4)
    assert start[0, 0, 3] == 0
    assert np.abs(start - end).max() <= 2
    assert np.abs(start - middle).max() > 50


def test_softpipe_draws_the_same_glass(server):
    document = {"objects": {"it": {"type": "container", "preset": "beer"}}}
    with Server(env={"GALLIUM_DRIVER": "softpipe"}) as other:
        assert np.abs(other.render(document, 64, 64) - server.render(document, 64, 64)).mean() < 1


@pytest.mark.parametrize("fields", [{"scale": 1e-6}, {"scale": 1e5}, {"scale": [1e-6, 1, 1e3]}, {"scale": [1, 1e-6, 1]},
                                    {"position": [0, 1.2, 4]}, {"position": [0, 0, 9]}], ids=str)
def test_a_vessel_of_any_size_or_place_leaves_the_frame_opaque(server, fields):
    picture = draw(server, {"it": vessel({"shadow": 1, "bubbles": 1}, **fields)}, SLANTED)
    assert picture[..., 3].min() == 255
