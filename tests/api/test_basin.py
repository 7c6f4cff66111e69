import io
import json

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import Image

from harness import DATA, Scene, Server, read_event, slosh

SMALL = {"type": "basin", "size": [4, 3], "cells": [64, 48], "depth": 1, "viscosity": 1e-4}


def heights(scene, name="b"):
    return np.load(io.BytesIO(scene.client.get(scene.of(name) + "/displacement.npy").body)).astype(float)


def centres(length, count):
    return (np.arange(count) + 0.5) * length / count - length / 2


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def solve(size, cells, impact, seconds, depth=1, damping=0.2, viscosity=1e-4):
    """The impact's speed is laid on the cells, and each cosine mode of it is swung by itself."""
    x, z = (centres(length, count) for length, count in zip(size, cells))
    u = 2 * ((x - impact["x"]) ** 2 + (z[:, None] - impact["z"]) ** 2) / impact["radius"] ** 2
    across, down = (np.cos(np.pi * np.outer(np.arange(n) + 0.5, np.arange(n)) / n) for n in cells)
    modes = np.linalg.inv(down) @ (impact["impulse"] * (1 - u) * np.exp(-u)) @ np.linalg.inv(across).T

    k = np.hypot(np.pi * np.arange(cells[0]) / size[0], np.pi * np.arange(cells[1])[:, None] / size[1])
    k[0, 0], modes[0, 0] = 1, 0
    rate = np.sqrt((9.81 * k + 7.4e-5 * k ** 3) * np.tanh(k * depth))
    return down @ (modes / rate * np.sin(rate * seconds) * np.exp(-(damping + viscosity * k * k) * seconds)) @ across.T


def struck(server, basin=SMALL, ticks=20, **fields):
    scene = server.scene({"b": basin}, **fields)
    scene.impact("b", x=0.4, z=-0.3, radius=0.3, impulse=-1)
    scene.step(ticks)
    return scene


@pytest.mark.parametrize("tick_rate", [60, 30, 240])
@pytest.mark.parametrize("case", json.loads((DATA / "basin.json").read_text()), ids=lambda case: case["name"])
def test_matches_the_reference(server, case, tick_rate):
    scene = server.scene(**case["scene"] | {"tick_rate": tick_rate})
    scene.impact("b", **case["impact"])
    now = 0
    for tick, expected in case["displacement"].items():
        now = scene.step(int(tick) * tick_rate // case["scene"]["tick_rate"] - now)
        found = heights(scene)[case["row"], case["first_column"]:][:len(expected)]
        np.testing.assert_allclose(found, expected, rtol=0, atol=5e-6)


@pytest.mark.parametrize("cells", [[64, 48], [67, 53], [77, 91], [75, 49], [251, 47]], ids=str)
@pytest.mark.parametrize("x, z", [(0.4, -0.3), (2, 0.2), (-2, 1.5)], ids=["inside", "wall", "corner"])
def test_any_cells_and_place_match_plain_sums(server, cells, x, z):
    scene = server.scene({"b": SMALL | {"cells": cells}})
    impact = {"x": x, "z": z, "radius": 0.3, "impulse": -1}
    scene.impact("b", **impact)
    scene.step(40)
    np.testing.assert_allclose(heights(scene), solve([4, 3], cells, impact, 0.8), rtol=0, atol=2e-6)


def test_an_impact_near_a_wall_moves_no_distant_water(server):
    scene = server.scene({"b": SMALL}, tick_rate=240)
    scene.impact("b", x=1.85, z=0, radius=0.3, impulse=-1)
    scene.step(1)
    speeds = heights(scene) * 240
    assert np.abs(speeds[:, :32]).max() < 1e-4 and -1 < speeds.min() < -0.8


def test_a_narrow_impact_is_widened_and_a_far_one_misses(server):
    narrow, least = server.scene({"b": SMALL}), server.scene({"b": SMALL})
    assert narrow.impact("b", x=2.5, z=0, radius=0.3)["springs_hit"] == 0 and narrow.state("b")["asleep"]
    assert narrow.impact("b", x=0.1, z=0, radius=0, impulse=-1)["springs_hit"] == 1
    least.impact("b", x=0.1, z=0, radius=2.5 / 16, impulse=-1)
    narrow.step(5), least.step(5)
    assert np.array_equal(heights(narrow), heights(least)) and heights(narrow).min() < -0.03


def test_the_mean_level_stays_after_1000_impacts(server):
    scene = server.scene({"b": {"type": "basin", "damping": 0, "spray": 1}})
    chance = np.random.default_rng(1)
    for _ in range(20):
        rows = chance.uniform([-4.1, -2.3, 0, -4], [4.1, 2.3, 0.6, 1], (50, 4))
        server.post(scene.of("b") + "/impacts", [dict(zip(["x", "z", "radius", "impulse"], row)) for row in rows])
        scene.step(3)
    assert abs(heights(scene).mean()) < 1e-6 and rms(heights(scene)) > 0.05


@settings(max_examples=25)
@given(st.floats(0.01, 1e4), st.floats(0.01, 1e4), st.floats(0.001, 1e4), st.floats(0, 200), st.floats(0, 10),
       st.floats(0, 1000), st.floats(10, 240))
@example(4, 3, 1, 0, 0, 9.81, 240)
@example(0.01, 0.01, 1e4, 0, 0, 1000, 10)
@example(1e4, 1e4, 0.001, 0, 0, 0, 240)
@example(0.01, 1e4, 1, 0, 10, 1000, 10)
def test_no_setting_grows(server, width, length, depth, damping, viscosity, gravity, tick_rate):
    basin = {"type": "basin", "size": [width, length], "cells": [16, 12], "depth": depth, "damping": damping,
             "viscosity": viscosity}
    scene = server.scene({"b": basin}, name="growth", gravity=gravity, tick_rate=tick_rate)
    scene.impact("b", x=width / 7, z=length / 5, radius=0, impulse=-1000)

    # No mode gets higher than its first speed over its rate, and the longest is the slowest.
    k = np.pi / max(width, length)
    bound = 1000 / np.sqrt((gravity * k + 7.4e-5 * k ** 3) * np.tanh(k * depth))
    for ticks in (1, 3, 200, 20000):
        scene.step(ticks)
        assert rms(heights(scene)) <= bound


def test_undamped_waves_keep_their_height_for_a_million_ticks(server):
    scene = struck(server, {"type": "basin", "size": [4, 3], "cells": [16, 12], "damping": 0, "viscosity": 0})

    def mean_height():
        return rms([rms(heights(scene)) for _ in range(60) if scene.step(7)])

    before = mean_height()
    scene.step(1000000)
    assert 0.8 * before < mean_height() < 1.02 * before


def test_it_sleeps_flat_and_resets(server):
    scene = struck(server)
    assert scene.state("b")["moving"]
    scene.step(5000)
    assert scene.state("b")["asleep"] and not scene.state("b")["moving"] and not heights(scene).any()

    scene = struck(server)
    server.post(scene.path + "/commands", [{"op": "reset", "object": "b"}])
    assert scene.state("b")["asleep"] and not heights(scene).any()


@pytest.mark.parametrize("patch", [{"depth": 0.1}, {"size": [8, 3]}, {"damping": 3}, {"position": [5, 1, 2]},
                                   {"cells": [192, 144]}], ids=lambda patch: next(iter(patch)))
def test_a_patch_keeps_heights_and_speeds(server, patch):
    kept, patched = (struck(server, ticks=96, tick_rate=240) for _ in range(2))
    patched.patch("b", **patch)
    same_places = np.s_[1::3, 1::3] if "cells" in patch else np.s_[:]
    before = heights(kept)
    np.testing.assert_allclose(heights(patched)[same_places], before, rtol=0, atol=1e-7)

    kept.step(1), patched.step(1)
    assert rms(heights(patched)[same_places] - heights(kept)) < 0.4 * rms(heights(kept) - before)


def test_a_snapshot_goes_on_exactly(server):
    objects = {"b": SMALL | {"rain": 3, "spray": 1, "breeze": 1},
               "boat": {"type": "sprite", "size": 0.4, "floats_on": "b"},
               "jar": {"type": "container", "scale": 0.3, "position": [1, 0, 0], "floats_on": "b"}}
    scene = server.scene(objects)
    scene.impact("b", x=0, z=0.5, radius=0.2, impulse=-5)
    scene.transform("boat", position=[-1.5, 0, 1], duration=2)
    scene.step(25)

    copy = Scene(server, "basin-copy")
    server.put(copy.path + "/snapshot", server.get(scene.path + "/snapshot").body)
    assert copy.document()["objects"] == scene.document()["objects"]
    scene.step(100), copy.step(100)
    assert copy.hash() == scene.hash() and np.array_equal(heights(copy), heights(scene))


def test_the_buffer_in_every_form(server):
    scene = struck(server, SMALL | {"breeze": 0.5})
    scene.transform("b", position=[10, 2, -5])
    grid = heights(scene)
    answer = server.get(scene.of("b") + "/displacement").json
    assert grid.shape == (48, 64) == (answer["rows"], answer["columns"])
    assert [answer[key] for key in ("x0", "dx", "z0", "dz")] == [8 + 1 / 32, 1 / 16, -6.5 + 1 / 32, 1 / 16]
    assert np.array_equal(np.float32(answer["values"]), grid.ravel())
    assert np.array_equal(scene.displacement("b"), grid.ravel())

    png = server.get(scene.of("b") + "/displacement.png")
    low, high = map(float, png.headers["Slosh-Range"].split(","))
    image = Image.open(io.BytesIO(png.body))
    assert image.info["Comment"] == "Slosh-Range: " + png.headers["Slosh-Range"]
    np.testing.assert_allclose(low + np.array(image) / 65535 * (high - low), grid, rtol=0, atol=high / 65000)

    sample = server.get(scene.of("b") + f"/sample?x={answer['x0'] + 40 / 16}&z={answer['z0'] + 20 / 16}&y=3").json
    assert sample["displacement"] == pytest.approx(grid[20, 40], abs=1e-7)
    assert sample["distance"] == pytest.approx(1 - grid[20, 40], abs=1e-7)


def test_the_normal_map_has_green_up_the_picture(server):
    scene = struck(server, SMALL | {"cells": [256, 128]})
    down, across = np.gradient(heights(scene), 3 / 128, 4 / 256)
    normals = np.dstack([-across, down, np.ones_like(down)])
    expected = 127.5 + 127.5 * normals / np.linalg.norm(normals, axis=2, keepdims=True)
    found = np.array(Image.open(io.BytesIO(server.get(scene.of("b") + "/normals.png").body)))
    assert np.abs(found - expected).max() < 1.5 and np.ptp(found[..., 1]) > 30


def test_calm_water_is_mid_grey_and_a_side_view_has_no_normal_map(server):
    scene = server.scene({"w": {"type": "water"}})
    png = server.get(scene.of("w") + "/displacement.png")
    assert png.headers["Slosh-Range"] == "0, 0"
    assert np.array(Image.open(io.BytesIO(png.body))).tolist() == [[32768] * 65]
    assert "no normal map" in server.get(scene.of("w") + "/normals.png", status=404).json["detail"]


def test_a_breeze_depends_on_time_and_seed_alone(server):
    basin = {"type": "basin", "breeze": 1}
    slow, fast, other = (server.scene({"b": basin}, tick_rate=rate, seed=seed)
                         for rate, seed in [(20, 1), (100, 1), (20, 2)])
    first = heights(slow)
    slow.step(2 * 10 ** 8), fast.step(10 ** 9), other.step(2 * 10 ** 8)
    assert np.array_equal(heights(slow), heights(fast))
    assert min(rms(heights(slow) - first), rms(heights(slow) - heights(other))) > rms(first)
    assert rms(np.hypot(*np.gradient(heights(slow), 1 / 32))) == pytest.approx(0.1, rel=0.2)
    assert slow.state("b")["asleep"] and slow.state("b")["moving"]


@pytest.mark.parametrize("weather", [{"breeze": 1}, {"rain": 2.03, "damping": 2}], ids=str)
def test_weather_repeats_under_seamless(server, weather):
    scene = server.scene({"b": SMALL | weather}, loop=2, seamless=True)
    scene.step(500)
    first = heights(scene)
    scene.step(50)
    assert rms(heights(scene) - first) > rms(first) / 2
    scene.step(50)
    assert rms(heights(scene) - first) < rms(first) / 1000


def test_rain_falls_alike_at_any_tick_rate_and_levels_off(server):
    scenes = {rate: server.scene({"b": SMALL | {"rain": 5, "damping": 0, "viscosity": 0}}, tick_rate=rate)
              for rate in (120, 240)}
    for rate, scene in scenes.items():
        scene.step(3 * rate)
    assert np.corrcoef(*(heights(scene).ravel() for scene in scenes.values()))[0, 1] > 0.98

    scene = scenes[120]
    assert 15 < scene.state("b")["drops"] < 100
    scene.step(120 * 30)
    settled = rms(heights(scene))
    scene.step(120 * 200)
    assert 0.7 * settled < rms(heights(scene)) < 1.4 * settled


def test_a_hard_impact_throws_a_round_crown_whose_drops_ripple(server):
    dry, wet = (server.scene({"b": {"type": "basin", "position": [3, 1, 2], "spray": spray}}) for spray in (0, 1))
    wet.impact("b", x=3, z=2, impulse=-0.001)
    assert wet.step(1) and wet.state("b")["drops"] == 0
    server.post(wet.path + "/commands", [{"op": "reset", "object": "b"}])

    for scene in (dry, wet):
        scene.impact("b", x=3, z=2, radius=0.2, impulse=-5)
        scene.step(5)
    assert np.array_equal(heights(dry), heights(wet))

    with server.open(wet.path + "/events") as stream:
        drops = np.array(read_event(stream)[1]["objects"]["b"]["particles"]["spray"])
    places, speeds = (drops[:, 0] - 3) + 1j * (drops[:, 2] - 2), drops[:, 3] + 1j * drops[:, 5]
    assert np.histogram(np.angle(places), 8, (-np.pi, np.pi))[0].min() > len(drops) / 16 > 5
    assert np.abs(np.angle(speeds / places)).max() < 0.01 and drops[:, 1].min() >= 1

    dry.step(70), wet.step(70)
    assert wet.state("b")["drops"] == 0 and rms(heights(wet) - heights(dry)) > 1e-4
    wet.step(5000)
    assert wet.state("b")["asleep"]


def test_a_pour_lands_in_it(server):
    tap = {"type": "container", "mesh": "cylinder", "open": True, "fill": 1, "scale": 0.25, "rotation": 180}
    scene = server.scene({"b": SMALL, "tap": tap | {"position": [1, 1, -0.5]}})
    while scene.state("b")["asleep"]:
        assert scene.step(1) < 50
    scene.step(3)

    grid = heights(scene)
    row, column = np.unravel_index(grid.argmin(), grid.shape)
    assert np.hypot(centres(4, 64)[column] - 1, centres(3, 48)[row] + 0.5) < 0.2 and -0.1 < grid.min() < -0.001
    scene.step(6000)
    assert scene.state("b")["asleep"]
    assert scene.document()["state"]["liquid"]["lost"] == pytest.approx(0.25 ** 3 * np.pi / 4, rel=0.05)


def test_a_frame_between_ticks_lies_between_them():
    def frames(tick_rate):
        document = {"tick_rate": tick_rate, "objects": {"b": SMALL}, "camera": {"position": [0, 6, 0]},
                    "timeline": [{"at": 0, "op": "impact", "object": "b", "x": 0, "radius": 0.6, "impulse": -2}]}
        done = slosh("render", "-", "-o", "-", "--format", "rgba", "--size", "64x48", "--duration", 0.1, "--fps", 60,
                     input=json.dumps(document).encode())
        return np.frombuffer(done.stdout, np.uint8).reshape(-1, 48, 64, 4).astype(float)

    blended, exact = frames(30), frames(60)
    assert rms(blended[3] - exact[3]) < rms(exact[2] - exact[3]) / 3


def test_an_impact_is_a_splash_event(server):
    scene = server.scene({"b": SMALL | {"position": [0, 2, 0]}})
    with server.open(scene.path + "/events") as stream:
        read_event(stream)
        scene.impact("b", x=1, z=-0.5, radius=0.3, impulse=-1)
        splash = next(data for kind, data in iter(lambda: read_event(stream), None) if kind == "splash")
    assert [splash[key] for key in ("object", "x", "y", "z", "impulse")] == ["b", 1, 2, -0.5, -1]


@pytest.mark.parametrize("size, cells, depth", [([8, 4.5], [256, 144], 1), (3, [192, 192], 0.5),
                                                ([0.8, 0.45], [256, 144], 0.1), ([1e4, 0.01], [2304, 16], 1)])
def test_what_is_left_out_suits_the_size(server, size, cells, depth):
    scene = server.scene({"b": {"type": "basin", "size": size}})
    shown = server.get(scene.of("b")).json
    assert shown["cells"] == cells and shown["depth"] == pytest.approx(depth)


@pytest.mark.parametrize("fields, pointer, words", [
    ({"cells": [64.5, 48]}, "/cells", "whole number"),
    ({"cells": [1, 48]}, "/cells/0", "cells"),
    ({"cells": [2000, 2000]}, "/cells", "--max-cells"),
    ({"rotation": [0, 30, 0]}, "/rotation", "level"),
    ({"scale": 2}, "/scale", "size"),
    ({"floats_on": "b"}, "/floats_on", "floats_on"),
])
def test_refusals(server, fields, pointer, words):
    problem = server.put(server.scene().of("b"), SMALL | fields, status=422).json
    assert problem["pointer"] == pointer and words in problem["detail"]


def test_memory_work_and_time_are_limited():
    large = {"type": "basin", "cells": [1024, 1024], "damping": 0}
    with Server("--max-memory-bytes", 40 << 20, "--max-job-seconds", 1, "--max-work", 10 ** 13) as server:
        scene = server.scene({"b": large})
        assert "--max-memory-bytes" in server.put(scene.of("c"), large, status=503).json["detail"]

        scene.impact("b", x=0)
        before = scene.hash()
        assert "--max-job-seconds" in server.post(scene.path + "/step", {"ticks": 10 ** 6}, status=422).json["detail"]
        assert scene.hash() == before

    with Server("--max-work", 10 ** 7) as server:
        scene = struck(server, {"type": "basin"}, ticks=100)
        assert "--max-work" in server.post(scene.path + "/step", {"ticks": 1000}, status=422).json["detail"]
