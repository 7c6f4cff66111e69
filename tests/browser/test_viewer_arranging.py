"""Moving, scaling, copying and deleting objects, steering the camera, and taking it all back."""
import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

from browsing import BOTTLE, CAMERA, POND, spot
from harness import wait_until
from making import click, fields, last_step, wait_for_step

CARD = {"card": {"type": "sprite", "position": [-4, 2], "size": 2}}


def becomes(scene, name, **expected):
    def reached():
        found = fields(scene)["objects"].get(name) if name else fields(scene)["camera"]
        return found and all(found[key] == pytest.approx(value, abs=0.06) for key, value in expected.items())

    wait_until(reached)


def press(page, modifier, *keys):
    webdriver.ActionChains(page.driver).key_down(modifier).send_keys(*keys).key_up(modifier).perform()


def pinch(page, *stages):
    """Each stage is the places of two fingers."""
    for index, places in enumerate(stages):
        points = [page._point(place, "#picture") | {"id": finger} for finger, place in enumerate(places)]
        page.devtools("Input.dispatchTouchEvent", type="touchMove" if index else "touchStart", touchPoints=points)
    page.devtools("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])


def test_each_step_by_mouse_is_undone_and_redone_exactly(any_page, server):
    page = any_page
    scene = server.scene(POND | CARD, camera=CAMERA)
    page.open(scene)
    history = [(last_step(page), fields(scene))]

    def made(step):
        wait_for_step(page, step)
        history.append((step, fields(scene)))

    click(page, "[value=arrange]")
    page.drag(spot(-4, 2), spot(-3, 2), spot(-2, 1))
    made("move card")
    becomes(scene, "card", position=[-2, 1, 0])
    frame, picture = page.box("#frame"), page.box("#picture")
    assert (frame["x"] - picture["x"], frame["width"]) == pytest.approx(
        (picture["width"] * 5 / 16, picture["width"] * 2 / 16), abs=3)

    page.drag(spot(-1, 2), spot(0, 3))  # a corner, to twice as far from the middle
    made("scale card")
    becomes(scene, "card", scale=[2, 2, 2], position=[-2, 1, 0])
    click(page, "#duplicate")
    made("copy card")
    becomes(scene, "card-2", scale=[2, 2, 2], position=[2, 1, 0])

    page.drag(spot(6, -3))
    wait_until(lambda: page.run("return document.getElementById('subject').value") == "pond")
    click(page, '.presets [value="Lava"]')
    made("change preset")
    click(page, "#remove")
    made("delete pond")
    click(page, "[value=camera]")
    page.drag((0.5, 0.5), (0.05, 0.5))
    made("move the camera")
    becomes(scene, "", position=[10, 0, 0])

    for button, states in (("#undo", history[-2::-1]), ("#redo", history[1:])):
        for step, expected in states:
            click(page, button)
            wait_for_step(page, step)
            assert fields(scene) == expected


def test_the_keyboard_arranges_and_steers(page, server):
    scene = server.scene(BOTTLE | CARD, camera=CAMERA)
    before = fields(scene)
    page.open(scene)
    page.tab_to("[name=tool]")
    page.keys(Keys.RIGHT)
    press(page, Keys.SHIFT, Keys.TAB)
    page.tab_to("#picture")

    page.keys(Keys.ENTER, Keys.RIGHT * 5, Keys.UP, "++", "q", Keys.PAGE_UP)
    becomes(scene, "card", position=[-2, 2.4, 0.9], scale=[1.15**2] * 3, rotation=[0, 0, 10])
    press(page, Keys.CONTROL, "d")
    wait_for_step(page, "copy card")
    wait_until(lambda: page.find("#subject").get_property("value") == "card-2")
    page.keys(Keys.DELETE)
    wait_for_step(page, "delete card-2")

    page.tab_to("[name=tool]")
    page.keys(Keys.RIGHT)
    page.tab_to("#picture")
    page.keys(Keys.DOWN * 6, "+")
    becomes(scene, "", position=[0, 5, 8.66], height=9 / 1.15)

    press(page, Keys.CONTROL, "z" * 20)
    wait_for_step(page, "Nothing to undo")
    assert fields(scene) == before


def test_fingers_scale_and_zoom_and_so_does_the_wheel(page, server):
    scene = server.scene(BOTTLE, camera=CAMERA)
    page.resize(360, 740, phone=True)
    page.open(scene)
    page.click("[value=arrange]")
    pinch(page, [spot(0, -1), spot(2, -1)], [spot(0, -1), spot(3, -1)])
    becomes(scene, "bottle", scale=[3, 3, 3], position=[0, 0, 0])

    page.click("[value=camera]")
    pinch(page, [spot(-1, 0), spot(1, 0)], [spot(-2, 0), spot(2, 0)])
    wait_until(lambda: fields(scene)["camera"]["height"] == pytest.approx(4.5, abs=0.06))

    page.resize(1040, 800)
    page.devtools("Input.dispatchMouseEvent", type="mouseWheel", deltaX=0, deltaY=500,
                  **page._point((0.5, 0.5), "#picture"))
    becomes(scene, "", height=9)
    page.click("#fit")
    becomes(scene, "", height=7.2 * 1.25, target=[0, 0, 0])


def test_a_camera_that_frames_the_objects_does_not_follow_their_scaling(page, server):
    scene = server.scene(BOTTLE)
    camera = fields(scene)["camera"]
    page.open(scene)
    page.click("[value=arrange]")
    page.click("#smaller")
    becomes(scene, "bottle", scale=[2 / 1.15] * 3)
    assert fields(scene)["camera"] == camera


def test_undo_leaves_what_others_did_and_drops_what_no_longer_fits(page, server):
    page.expected_errors = ["404"]
    scene = server.scene(BOTTLE | CARD, camera=CAMERA)
    page.open(scene)
    page.control("Fill")
    page.drag((0.5, 0.5), (0.7, 0.5), (0.9, 0.5), selector='[aria-label="Fill"]')
    wait_until(lambda: fields(scene)["objects"]["bottle"]["fill"] > 0.85)
    page.choose(page.find("#subject"), "card")
    page.control("Visible").click()
    wait_for_step(page, "change visible")

    scene.patch("bottle", open=True)
    server.delete(scene.of("card"))
    page.click("#undo")
    page.wait_for_text("#notice", "card")
    wait_for_step(page, "change fill")
    page.click("#undo")
    wait_for_step(page, "Nothing to undo")
    assert [fields(scene)["objects"]["bottle"][key] for key in ("fill", "open")] == [0.5, True]


def test_the_few_fields_come_first_and_the_physics_is_folded(page, server):
    page.open(server.scene(POND))
    shown = page.run("""return [...document.querySelectorAll('.field')].filter((row) => row.checkVisibility())
                                                                        .map((row) => row.dataset.pointer)""")
    assert shown[0] == "/preset" and "/material/water_color" in shown and "/stiffness" not in shown and len(shown) < 9


def test_a_still_shows_until_the_stream_does(page, server):
    scene = server.scene(background="#ff0000")
    page.driver.get(f"{server.url}/#/scenes/{server.scene().name}")
    page.wait_for_link("live")
    page.run("""const real = fetch;
                window.fetch = (path, rest) => /stream|events/.test(path) ? new Promise(() => {}) : real(path, rest);
                window.WebSocket = class extends EventTarget { close() {} send() {} };
                location.hash = arguments[0];""", f"#/scenes/{scene.name}")

    wait_until(lambda: np.abs(page.pixels(".screen")[100, 100].astype(int) - [255, 0, 0]).max() < 8)
    assert page.count("#stage[data-link=connecting]")
