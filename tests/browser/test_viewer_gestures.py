"""Touching the scene: by mouse, finger and keyboard."""
import numpy as np
import pytest
from selenium.webdriver.common.keys import Keys

from browsing import BOTTLE, CAMERA, POND, spot
from harness import wait_until


def wave_x(page, scene):
    """Where the last splash on a manual scene's pond landed."""
    page.wait_for_text("#curl", "/impacts")
    scene.step()
    buffer = scene.client.get(scene.of("pond") + "/displacement").json
    depth = np.maximum(-np.array(buffer["values"]), 0)
    return buffer["x0"] + buffer["dx"] * np.average(np.arange(depth.size), weights=depth)


def is_at(scene, name, x, y):
    return np.allclose(scene.state(name)["position"][:2], [x, y], atol=0.1)


def bodies(scene):
    return {name: each for name, each in scene.document()["objects"].items() if each["type"] == "body"}


@pytest.mark.parametrize("camera", [
    CAMERA,
    {"position": [1, 0, 10], "height": 4, "min_aspect": 4},
    {"position": [6, 4, 12], "target": [1, -1, 0], "fov": 30, "min_aspect": 2.5},
], ids=["orthographic", "min_aspect", "perspective"])
def test_a_click_makes_a_wave_under_the_pointer(page, server, camera):
    # The server's own drawing of a marker says where x = 3 is, so no projection is repeated here.
    marker = {"type": "sprite", "position": [3, -1], "size": 0.3, "foreground": True, "material": {"color": "#f00"}}
    scene = server.scene(POND | {"marker": marker}, camera=camera)
    rows, columns = np.nonzero((scene.frame(640, 360)[..., :3] == [255, 0, 0]).all(axis=2))
    page.open(scene)
    page.wait_for_text("#plot-peak", "peak 0.000 m")
    page.drag(((columns.mean() + 0.5) / 640, (rows.mean() + 0.5) / 360))
    assert wave_x(page, scene) == pytest.approx(3, abs=0.1)
    peak = np.abs(scene.displacement("pond")).max()
    wait_until(lambda: float(page.text("#plot-peak").split()[1]) == pytest.approx(peak, abs=0.001))


def test_a_dragged_bottle_follows_and_wobbles(page, server):
    bottle = BOTTLE["bottle"] | {"wobble": {"recovery": 0}}  # it never calms, so a slow test misses nothing
    scene = server.scene({"bottle": bottle}, camera=CAMERA, clock="realtime")
    page.open(scene)
    page.wait_for_text("#plot-title", "Wobble of bottle")
    assert scene.state("bottle")["wobble"] == [0, 0]
    page.drag(spot(0, -1), spot(2, -1), spot(4, 0))
    wait_until(lambda: is_at(scene, "bottle", 4, 1))
    assert '"duration"' in page.text("#curl")
    wait_until(lambda: abs(scene.state("bottle")["wobble"][0]) > 0.01)
    wait_until(lambda: page.text("#plot-peak") != "peak 0.000")


def test_a_paused_bottle_moves_and_tilts_at_once(page, server):
    scene = server.scene(BOTTLE, camera=CAMERA)
    page.open(scene)
    page.drag(spot(0, 0), spot(2, 0), shift=True)
    wait_until(lambda: scene.state("bottle")["rotation"][2] == pytest.approx(-45, abs=1))
    assert is_at(scene, "bottle", 0, 0)
    # The neck is out here only once the viewer knows of the tilt.
    wait_until(lambda: page.mouse("Moved", spot(1.4, 1.4)) or "grab" in page.find("#picture").get_attribute("style"))
    page.drag(spot(1.4, 1.4), spot(-1.6, 1.4))
    wait_until(lambda: is_at(scene, "bottle", -3, 0))


def test_a_dropped_body_splashes_and_can_be_lifted_out(page, server):
    scene = server.scene(POND, camera=CAMERA)
    page.open(scene)
    page.click("[value=ball]")
    page.drag(spot(-3, 3))
    [name] = wait_until(lambda: bodies(scene))
    assert is_at(scene, name, -3, 3)
    scene.step(50)
    assert np.abs(scene.displacement("pond")).max() > 0.01
    scene.step(500)
    assert 0 < scene.state(name)["submerged"] < 1

    page.wait_for_text("#tick", "550")
    page.wait_for_text("#subject", name)
    page.click("[value=touch]")
    page.mouse("Pressed", spot(*scene.state(name)["position"][:2]))
    page.mouse("Moved", spot(2, 3))
    wait_until(lambda: is_at(scene, name, 2, 3))

    # With the clock running, it stays in a hand that is held still, and falls when let go.
    page.keys(Keys.SPACE)
    wait_until(lambda: scene.tick() > 600 and is_at(scene, name, 2, 3))
    page.mouse("Released", spot(2, 3))
    wait_until(lambda: scene.state(name)["submerged"] > 0)


@pytest.mark.parametrize("tool, density", [("ball", 2), ("crate", 2), ("crate", 0.4)])
def test_what_is_dropped_is_a_preset_that_floats(page, server, tool, density):
    scene = server.scene({"pond": POND["pond"] | {"buoyancy": {"density": density}}}, camera=CAMERA)
    model = server.scene({"model": {"type": "body", "preset": tool}}).document()["objects"]["model"]
    page.open(scene)
    page.click(f"[value={tool}]")
    page.drag(spot(0, 1))

    [(name, body)] = wait_until(lambda: bodies(scene)).items()
    assert (body["shape"], body["material"]) == (model["shape"], model["material"])
    scene.step(500)
    assert 0 < scene.state(name)["submerged"] < 0.7


def test_the_keyboard_alone_does_it_all(page, server):
    scene = server.scene(POND | BOTTLE, name="a-keyboard", camera=CAMERA)
    page.driver.get(server.url)
    page.find("#scenes a")
    page.tab_to('[href="#/scenes/a-keyboard"]')
    page.keys(Keys.ENTER)
    page.wait_for_link("live")

    page.tab_to("#picture")
    page.keys(Keys.ENTER, Keys.LEFT * 5, "q", Keys.ENTER)
    wait_until(lambda: is_at(scene, "bottle", -2, 0) and scene.state("bottle")["rotation"][2] == pytest.approx(10))
    page.keys(Keys.RIGHT * 15, Keys.ENTER)
    assert wave_x(page, scene) == pytest.approx(4, abs=0.1)
    page.keys(".")
    wait_until(lambda: scene.tick() == 2)

    page.tab_to("[name=tool]")
    page.keys(Keys.RIGHT * 5)
    page.tab_to('[aria-label="Fill"]')
    page.keys(Keys.END)
    wait_until(lambda: scene.document()["objects"]["bottle"]["fill"] == 1)
    page.tab_to("#picture")
    page.keys(Keys.ENTER)
    assert [body["shape"] for body in wait_until(lambda: bodies(scene)).values()] == ["box"]


def test_touch_at_phone_width(page, server):
    def fits():
        return page.run("return [document.documentElement.scrollWidth, innerWidth]") == [360, 360]

    scene = server.scene(POND | BOTTLE, name="n" * 64, camera=CAMERA, description="w" * 200)
    page.resize(360, 740, phone=True)
    page.open(scene)
    page.touch(spot(-5, -2))
    assert wave_x(page, scene) == pytest.approx(-5, abs=0.1)
    page.touch(spot(0, 1), spot(2, 1), spot(4, 2))
    wait_until(lambda: is_at(scene, "bottle", 4, 1))
    for subject in ("bottle", "pond", ""):
        page.choose(page.find("#subject"), subject)
        page.run("for (const each of document.querySelectorAll('details')) each.open = true")
        assert fits()
    page.click("#back")
    page.find("#examples li")
    assert fits()
