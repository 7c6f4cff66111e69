"""New scenes, adding to them, files, and sharing."""
import io
import json
import re

import numpy as np
import pytest
from PIL import Image

from browsing import BOTTLE, CAMERA, POND
from harness import ROOT, Client, Scene, Server, decode, wait_until
from making import add, choose_files, click, drop_file, fields, take, wait_for_step
from pictures import encode, torus_obj

SECRET = "the-full-token"
GREEN = encode(np.full((20, 10, 3), [0, 255, 0]))


def green_share(pixels):
    return (np.abs(pixels[..., :3].astype(int) - [0, 255, 0]).max(axis=2) < 60).mean()


def outline(scene, name):
    """Left, top, right and bottom of what changes when an object is hidden, in shares of the frame."""
    shown = scene.frame(160, 90, samples=1).astype(int)
    scene.patch(name, visible=False)
    rows, columns = np.nonzero(np.abs(shown - scene.frame(160, 90, samples=1)).max(axis=2) > 8)
    scene.patch(name, visible=True)
    return columns.min() / 160, rows.min() / 90, (columns.max() + 1) / 160, (rows.max() + 1) / 90


def test_from_an_empty_server_to_an_embedded_scene(page, other_site, tmp_path):
    picture = tmp_path / "My Logo.png"
    picture.write_bytes(GREEN)
    with Server(env={"SLOSH_TOKEN": SECRET}, token=SECRET) as server:
        page.driver.get(f"{server.url}/?token={SECRET}")
        click(page, "#new-scene")
        take(page, "Lake", "add lake")
        add(page, "Bottle", "add bottle")
        choose_files(page, picture)
        take(page, "A cut-out", "add my-logo")

        scene = Scene(server, "my-scene")
        before = fields(scene)
        add(page, "Sunset", "change the background")
        assert fields(scene) != before
        click(page, "#undo")
        wait_for_step(page, "add my-logo")
        assert fields(scene) == before
        assert sorted(each["type"] for each in before["objects"].values()) == ["container", "sprite", "water"]

        click(page, "#share")
        page.wait_for_text("#tag-text", "<slosh-view")
        assert SECRET not in page.driver.page_source
        other_site.html = page.text("#tag-text")

        page.driver.get(other_site.url)
        page.find("slosh-view[status=live]")
        wait_until(lambda: green_share(page.pixels("slosh-view")) > 0.02)
        assert scene.state("lake")["asleep"]
        page.drag((0.85, 0.7), selector="slosh-view")
        wait_until(lambda: not scene.state("lake")["asleep"])
        page.driver.get("about:blank")


def test_every_type_and_preset_has_a_picture_of_its_own(page, server):
    page.open(server.scene())
    click(page, "#add-first")
    images = "[...document.querySelectorAll('#shelves img')]"
    wait_until(lambda: page.count("#shelves img") and page.run(f"return {images}.every((each) => each.naturalWidth)"))

    titles = page.run("return [...document.querySelectorAll('#shelves button')].map((card) => card.value)")
    assert {preset["name"].title() for preset in server.get("/v1/presets").json["presets"]} <= set(titles)
    asked = page.run("return performance.getEntriesByType('resource').map((entry) => decodeURIComponent(entry.name))")
    types = json.loads((ROOT / "api/scene.schema.json").read_text())["$defs"]["object"]["oneOf"]
    assert set(re.findall(r'"type":"(\w+)"', "".join(asked))) == {each["$ref"].split("/")[-1] for each in types}

    drawn = page.run(f"""return {images}.map((image) => {{
                             const pen = new OffscreenCanvas(16, 9).getContext("2d");
                             pen.drawImage(image, 0, 0, 16, 9);
                             return pen.getImageData(0, 0, 16, 9).data.join();
                         }})""")
    assert len(set(drawn)) == len(titles) - 1  # the day's sky is shown with a lake, and the lake by day


@pytest.mark.parametrize("camera", [{"position": [0, 0, 1], "height": 0.2}, {"position": [40, 30, 90], "fov": 30}],
                         ids=["tiny", "far-in-perspective"])
def test_what_is_added_stands_side_by_side_in_the_water(page, server, camera):
    scene = server.scene(camera=camera)
    page.open(scene)
    add(page, "Sea", "add sea")
    add(page, "Cartoon", "add cartoon")
    add(page, "Card", "add card")

    left, level, right, bottom = outline(scene, "sea")
    assert (left, right, bottom) == (0, 1, 1) and 0.55 < level < 0.75
    scene.patch("sea", visible=False)
    flask, card = outline(scene, "cartoon"), outline(scene, "card")
    assert flask[2] <= card[0] or card[2] <= flask[0]
    for left, top, right, bottom in (flask, card):
        assert left > 0 and right < 1 and 0 < top < level - 0.2 and level < bottom < level + 0.1


def test_a_boat_brings_water_and_a_vessel_floats_on_a_pool(page, server):
    scene = server.scene(camera=CAMERA)
    page.open(scene)
    add(page, "Boat", "add boat")
    scene.step(250)
    assert 0 < scene.state("boat")["submerged"] < 0.7

    click(page, "#undo")
    wait_for_step(page, "Nothing to undo")
    assert fields(scene)["objects"] == {}
    add(page, "Pool", "add pool")
    add(page, "Cartoon", "add cartoon")
    assert scene.state("cartoon")["afloat"]


def test_a_dropped_mesh_is_centred_and_sized_and_undo_takes_its_file_away(page, server):
    page.expected_errors = ["422"]
    scene = server.scene(camera=CAMERA)
    page.open(scene)
    drop_file(page, "ring.obj", torus_obj(centre=(40, 20, 0)))
    wait_until(lambda: "hollow" in page.text('#shelves [value="A cup"]:disabled'))
    take(page, "Flowing", "add ring")

    left, top, right, bottom = outline(scene, "ring")
    assert (left + right) / 2 == pytest.approx(0.5, abs=0.03) and 0.25 < right - left < 0.6 and 0 < top < bottom < 1

    made = fields(scene)
    click(page, "#undo")
    wait_until(lambda: not fields(scene).get("assets"))
    click(page, "#redo")
    wait_until(lambda: fields(scene) == made)


def test_a_file_that_is_refused_or_not_wanted_changes_nothing(page, server):
    page.expected_errors = ["422", "400"]
    scene = server.scene(BOTTLE)
    before, scenes = fields(scene), server.get("/v1/scenes").json["total"]
    page.open(scene)

    drop_file(page, "<b>notes.txt", b"not a picture")
    page.wait_for_text("#notice", "<b>notes.txt: ")
    drop_file(page, "bad.json", b'{"objects": {"a": {"type": "water", "damping": -1}}}')
    page.wait_for_text("#notice", "bad.json: damping must be")

    drop_file(page, "green.png", GREEN)
    click(page, "#add-dialog[open] [aria-label=Close]")
    wait_until(lambda: fields(scene) == before)
    assert server.get("/v1/scenes").json["total"] == scenes


def test_a_scene_file_opens_as_a_new_scene_with_the_files_beside_it(page, server, tmp_path):
    other = server.scene(BOTTLE, name="meadow")
    (tmp_path / "grass.png").write_bytes(GREEN)
    (tmp_path / "meadow.json").write_text(json.dumps(
        {"clock": "manual", "background": {"image": "grass"}, "assets": {"grass": "art/grass.png"}}))
    page.open(other)

    choose_files(page, tmp_path / "grass.png", tmp_path / "meadow.json")
    page.wait_for_text("#scene-name", "meadow-2")
    assert green_share(Scene(server, "meadow-2").frame()) == 1
    assert list(fields(other)["objects"]) == ["bottle"]

    drop_file(page, "pond.json", b'{"clock": "manual", /* not the example */ "seed": 7}')
    page.wait_for_text("#scene-name", "pond-2")
    assert Scene(server, "pond-2").document()["seed"] == 7

    page.expected_errors = ["404"]
    page.wait_for_link("live")
    page.click("#remove")
    page.driver.switch_to.alert.accept()
    wait_until(lambda: page.driver.current_url.endswith("#/"))
    server.get("/v1/scenes/pond-2", status=404)


def test_what_is_shared_works_without_the_full_token(page, tmp_path):
    def saved(name):
        wait_until(lambda: (tmp_path / name).exists() and (tmp_path / name).stat().st_size)
        return (tmp_path / name).read_bytes()

    def path_in(selector):
        return page.text(selector).removeprefix(server.url)

    with Server(env={"SLOSH_TOKEN": SECRET}, token=SECRET) as server:
        scene = server.scene({"pond": POND["pond"] | {"swell": {"height": 0.5}}, "logo": {"type": "sprite"}},
                             name="shared", camera=CAMERA, loop=0.5)
        scene.upload("logo", GREEN)
        scene.patch("logo", position=[0, 2], scale=3, material={"image": "logo"})
        page.driver.get(f"{server.url}/?token={SECRET}#/scenes/shared")
        page.devtools("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
        page.wait_for_link("live")
        click(page, "#share")
        page.wait_for_text("#gif-text", "token=")

        stranger = Client(server.port)
        assert (decode(stranger.get(path_in("#png-text")).body) == scene.frame(1280, 720)).all()
        gif = Image.open(io.BytesIO(stranger.get(path_in("#gif-text")).body))
        assert gif.n_frames == 10 and green_share(np.array(gif.convert("RGB"))) > 0.02
        assert b"slosh-view" in stranger.get(path_in("#overlay-text")).body

        def touch(selector, status):
            token = page.text(selector).split("token=")[1]
            stranger.post(f"{scene.path}/touch?token={token}", {"u": 0.5, "v": 0.9}, status=status)

        touch("#png-text", 403)
        touch("#overlay-text", 200)
        click(page, "#may-touch")
        wait_until(lambda: "token=" in page.text("#overlay-text"))
        touch("#overlay-text", 403)

        click(page, "#save-sheet")
        atlas = json.loads(saved("sheet.json"))
        assert len(atlas["frames"]) == 6
        size = atlas["meta"]["size"]
        assert decode(saved(atlas["meta"]["image"])).shape[:2] == (size["h"], size["w"])
        click(page, "#save-gif")
        assert Image.open(io.BytesIO(saved("shared.gif"))).n_frames == 10

        asked = page.run("return performance.getEntriesByType('resource').map((entry) => entry.name)")
        assert SECRET not in "".join(asked) + page.driver.page_source
        page.driver.get("about:blank")


def test_the_read_only_token_gets_no_links(page):
    page.expected_errors = ["403"]
    with Server(env={"SLOSH_TOKEN": SECRET, "SLOSH_READ_TOKEN": "the-read-token"}, token=SECRET) as server:
        scene = server.scene()
        page.driver.get(f"{server.url}/?token=the-read-token#/scenes/{scene.name}")
        page.wait_for_link("live")
        click(page, "#share")
        page.wait_for_text("#share-status", "full token")

        assert page.count("#copy-tag:disabled") and not page.count("#open-overlay[href]")
        assert "the-read-token" not in page.text("#share-dialog")
        page.driver.get("about:blank")
