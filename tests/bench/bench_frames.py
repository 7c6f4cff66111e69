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
from measure import HD, PROGRAMS, example, frame_ms, median_ms, milliseconds, program, row

# The most times the floor that a frame may take: at the default settings, and with samples=1.
TARGETS = {"pond": (2.5, 3), "harbour": (2.5, 3), "potion": (4, 3), "shelf": (4, None), "river": (6, 5),
           "cells": (4, None), "bar": (4, None), "pour": (4, None), "lagoon": (4, None), "caustics": (None, 3),
           "magic-orb": (None, 5)}
# The tick from which an example is in mid-splash, or in mid-pour, for as long as it is measured.
BUSIEST_TICKS = {"pond": 63, "harbour": 100, "pour": 40}
FRAMES_A_TURN = 15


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


def beside_the_floor(server, name, picture, query, turns):
    """The median time of a frame and of the floor, and of their ratio. They take turns, to meet the same weather."""
    pairs = []
    for _ in range(turns + 1):
        scene = example(server, name, clock="manual")
        scene.step(BUSIEST_TICKS.get(name, 60))
        floor = program("floor", "frames", picture.name, 30)
        pairs.append((frame_ms(scene, query, rounds=FRAMES_A_TURN, ticks=2), floor))

    ours, floors = zip(*pairs[1:])  # the first compiles shaders
    return statistics.median(ours), statistics.median(floors), statistics.median(a / b for a, b in pairs[1:])


def frames():
    with Server() as server, real_frame() as picture:
        names = [*TARGETS, *(name for name in slosh("examples").stdout.decode().split() if name not in TARGETS)]
        results = {}
        for column, (label, query) in enumerate([("default settings", HD), ("`samples=1`", HD + "&samples=1")]):
            for name in names:
                most = TARGETS.get(name, (None, None))[column]
                if column == 1 and not most:
                    continue

                results[name], floor, ratio = beside_the_floor(server, name, picture, query, 7 if most else 3)
                row(f"720p JPEG of `{name}`, {label}", f"{results[name]:.1f} ms, {ratio:.1f}x", f"floor {floor:.1f} ms",
                    *([f"at most {most}x", ratio <= most] if most else []))
    chromium = chromium_ms()
    row(
        "`pond` with `samples=1`, beside WebGL",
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
        "encoding a 720p PNG, on two threads",
        f"{found['ours_ms']:.1f} ms, {ratio:.1f}x faster, {found['our_bytes'] // 1000} kB; "
        f"{found['one_thread_ms']:.1f} ms on one",
        f"stock stb {found['stock_ms']:.0f} ms, {found['stock_bytes'] // 1000} kB",
        "15x faster, no larger",
        ratio >= 15 and found["our_bytes"] <= found["stock_bytes"],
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
