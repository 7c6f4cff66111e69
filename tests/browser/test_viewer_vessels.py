"""Filling a vessel, and tipping it to pour."""
import pytest

from browsing import CAMERA, spot
from harness import wait_until

JAR = {"type": "container", "mesh": "cylinder", "scale": 2, "fill": 1, "open": True}


def test_the_fill_control_glides_unless_the_scene_is_paused(page, server):
    scene = server.scene({"jar": JAR}, camera=CAMERA)
    page.open(scene)
    page.enter("Fill value", "0.25")
    page.wait_for_text("#plot-motion", "25% full")

    page.click("#pause")
    page.find("#stage:not(.paused)")
    page.enter("Fill value", "0.75")
    page.wait_for_text("#curl", '{"to":0.75,"duration":0.4}')
    page.wait_for_text("#plot-motion", "75% full")

    page.enter("Fill value", "")
    page.wait_for_text("#plot-motion", "50% full")


def test_tipping_an_open_vessel_pours(page, server):
    scene = server.scene({"jar": JAR}, camera=CAMERA)
    page.open(scene)
    page.wait_for_text("#hint", "pour")

    page.drag(spot(0, 0), spot(2, 0), shift=True)  # an eighth of the picture, and so of a turn
    wait_until(lambda: scene.state("jar")["rotation"][2] == pytest.approx(-45, abs=1))
    scene.step(500)

    assert scene.state("jar")["fill"] == pytest.approx(0.5, abs=0.05)
    page.wait_for_text("#plot-motion", f"{scene.state('jar')['fill']:.0%} full")


def test_a_goblet_is_picked_up_by_its_rim(page, server):
    scene = server.scene({"cup": {"type": "container", "mesh": "goblet", "scale": 2}}, camera=CAMERA)
    page.open(scene)

    page.drag(spot(0, 2.2), spot(-3, 2.2))  # above it
    page.drag(spot(0, 1.9), spot(3, 1.9))

    wait_until(lambda: scene.state("cup")["position"] == pytest.approx([3, 0, 0], abs=0.05))
