"""`slosh render --map`: heights and normals that agree, and tile in space and in time."""
import io
import json

import numpy as np
import pytest
from PIL import Image

from harness import decode, slosh


def pattern(scale=1.6, **material):
    return {"type": "pattern", "scale": scale, "material": material}


BREEZY = {"type": "basin", "breeze": 2, "cells": [96, 54], "breeze_length": 1.2}
OBJECTS = {
    **{mode: pattern(mode=mode, motion="smooth") for mode in ("distance", "normalized", "edges", "cells", "caustics")},
    "solid": pattern(dimensions=3, scroll=[0.3, 0.2, 0.1]) | {"position": [7.3, -2.1, 0]},
    "repeating": pattern(mode="caustics", period=3, scroll=[1, 0]),
    "surface": {"type": "surface", "scale": [2, 1, 2], "material": {"voronoi_stretch": 2}},
    "swirl": {"type": "surface", "mesh": "quad", "material": {"flowmap": "swirl", "displacement": -0.05}},
    "basin": BREEZY,
    "rain": {"type": "basin", "preset": "puddle", "cells": [64, 36]},
}


def render(objects, *arguments, status=0, **fields):
    return slosh("render", "-", *arguments, input=json.dumps({"objects": objects} | fields).encode(), status=status)


def read_heights(data):
    """In metres, and the metres that they cover."""
    assert data[24:26] == bytes([16, 0])
    image = Image.open(io.BytesIO(data))
    (low, high), size = ([float(word) for word in line.split()[1:]] for line in image.info["Comment"].splitlines())
    return low + (high - low) * np.asarray(image) / 65535, size


def heights_of(item, *arguments):
    return read_heights(render({"o": item}, "--map=height", "-o", "-", *arguments).stdout)


def normals_of(item, *arguments):
    return decode(render({"o": item}, "--map=normal", "-o", "-", *arguments).stdout)[..., :3] / 127.5 - 1


def degrees_between(heights, size, normals):
    """Green points up the picture. The slopes at the edges come from the next tiles."""
    rows, columns = heights.shape
    down, across = np.gradient(np.tile(heights, (3, 3)), size[1] / rows, size[0] / columns)
    expected = np.dstack([-across, down, np.ones_like(down)])[rows:2 * rows, columns:2 * columns]
    cosines = (expected * normals).sum(axis=2) / np.linalg.norm(expected, axis=2) / np.linalg.norm(normals, axis=2)
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


def assert_wraps(values, axis):
    """The step over the edge is like the two on either side of it."""
    steps = np.moveaxis(abs(np.roll(values, -1, axis) - values), axis, 0).reshape(values.shape[axis], -1).mean(axis=1)
    assert 0 < steps[-1] <= 1.25 * max(steps[[-3, -2, 0, 1]])


@pytest.mark.parametrize("name", OBJECTS)
def test_normals_agree_with_heights_and_both_tile(name):
    options = ["--size=160x120", "--time=1.5"]
    heights, size = heights_of(OBJECTS[name], *options)
    normals = normals_of(OBJECTS[name], *options)

    assert degrees_between(heights, size, normals).max() < 0.6
    assert len(np.unique(heights)) > 2000
    for axis in 0, 1:
        assert_wraps(heights, axis)
        assert_wraps(normals, axis)


def test_relief_scales_both():
    plain, _ = heights_of(BREEZY, "--size=64x64")
    heights, size = heights_of(BREEZY, "--size=64x64", "--relief=4")
    assert heights == pytest.approx(4 * plain, abs=1e-5)
    assert degrees_between(heights, size, normals_of(BREEZY, "--size=64x64", "--relief=4")).max() < 0.6


def test_all_sixteen_bits_are_true():
    """With no jitter each point is in the middle of its cell, and a value of 1 is a quarter of a cell high."""
    heights, size = heights_of(pattern(1, jitter=0, cell_size=0.5), "--size=100x100")
    from_middle = (np.arange(100) + 0.5) / 50 % 1 - 0.5
    assert size == [1, 1]
    assert abs(heights - 0.125 * np.hypot(*np.meshgrid(from_middle, from_middle))).max() < 0.125 / 65535


@pytest.mark.parametrize("mode, dimensions", [("distance", 3), ("normalized", 2), ("edges", 2), ("edges", 3)])
def test_a_repeating_pattern_lines_up_with_its_picture(server, mode, dimensions):
    item = pattern(1, mode=mode, dimensions=dimensions, period=4, motion="smooth", travel=2, scroll=[0.3, 0.1, 0.2])
    picture = server.render({"objects": {"o": item}, "camera": {"height": 1}}, 64, 64, time=1)
    heights, _ = heights_of(item, "--size=64x64", "--time=1")
    assert abs(heights / 0.0625 * 255 - picture[..., 0]).max() < 2


def test_so_do_caustics(server):
    item = pattern(1, mode="caustics", period=4, focus=0.5, distortion=0.4)
    picture = server.render({"objects": {"o": item}, "camera": {"height": 1}, "background": "#000"}, 64, 64, time=1)
    light = np.where(picture > 10, ((picture / 255 + 0.055) / 1.055) ** 2.4, picture / 255 / 12.92)
    assert abs(heights_of(item, "--size=64x64", "--time=1")[0] / 0.0625 - light[..., 0]).max() < 0.015


def test_the_middle_of_a_basins_tile_is_its_water(server):
    """80 by 40 cells, less a fifth, with one pixel to a cell."""
    basin = BREEZY | {"size": [8, 4], "cells": [80, 40], "breeze_length": 2}
    live = server.scene({"o": basin})
    water = np.load(io.BytesIO(server.get(f"{live.path}/objects/o/displacement.npy").body))
    heights, size = heights_of(basin, "--size=64x32")
    assert size == pytest.approx([6.4, 3.2])
    assert abs(heights[5:-5, 9:-9] - water[9:-9, 17:-17]).max() < 0.06 * abs(water).max()


def test_the_middle_of_a_surfaces_tile_is_its_mesh(server):
    """25 vertices a side, less a fifth, with a pixel in the middle of each diagonal."""
    surface = {"type": "surface", "mesh": {"shape": "plane", "segments": 24}, "scale": [1, 2, 1],
               "material": {"flowmap": "swirl"}}
    rises = 2 * np.reshape(server.scene({"o": surface}).displacement("o"), (25, 25))[::-1]
    heights, _ = heights_of(surface, "--size=20x20")
    assert heights[3:17, 3:17] == pytest.approx((rises[5:19, 6:20] + rises[6:20, 5:19]) / 2, abs=1e-5)


@pytest.mark.parametrize("name", ["caustics", "solid", "repeating", "surface", "rain"])
def test_a_looped_sheet_tiles_in_time_with_one_range(tmp_path, name):
    options = ["--loop", "--duration=1.5", "--fps=14", "--size=40x36"]
    for kind, target in ("height", "h/%02d.png"), ("height", "h.png"), ("normal", "n.png"):
        sheet = ["--sheet"] * ("%" not in target)
        said = render({"o": OBJECTS[name]}, f"--map={kind}", *options, *sheet, "-o", tmp_path / target).stderr
        assert "seam" not in said

    frames = np.array([read_heights(path.read_bytes())[0] for path in sorted(tmp_path.glob("h/*"))])
    assert len(frames) == 21
    assert_wraps(frames, 0)

    heights, size = read_heights((tmp_path / "h.png").read_bytes())
    normals = decode((tmp_path / "n.png").read_bytes())[..., :3] / 127.5 - 1
    atlas = json.loads((tmp_path / "h.json").read_text())
    for frame, entry in zip(frames, atlas["frames"].values(), strict=True):
        x, y = entry["frame"]["x"], entry["frame"]["y"]
        assert np.array_equal(heights[y - 2:y + 38, x - 2:x + 42], np.pad(frame, 2, "edge"))
        assert degrees_between(frame, size, normals[y:y + 36, x:x + 40]).max() < 0.6


def test_an_object_is_chosen_by_name_among_several():
    objects = {"a": pattern(), "b": BREEZY, "jar": {"type": "container"}}
    options = ["--map=normal", "--size=16x16", "-o", "-"]
    assert "--map-object: a, b" in render(objects, *options, status=1).stderr
    assert "pattern" in render(objects, *options, "--map-object=jar", status=1).stderr
    assert '"c"' in render(objects, *options, "--map-object=c", status=1).stderr
    assert "--map needs" in render({"jar": objects["jar"]}, *options, status=1).stderr
    assert render(objects, *options, "--map-object=a").stdout == render({"a": pattern()}, *options).stdout


def test_calm_water_is_flat():
    assert np.array_equal(heights_of({"type": "basin"}, "--size=3x2")[0], np.zeros((2, 3)))
    assert normals_of({"type": "basin", "cells": [2, 2]}, "--size=1x1").ravel() == pytest.approx([0, 0, 1], abs=0.005)


@pytest.mark.parametrize("arguments, status, words", [
    (["--map=bump"], 2, "normal or height"),
    (["--map=height", "--format=jpg"], 2, "only png"),
    (["--relief=2"], 2, "go with --map"),
    (["--map=height", "--duration=2", "--fps=2"], 1, 'takes "o" away'),
    (["--map=normal", "--set=assets.m.uri=data:,v 0 0 0%0Av 0 1 0%0Av 0 0 1%0Af 1 2 3", "--set=objects.o.mesh.asset=m"],
     1, "no length along x"),
])
def test_refusals(arguments, status, words):
    timeline = [{"at": 1, "op": "delete", "object": "o"}]
    done = render({"o": pattern()}, *arguments, "--size=8x8", "-o", "-", status=status, timeline=timeline)
    assert words in done.stderr and not done.stdout
