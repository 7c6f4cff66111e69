"""Touching and plotting a basin, and dragging what floats on it."""
import numpy as np
import pytest

from browsing import spot
from harness import wait_until

# Straight down, 16 m by 9 m, with -z at the top of the picture.
ABOVE = {"position": [0, 10, 0], "target": [0, 0, 0], "height": 9}
ANGLED = {"position": [4, 6, 9], "target": [0, 0, 0], "fov": 40}
POOL = {"type": "basin", "size": [8, 4], "cells": [80, 40]}


def seen_at_an_angle(point):
    """Where ANGLED shows a point, in shares of the picture from its top left."""
    eye = np.array(ANGLED["position"], float)
    forward = -eye / np.linalg.norm(eye)
    right = np.cross(forward, [0, 1, 0]) / np.hypot(forward[0], forward[2])
    ray = point - eye
    height = 2 * np.tan(np.radians(ANGLED["fov"] / 2)) * (ray @ forward)
    return 0.5 + (ray @ right) / (height * 16 / 9), 0.5 - (ray @ np.cross(right, forward)) / height


def heights(scene):
    grid = scene.client.get(scene.of("pool") + "/displacement").json
    return grid, np.reshape(grid["values"], (grid["rows"], grid["columns"]))


def deepest_place(scene):
    grid, values = heights(scene)
    row, column = np.unravel_index(values.argmin(), values.shape)
    return grid["x0"] + column * grid["dx"], grid["z0"] + row * grid["dz"]


def test_a_press_at_an_angle_dents_the_place_under_it(page, server):
    scene = server.scene({"pool": POOL | {"position": [0.5, 1, -0.5]}}, camera=ANGLED)
    page.open(scene)

    page.drag(seen_at_an_angle([2.55, 1, -1.45]))
    page.wait_for_text("#curl", "impacts")
    scene.step(2)

    assert deepest_place(scene) == pytest.approx((2.55, -1.45), abs=0.01)


def test_a_stroke_from_above_ripples_along_z_and_nothing_outside_does(page, server):
    scene = server.scene({"pool": POOL}, camera=ABOVE)
    page.open(scene)

    page.drag(spot(-3, 2.1))  # just past its far edge
    page.drag(spot(-4.1, 0))  # and its side
    page.drag(spot(3.05, 1.45), spot(3.05, -1.05))
    page.wait_for_text("#curl", '"z":1.0')
    scene.step(1)

    _, values = heights(scene)
    assert deepest_place(scene) == pytest.approx((3.05, -1.45), abs=0.01)
    assert values[30, 70] == pytest.approx(0.4 * values.min(), rel=0.1)
    assert np.abs(values[:, :40]).max() < 0.01 * -values.min()


@pytest.mark.parametrize("width, depth", [(0.2, 0.05), (200, 0.5)])
def test_a_splash_suits_a_saucer_and_a_shallow_lake(page, server, width, depth):
    basin = {"type": "basin", "size": [width, width], "depth": depth, "cells": [96, 96]}
    scene = server.scene({"pool": basin}, camera=ABOVE | {"height": width}, tick_rate=100 if width < 1 else 10)
    page.open(scene)

    page.drag((0.5, 0.5))
    page.wait_for_text("#curl", "impacts")
    dents = []
    for _ in range(20):
        scene.step(1)
        dents.append(-scene.displacement("pool").min())

    room = min(width / 30, depth)
    assert 0.1 * room < max(dents) < room


def test_the_plot_maps_it_and_cuts_through_the_peak(page, server):
    scene = server.scene({"pool": POOL, "jar": {"type": "container", "visible": False}}, camera=ABOVE)
    scene.impact("pool", x=2.05, z=-0.95, radius=0.5)
    scene.step(2)
    page.open(scene)

    page.wait_for_text("#plot-title", "of pool at z = −0.95 m")
    assert (page.text("#plot-left"), page.text("#plot-right")) == ("−3.95 m", "3.95 m")
    assert page.text("#plot-peak") == f"peak {-scene.displacement('pool').min():.3f} m"

    red = page.pixels("#plot-map")[..., 0]
    rows, columns = np.nonzero(red > 200)
    assert red.shape[1] / red.shape[0] == pytest.approx(2, abs=0.05)
    assert (columns.mean() / red.shape[1], rows.mean() / red.shape[0]) == pytest.approx((0.756, 0.263), abs=0.02)

    page.choose(page.find("#subject"), "jar")
    wait_until(lambda: not page.find("#plot-map").is_displayed())


def test_a_floater_is_dragged_across_the_surface_and_keeps_its_freeboard(page, server):
    raft = {"type": "sprite", "floats_on": "pool", "position": [-2, 0.1, 0], "rotation": [-90, 30, 0]}
    scene = server.scene({"pool": POOL | {"position": [0, 1, 0], "breeze": 2, "breeze_length": 4}, "raft": raft},
                         camera=ANGLED)
    scene.step(5)
    start = scene.state("raft")["position"]
    page.open(scene)

    page.drag(seen_at_an_angle(start), seen_at_an_angle([1, start[1], 1]))
    page.wait_for_text("#curl", "raft/transform")

    moved = scene.document()["objects"]["raft"]
    assert moved["position"] == pytest.approx([1, 0.1, 1], abs=0.03)
    assert moved["rotation"] == pytest.approx([-90, 30, 0])


def test_a_sprite_is_scenery_until_it_is_set_afloat(page, server):
    scene = server.scene({"pool": POOL, "leaf": {"type": "sprite", "rotation": [-90, 0, 0]}}, camera=ABOVE)
    page.open(scene)
    page.drag(spot(0, 0))
    page.wait_for_text("#curl", "pool/impacts")

    page.choose(page.find("#subject"), "leaf")
    page.choose(page.control("Floats on"), "pool")
    page.wait_for_text("#hint", "drag what floats")
    page.drag(spot(0, 0), spot(2, 1))

    wait_until(lambda: scene.document()["objects"]["leaf"]["position"] == pytest.approx([2, 0, -1], abs=0.03))
