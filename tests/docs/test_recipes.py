"""Every recipe is carried out as it is printed, and so is the README's HTML. Its commands are run in tests/deploy."""
import json
import re
import shlex
import subprocess

import pytest

import manual
from browser.browsing import OtherSite, Page, start_chromium
from harness import ROOT, Server, decode, slosh, wait_until

INTRODUCTION, *SECTIONS = re.split(r"^## ", (ROOT / "docs/recipes.md").read_text(), flags=re.M)
RECIPES = {section.splitlines()[0]: section for section in SECTIONS}

# Plays the scene that it is given until the water has been drawn.
GODOT_DRIVER = """extends SceneTree
func _initialize():
    var water = load(OS.get_environment("SCENE")).instance()
    root.add_child(water)
    yield(water, "updated")
    print("corners: ", water.polygon.size())
    quit()
"""

# The players have no screen here, and nobody to close them.
HEADLESS = """
mpv() { command mpv --no-config --vo=image --vo-image-format=png --vo-image-outdir=shown --frames=3 "$@"; }
godot3() { SCENE=$3 HOME=$PWD timeout 120 godot3-server "$1" "$2" --script ../driver.gd; }
"""


def commands_in(text):
    return "".join(code for _, code in manual.code_in(text))


@pytest.fixture(scope="module")
def server():
    program, command, *arguments = shlex.split(commands_in(INTRODUCTION))
    assert (program, command) == ("slosh", "serve")
    with Server(*arguments) as running:
        yield running


@pytest.fixture(scope="module")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def show(chromium):
    """Opens HTML on an origin that is not the server's."""
    site, page = OtherSite(), Page(chromium)
    page.resize(360, 400)

    def opened(html):
        site.html = html
        chromium.get(site.url)
        return page

    yield opened
    chromium.get("about:blank")
    site.close()


def wait_for_views(page):
    wait_until(lambda: page.count("slosh-view[status=live]") == page.count("slosh-view"))


def check_page(server, folder, printed, show):
    page = show((folder / "page.html").read_text())
    wait_for_views(page)
    assert page.pixels("slosh-view").std() > 20

    page.run("addEventListener('slosh-touch', (event) => { window.touched = event.detail.object; })")
    page.drag((0.5, 0.75), selector="slosh-view")
    assert wait_until(lambda: page.run("return window.touched")) == "pond"


def check_goal_jar(server, folder, printed, show):
    jar = "/v1/scenes/goal/objects/jar"
    wait_until(lambda: server.get(jar).json["state"]["fill"] == pytest.approx(0.25))

    page = show(f'<body style="background: #f00"><iframe src="{printed.splitlines()[0]}" width="200" height="200">')

    def shows_blue_liquid_on_the_page():
        pixels = page.pixels("iframe")
        return (pixels[..., 2] > pixels[..., 0] + 40).sum() > 300 and tuple(pixels[10, 10]) == (255, 0, 0)

    wait_until(shows_blue_liquid_on_the_page)


def check_recording(server, folder, printed, show):
    facts = json.loads(subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", "-of", "json", "pond.mp4"],
                                               cwd=folder))["streams"][0]
    assert (facts["codec_name"], facts["width"], facts["height"]) == ("h264", 1280, 720)
    assert facts["color_space"] != "unknown" and float(facts["duration"]) > 1


def check_player(server, folder, printed, show):
    shown = [decode(path.read_bytes()) for path in (folder / "shown").iterdir()]
    assert len(shown) == 3 and all(frame.shape == (360, 640, 4) and frame[..., :3].std() > 20 for frame in shown)


def check_godot(server, folder, printed, show):
    springs = server.get("/v1/scenes/pond/objects/pond").json["springs"]
    assert f"corners: {springs + 2}\n" in printed


CHECKS = {"A web page": check_page, "A goal jar in OBS": check_goal_jar, "ffmpeg": check_recording,
          "mpv": check_player, "Godot": check_godot}


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe(server, tmp_path, show, title):
    (tmp_path / "clients").symlink_to(ROOT / "clients")
    (tmp_path / "driver.gd").write_text(GODOT_DRIVER)
    printed = manual.run(commands_in(RECIPES[title]), server.url, tmp_path, prelude=HEADLESS)
    CHECKS[title](server, tmp_path, printed, show)


def test_the_readmes_html_shows_its_pictures(server, show):
    examples = slosh("examples").stdout.decode().split()
    for html in manual.blocks("README.md", "html"):
        for name in set(re.findall(r"/(?:scenes|embed)/([\w-]+)", html)):
            assert name in examples, "./run serves only the examples"
            server.put(f"/v1/scenes/{name}?example={name}")
            token = server.post("/v1/tokens", {"scene": name, "allow": ["watch", "touch"]}).json["token"]
            html = re.sub(rf"(/{name}\b[^>]*?token=\"?)[A-Z_.]+", rf"\g<1>{token}", html)

        page = show(html.replace(manual.USUAL_URL, server.url))
        assert page.count("slosh-view, img") > 0
        wait_for_views(page)
        wait_until(lambda: page.run("return [...document.images].every((image) => image.naturalWidth > 0)"))


@pytest.mark.parametrize("page, tested", [("README.md", {"sh", "html", "json"}), ("docs/recipes.md", {"sh"})])
def test_no_block_is_of_a_kind_that_no_test_runs(page, tested):
    text = (ROOT / page).read_text()
    assert {language for language, _ in manual.code_in(text)} <= tested
    assert not re.search(r"^(    |\t)\S", re.sub(r"^```.*?^```", "", text, flags=re.M | re.S), re.M), "fence it"
