"""Chromium reads each kind of clip, and Pixi plays a sheet."""
import subprocess

import numpy as np
import pytest

from clip_files import CLIP, FRAMES, HEIGHT, SECONDS, SLIDING, WIDTH, check_sliding, url
from harness import ROOT, Server

PIXELS_OF = f"""
    function pixelsOf(source) {{
        const context = new OffscreenCanvas({WIDTH}, {HEIGHT}).getContext("2d");
        context.drawImage(source, 0, 0);
        return [...context.getImageData(0, 0, {WIDTH}, {HEIGHT}).data];
    }}"""


@pytest.fixture(scope="module")
def server():
    with Server("--cors", "*") as running:
        yield running


@pytest.fixture
def run(page, other_site):
    """Runs the body of an async function, which has `address`, in a page from another origin."""
    def run_body(body, address, html=""):
        other_site.html = html
        page.driver.get(other_site.url)
        found = page.driver.execute_async_script(
            f"""const [address, done] = arguments;
                {PIXELS_OF}
                (async () => {{ {body} }})().then(done, error => done({{error: String(error)}}));""", address)
        assert "error" not in found, found
        return found
    return run_body


def frames_of(found):
    return np.array(found["frames"]).reshape(-1, HEIGHT, WIDTH, 4)


@pytest.mark.parametrize("ending, veil_alpha", [("gif", 255), ("apng", 0x99), ("webp", 0x99)])
def test_chromium_reads_an_animated_picture(server, run, ending, veil_alpha):
    found = run("""
        const image = Object.assign(new Image(), {src: address});
        await image.decode();

        const answer = await fetch(address);
        const decoder = new ImageDecoder({data: await answer.arrayBuffer(), type: answer.headers.get("Content-Type")});
        await decoder.tracks.ready;
        const track = decoder.tracks.selectedTrack;
        const found = {size: [image.width, image.height], endless: track.repetitionCount === Infinity,
                       frames: [], microseconds: 0};
        for (let frameIndex = 0; frameIndex < track.frameCount; frameIndex++) {
            const frame = (await decoder.decode({frameIndex})).image;
            found.frames.push(pixelsOf(frame));
            found.microseconds += frame.duration;
            frame.close();
        }
        return found;""", server.url + url(f"render.{ending}", SLIDING, quality=100, **CLIP))
    assert found["size"] == [WIDTH, HEIGHT] and found["endless"] and found["microseconds"] == 1e6 * SECONDS
    check_sliding(frames_of(found), veil_alpha)


def test_chromium_reads_an_mp4(server, run):
    found = run("""
        const video = document.createElement("video");
        const event = name => new Promise(resolve => video.addEventListener(name, resolve, {once: true}));
        video.src = URL.createObjectURL(await (await fetch(address)).blob());
        await event("loadeddata");

        const found = {size: [video.videoWidth, video.videoHeight], seconds: video.duration, frames: []};
        for (let time = 0.5 / 30; time < video.duration; time += 1 / 30) {
            const shown = new Promise(resolve => video.requestVideoFrameCallback(resolve));
            video.currentTime = time;
            await Promise.all([event("seeked"), found.frames.length > 0 ? shown : null]);
            found.frames.push(pixelsOf(video));
        }
        return found;""", server.url + url("render.mp4", SLIDING, quality=100, **CLIP))
    assert found["size"] == [WIDTH, HEIGHT] and found["seconds"] == pytest.approx(SECONDS, abs=1e-3)
    check_sliding(frames_of(found), None, tolerance=8)


def test_pixi_plays_a_sheet(server, run):
    subprocess.run([ROOT / "tools/node-modules"], check=True)
    pixi = (ROOT / "node_modules/pixi.js/dist/pixi.min.js").read_text()
    found = run(f"""
        const app = new PIXI.Application();
        await app.init({{width: {WIDTH}, height: {HEIGHT}, backgroundAlpha: 0, autoStart: false}});
        const sheet = await PIXI.Assets.load(address);
        const sprite = app.stage.addChild(new PIXI.AnimatedSprite(sheet.animations.clip));
        sprite.animationSpeed = sheet.data.meta.fps / 60;
        sprite.play();

        /* Its clock is moved by hand, to the middle of each frame, for two rounds. */
        const clock = PIXI.Ticker.shared;
        clock.stop();
        clock.lastTime = 0;
        const frames = [];
        for (let index = 0; index < {2 * FRAMES}; index++) {{
            clock.update((index + 0.5) * 1000 / 30);
            app.render();
            frames.push(pixelsOf(app.canvas));
        }}
        return {{frames}};""", server.url + url("sheet.json", SLIDING, **CLIP),
                html=f"<meta charset=utf-8><script>{pixi}</script>")
    for frames in np.split(frames_of(found), 2):
        check_sliding(frames, 0x99)
