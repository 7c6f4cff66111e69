"""Spray, bubbles, foam and rain."""
import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import Scene, read_event, slosh
from pictures import centre_of, ortho, project

X, Y, VX, VY, RADIUS, AGE = range(6)
MOST_DROPS = 4096
GRAVITY = 9.81
WATER = {"type": "water", "position": [0, -2.5], "spray": 1}

_looks = itertools.count()


def particles(scene, name="w"):
    """A rate of its own gives each look a stream of its own, which cannot begin with an old message."""
    with scene.client.open(f"{scene.path}/events?fps={100 + next(_looks) / 100}") as stream:
        while (event := read_event(stream))[0] != "state":
            pass
    kinds = event[1]["objects"][name]["particles"]
    return {kind: np.reshape(rows, (-1, 6)) for kind, rows in kinds.items()}


def splashed(server, tick_rate=60, water=None, **impact):
    scene = server.scene({"w": WATER | (water or {})}, tick_rate=tick_rate)
    scene.impact("w", **{"x": 0} | impact)
    return scene


def apexes(spray):
    return spray[:, Y] + np.maximum(spray[:, VY], 0) ** 2 / (2 * GRAVITY)


def test_drops_follow_a_parabola(server):
    scene = splashed(server)
    scene.step(12)
    before = {(row[RADIUS], row[VX]): row for row in particles(scene)["spray"]}
    scene.step(30)

    after = {(row[RADIUS], row[VX]): row for row in particles(scene)["spray"]}
    pairs = [(before[drop], after[drop]) for drop in before.keys() & after.keys()]
    assert len(pairs) > 50
    for old, new in pairs:
        assert new[X] == pytest.approx(old[X] + old[VX] * 0.5, abs=1e-4)
        assert new[Y] == pytest.approx(old[Y] + old[VY] * 0.5 - GRAVITY * 0.5**2 / 2, abs=1e-4)


@pytest.mark.parametrize("height", [180, 900], ids=["alone", "merged"])
def test_a_drop_is_drawn_on_its_parabola(server, height):
    camera = ortho(9, y=3)
    scene = server.scene({"w": WATER}, tick_rate=120, camera=camera, background="#0000")
    scene.impact("w", x=0)
    scene.step(24)
    spray = particles(scene)["spray"]
    large = spray[spray[:, RADIUS] > 0.03]
    drop = large[np.argmax(apexes(large) - abs(large[:, VX]))]

    ticks = round(drop[VY] / GRAVITY * 120)
    seconds = ticks / 120
    scene.step(ticks)
    place = [drop[X] + drop[VX] * seconds, drop[Y] + drop[VY] * seconds - GRAVITY * seconds**2 / 2, 0]
    column, row = project(camera, place, height, height)

    reach = int(drop[RADIUS] * height / 9 * 2) + 2
    left, top = int(column) - reach, int(row) - reach
    alpha = scene.frame(height, height)[top : top + 2 * reach + 1, left : left + 2 * reach + 1, 3]
    assert alpha.max() > 100
    assert np.add(centre_of(alpha), (left, top)) == pytest.approx((column, row), abs=1)


def measure(scene, tick_rate, seconds=0.2):
    scene.step(round(seconds * tick_rate))
    return scene.state("w")["drops"], apexes(particles(scene)["spray"]).max()


def test_a_harder_impact_throws_more_and_higher(server):
    counts, heights = zip(*(measure(splashed(server, impulse=-speed), 60) for speed in (3, 5, 10, 20, 40)))
    assert list(counts) == sorted(set(counts)) and list(heights) == sorted(set(heights))
    assert 0.5 < heights[2] / (10**2 / (2 * GRAVITY)) < 1


def test_a_plain_impact_splashes_alike_on_a_small_water(server):
    def highest(width):
        scene = server.scene({"w": {"type": "water", "preset": "sea", "width": width, "swell": {"height": 0}}})
        scene.impact("w", x=0)
        return (apexes(particles(scene)["spray"]).max() - width / 8) / width

    assert highest(1) == pytest.approx(highest(20), rel=0.1)


def test_more_spray_throws_more_and_a_touch_throws_none(server):
    counts = [measure(splashed(server, water={"spray": spray}), 60)[0] for spray in (0.5, 1, 2)]
    assert counts[0] * 1.3 < counts[1] < counts[2] / 1.3
    assert splashed(server, impulse=-1).state("w")["drops"] == 0


@pytest.mark.parametrize("cause", ["down", "up", "body"])
def test_a_splash_is_alike_at_every_tick_rate(server, cause):
    def history(tick_rate):
        if cause == "body":
            body = {"type": "body", "size": 1, "position": [0, 1], "velocity": [0, -9]}
            scene = server.scene({"w": WATER, "b": body}, tick_rate=tick_rate)
        else:
            scene = splashed(server, tick_rate, impulse=-10 if cause == "down" else 7)
        return [measure(scene, tick_rate, 0.3) for _ in range(3)]

    usual = np.array(history(60))
    assert usual[:, 0].min() > 50
    for tick_rate in (30, 120):
        assert np.array(history(tick_rate)) == pytest.approx(usual, rel=0.2)


def test_a_splash_has_its_parts_in_order(server):
    scene = splashed(server)
    scene.step(9)
    early = particles(scene)
    spray = early["spray"]
    assert (abs(spray[:, X]) > 0.35).mean() > 0.95 and (spray[:, X] * spray[:, VX] > 0).mean() > 0.9
    assert len(early["cavity"]) > 2 and len(early["foam"]) < 10

    scene.step(36)
    middle = particles(scene)
    jet = middle["spray"][(middle["spray"][:, AGE] < 0.3) & (middle["spray"][:, VY] > 3)]
    assert len(jet) > 10 and abs(jet[:, X]).max() < 0.7
    assert len(middle["bubble"]) > 30 and np.median(middle["bubble"][:, VY]) > 0

    scene.step(90)
    late = particles(scene)
    assert len(late["cavity"]) == 0 and len(late["spray"]) < 20
    lasting = np.intersect1d(middle["foam"][:, RADIUS], late["foam"][:, RADIUS], return_indices=True)
    was, now = middle["foam"][lasting[1], X], late["foam"][lasting[2], X]
    assert len(now) > 3 and np.ptp(now) > 1.3 * np.ptp(was)
    assert np.ptp(spray[:, RADIUS]) > 2 * spray[:, RADIUS].min()


@pytest.mark.parametrize("sideways", [-6, 6])
def test_a_crown_leans_the_way_that_the_body_went(server, sideways):
    scene = server.scene({"w": WATER, "b": {"type": "body", "position": [0, 0.7], "velocity": [sideways, -8]}})
    scene.step(10)
    assert particles(scene)["spray"][:, VX].mean() * np.sign(sideways) > 0.8


def test_a_body_that_leaps_out_throws_spray(server):
    water = WATER | {"buoyancy": {"linear_drag": 0}}
    scene = server.scene({"w": water, "b": {"type": "body", "density": 2, "position": [0, -1], "velocity": [0, 15]}})
    scene.step(1)
    assert scene.state("w")["drops"] == 0
    scene.step(12)
    assert len(particles(scene)["spray"]) > 30


def test_a_falling_drop_makes_a_ripple_and_no_more_spray(server):
    local = {"spread": 0, "springs": 321, "damping": 1}
    scene = splashed(server, water=local)
    scene.step(55)
    most = len(particles(scene)["spray"])
    for _ in range(6):
        scene.step(10)
        assert len(particles(scene)["spray"]) <= most

    far = abs(np.linspace(-8, 8, 321)) > 2
    assert 1e-3 < abs(scene.displacement("w")[far]).max() < 0.3


def test_drops_that_fly_past_an_end_ripple_the_next_water(server):
    scene = server.scene({"w": WATER, "next": {"type": "water", "position": [16, -2.5]}})
    scene.impact("w", x=7.3)
    assert scene.state("next")["asleep"]
    scene.step(70)
    assert abs(scene.displacement("next")).max() > 1e-4
    assert particles(scene)["spray"][:, Y].min() > -1.5


@settings(max_examples=20)
@given(
    st.sampled_from(["lake", "sea", "swamp", "lava"]),
    st.sampled_from([0.5, 20, 300]),
    st.sampled_from([0, 1.6, 9.81, 200]),
    st.lists(st.tuples(st.floats(-0.6, 0.6), st.floats(0, 2), st.floats(-1000, 1000)), min_size=1, max_size=4),
    st.sampled_from([None, 0.1, 1, 5]),
)
def test_with_no_rain_or_swell_a_scene_sleeps_in_the_end(server, preset, width, gravity, impacts, density):
    objects = {"w": {"type": "water", "preset": preset, "width": width, "springs": 61, "swell": {"height": 0}}}
    if density and gravity:
        objects["b"] = {"type": "body", "size": width / 20, "density": density, "position": [0, width / 3]}
    scene = server.scene(objects, gravity=gravity, name="sleeper")
    for x, radius, impulse in impacts:
        scene.impact("w", x=x * width, radius=radius * width / 20, impulse=impulse)

    scene.step(50 * 600)
    assert all(item["state"]["asleep"] for item in scene.document()["objects"].values())
    assert not any(len(rows) for rows in particles(scene).values())


def test_a_thousand_impacts_at_once_stay_within_the_bound(server):
    scene = server.scene({"w": WATER | {"spray": 4, "rain": 1000}})
    server.post(scene.of("w") + "/impacts", [{"x": x, "impulse": -20} for x in np.linspace(-8, 8, 1000)])

    counts = []
    for _ in range(8):
        scene.step(10)
        counts.append(sum(map(len, particles(scene).values())))
    assert 1000 < max(counts) <= MOST_DROPS
    assert scene.frame().std() > 10

    # Those that are still waiting to set off are in the snapshot too, at 56 bytes each.
    assert len(server.get(scene.path + "/snapshot").body) < 56 * MOST_DROPS + 5000


def test_a_snapshot_in_mid_splash_runs_in_lockstep(server):
    water = {"type": "water", "preset": "sea", "rain": 5}
    scene = server.scene({"w": water, "b": {"type": "body", "size": 1, "position": [0, 7]}})
    scene.step(58)
    assert all(len(rows) for rows in particles(scene).values())

    copy = Scene(server, "splash-copy")
    server.put(copy.path + "/snapshot", server.get(scene.path + "/snapshot").body)
    for ticks in (0, 1, 30, 200):
        for one in (scene, copy):
            one.step(ticks)
            one.impact("w", x=4)
        assert copy.hash() == scene.hash() and np.array_equal(copy.frame(), scene.frame())


def test_a_clip_shows_waves_and_drops_between_ticks():
    def clip(tick_rate):
        document = {"tick_rate": tick_rate, "camera": ortho(6, y=1), "background": "#0000", "objects": {"w": WATER},
                    "timeline": [{"at": 0, "op": "impact", "object": "w", "x": 0, "impulse": 5}]}
        arguments = ["render", "-", "-o", "-", "--format=rgba", "--size=90x180", "--duration=0.2", "--fps=100"]
        frames = np.frombuffer(slosh(*arguments, input=json.dumps(document).encode()).stdout, np.uint8)
        return frames.reshape(-1, 180, 90, 4)[..., 3]

    tops = [np.flatnonzero(frame.any(axis=1))[0] for frame in clip(20)]
    rises = -np.diff(tops)
    assert (rises <= 0).sum() <= 2 and rises.max() <= 4


def test_a_patch_keeps_the_drops_and_a_reset_clears_them(server):
    scene = splashed(server)
    scene.step(20)
    before = particles(scene)["spray"]
    scene.patch("w", damping=3)
    assert np.array_equal(particles(scene)["spray"], before)

    server.post(scene.of("w") + "/reset")
    assert scene.state("w")["drops"] == 0 and scene.state("w")["asleep"]


@pytest.mark.parametrize("tick_rate", [30, 120])
def test_rain_falls_at_its_rate_all_over_the_water(server, tick_rate):
    scene = server.scene({"w": {"type": "water", "position": [0, -2.5], "rain": 20}}, tick_rate=tick_rate)
    scene.step(2 * tick_rate)
    rain = particles(scene)["rain"]
    assert (rain[:, AGE] < 0.5).sum() == pytest.approx(20 * 16 * 0.5, abs=2)

    lands_at = rain[:, X] - rain[:, VX] * rain[:, Y] / rain[:, VY]
    assert np.histogram(lands_at, 4, (-8, 8))[0].min() > len(rain) / 6
    assert scene.displacement("w").std() > 1e-3 and not scene.state("w")["asleep"]

    scene.patch("w", rain=0)
    scene.step(30 * tick_rate)
    assert scene.state("w")["asleep"]


def test_spray_takes_the_waters_colour_and_has_highlights(server):
    red = {"material": {"water_color": "#e02020", "foam_color": "#fff"}}
    scene = server.scene({"w": WATER | red}, camera=ortho(3, y=1.8), background="#0000")
    scene.impact("w", x=0)
    scene.step(15)

    pixels = scene.frame(400, 400).reshape(-1, 4)
    solid = pixels[pixels[:, 3] > 200]
    assert (solid[:, 0] > solid[:, 2] + 60).mean() > 0.4 and (solid[:, 2] > 235).mean() > 0.03


def test_drops_are_drawn_when_the_water_is_out_of_sight(server):
    def sky(camera):
        scene = server.scene({"w": WATER}, camera=camera, background="#0000")
        scene.impact("w", x=0)
        scene.step(25)
        return scene.frame(300, round(camera["height"] * 50))[:100, :, 3]

    alone, with_water = sky(ortho(2, y=2.5)), sky(ortho(6, y=0.5))
    assert alone.sum() > 10000 and abs(alone - with_water).max() <= 2
