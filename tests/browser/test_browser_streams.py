"""Motion JPEG in a plain <img>, with no script at all."""
import numpy as np
import pytest

from browsing import CAMERA, POND
from harness import wait_until


def embed(page, site, scene):
    site.html = f'<img src="{scene.client.url}{scene.path}/stream.mjpeg?width=320&height=180" width=320 height=180>'
    page.driver.get(site.url)


def shows(page, colour):
    return np.abs(page.pixels("img")[90, 160] - colour).max() < 8


def test_a_running_scene_moves(page, server, other_site):
    scene = server.scene({"pond": POND["pond"] | {"swell": {"height": 0.6}}}, clock="realtime", camera=CAMERA)
    embed(page, other_site, scene)
    wait_until(lambda: page.pixels("img")[-5, 160, 0] < 128)
    first = page.pixels("img")
    wait_until(lambda: np.abs(page.pixels("img") - first).max() > 50)


@pytest.mark.parametrize("clock", [{"clock": "realtime", "time_scale": 0}, {"clock": "manual"}])
def test_a_still_scene_shows_its_latest_frame(page, server, other_site, clock):
    scene = server.scene(background="#ff0000", **clock)
    embed(page, other_site, scene)
    wait_until(lambda: shows(page, [255, 0, 0]))
    server.patch(scene.path, {"background": "#0000ff"})
    wait_until(lambda: shows(page, [0, 0, 255]))


def test_a_manual_scene_shows_the_frame_after_a_step(page, server, other_site):
    card = {"type": "sprite", "size": 2, "position": [6, 0], "material": {"color": "#00ff00"}}
    scene = server.scene({"card": card}, background="#ff0000", camera=CAMERA)
    scene.transform("card", position=[0, 0], duration=0.2)
    embed(page, other_site, scene)
    wait_until(lambda: shows(page, [255, 0, 0]))
    scene.step(10)
    wait_until(lambda: shows(page, [0, 255, 0]))
