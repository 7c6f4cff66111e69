"""The Godot script, in a headless Godot, against the real server."""
import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness import PATIENCE, ROOT, Server, environment, wait_until

TOKEN = "godot-token"
PIXELS_PER_METRE = 64


@pytest.fixture(scope="module")
def server():
    with Server(env={"SLOSH_TOKEN": TOKEN}, token=TOKEN) as running:
        yield running


def reports(folder, url, token=TOKEN):
    shutil.copy(ROOT / "clients/godot/slosh_water.gd", folder)
    shutil.copy(ROOT / "tests/clients/godot_driver.gd", folder)
    (folder / "project.godot").write_text("config_version=4\n")

    done = subprocess.run(["godot3-server", "--path", folder, "--script", "godot_driver.gd"], capture_output=True,
                          text=True, env=environment(OBJECT_URL=url, TOKEN=token, HOME=str(folder)), timeout=PATIENCE)
    assert done.returncode == 0 and "SCRIPT ERROR" not in done.stderr, done.stdout + done.stderr
    return [json.loads(line.removeprefix("REPORT ")) for line in done.stdout.splitlines() if line.startswith("REPORT ")]


def test_it_draws_the_buffer_and_a_click_splashes_where_it_lands(server, tmp_path):
    scene = server.scene({"sea": {"type": "water", "width": 12, "springs": 49, "position": [30, 5]}})
    with ThreadPoolExecutor(1) as pool:
        godot = pool.submit(reports, tmp_path, server.url + scene.of("sea"))
        wait_until(lambda: godot.done() or not scene.state("sea")["asleep"])
        scene.step(4)
        flat, dented = godot.result()

    x = np.linspace(-6, 6, 49)
    for outline, heights in ((flat, np.zeros(49)), (dented, scene.displacement("sea"))):
        expected = np.array([*zip(x, -heights), (6, 3), (-6, 3)]) * PIXELS_PER_METRE
        assert np.allclose(outline["points"], expected, atol=0.01)
        assert outline["triangles"] == len(expected) - 2

    assert x[scene.displacement("sea").argmin()] == 128 / PIXELS_PER_METRE


@pytest.mark.parametrize("name, token, reason", [("sea", "wrong", "token"), ("lake", TOKEN, "lake"),
                                                 ("pool", TOKEN, "is not a water")])
def test_it_says_why_it_cannot_draw(server, tmp_path, name, token, reason):
    scene = server.scene({"sea": {"type": "water"}, "pool": {"type": "basin", "cells": [16, 16]}})
    assert reason in reports(tmp_path, server.url + scene.of(name), token)[0]
