"""<slosh-view> on another origin, in both browsers: what it shows, and where a click lands."""
import numpy as np
import pytest

from browsing import spot
from embedding import PAPER, SKY, VIEW, is_near, last_frame, on_view, pond, seen, show, tag, token_for, visit, wait_for
from harness import Scene, Server, wait_until

SECRET = "embedding-secret"


@pytest.fixture(scope="module")
def server():
    with Server(env={"SLOSH_TOKEN": SECRET}, token=SECRET) as running:
        yield running


@pytest.fixture(scope="module")
def gauge(server):
    server.put("/v1/scenes/gauge?example=gauge", {"clock": "manual"})
    return Scene(server, "gauge")


def middle_of_splash(scene):
    """POND has a spring every 0.1 m, from x = -8."""
    return np.average(np.linspace(-8, 8, 161), weights=np.abs(scene.displacement("pond")))


def step_until_disturbed(scene):
    wait_until(lambda: scene.step(2) and scene.displacement("pond").any())


@pytest.mark.parametrize("secure", [True, False], ids=["secure", "insecure"])
def test_two_lines_show_live_water_and_a_click_splashes_where_it_landed(any_page, other_site, server, secure):
    page, scene = any_page, pond(server)
    other_site.html = f"""<script src="{server.url}/embed.js"></script>
                          <slosh-view src="{server.url}{scene.path}" token="{token_for(scene)}"></slosh-view>"""
    page.driver.get(other_site.url if secure else other_site.insecure_url)
    assert page.run("return isSecureContext") == secure
    wait_for(page, "live")
    page.run("addEventListener('slosh-frame', ({detail}) => document.title = `${detail.format} ${detail.tick}`)")

    calm = page.pixels(VIEW)
    assert calm.shape == (576, 1024, 3)
    assert np.abs(calm - scene.frame(1024, 576, samples=1)[..., :3]).mean() < 2
    assert is_near(calm[50, 50], SKY)

    page.drag(spot(4, -3), selector=VIEW)
    step_until_disturbed(scene)
    assert middle_of_splash(scene) == pytest.approx(4, abs=0.05)

    page.wait_for_text("title", f"{'h264' if secure else 'jpeg'} {scene.step(4)}")
    change = np.abs(page.pixels(VIEW) - calm)[50:]  # below the button that hovering shows
    _, columns = np.nonzero(change.max(axis=2) > 50)
    assert (columns.min() + columns.max()) / 2 == pytest.approx(spot(4, 0)[0] * 1024, abs=16)


def test_ten_views_in_one_page_all_work(any_page, other_site, server):
    page = any_page
    colours = [(28 * number, 255 - 28 * number, 90) for number in range(10)]
    scenes = [pond(server, background="#%02x%02x%02x" % colour) for colour in colours]
    tags = [tag(scene, f'id="v{number}"', style="width: 160px; float: left") for number, scene in enumerate(scenes)]
    visit(page, other_site, server, "".join(tags))
    wait_for(page, "live", 10)

    for number, scene in enumerate(scenes):
        page.drag(spot(number - 5, -3), selector=f"#v{number}")
        step_until_disturbed(scene)
        assert middle_of_splash(scene) == pytest.approx(number - 5, abs=0.15)
        server.patch(scene.path, {"background": "#%02x%02x%02x" % colours[9 - number]})

    corners = [page.box(f"#v{number}") for number in range(10)]

    def all_show_their_new_colour():
        screen = page.pixels("html")
        return all(is_near(screen[int(box["y"]) + 9, int(box["x"]) + 9], colour, levels=13)
                   for box, colour in zip(corners, reversed(colours)))

    page.run("document.documentElement.style.height = '200px'")
    wait_until(all_show_their_new_colour)


def over_paper(frame):
    alpha = frame[..., 3:] / 255
    return frame[..., :3] * alpha + np.array(PAPER) * (1 - alpha)


def test_the_gauge_is_transparent_over_the_page(any_page, other_site, gauge):
    show(any_page, other_site, gauge, before="<style>slosh-view::part(button) { display: none }</style>",
         style="width: 240px; height: 240px")
    frame = gauge.frame(240, 240, samples=1)
    assert frame[0, 0, 3] == 0 and frame[..., 3].max() > 128
    assert np.abs(any_page.pixels(VIEW) - over_paper(frame)).max() <= 2
    assert {each["format"] for each in seen(any_page, "frame")} == {"png"}


@pytest.mark.parametrize("scheme", ["normal", "dark"])
def test_the_bare_page_may_be_framed_and_is_transparent(any_page, other_site, server, gauge, scheme):
    other_site.html = f"""<body style="background: rgb{PAPER}; color-scheme: {scheme}">
        <iframe src="{server.url}/embed/gauge?token={token_for(gauge)}" width=240 height=240 frameborder=0></iframe>"""
    any_page.driver.get(other_site.url)
    expected = over_paper(gauge.frame(240, 240, samples=1))
    wait_until(lambda: np.abs(any_page.pixels("iframe") - expected).max() <= 2 and server.metric("viewers"))


@pytest.mark.parametrize("source, display", [("", "grid"), ("window.obsstudio = {}", "none")])
def test_in_obs_a_pointer_brings_up_no_button(page, server, gauge, source, display):
    script = page.devtools("Page.addScriptToEvaluateOnNewDocument", source=source)
    try:
        page.driver.get(f"{server.url}/embed/gauge?token={token_for(gauge)}")
    finally:
        page.devtools("Page.removeScriptToEvaluateOnNewDocument", **script)
    wait_for(page, "live")
    page.mouse("Moved", (0.5, 0.5), VIEW)

    style = "const {display, opacity} = getComputedStyle(part('button')); return [display, opacity]"
    wait_until(lambda: on_view(page, style) == [display, "1"])


def test_the_viewer_may_not_be_framed(any_page, other_site, server):
    any_page.expected_errors = ["frame-ancestors"]
    with Server("--log-requests") as watched:
        other_site.html = f'<iframe src="{watched.url}/" onload="document.title = `done`"></iframe>'
        any_page.driver.get(other_site.url)
        any_page.wait_for_text("title", "done")
        assert "GET" in watched.log and "main.js" not in watched.log


def test_it_follows_a_scene_that_turns_transparent_and_back(any_page, other_site, server):
    scene = pond(server)
    show(any_page, other_site, scene)
    for background, format, colour in ("transparent", "png", PAPER), ("#20c040", "h264", SKY):
        server.patch(scene.path, {"background": background})
        wait_until(lambda: last_frame(any_page, "format") == (format,))
        assert is_near(any_page.pixels(VIEW)[20, 20], colour)


def test_the_viewer_shows_alpha_and_keeps_its_token_out_of_urls(page, server, gauge):
    page.expected_errors = ["401"]
    page.driver.get(f"{server.url}/#/scenes/gauge")
    page.find("dialog[open]")
    page.keys(SECRET, "\n")
    page.wait_for_link("live")

    page.run("document.querySelector('.screen').style.background = `rgb(${arguments[0]})`", PAPER)
    assert is_near(page.pixels()[40, 40], PAPER)
    token = page.find("#picture").get_attribute("token")
    assert token and SECRET not in token
    assert SECRET not in str(page.run("return performance.getEntries().map((entry) => entry.name)"))
