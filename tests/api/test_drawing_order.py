"""What is inside, in front of and across translucent things, and the foreground."""
import numpy as np
import pytest

from pictures import ortho, project, to_linear, to_srgb

SIDE = 96
GREEN = "#00ff00"
FRONT = ortho(4)
CAMERAS = {
    "front": FRONT,
    "behind": {"position": [0, 0, -10], "target": [0, 0, 0], "height": 4},
    "oblique": {"projection": "perspective", "position": [4, 3, 5], "target": [0, 0, 0], "fov": 35},
    "side": {"projection": "perspective", "position": [7, 1, 0.3], "target": [0, 0, 0], "fov": 35},
}
ABOVE = {"position": [0, 6, 8], "target": [0, 0, 0], "height": 4}


def plain(color):
    return [[0, color], [1, color]]


# Each is red, 3 across, and lets green through only from behind itself.
HOLDERS = {
    "container": {"type": "container", "mesh": "sphere", "scale": 3, "fill": 0.9,
                  "material": {"color": "#ff000060", "top_color": "#ff0000", "rim_color": "#0000",
                               "glow_color": "#0000", "glass_color": "#0000"}},
    "surface": {"type": "surface", "mesh": "sphere", "scale": 3,
                "material": {"alpha": 0.4, "displacement": 0.02, "smoothness": 0, "gradient": plain("#f00")}},
    "pattern": {"type": "pattern", "mesh": "sphere", "scale": 3, "material": {"alpha": 0.4, "gradient": plain("#f00")}},
}
# Each is green, and about 0.6 across.
THINGS = {
    "sprite": {"type": "sprite", "size": [0.6, 0.6], "rotation": [0, 30, 0], "material": {"color": GREEN}},
    "sheet": {"type": "pattern", "scale": 0.6, "rotation": [0, 30, 0], "material": {"gradient": plain(GREEN)}},
    "surface": {"type": "surface", "mesh": "sphere", "scale": 0.6,
                "material": {"displacement": 0, "smoothness": 0, "gradient": plain(GREEN)}},
    "container": {"type": "container", "mesh": "sphere", "scale": 0.6, "fill": 1,
                  "material": {"color": "#00ff00c0", "top_color": GREEN, "rim_color": "#0000", "glow_color": "#0000"}},
}


def draw(server, objects, camera=FRONT, samples=4):
    return server.render({"background": "#000", "camera": camera, "objects": objects}, SIDE, SIDE, samples=samples)


def at(pixels, point, camera=FRONT):
    column, row = project(camera, point, SIDE, SIDE)
    return pixels[int(row), int(column), :3]


def sprite(position, size, color=GREEN, **fields):
    return {"type": "sprite", "position": position, "size": size, "material": {"color": color}} | fields


def with_material(thing, **fields):
    return thing | {"material": thing["material"] | fields}


def test_a_fish_looks_the_same_on_both_sides_of_the_bowls_middle(server):
    bowl = {"type": "container", "mesh": "sphere", "scale": 3, "fill": 0.9, "material": {"color": "#d81b6a60"}}
    near, far = (draw(server, {"bowl": bowl, "fish": {"type": "sprite", "position": [0, 0, z]}}) for z in (0.04, -0.04))
    assert (near == far).all()
    assert (at(near, [0, 0, 0]) - at(draw(server, {"bowl": bowl}), [0, 0, 0])).max() > 40


@pytest.mark.parametrize("camera", CAMERAS)
@pytest.mark.parametrize("thing", THINGS)
@pytest.mark.parametrize("holder", HOLDERS)
def test_what_is_inside_shows_through(server, holder, thing, camera):
    camera = CAMERAS[camera]
    for position in ([0.4, -0.3, 0.5], [-0.4, -0.3, -0.5]):
        inside = {"thing": THINGS[thing] | {"position": position}}
        alone = at(draw(server, inside, camera), position, camera)
        red, green, _ = at(draw(server, inside | {"holder": HOLDERS[holder]}, camera), position, camera)
        assert 0.3 < to_linear(green) / to_linear(alone[1]) < 0.7 and red > alone[0] + 40


@pytest.mark.parametrize("samples", [1, 4])
def test_a_body_inside_is_tinted_by_exactly_the_alpha(server, samples):
    body = {"type": "body", "motion": "static", "position": [0, 0, 0.5], "material": {"color": GREEN}}
    pixels = draw(server, {"body": body, "holder": HOLDERS["pattern"]}, samples=samples)
    assert np.abs(at(pixels, [0, 0, 0]) - to_srgb([0.4, 0.6, 0])).max() <= 1.5


@pytest.mark.parametrize("holder", HOLDERS)
def test_what_is_in_front_is_not_tinted_even_within_the_box_or_behind_the_middle(server, holder):
    corner = [0.85, -0.85, 1.4]
    pixels = draw(server, {"holder": HOLDERS[holder], "label": sprite(corner, [0.3, 0.3])})
    assert list(at(pixels, corner)) == [0, 255, 0]

    camera = {"position": [8, 0, 3], "target": [0, 0, 0], "height": 4}
    beside = [1.9, 0, -0.2]
    pixels = draw(server, {"holder": HOLDERS[holder], "label": sprite(beside, [0.4, 0.4])}, camera)
    assert list(at(pixels, beside, camera)) == [0, 255, 0]


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_sprite_that_sticks_out_is_tinted_only_where_it_is_inside(server, holder):
    objects = {"holder": HOLDERS[holder], "plank": sprite([0, 0, 1.2], [3.8, 0.5]),
               "pin": sprite([1.75, 0, 1.3], [0.2, 0.2], "#00f")}
    pixels = draw(server, objects)
    red, green, _ = at(pixels, [0, 0, 0])
    assert red > 60 and green > 140
    assert list(at(pixels, [1.25, 0, 0])) == [0, 255, 0]
    assert list(at(pixels, [1.75, 0, 0])) == [0, 0, 255]


@pytest.mark.parametrize("z", [-0.8, 0.8])
def test_a_post_in_a_sheet_of_water_is_tinted_only_under_it(server, z):
    water = HOLDERS["surface"] | {"mesh": "plane", "scale": 4}
    pixels = draw(server, {"water": water, "post": sprite([0, 0, z], [0.5, 1.2])}, ABOVE)
    assert list(at(pixels, [0, 0.4, z], ABOVE)) == [0, 255, 0]
    red, green, _ = at(pixels, [0, -0.4, z], ABOVE)
    assert red > 60 and green > 140


@pytest.mark.parametrize("height", [1.2, 4], ids=["duck", "straw"])
@pytest.mark.parametrize("z", [-0.3, 0.3])
def test_an_opaque_liquid_hides_what_is_under_its_top_and_not_what_is_over_it(server, z, height):
    tank = with_material(HOLDERS["container"], color="#f00") | {"mesh": "box", "fill": 0.5}
    pixels = draw(server, {"tank": tank, "thing": sprite([0, 0, z], [0.5, height])}, ABOVE)
    assert list(at(pixels, [0, 0.4, z], ABOVE)) == [0, 255, 0]
    assert list(at(pixels, [0, -0.4, z], ABOVE)) == [255, 0, 0]


def test_a_fish_in_a_jar_in_a_tank_shows_through_both(server):
    jar = with_material(HOLDERS["container"], color="#0000ff60", top_color="#00f")
    jar |= {"scale": 1.2, "position": [0, 0, 0.5]}
    pixels = draw(server, {"tank": HOLDERS["container"], "jar": jar, "fish": sprite([0, 0, 0.7], [0.3, 0.3])})
    assert at(pixels, [0, 0, 0]).min() > 100


def test_a_clear_jar_punches_no_hole_in_the_liquid_around_it(server):
    jar = with_material(HOLDERS["container"], color="#ff000002") | {"scale": 1, "position": [0, 0, -0.3]}
    tank = {"tank": HOLDERS["container"]}
    assert np.abs(at(draw(server, tank | {"jar": jar}), [0, 0, 0]) - at(draw(server, tank), [0, 0, 0])).max() <= 3


def test_two_translucent_balls_that_cross_both_show_on_each_side(server):
    left = HOLDERS["pattern"] | {"scale": 2, "position": [-0.4, 0, 0]}
    right = with_material(left, gradient=plain(GREEN)) | {"position": [0.4, 0, 0]}
    pixels = draw(server, {"left": left, "right": right})
    for x in (-0.3, 0.3):
        assert at(pixels, [x, 0, 0])[:2].min() > 100


def test_a_school_of_fish_keeps_its_own_order_in_the_bowl(server):
    rng = np.random.default_rng(5)
    school = {f"fish{i}": sprite(rng.uniform(-0.6, 0.6, 3).tolist(), [0.4, 0.3], f"#00{rng.integers(256):02x}ff")
              for i in range(200)}
    alone, held = draw(server, school), draw(server, school | {"holder": HOLDERS["pattern"]})
    assert np.abs(held[..., 1:3] - to_srgb(0.6 * to_linear(alone[..., 1:3]))).max() <= 2


WATER = {"type": "water", "position": [0, 0, 0], "width": 8, "height": 6}


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("thing", [
    THINGS["sprite"], THINGS["sheet"], THINGS["surface"], with_material(THINGS["container"], color=GREEN),
    {"type": "body", "motion": "static", "material": {"color": GREEN}},
], ids=["sprite", "pattern", "surface", "container", "body"])
def test_any_type_may_be_in_front_of_water(server, thing, samples):
    thing = thing | {"position": [0, 0, -1]}
    alone = at(draw(server, {"thing": thing}, samples=samples), [0, 0, 0])
    under, over = (at(draw(server, {"water": WATER, "thing": thing | {"foreground": flag}}, samples=samples), [0, 0, 0])
                   for flag in (False, True))
    assert list(over) == list(alone) and np.abs(under - alone).max() > 20


@pytest.mark.parametrize("samples", [1, 4])
def test_solids_in_the_foreground_have_depth_and_smoothing_of_their_own(server, samples):
    bar = THINGS["surface"] | {"mesh": "box", "scale": [3, 0.5, 0.5]}
    crossed = {"a": bar | {"rotation": [0, 30, 10]},
               "b": with_material(bar, gradient=plain("#f00")) | {"rotation": [0, -30, -10]}}
    wall = with_material(bar, gradient=plain("#000")) | {"scale": [9, 9, 0.1], "position": [0, 0, 3]}
    in_front = {name: thing | {"foreground": True} for name, thing in crossed.items()}

    plainly = draw(server, crossed, samples=samples)
    assert np.abs(draw(server, in_front | {"wall": wall}, samples=samples) - plainly).max() <= 1
    assert at(plainly, [-0.8, 0, 0]).argmax() != at(plainly, [0.8, 0, 0]).argmax()
