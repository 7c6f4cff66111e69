"""A basin's pixels, against optics worked out here from its buffer."""
import numpy as np
import pytest

from harness import Server
from pictures import centre_of, data_uri, encode, project, to_linear, to_srgb

INDEX = 1.333
SUN_SHARE = 0.7  # of the floor's light, which waves focus
GREY = 0.1
ABOVE = {"position": [0, 10, 0]}
SLANTED = {"position": [0, 6, 7], "target": [0, 0, 0], "fov": 40}
# Nothing but the floor, evenly lit.
BARE = {"picture": "plain", "floor_color": "#595959", "water_color": "#fff", "murk": 0, "refraction": 0, "caustics": 0,
        "reflectivity": 0, "glints": 0, "sun": [0, 1, 0], "shadows": 0}


def basin(material=None, **fields):
    return {"type": "basin", "size": [4, 4], "depth": 1, "viscosity": 1e-4, "cells": [128, 128],
            "material": BARE | (material or {})} | fields


def draw(server, objects, camera=ABOVE, side=192, **fields):
    return server.render({"background": "#000", "camera": camera, "objects": objects} | fields, side, side)


def floor_light(scene, side=256):
    """As a share of the light under still water."""
    return 1 + (to_linear(scene.frame(side, side)[..., 1]) / GREY - 1) / SUN_SHARE


def slopes(scene):
    heights = np.pad(scene.displacement("p").reshape(128, 128), 1, "edge")
    cell = 4 / 128
    return (heights[1:-1, 2:] - heights[1:-1, :-2]) / (2 * cell), (heights[2:, 1:-1] - heights[:-2, 1:-1]) / (2 * cell)


def struck(server, material, ticks=60, impulse=-1, x=0, z=0, **fields):
    scene = server.scene({"p": basin(material, **fields)}, camera=ABOVE)
    scene.impact("p", x=x, z=z, radius=0.3, impulse=impulse)
    scene.step(ticks)
    return scene


@pytest.mark.parametrize("x, z, breeze", [(0, 0, 0), (1.9, -1.9, 0), (0, 0, 1.5)])
def test_caustics_keep_a_mean_light_of_one(server, x, z, breeze):
    light = floor_light(struck(server, {"caustics": 1.5}, impulse=-2, x=x, z=z, breeze=breeze))
    assert light.std() > 0.15
    assert light.mean() == pytest.approx(1, abs=0.02)


def test_weak_caustics_follow_the_curvature(server):
    """Rays shifted by d grad(h) have a density of 1 - d laplacian(h), to first order."""
    scene = struck(server, {"caustics": 1}, impulse=-0.25)
    along_x, along_z = slopes(scene)
    expected = -(1 - 1 / INDEX) * (np.gradient(along_x, 4 / 128, axis=1) + np.gradient(along_z, 4 / 128, axis=0))
    found = floor_light(scene, 128) - 1
    assert np.corrcoef(expected.ravel(), found.ravel())[0, 1] > 0.95
    assert (found * expected).sum() / (expected ** 2).sum() == pytest.approx(1, abs=0.15)


def test_a_bright_ring_lies_under_each_crest(server):
    scene = struck(server, {"caustics": 1.5}, ticks=120)
    rings = np.hypot(*(np.indices((128, 128)) - 63.5)).astype(int).ravel()
    heights, light = (np.bincount(rings, values.ravel())[:63] / np.bincount(rings)[:63]
                      for values in (scene.displacement("p"), floor_light(scene, 128)))

    crests = [ring for ring in range(4, 59) if heights[ring] == heights[ring - 3:ring + 4].max() > 0.3 * heights.max()]
    assert len(crests) >= 2
    for crest in crests:
        near = light[crest - 4:crest + 5]
        assert abs(near.argmax() - 4) <= 2 and near.max() > 1.1


def test_there_is_no_seam_at_the_walls(server):
    """A wall is a mirror: so beside it the light is that in the middle of a basin twice as wide."""
    still = floor_light(server.scene({"p": basin({"caustics": 3})}, camera=ABOVE))
    assert np.ptp(still) == 0

    def light_of(width, places):
        water = basin({"caustics": 2}, size=[width, 4], cells=[32 * width, 128], position=[2 - width / 2, 0, 0])
        scene = server.scene({"p": water}, camera={"position": [0, 10, 0], "target": [0, 0, 0], "height": 4})
        for x in places:
            scene.impact("p", x=x, z=0, radius=0.3, impulse=-1)
        scene.step(70)
        return floor_light(scene)[:, :6]

    walled, open_water = light_of(4, [-1.3]), light_of(8, [-1.3, -2.7])
    assert walled.std() > 0.2
    assert np.abs(walled - open_water).mean() < 0.02


def ramp_floor():
    """Red is x and green is z, each from 0 to 1 in linear light."""
    z, x = (np.indices((256, 256)) + 0.5) / 256
    return {"ramp": data_uri(encode(np.round(to_srgb(np.dstack([x, z, 0 * x])))))}


def test_still_clear_water_shows_the_picture_as_it_is(server):
    photo = np.random.default_rng(1).integers(0, 256, (48, 64, 3))
    water = basin({"floor": "photo", "floor_color": "#fff", "caustics": 1, "refraction": 1}, size=[4, 3])
    document = {"camera": ABOVE, "assets": {"photo": data_uri(encode(photo))}, "objects": {"p": water}}
    assert np.abs(server.render(document, 64, 48)[..., :3] - photo).max() <= 2


def test_the_floor_is_seen_by_snells_law(server):
    material = {"floor": "ramp", "floor_color": "#fff", "refraction": 1}
    pixels = draw(server, {"p": basin(material)}, SLANTED, assets=ramp_floor())
    for point in ([0, 0, 0], [-1.2, 0, 1.5], [1, 0, -0.5]):
        way = np.subtract(point, SLANTED["position"], dtype=float)
        level = way[[0, 2]] / np.linalg.norm(way) / INDEX
        expected = np.take(point, [0, 2]) + level / np.sqrt(1 - level @ level)
        column, row = project(SLANTED, point, 192, 192)
        assert to_linear(pixels[int(row), int(column), :2]) * 4 - 2 == pytest.approx(expected, abs=0.06)


def test_waves_shift_the_floor_uphill(server):
    water = basin({"floor": "ramp", "floor_color": "#fff", "refraction": 1}, breeze=2, breeze_length=1)
    scene = server.scene({"p": water}, camera=ABOVE, assets=ramp_floor())
    shift = to_linear(scene.frame(128, 128)[..., 0]) * 4 - (np.arange(128) + 0.5) / 32
    expected = slopes(scene)[0] * (1 - 1 / INDEX)
    assert (shift * expected).sum() / (expected ** 2).sum() == pytest.approx(1, abs=0.1)


def test_a_slanting_way_absorbs_more(server):
    objects = {"p": basin({"floor_color": "#fff", "water_color": "#4080c0"})}
    assert draw(server, objects)[96, 96, :3] == pytest.approx([0x40, 0x80, 0xc0], abs=1)

    sine = 7 / np.hypot(6, 7) / INDEX
    depths = 1 + 1 / np.sqrt(1 - sine ** 2)  # down, and back
    expected = to_srgb(to_linear([0x40, 0x80, 0xc0]) ** (depths / 2))
    assert draw(server, objects, SLANTED)[96, 96, :3] == pytest.approx(expected, abs=1.5)


def test_it_mirrors_more_sky_at_a_glance(server):
    objects = {"p": basin({"floor_color": "#000", "reflectivity": 0.02, "sky_color": "#fff", "horizon_color": "#fff"})}

    def mirrored(degrees):
        eye = [0, 8 * np.cos(np.radians(degrees)), 8 * np.sin(np.radians(degrees))]
        return to_linear(draw(server, objects, {"position": eye, "target": [0, 0, 0], "fov": 10})[96, 96, 1])

    def fresnel(degrees):
        i = np.radians(degrees)
        r = np.arcsin(np.sin(i) / INDEX)
        return ((np.sin(i - r) / np.sin(i + r)) ** 2 + (np.tan(i - r) / np.tan(i + r)) ** 2) / 2

    for degrees in (60, 75):
        assert mirrored(degrees) / mirrored(10) == pytest.approx(fresnel(degrees) / fresnel(10), rel=0.25)


def test_the_sun_glints_where_it_is_mirrored(server):
    point = np.array([0.8, 0, -0.6])
    sun = (point - SLANTED["position"]) * [1, -1, 1]
    pixels = draw(server, {"p": basin({"floor_color": "#000", "glints": 1, "sun": list(sun)})}, SLANTED)
    assert centre_of(pixels[..., 2] == 255) == pytest.approx(project(SLANTED, point, 192, 192), abs=1)


THINGS = {
    "sprite": {"type": "sprite", "size": [0.3, 0.3], "material": {"color": "#f00"}},
    "solid": {"type": "surface", "mesh": "sphere", "scale": 0.3,
              "material": {"displacement": 0, "smoothness": 0, "gradient": [[0, "#f00"], [1, "#f00"]]}},
}


def redness(pixels):
    return pixels[..., 0] - pixels[..., 1] > 30


@pytest.mark.parametrize("thing", THINGS)
def test_things_above_it_are_mirrored(server, thing):
    objects = {"p": basin({"reflectivity": 0.1}), "it": THINGS[thing] | {"position": [0.7, 0.8, -0.5]}}
    red = redness(draw(server, objects, SLANTED))
    red[:int(project(SLANTED, [0.7, 0, -0.5], 192, 192)[1])] = False
    assert centre_of(red) == pytest.approx(project(SLANTED, [0.7, -0.8, -0.5], 192, 192), abs=1)


@pytest.mark.parametrize("thing", THINGS)
def test_things_in_it_are_lifted_and_tinted(server, thing):
    camera = {"position": [0, 6, 7], "target": [0, 0, 0], "height": 5}
    objects = {"p": basin(), "it": THINGS[thing] | {"position": [0.7, -0.8, 0]}}
    clear = draw(server, objects, camera)
    incidence = np.arctan2(7, 6)
    seeming = -0.8 * np.tan(np.arcsin(np.sin(incidence) / INDEX)) / np.tan(incidence)
    assert centre_of(redness(clear)) == pytest.approx(project(camera, [0.7, seeming, 0], 192, 192), abs=1)

    tinted = draw(server, objects | {"p": basin({"water_color": "#80ffff"})}, camera)
    passed = to_linear(tinted[redness(clear), 0].max()) / to_linear(clear[redness(clear), 0].max())
    assert passed == pytest.approx(to_linear(0x80) ** 0.8, rel=0.1)


def test_a_shadow_falls_along_the_refracted_sun(server):
    lid = THINGS["sprite"] | {"rotation": [-90, 0, 0], "position": [-1, 0, 0.5]}
    pixels = draw(server, {"p": basin({"shadows": 1, "sun": [-1, 1, 0]}), "it": lid},
                  {"position": [0, 10, 0], "target": [0, 0, 0], "height": 4})
    aside = np.tan(np.arcsin(np.sqrt(0.5) / INDEX))
    assert centre_of(pixels[..., 0] < 70) == pytest.approx([48 * (1 + aside), 48 * 2.5], abs=1)


def test_a_cut_side_shows_the_waves(server):
    scene = server.scene({"p": basin(breeze=4, breeze_length=2)}, background="transparent",
                         camera={"position": [0, 0, 10], "target": [0, 0, 0], "height": 1})
    skyline = 0.5 - (1 - scene.frame(512, 128)[:120, :, 3] / 255).sum(axis=0).reshape(128, 4).mean(axis=1) / 128
    heights = scene.displacement("p").reshape(128, 128)
    assert np.ptp(heights.max(axis=0)) > 0.05
    assert (skyline > heights[-1] - 0.01).all() and (skyline < heights.max(axis=0) + 0.01).all()
    assert np.abs(skyline - heights.max(axis=0)).mean() < 0.015


@pytest.mark.parametrize("sides", ["cut", "walls", "cutaway"])
@pytest.mark.parametrize("lens", [{"fov": 45}, {"height": 8}])
def test_it_is_opaque_within_a_smooth_outline(server, sides, lens):
    camera = {"position": [5, 5, 7], "target": [0, 0, 0]} | lens
    alpha = draw(server, {"p": basin({"sides": sides}, breeze=1)}, camera, background="transparent")[..., 3]
    across = np.linspace(-1.9, 1.9, 90)
    inside = np.array([[x, y, z] for x in across for y in (-0.9, -0.5, -0.1) for z in across])
    columns, rows = project(camera, inside, 192, 192)
    assert alpha[rows.astype(int), columns.astype(int)].min() == 255
    assert not alpha[0].any() and not alpha[:, 0].any()
    assert ((alpha > 20) & (alpha < 235)).sum() > 200


@pytest.mark.parametrize("preset", ["pool", "lagoon", "puddle"])
def test_a_preset_looks_alike_at_any_size_and_is_framed_whole(server, preset):
    def picture(width):
        objects = {"p": {"type": "basin", "preset": preset, "size": [width, width * 9 / 16], "rain": 0}}
        return server.render({"background": "transparent", "objects": objects}, 192, 108)

    usual = picture(8)
    alpha = usual[..., 3]
    assert alpha.mean() > 255 * 0.4 and not alpha[[0, -1]].any() and not alpha[:, [0, -1]].any()
    for width in (0.1, 50):
        assert np.abs(picture(width) - usual).mean() < 1


def test_the_foreground_basin_covers_water(server):
    objects = {"p": basin({"floor_color": "#f00"}, foreground=True), "w": {"type": "water", "position": [0, 0, 3]}}
    assert list(draw(server, objects, SLANTED)[96, 96]) == [255, 0, 0, 255]


def test_softpipe_draws_the_same(server):
    objects = {"p": {"type": "basin", "preset": "pool"}, "it": THINGS["sprite"] | {"size": [1, 1]}}
    with Server(env={"GALLIUM_DRIVER": "softpipe"}) as other:
        assert np.abs(draw(other, objects, SLANTED, 64) - draw(server, objects, SLANTED, 64)).mean() < 2
