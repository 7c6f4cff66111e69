"""The physical wobble's frequencies, its frames between ticks, and defaults that follow a container's size."""
import json

import numpy as np
import pytest

from harness import slosh
from pictures import ortho

PHYSICAL = {"type": "container", "wobble": {"model": "physical", "damping_ratio": 0.01}}


def true_frequency(length, depth):
    return np.sqrt(np.pi * 9.81 / length * np.tanh(np.pi * depth / length))


def sides(degrees):
    """World x and z of a tank's own x and z axes, once it is turned about Y."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, -sine], [sine, cosine]])


def slopes(scene, count, ticks=1):
    return np.array([(scene.step(ticks), scene.state("c")["wobble"])[1] for _ in range(count)])


def frequency(values, interval):
    """Samples of one damped swing obey x[n + 1] = 2 r cos(w interval) x[n] - r² x[n - 1]."""
    (a, b), *_ = np.linalg.lstsq(np.transpose([values[1:-1], values[:-2]]), values[2:], rcond=None)
    return np.arccos(a / (2 * np.sqrt(-b))) / interval


@pytest.mark.parametrize("fill", [0.05, 0.5])
@pytest.mark.parametrize("length, degrees", [(1, 0), (1, 45), (1.05, 20), (2, 90), (4, 0), (4, 37), (6, -115)])
def test_a_tank_sloshes_at_its_own_frequency_along_each_side(server, length, degrees, fill):
    tank = PHYSICAL | {"mesh": "box", "scale": [length, 1, 1], "rotation": [0, degrees, 0], "fill": fill}
    scene = server.scene({"c": tank})
    x, z = np.array([0.02, 0.03]) @ sides(degrees)
    scene.impact("c", impulse=[x, 0, z])

    along_sides = slopes(scene, 12, ticks=10) @ sides(degrees).T
    for values, side in zip(along_sides.T, (length, 1)):
        assert frequency(values, 0.2) == pytest.approx(true_frequency(side, fill), rel=0.02)


def test_a_push_along_one_side_stays_along_it(server):
    scene = server.scene({"c": PHYSICAL | {"mesh": "box", "scale": [3, 1, 1], "rotation": [0, 30, 0]}})
    x, z = 0.2 * sides(30)[0]
    scene.transform("c", position=[x, 0, z], duration=0.5)
    along, across = abs(slopes(scene, 30, ticks=3) @ sides(30).T).max(axis=0)
    assert along > 0.02 and across < 1e-6


def test_a_turned_tank_heaps_up_under_steady_acceleration_and_keeps_its_limits(server):
    moves = [{"at": i / 50, "op": "transform", "object": "c", "position": [(i / 50) ** 2, 0, 0]} for i in range(500)]
    tank = PHYSICAL | {"mesh": "box", "scale": [3, 1, 1], "rotation": [0, 45, 0]}
    scene = server.scene({"c": tank | {"wobble": {"model": "physical", "damping_ratio": 0.7}}}, timeline=moves)
    scene.step(499)
    assert scene.state("c")["wobble"] == pytest.approx([2 / 9.81, 0], abs=1e-4)

    scene.transform("c", position=[-50, 0, 0], duration=0.2)
    assert abs(slopes(scene, 30)).max() == 1
    scene.step(5000)
    assert scene.state("c")["asleep"]


def test_a_cylinder_on_its_side_is_a_tank(server):
    scene = server.scene({"c": PHYSICAL | {"mesh": "cylinder", "scale": [1, 5, 1], "rotation": 90}})
    scene.impact("c", impulse=[0.02, 0, 0])
    mean_depth = np.pi / 8
    assert frequency(slopes(scene, 12, ticks=10)[:, 0], 0.2) == pytest.approx(true_frequency(5, mean_depth), rel=0.02)


def foam_width(server, scene):
    return server.get(scene.of("c")).json["material"]["foam_width"]


@pytest.mark.parametrize(
    "fields, width",
    [
        ({"mesh": "box"}, 0.03),
        ({"mesh": "box", "scale": [0.01, 30, 0.01]}, 0.03),
        ({"mesh": "bottle", "scale": 0.5}, 0.03),
        ({"mesh": "box", "scale": [0.05, -0.1, 0.02], "rotation": 45}, 0.003),
        ({"mesh": {"profile": [[0.01, 0], [0.01, 0.05]]}}, 0.0015),
        ({"mesh": "box", "scale": 0.05, "material": {"foam_width": 0.03}}, 0.03),
    ],
)
def test_foam_that_is_left_out_shrinks_with_a_vessel_under_a_metre(server, fields, width):
    assert foam_width(server, server.scene({"c": {"type": "container"} | fields})) == pytest.approx(width)


def test_such_foam_follows_later_changes_of_size(server):
    scene = server.scene({"c": {"type": "container", "mesh": "box", "scale": 0.1}})
    scene.patch("c", scale=0.5)
    assert foam_width(server, scene) == pytest.approx(0.015)
    scene.transform("c", scale=2)
    assert foam_width(server, scene) == 0.03


def test_a_vial_looks_like_a_large_flask(server):
    frames = []
    for size in (1, 0.05):
        flask = {"type": "container", "mesh": "flask", "scale": size / 1.45}
        frames.append(server.scene({"c": flask}, camera=ortho(1.2 * size)).frame(200, 200))
    assert (abs(frames[0] - frames[1]) > 2).mean() < 0.001


def test_a_clips_frames_show_the_surface_between_ticks():
    material = {"color": "#f00", "foam_width": 0, "glass_color": "#0000"}
    cup = PHYSICAL | {"mesh": {"profile": [[1, 0], [1, 2]]}, "fill": 0.3, "material": material}
    scene = {"tick_rate": 10, "camera": ortho(2, y=1), "background": "#0000", "objects": {"c": cup}, "timeline": [
        {"at": 0, "op": "impact", "object": "c", "impulse": [0.5, 0, 0]},
        {"at": 0, "op": "transform", "object": "c", "scale": [1, 2, 1], "duration": 1},
    ]}
    done = slosh("render", "-", "-o", "-", "--format", "rgba", "--size", "200x200", "--duration", 0.4, "--fps", 40,
                 input=json.dumps(scene).encode())
    alpha = np.frombuffer(done.stdout, np.uint8).reshape(-1, 200, 200, 4)[:13, :, 40:160, 3]
    depths = alpha.sum(axis=1) / 255 / 100
    slope, level = np.polyfit(np.linspace(-0.595, 0.595, 120), depths.T, 1)

    frames = np.arange(13)
    assert abs(slope[4]) > 0.05 and level[4] - level[0] > 0.05
    for values in (slope, level):
        assert values == pytest.approx(np.interp(frames, frames[::4], values[::4]), abs=0.003)
