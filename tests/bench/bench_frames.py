"""One frame: over HTTP, as a PNG, and as a whole process."""
import base64
import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from harness import BINARY, ROOT, Server, decode, slosh
from measure import PROGRAMS, example, frame_ms, median_ms, milliseconds, program, row

TARGETS = {"pond": 3, "harbour": 3, "potion": 3, "caustics": 3, "river": 5, "magic-orb": 5, "lagoon": 4, "bar": 4}


def real_frame():
    file = tempfile.NamedTemporaryFile(suffix=".rgba")
    slosh("render", "pond", "--time=1", "--size=1280x720", "-o", file.name)
    return file


def chromium_ms():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in [
        "--headless",
        "--use-angle=swiftshader",
        "--enable-unsafe-swiftshader",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]:
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as browser:
        browser.execute_script((Path(__file__).parent / "chromium_water.js").read_text())
        scenery = base64.b64encode((ROOT / "api/examples/art/pond.jpg").read_bytes()).decode()
        browser.execute_script("return loadScenery(arguments[0])", "data:image/jpeg;base64," + scenery)
        picture = base64.b64decode(browser.execute_script("return drawWater(0)").split(",")[1])
        assert decode(picture)[..., :3].std() > 30, "Chromium drew nothing"
        return statistics.median(
            milliseconds(lambda: browser.execute_script(f"return drawWater({i})")) for i in range(40)
        )


def frames():
    with Server() as server, real_frame() as picture:
        results = {}
        for name in [*TARGETS, *(name for name in slosh("examples").stdout.decode().split() if name not in TARGETS)]:
            scene = example(server, name, clock="manual")
            frame_ms(scene, rounds=5)
            # In turns, so that both meet the same weather on a shared machine.
            pairs = [
                (program("floor", "frames", picture.name, 40), frame_ms(scene))
                for _ in range(5 if name in TARGETS else 1)
            ]
            floor, results[name] = (statistics.median(times) for times in zip(*pairs))
            ratio, most = results[name] / floor, TARGETS.get(name)
            row(
                f"720p JPEG over HTTP, `{name}`",
                f"{results[name]:.1f} ms, {ratio:.1f}x",
                f"floor {floor:.1f} ms",
                *([f"at most {most}x", ratio <= most] if most else []),
            )
    chromium = chromium_ms()
    row(
        "`pond` beside WebGL",
        f"{chromium / results['pond']:.1f}x faster",
        f"Chromium {chromium:.0f} ms",
        "8x faster",
        chromium >= 8 * results["pond"],
    )


def png():
    with real_frame() as picture:
        found = program("bench_png", picture.name)
    ratio = found["stock_ms"] / found["ours_ms"]
    row(
        "encoding a 720p PNG",
        f"{found['ours_ms']:.1f} ms, {ratio:.1f}x faster, {found['our_bytes'] // 1000} kB",
        f"stock stb {found['stock_ms']:.0f} ms, {found['stock_bytes'] // 1000} kB",
        "10x faster, no larger",
        ratio >= 10 and found["our_bytes"] <= found["stock_bytes"],
    )


def process():
    def run(*command):
        return median_ms(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True), 15)

    bare, ours = run(PROGRAMS / "floor", "once"), run(BINARY, "render", "pond", "--size=512x288", "-o", "-")
    row(
        "`slosh render pond`, 512x288 PNG",
        f"{ours:.0f} ms, {ours / bare:.1f}x",
        f"start EGL and draw {bare:.0f} ms",
        "at most 2x",
        ours <= 2 * bare,
    )
