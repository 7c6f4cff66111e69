"""The inspector, the clock's buttons, and what can be taken away."""
import base64
import json
import subprocess

import numpy as np
import pytest
from selenium.webdriver.common.keys import Keys

from browsing import BOTTLE, CAMERA, POND, spot
from harness import ROOT, decode, wait_until
from pictures import encode

SCHEMA = json.loads((ROOT / "api/scene.schema.json").read_text())
PICTURE = encode(np.full((8, 8, 3), 200))


def becomes(scene, pointer, expected):
    def value():
        found = scene.document()
        for key in pointer.split("/"):
            found = found.get(key)
        return found

    wait_until(lambda: value() == expected)


def pointers(schema, prefix=""):
    for key, field in schema["properties"].items():
        if field.get("x-kind") == "group":
            yield from pointers(field, f"{prefix}/{key}")
        elif key == "preset" and "enum" in field:
            yield "/preset"
        elif field.get("x-kind") not in (None, "ignored") and key not in ("objects", "assets"):
            yield f"{prefix}/{key}"


def test_a_slider_changes_the_frame(page, server):
    scene = server.scene(BOTTLE, camera=CAMERA)
    page.open(scene)
    before = page.pixels()
    page.control("Fill")
    page.drag((0.5, 0.5), (0.7, 0.5), (0.85, 0.5), selector='[aria-label="Fill"]')
    wait_until(lambda: scene.document()["objects"]["bottle"]["fill"] > 0.8)
    wait_until(lambda: (np.abs(page.pixels() - before).max(axis=2) > 60).sum() > 500)


def test_every_field_has_a_control_and_every_control_a_name(page, server):
    types = [option["$ref"].split("/")[-1] for option in SCHEMA["$defs"]["object"]["oneOf"]]
    page.open(server.scene({name: {"type": name, "visible": False} for name in types}))
    for name in ["", *types]:
        page.choose(page.find("#subject"), name)
        shown = page.run("""for (const each of document.querySelectorAll('details')) each.open = true;
                            return [...document.querySelectorAll('.field')].map((row) => row.dataset.pointer)""")
        assert sorted(shown) == sorted(pointers(SCHEMA["$defs"].get(name, SCHEMA)))
        roles = ("button", "link", "slider", "spinbutton", "textbox", "combobox", "switch", "radio", "ColorWell")
        nodes = page.devtools("Accessibility.getFullAXTree")["nodes"]
        controls = [node for node in nodes if node.get("role", {}).get("value") in roles]
        assert len(controls) > len(shown) and all(node["name"]["value"] for node in controls)


def test_values_of_every_form_reach_the_server(page, server):
    scene = server.scene({"lava": {"type": "surface", "mesh": {"shape": "plane", "segments": 4}}})
    scene.upload("ball", PICTURE)
    page.open(scene)

    def choose(label, choice, pointer, expected):
        page.choose(page.control(label), choice)
        becomes(scene, pointer, expected)

    def enter(label, text, pointer, expected):
        wait_until(page.control(label).is_displayed)
        page.enter(label, text)
        becomes(scene, pointer, expected)

    lava, material = "objects/lava/", "objects/lava/material/"
    enter("Mesh segments value", "6", lava + "mesh", {"shape": "plane", "segments": 6})
    page.choose(page.control("Mesh"), "profile")
    profile = [[0, 0], [1, 0], [0, 1]]
    enter("Mesh profile as JSON", json.dumps(profile), lava + "mesh", {"profile": profile})
    choose("Mesh", "box", lava + "mesh", "box")
    choose("Space", "world", material + "space", "world")
    choose("Flowmap", "asset: ball", material + "flowmap", {"asset": "ball"})
    page.choose(page.control("Flowmap"), "direction")
    enter("Flowmap u", "-0.5", material + "flowmap", [-0.5, 0.7])
    page.choose(page.control("Gradient"), "stops")
    enter("Gradient stop 2 hex", "#ff0000", material + "gradient", [[0, "#06286e"], [0.5, "#ff0000"], [1, "#ffffff"]])
    enter("Position y", "2", lava + "position", [0, 2, 0])
    enter("Smoothness value", "0.25", material + "smoothness", 0.25)
    enter("Smoothness value", "", material + "smoothness", 0.7)
    page.control("Visible").click()
    becomes(scene, lava + "visible", False)

    page.choose(page.find("#subject"), "")
    choose("Background image", "ball", "background/image", "ball")
    choose("Background", "one colour", "background", "#1668d8")
    wait_until(page.control("Background alpha").is_displayed)
    page.control("Background alpha").send_keys(Keys.HOME)
    becomes(scene, "background", "#1668d800")


def test_a_preset_fills_in_the_other_controls(page, server):
    scene = server.scene(POND)
    page.open(scene)
    page.click('.presets [value="Sea"]')

    spray = wait_until(lambda: scene.document()["objects"]["pond"]["spray"])
    wait_until(lambda: float(page.control("Spray value").get_attribute("value")) == pytest.approx(spray))


def test_an_error_shows_beside_the_field_that_it_names(page, server):
    page.expected_errors = ["422"]
    scene = server.scene(BOTTLE | {"ball": {"type": "body"}})
    page.open(scene)
    page.enter("Fill value", "3")
    page.wait_for_text('[data-pointer="/fill"] .error', "from 0 to 1")
    page.enter("Fill value", "0.25")
    wait_until(lambda: page.count(".invalid") == 0)
    page.choose(page.find("#subject"), "ball")
    page.choose(page.control("Shape"), "polygon")
    page.wait_for_text('[data-pointer="/points"] .error', "polygon")


def test_changes_from_elsewhere_appear(page, server):
    scene = server.scene(BOTTLE)
    page.open(scene)
    scene.patch("bottle", fill=0.125)
    wait_until(lambda: page.control("Fill value").get_property("value") == "0.125")


def test_pause_step_play_and_restart(page, server):
    uri = "data:image/png;base64," + base64.b64encode(PICTURE).decode()
    scene = server.scene(POND, clock="realtime", assets={"ball": {"uri": uri}})
    page.open(scene)
    wait_until(lambda: page.text("#rate") not in ("", "0 fps"))
    page.click("#pause")
    page.wait_for_text("#pause", "Play")
    tick = scene.tick()
    page.click("#step")
    wait_until(lambda: page.text("#tick") == f"tick {tick + 1}")
    assert scene.tick() == tick + 1
    page.click("#restart")
    wait_until(lambda: page.text("#tick") == "tick 0")
    assert list(scene.document()["assets"]) == ["ball"]
    page.click("#pause")
    wait_until(lambda: scene.tick() > 0)


def test_the_copied_command_repeats_the_action(page, server):
    def run_copied():
        page.run("document.getElementById('notice').replaceChildren()")
        page.click("#copy")
        page.wait_for_text("#notice", "Copied")
        command = page.driver.execute_async_script("navigator.clipboard.readText().then(arguments[0])")
        subprocess.run(["sh", "-c", command], check=True, capture_output=True)

    scene = server.scene(POND, camera=CAMERA)
    page.open(scene)
    page.devtools("Browser.grantPermissions", permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])
    page.drag(spot(2, -1))
    page.wait_for_text("#curl", "/impacts")
    scene.step()
    clicked = scene.displacement("pond")
    server.post(scene.of("pond") + "/reset")
    run_copied()
    scene.step()
    assert clicked.any() and scene.displacement("pond") == pytest.approx(clicked)

    awkward = """it's "$HOME" `pwd` \\n ! é"""
    page.choose(page.find("#subject"), "")
    page.enter("Description", awkward)
    page.wait_for_text("#curl", "description")
    server.patch(scene.path, {"description": None})
    run_copied()
    assert scene.document()["description"] == awkward


def test_downloads(page, server, tmp_path):
    def saved(ending):
        path = tmp_path / f"{scene.name}.{ending}"
        wait_until(lambda: path.exists() and path.stat().st_size)
        return path.read_bytes()

    scene = server.scene({"ball": {"type": "sprite"}})
    scene.upload("ball", PICTURE)
    scene.patch("ball", material={"image": "ball"})
    page.open(scene)
    page.devtools("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    page.click("#share")
    page.click("#save-png")
    assert (decode(saved("png")) == scene.frame(1920, 1080)).all()
    page.click("#save-scene")
    assert (server.render(json.loads(saved("json"))) == scene.frame()).all()
