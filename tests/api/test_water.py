import io
import json

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from harness import DATA

POND = {"w": {"type": "water", "position": [0, -2.5]}}


@pytest.mark.parametrize("case", json.loads((DATA / "water.json").read_text()), ids=lambda case: case["name"])
def test_matches_the_original(server, case):
    scene = server.scene(**case["scene"])
    now = 0
    for tick in sorted({impact["tick"] for impact in case["impacts"]} | set(map(int, case["displacement"]))):
        now = scene.step(tick - now)
        if str(tick) in case["displacement"]:
            answer = server.get(scene.of("w") + "/displacement").json
            assert answer["tick"] == tick
            np.testing.assert_allclose(answer["values"], case["displacement"][str(tick)], rtol=0, atol=1e-5)
        for impact in case["impacts"]:
            if impact["tick"] == tick:
                scene.impact("w", **{key: value for key, value in impact.items() if key != "tick"})


@given(st.floats(0, 10000), st.floats(0, 200), st.floats(0, 100000), st.floats(10, 240))
@example(0, 0, 0, 10)
@example(60, 0, 600, 50)
@example(60, 6, 3000, 50)
@example(400, 6, 600, 20)
@example(10000, 200, 100000, 10)
@example(10000, 0, 100000, 240)
def test_no_setting_grows(server, stiffness, damping, spread, tick_rate):
    water = {"type": "water", "stiffness": stiffness, "damping": damping, "spread": spread}
    scene = server.scene({"w": water}, name="growth", tick_rate=tick_rate)
    hit = scene.impact("w", x=1.3, radius=0.3)["springs_hit"]
    # All the impact's energy as height. The rule's margin of 3.6 in 4 lets a step overshoot by at most root 10.
    bound = np.sqrt(10 * hit * 10 ** 2 / max(stiffness, 1))
    for ticks in (1, 1, 3, 20, 200, 5000):
        scene.step(ticks)
        assert np.linalg.norm(scene.displacement("w")) <= bound


@pytest.mark.parametrize("impact, springs", [
    ({"x": 0.1, "radius": 0.01}, [32]),
    ({"x": 0.15, "radius": 0}, [33]),
    ({"x": 0.1, "y": 0, "radius": 0.01}, [32]),
    ({"x": 8, "radius": 0.1}, [64]),
    ({"x": -8, "radius": 0.1}, [0]),
    ({"x": 8.2, "radius": 0.3}, [64]),
    ({"x": 0}, [31, 32, 33]),
    ({"x": 0, "y": 0.45}, [32]),
    ({"x": 0, "y": 3}, []),
    ({"x": 9}, []),
])
def test_which_springs_an_impact_hits(server, impact, springs):
    scene = server.scene(POND)
    assert scene.impact("w", **impact) == {"tick": 0, "springs_hit": len(springs)}
    scene.step()
    moved = scene.displacement("w")
    assert list(np.flatnonzero(moved)) == springs
    np.testing.assert_allclose(moved[springs], -10 * 0.02, rtol=1e-6)


def test_impacts_set_or_add_and_come_in_arrays(server):
    scene = server.scene(POND)
    impacts = [{"x": x, "radius": 0.1, "impulse": 2, "mode": mode} for x, mode in [(0, "set"), (1, "add")] * 2]
    assert server.post(scene.of("w") + "/impacts", impacts).json["springs_hit"] == 4
    scene.step()
    np.testing.assert_allclose(scene.displacement("w")[[32, 36]], [0.04, 0.08], rtol=1e-6)


@pytest.mark.parametrize("stiffness", [60, 0, 400, 10000])
def test_after_a_thousand_impacts_it_sleeps_exactly_flat(server, stiffness):
    timeline = [{"at": i * 0.02, "op": "impact", "object": "w", "x": (i * 0.37) % 16 - 8} for i in range(1000)]
    scene = server.scene({"w": POND["w"] | {"stiffness": stiffness}}, timeline=timeline)
    scene.step(1000)
    assert not scene.state("w")["asleep"]
    scene.step(10000)
    assert scene.state("w")["asleep"] and not scene.displacement("w").any()
    assert scene.step(10 ** 14) == 10 ** 14 + 11000  # so sleep costs nothing


def test_reset_calms_at_once(server):
    scene = server.scene(POND)
    scene.impact("w", x=0)
    scene.step(5)
    server.post(scene.of("w") + "/reset")
    assert scene.state("w")["asleep"]
    scene.step(5)
    assert not scene.displacement("w").any()


def test_the_buffer_in_three_forms_and_the_sample_agree(server):
    scene = server.scene({"w": {"type": "water", "position": [3, 1], "width": 10, "swell": {"height": 0.2}}})
    scene.impact("w", x=2)
    scene.step(7)
    answer = server.get(scene.of("w") + "/displacement").json
    assert (answer["count"], answer["x0"], answer["dx"]) == (41, -2, 0.25)
    values = np.array(answer["values"], np.float32)
    npy = server.get(scene.of("w") + "/displacement.npy")
    assert npy.headers["Slosh-Tick"] == "7"
    assert np.array_equal(np.load(io.BytesIO(npy.body)), values) and np.array_equal(scene.displacement("w"), values)
    for x in (-5, -2, 1.93, 2.1, 8, 20):
        sample = server.get(scene.of("w") + f"/sample?x={x}&y=4").json
        expected = np.interp(x, -2 + 0.25 * np.arange(41), values)
        assert sample == pytest.approx({"tick": 7, "displacement": expected, "surface_y": 3.5 + expected,
                                        "distance": 0.5 - expected}, abs=1e-7)


def test_swell_travels_and_keeps_within_its_height(server):
    swell = {"height": 0.1, "length": 4, "speed": 2}
    scene = server.scene({"w": {"type": "water", "width": 64, "springs": 1025, "swell": swell}})
    before = scene.displacement("w")[:-1]
    scene.step(10)
    after = scene.displacement("w")[:-1]
    assert 0.08 < abs(before).max() <= 0.1
    turned = np.angle(np.fft.rfft(before)[16] / np.fft.rfft(after)[16])
    assert turned / (2 * np.pi) * 4 == pytest.approx(2 * 0.2, abs=0.01)


def test_a_patch_keeps_the_waves_even_with_more_springs(server):
    scene = server.scene(POND)
    scene.impact("w", x=0)
    scene.step(4)
    before, digest = scene.displacement("w"), scene.hash()
    scene.patch("w", material={"water_color": "#123"})
    server.patch(scene.path, {"background": "#fff"})
    assert scene.hash() == digest
    scene.patch("w", springs=129)
    assert np.array_equal(scene.displacement("w")[::2], before)


@pytest.mark.parametrize("field", [{"rotation": 10}, {"scale": 2}])
def test_rotation_and_scale_are_refused(server, field):
    scene = server.scene(POND)
    for problem in (server.patch(scene.of("w"), field, status=422).json,
                    server.put(scene.of("w") + "/transform", field, status=422).json):
        assert problem["pointer"] == "/" + next(iter(field)) and "width and height" in problem["detail"]
