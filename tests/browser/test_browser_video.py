"""MP4 in a plain <video>, and multipart PNG in a plain <img>."""
import json
from urllib.parse import quote

import pytest

from harness import wait_until
from video import card_colour_error, card_document, card_time

HD = "width=1280&height=720&fps=10"
VIDEO = "document.querySelector('video')"


def embed(page, site, url, attributes='oncanplay="this.play()"'):
    site.html = f'<video src="{url}" width=960 height=540 muted {attributes}></video>'
    page.driver.get(site.url)


def pause_after(page, seconds):
    """Gives the player's time and its picture."""
    wait_until(lambda: page.run(f"return {VIDEO}.currentTime") >= seconds)
    page.run(f"{VIDEO}.oncanplay = null; {VIDEO}.pause()")
    picture = page.pixels("video")
    return page.run(f"return {VIDEO}.currentTime"), picture


def test_a_live_video_keeps_time_and_colours(any_page, server, other_site):
    scene = server.scene(**card_document(clock="realtime"))
    embed(any_page, other_site, f"{server.url}{scene.path}/stream.mp4?{HD}")
    start, first = pause_after(any_page, 0.3)
    any_page.run(f"{VIDEO}.play()")
    end, last = pause_after(any_page, start + 2)
    any_page.driver.get("about:blank")
    server.delete(scene.path)

    assert card_time(last) - card_time(first) == pytest.approx(end - start, rel=0.3)
    assert card_colour_error(first) <= 4 and card_colour_error(last) <= 4


def test_a_paused_scene_shows_its_latest_picture(any_page, server, other_site):
    def shows(colour):
        return abs(any_page.pixels("video")[270, 480] - colour).max() <= 4

    scene = server.scene(background="#20c040")
    embed(any_page, other_site, f"{server.url}{scene.path}/stream.mp4?width=320&height=180")
    wait_until(lambda: shows([32, 192, 64]), patience=20)
    server.patch(scene.path, {"background": "#e08020"})
    wait_until(lambda: shows([224, 128, 32]), patience=20)


def test_a_clip_has_its_size_frames_and_duration(any_page, server, other_site):
    document = quote(json.dumps(card_document()))
    embed(any_page, other_site, f"{server.url}/v1/render.mp4?{HD}&duration=1.2&document={document}", "autoplay")
    wait_until(lambda: any_page.run(f"return {VIDEO}.ended"))

    facts = f"""const v = {VIDEO};
                return [v.videoWidth, v.videoHeight, v.duration, v.getVideoPlaybackQuality().totalVideoFrames]"""
    assert any_page.run(facts) == [1280, 720, pytest.approx(1.2), 12]
    picture = any_page.pixels("video")
    assert card_colour_error(picture) <= 4 and card_time(picture) == pytest.approx(1.1, abs=0.08)


def test_multipart_png_is_transparent_over_the_page(any_page, server, other_site):
    scene = server.scene({"card": {"type": "sprite", "material": {"color": "#00ff00"}}}, background="#0000")
    other_site.html = '<body style="background: #f00"><img width=320 height=180>'
    any_page.driver.get(other_site.url)
    any_page.run("document.images[0].src = arguments[0]", f"{server.url}{scene.path}/stream.mpng?width=320&height=180")

    for name, colour in ("#00ff00", [0, 255, 0]), ("#0000ff", [0, 0, 255]):
        scene.patch("card", material={"color": name})
        wait_until(lambda: any_page.pixels("img")[[10, 90], [10, 160]].tolist() == [[255, 0, 0], colour])
