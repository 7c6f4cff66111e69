"""The gallery, addresses, tokens, and staying connected."""
import subprocess

import numpy as np
import pytest
from selenium.webdriver.common.keys import Keys

from browsing import BOTTLE, CAMERA, POND, spot
from deploy.proxied import TOKEN, Cluster
from harness import Scene, Server, environment, wait_until

WRITER, READER = "writer-secret", "reader-secret"


@pytest.fixture(scope="module")
def guarded():
    with Server(env={"SLOSH_TOKEN": WRITER, "SLOSH_READ_TOKEN": READER}, token=WRITER) as running:
        yield running


def viewers(server):
    return server.metric("viewers")


def test_the_gallery_shows_stills_and_opens_examples(page):
    with Server() as server:
        for number in range(14):
            server.scene(name=f"s{number:02}")
        examples = server.get("/v1/examples").json["examples"]
        page.driver.get(server.url)
        page.find("#examples li")
        page.click("#more")
        wait_until(lambda: page.count("#scenes li") == 14)
        assert page.count("#examples li") == len(examples)
        wait_until(lambda: page.run("return [...document.images].every((image) => image.naturalWidth)"))
        assert viewers(server) == 0

        page.click('#examples [href="#/scenes/potion"]')
        page.wait_for_link("live")
        assert page.driver.current_url == f"{server.url}/#/scenes/potion"
        requested = page.run("return performance.getEntriesByType('resource').map((entry) => entry.name)")
        assert requested and all(url.startswith((server.url + "/", "data:")) for url in requested)

        potion = Scene(server, "potion")
        potion.patch("potion", fill=0.1)
        page.driver.refresh()
        page.wait_for_link("live")
        assert potion.document()["objects"]["potion"]["fill"] == 0.1
        page.click("#restart")
        wait_until(lambda: potion.document()["objects"]["potion"]["fill"] != 0.1)
        page.click("#back")
        wait_until(lambda: viewers(server) == 0)
        page.driver.get("about:blank")


def test_the_gallery_works_behind_the_sharding_proxy(page, tmp_path):
    page.expected_errors = ["501", "404"]
    with Cluster(tmp_path) as cluster:
        cluster.start_node("slosh-0")
        cluster.start_proxy()
        page.driver.get(f"{cluster.public.url}/?token={TOKEN}")
        page.click('#examples [href="#/scenes/potion"]')
        page.wait_for_link("live")
        assert cluster.placement() == [("potion", "slosh-0")]
        page.driver.get("about:blank")


def test_markup_in_a_description_stays_text(page, server):
    markup = '<img id="intruder" src="x"><b>bold</b> &amp;'
    page.open(server.scene(POND, description=markup))
    assert page.text("#description") == markup
    page.choose(page.find("#subject"), "")
    assert page.control("Description").get_property("value") == markup
    assert page.count("#intruder, #description *") == 0


def test_a_hidden_tab_stops_streaming(tabbed_page, server):
    page = tabbed_page
    page.open(server.scene(POND))
    wait_until(lambda: viewers(server) == 2)
    own = page.driver.current_window_handle
    page.driver.switch_to.new_window("tab")
    try:
        wait_until(lambda: viewers(server) == 0)
    finally:
        page.driver.close()
        page.driver.switch_to.window(own)
    wait_until(lambda: viewers(server) == 2)


def test_the_token_is_asked_for_and_never_shown(page, guarded):
    page.expected_errors = ["401"]
    scene = guarded.scene(POND, camera=CAMERA)
    page.driver.get(guarded.url)
    page.find("dialog[open]")
    page.keys("wrong", Keys.ENTER)
    page.wait_for_text("#token-error", "refused")
    page.keys(WRITER, Keys.ENTER)
    page.find("#scenes img[src]")
    page.click(f'[href="#/scenes/{scene.name}"]')
    page.wait_for_link("live")
    page.driver.refresh()
    page.wait_for_link("live")

    page.click("#step")
    page.wait_for_text("#curl", "/step")
    assert WRITER not in page.driver.page_source + page.driver.current_url
    subprocess.run(["sh", "-c", page.text("#curl")], env=environment(SLOSH_TOKEN=WRITER), capture_output=True)
    assert scene.tick() == 2


def test_a_read_only_token_watches_but_changes_nothing(page, guarded):
    page.expected_errors = ["403"]
    scene = guarded.scene(POND | BOTTLE, camera=CAMERA)
    before = scene.document()
    page.driver.get(f"{guarded.url}/?token={READER}#/scenes/{scene.name}")
    page.wait_for_link("live")
    assert READER not in page.driver.current_url
    page.drag(spot(4, -1))
    page.wait_for_text("#notice", "may watch")
    page.enter("Damping value", "1")
    page.wait_for_text('[data-pointer="/damping"] .error', "only read")
    wait_until(lambda: page.control("Damping value").get_property("value") == "6")
    assert scene.document() == before

    page.wait_for_text("#change-token", "Read-only")
    page.click("#change-token")
    page.keys(WRITER, Keys.ENTER)
    wait_until(lambda: page.text("#change-token") == "Token")
    page.click("#step")
    wait_until(lambda: scene.tick() == 1)


def test_it_reconnects_after_a_restart(page, tmp_path):
    page.expected_errors = ["net::ERR_", "503"]
    with Server("--data-dir", tmp_path) as first:
        scene = first.scene(background="#ff0000")
        page.open(scene)
    page.wait_for_link("lost")
    with Server("--data-dir", tmp_path, listen=f"127.0.0.1:{first.port}") as second:
        second.patch(scene.path, {"background": "#0000ff"})
        page.wait_for_link("live")
        wait_until(lambda: np.abs(page.pixels()[100, 100] - [0, 0, 255]).max() < 8)


def test_an_example_returns_after_a_restart_but_not_after_deletion(page):
    page.expected_errors = ["net::ERR_", "503", "404"]
    with Server() as first:
        page.open(Scene(first, "cells"))
    page.wait_for_link("lost")
    with Server(listen=f"127.0.0.1:{first.port}") as second:
        page.wait_for_link("live")
        second.delete("/v1/scenes/cells")
        page.wait_for_text("#trouble-text", "deleted")
        assert second.get("/v1/scenes").json["total"] == 0
        page.click("#remedy")
        page.wait_for_link("live")


def reconnect_after(page, script, *arguments):
    page.run(script + 'document.dispatchEvent(new Event("visibilitychange"));', *arguments)


def test_events_that_fail_show_their_cause(page, server):
    page.open(server.scene(POND))
    reconnect_after(page, """const [real, end] = [fetch, arguments[0]];
        window.fetch = async (path, rest) => String(path).includes("/events") ? new Response(end) : real(path, rest);
        """, 'event: end\ndata: {"detail":"<b>no</b> renderer"}\n\n')
    page.wait_for_text("#trouble-text", "<b>no</b> renderer")


def test_a_picture_that_fails_shows_its_cause(page, server):
    page.open(server.scene(POND))
    reconnect_after(page, """const data = JSON.stringify({type: "end", status: 503, detail: "<b>no</b> renderer"});
        WebSocket.prototype.send = function () { this.dispatchEvent(new MessageEvent("message", {data})); };""")
    page.wait_for_text("#trouble-text", "<b>no</b> renderer")


def test_the_full_token_stays_in_headers_where_no_other_can_be_had(page, guarded):
    page.expected_errors = ["401", "426", "WebSocket"]
    page.driver.get(f"{guarded.url}/?token={WRITER}#/scenes/{guarded.scene(POND).name}")
    page.wait_for_link("live")
    reconnect_after(page, """const real = fetch;
        const refusal = () => Response.json({detail: "pages from there may not call this server"}, {status: 403});
        window.fetch = async (path, rest) => path === "v1/tokens" ? refusal() : real(path, rest);
        addEventListener("slosh-frame", ({detail}) => document.title = detail.format);""")
    page.wait_for_text("title", "webp")
    assert page.find("#picture").get_attribute("token") == ""
    assert WRITER not in str(page.run("return performance.getEntriesByType('resource').map((entry) => entry.name)"))
