"""How <slosh-view> sizes itself, rests, recovers, takes input and explains itself."""
import signal

import pytest
from selenium.webdriver.common.keys import Keys

from browsing import spot
from embedding import SKY, VIEW, is_near, last_frame, on_view, pond, seen, show, tag, token_for, visit, wait_for
from harness import Scene, Server, wait_until

TALL = '<div style="height: 4000px"></div>'


def sizes_asked(page):
    return [(sent["watch"]["width"], sent["watch"]["height"]) for sent in seen(page, "sent") if sent.get("watch")]


def touches_sent(page):
    return [(sent["touch"]["u"], sent["touch"]["v"]) for sent in seen(page, "sent") if "touch" in sent]


def open_sockets(page):
    return page.run("return sockets.filter((socket) => socket.readyState <= WebSocket.OPEN).length")


def message(page):
    return on_view(page, "return part('message').textContent")


def test_sizes_are_rounded_and_follow_the_box_and_the_screen(page, other_site, server):
    show(page, other_site, pond(server), style="width: 301px")
    assert last_frame(page, "width", "height") == (320, 180)

    # A drag of the window's edge, through four sizes, asks for the last alone. Timers run slow meanwhile, or a late
    # frame on a busy machine would pass for the end of the drag.
    on_view(page, """const usual = window.setTimeout;
                     window.setTimeout = (action, delay) => usual(action, 50 * delay);
                     let width = 301;
                     (function grow() {
                       view.style.width = `${width += 70}px`;
                       if (width < 900) requestAnimationFrame(grow);
                       else window.setTimeout = usual;
                     })();""")
    wait_until(lambda: last_frame(page, "width", "height") == (960, 540))
    assert sizes_asked(page) == [(320, 180), (960, 540)]

    on_view(page, "view.style.cssText = 'width: 181px; height: 239px'")
    wait_until(lambda: last_frame(page, "width", "height") == (180, 240))
    page.devtools("Emulation.setDeviceMetricsOverride", width=900, height=700, mobile=False, deviceScaleFactor=3)
    wait_until(lambda: last_frame(page, "width", "height") == (360, 480))
    assert len(page.run("return sockets")) == 1


def test_it_has_a_size_wherever_it_is_put(any_page, other_site, server):
    visit(any_page, other_site, server, """<div style="display: flex"><slosh-view id="row"></slosh-view></div>
        <div style="width: 320px"><slosh-view id="block"></slosh-view></div>
        <slosh-view id="high" style="height: 90px"></slosh-view>""")
    boxes = [any_page.box(selector) for selector in ("#row", "#block", "#high")]
    assert [(box["width"], box["height"]) for box in boxes] == [(640, 360), (320, 180), (160, 90)]


def test_it_keeps_within_a_tokens_frame_limit(page, other_site, server):
    scene = pond(server)
    show(page, other_site, scene, token=token_for(scene, max_side=401), style="width: 1000px")
    assert sizes_asked(page) == [(400, 226)]


def test_it_shares_a_common_size_when_a_scene_has_too_many(page, other_site, server):
    scene = pond(server)
    token = token_for(scene)
    sizes = ["640x360", *(f"{32 + 2 * number}x32" for number in range(15))]
    visit(page, other_site, server, "".join(tag(scene, f'resolution="{size}" transport="jpeg"', token, "width: 32px")
                                            for size in sizes))
    wait_for(page, "live", 16)
    page.run("document.body.insertAdjacentHTML('beforeend', arguments[0])", tag(scene, 'transport="jpeg"', token))
    wait_for(page, "live", 17)
    assert sizes_asked(page)[-2:] == [(320, 180), (640, 360)]


def test_a_click_lands_rightly_in_a_scaled_view_of_another_shape(page, other_site, server):
    show(page, other_site, pond(server), 'resolution="320x180"', style="width: 640px; height: 640px; scale: 0.5")
    page.drag((0.5, 0.05), selector=VIEW)  # in the margin above the frame
    page.drag((0.75, 0.5 + 0.25 * 9 / 16), selector=VIEW)
    assert wait_until(lambda: seen(page, "touch"))[0]["object"] == "pond"
    assert touches_sent(page) == [pytest.approx((0.75, 0.75), abs=0.01)]


def test_a_still_shows_until_the_first_frame(page, other_site, server):
    visit(page, other_site, server, tag(pond(server)), before="<script>WebSocket.prototype.send = () => {}</script>")
    wait_until(lambda: is_near(page.pixels(VIEW)[20, 20], SKY))
    assert (on_view(page, "return view.status"), seen(page, "frame")) == ("connecting", [])


def test_it_rests_out_of_sight_and_when_removed(any_page, other_site, server):
    page = any_page
    visit(page, other_site, server, TALL + tag(pond(server)))
    wait_for(page, "resting")
    assert page.run("return sockets.length") == 0

    for leave, status in [("scrollTo(0, 0)", "resting"), ("view.hidden = true", "resting"), ("view.remove()", "idle")]:
        on_view(page, "view.hidden = false; view.scrollIntoView()")
        wait_for(page, "live")
        assert server.metric("viewers") == 1
        on_view(page, f"window.left = view; {leave}")
        wait_until(lambda: page.run("return window.left.status") == status and server.metric("viewers") == 0)


def test_it_rests_in_a_hidden_tab(tabbed_page, other_site, server):
    page = tabbed_page
    show(page, other_site, pond(server))
    own = page.driver.current_window_handle
    page.driver.switch_to.new_window("tab")
    try:
        wait_until(lambda: server.metric("viewers") == 0)
    finally:
        page.driver.close()
        page.driver.switch_to.window(own)
    wait_for(page, "live")
    assert [each["status"] for each in seen(page, "status")] == ["connecting", "live", "resting", "connecting", "live"]


def test_it_reconnects_after_a_restart_and_keeps_its_picture_meanwhile(any_page, other_site, tmp_path):
    page = any_page
    page.expected_errors = ["net::ERR_", "503"]
    options = {"env": {"SLOSH_TOKEN": "kept-secret"}, "token": "kept-secret"}
    with Server("--data-dir", tmp_path, **options) as first:
        scene = pond(first)
        show(page, other_site, scene)
    wait_for(page, "reconnecting")
    assert is_near(page.pixels(VIEW)[20, 20], SKY)

    with Server("--data-dir", tmp_path, listen=f"127.0.0.1:{first.port}", **options) as second:
        second.patch(scene.path, {"background": "#0000ff"})
        wait_for(page, "live")
        wait_until(lambda: is_near(page.pixels(VIEW)[20, 20], (0, 0, 255)))
        assert message(page) == ""
        page.driver.get("about:blank")


def test_retries_come_ever_more_slowly(page, other_site, server):
    page.expected_errors = ["404", "WebSocket"]
    hurry = """<script>window.delays = []; const wait = setTimeout; Math.random = () => 1;
               window.setTimeout = (then, delay) => {
                 if (then.name === "finish") delays.push(delay);
                 return wait(then, delays.length < 8 ? 0 : delay);
               };</script>"""
    visit(page, other_site, server, tag(Scene(server, "never-made")), before=hurry)
    wait_until(lambda: page.run("return delays.length") == 8)
    assert page.run("return delays") == [250, 500, 1000, 2000, 4000, 8000, 10000, 10000]


def test_it_notices_a_server_that_has_gone_silent(page, other_site, server):
    hurry = """<script>window.skipped = 0; const [now, every] = [performance.now.bind(performance), setInterval];
               performance.now = () => now() + skipped;
               window.setInterval = (then) => every(then, 20);</script>"""
    visit(page, other_site, server, tag(pond(server), 'transport="png"'), before=hurry)
    wait_for(page, "live")
    page.run("skipped += 6000")
    wait_until(lambda: any(sent.get("watch") == {} for sent in seen(page, "sent")))

    server.process.send_signal(signal.SIGSTOP)
    try:
        wait_until(lambda: page.run("skipped += 30000") or "stopped answering" in message(page))
    finally:
        server.process.send_signal(signal.SIGCONT)
    wait_for(page, "live")


def test_a_decoder_that_fails_gives_way_to_jpeg(page, other_site, server):
    spoil = """<script>window.EncodedVideoChunk = class extends EncodedVideoChunk {
                 constructor(chunk) { super({ ...chunk, data: new Uint8Array([0, 0, 1, 255, 255]) }); }
               }</script>"""
    visit(page, other_site, server, tag(pond(server)), before=spoil)
    wait_for(page, "live")
    assert last_frame(page, "format") == ("jpeg",)


def test_it_polls_where_no_socket_gets_through(page, other_site, server):
    page.expected_errors = ["WebSocket", "426", "403"]
    block = """<script>window.WebSocket = class extends WebSocket {
                 constructor() { super(`ws://${location.host}/`); }
               }</script>"""
    scene = pond(server)
    token = token_for(scene, max_side=401)
    visit(page, other_site, server, tag(scene, token=token, style="width: 640px"), before=block)
    wait_for(page, "live")
    page.drag(spot(4, -3), selector=VIEW)
    assert wait_until(lambda: seen(page, "touch"))[0]["object"] == "pond"
    tick = scene.step(3)
    wait_until(lambda: last_frame(page, "format", "tick", "width") == ("webp", tick, 320))


def test_a_drag_strokes_the_water(any_page, other_site, server):
    show(any_page, other_site, pond(server))
    any_page.drag(*(spot(x, -3) for x in range(-6, 7, 3)), selector=VIEW, seconds=0.04)
    along = [u for u, _ in touches_sent(any_page)]
    assert along[0] == pytest.approx(spot(-6, 0)[0], abs=0.01)
    assert len(along) > 2 and along == sorted(along)


def test_a_finger_taps_and_strokes_but_scrolls_upwards(page, other_site, server):
    page.resize(400, 700, phone=True)
    visit(page, other_site, server, '<meta name="viewport" content="width=device-width">' + tag(pond(server)) + TALL)
    wait_for(page, "live")

    page.touch((0.5, 0.8), selector=VIEW)
    page.touch((0.2, 0.8), (0.3, 0.8), selector=VIEW)
    expected = [pytest.approx(place, abs=0.01) for place in [(0.5, 0.8), (0.3, 0.8)]]
    wait_until(lambda: touches_sent(page) == expected)

    page.touch((0.5, 0.95), (0.5, 0.7), (0.5, 0.4), (0.5, 0.1), selector=VIEW)
    wait_until(lambda: page.run("return scrollY") > 0)
    assert touches_sent(page) == expected


def test_the_keyboard_aims_touches_and_pauses(any_page, other_site, server):
    page = any_page
    show(page, other_site, pond(server), 'label="The pond"')
    assert on_view(page, "return part('picture').ariaLabel").startswith("The pond")
    page.keys(Keys.TAB, Keys.RIGHT * 2, Keys.DOWN * 6, Keys.ENTER)
    touch, = wait_until(lambda: seen(page, "touch"))
    assert (touch["object"], touch["u"], touch["v"]) == ("pond", pytest.approx(0.6), pytest.approx(0.8))

    page.keys(Keys.TAB, Keys.ENTER)
    wait_for(page, "paused")
    assert open_sockets(page) == 0
    page.keys(Keys.ENTER)
    wait_for(page, "live")


@pytest.mark.parametrize("attributes, allow", [("passive", ["watch", "touch"]), ("", ["watch"])])
def test_a_view_that_takes_no_touches_is_an_image(page, other_site, server, attributes, allow):
    scene = pond(server)
    show(page, other_site, scene, attributes, token=token_for(scene, *allow))
    page.drag(spot(4, -3), selector=VIEW)
    assert touches_sent(page) == []
    assert on_view(page, "return [part('picture').role, part('picture').tabIndex]") == ["img", -1]


def test_reduced_motion_shows_one_frame_until_play(page, other_site, server):
    page.devtools("Emulation.setEmulatedMedia", features=[{"name": "prefers-reduced-motion", "value": "reduce"}])
    try:
        scene = pond(server)
        visit(page, other_site, server, tag(scene) + tag(scene, 'autoplay="always"'))
        wait_for(page, "paused")
        wait_for(page, "live")
        assert open_sockets(page) == 1
        assert is_near(page.pixels(VIEW)[20, 20], SKY)

        page.drag((1 - 22 / 320, 22 / 180), selector=VIEW)
        wait_for(page, "live", 2)
    finally:
        page.devtools("Emulation.setEmulatedMedia", features=[])


def test_state_comes_to_the_page_that_asks(page, other_site, server):
    scene = pond(server)
    show(page, other_site, scene, "state")
    for _ in range(12):  # more than the server sends ahead of the acknowledgements
        tick = scene.step()
        wait_until(lambda: any(state["tick"] == tick for state in seen(page, "state")))
    assert seen(page, "state")[-1]["objects"]["pond"]["type"] == "water"


def test_it_says_what_is_wrong_and_recovers(any_page, other_site, server):
    page = any_page
    page.expected_errors = ["400", "401", "403", "404", "426", "WebSocket", "CORS", "ERR_FAILED"]
    scene, missing = pond(server), Scene(server, f"late-{type(page).__name__}")
    url, token = server.url + scene.path, token_for(scene)
    cases = [({"src": url, "token": token[:-4] + "AAAA"}, 401, "token"),
             ({"src": url, "token": token_for(missing)}, 403, "scene"),
             ({"src": url}, 401, "needs a token"),
             ({"src": url, "token": token, "fps": "<b>"}, 400, "fps"),
             ({"src": url, "token": token, "transport": "gif"}, 400, "transport must be"),
             ({"src": url, "token": token, "resolution": "big"}, 400, "1280x720"),
             ({"src": server.url + "/pond"}, 400, "/v1/scenes/NAME"),
             ({"src": server.url + missing.path, "token": token_for(missing)}, 404, missing.name)]
    visit(page, other_site, server, "")
    for attributes, code, cause in cases:
        page.run("""const view = document.createElement("slosh-view");
                    for (const pair of Object.entries(arguments[0])) view.setAttribute(...pair);
                    document.body.replaceChildren(view);""", attributes)
        wait_for(page, "failed")
        assert (seen(page, "status")[-1]["code"], cause in message(page)) == (code, True), message(page)

    pond(server, name=missing.name)
    wait_for(page, "live")
    server.delete(missing.path)
    wait_for(page, "failed")
