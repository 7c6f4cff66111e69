import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pictures import centre_of, data_uri, encode, ortho

WATER = {"type": "water", "position": [0, -10], "width": 40, "height": 20}


def pond(server, body, water=None, **fields):
    return server.scene({"w": WATER | (water or {}), "b": {"type": "body"} | body}, **fields)


def heights(scene, ticks, every=1):
    return np.array([(scene.step(every), scene.state("b")["position"][1])[1] for _ in range(ticks // every)])


def waves(scene, ticks):
    return np.array([(scene.step(), scene.displacement("w"))[1] for _ in range(ticks)])


def share_below_zero(body, state):
    """By counting points of a fine grid."""
    u, v = np.meshgrid(*[(np.arange(1000) + 0.5) / 1000 - 0.5] * 2)
    inside = u * u + v * v < 0.25 if "radius" in body else np.ones_like(u, bool)
    (width, height), angle = body.get("size", [1, 1]), math.radians(state["rotation"][2])
    return (state["position"][1] + u * width * math.sin(angle) + v * height * math.cos(angle) < 0)[inside].mean()


@pytest.mark.parametrize("share", [0.1, 0.25, 0.5, 0.9])
@pytest.mark.parametrize("shape", [{"radius": 0.5}, {"size": [1, 1]}, {"size": [2, 0.5]}], ids=str)
def test_it_floats_as_deep_as_it_is_dense_and_then_sleeps(server, shape, share):
    scene = pond(server, shape | {"density": 2 * share, "position": [0.1, 1.5]})
    scene.step(6000)
    state = scene.state("b")
    assert state["submerged"] == pytest.approx(share, rel=0.002)
    assert share_below_zero(shape, state) == pytest.approx(share, rel=0.01)
    assert state["asleep"] and scene.state("w")["asleep"]


def test_a_denser_one_sinks_and_is_removed_far_below(server):
    scene = pond(server, {"density": 3, "position": [0, 1]})
    scene.step(250)
    assert scene.state("b")["submerged"] == pytest.approx(1)
    assert scene.state("b")["velocity"][1] == pytest.approx(-9.81 / 5, rel=0.01)
    scene.step(1000)
    server.get(scene.of("b"), status=404)


@pytest.mark.parametrize("y", [3, 0])
def test_a_plank_on_end_comes_to_lie_flat(server, y):
    scene = pond(server, {"size": [0.2, 3], "position": [0, y]})
    scene.step(1500)
    assert abs(scene.state("b")["rotation"][2]) == pytest.approx(90, abs=0.5)


def test_faster_and_heavier_splash_more_and_downward(server):
    def splash(**body):
        surface = waves(pond(server, {"position": [0, 0.6], "velocity": [0, -3]} | body), 30)
        first = surface[abs(surface).max(axis=1) > 0][0]
        assert first.min() < 0 and first.max() <= 0
        return abs(surface).max()

    plain = splash()
    assert plain * 1.1 < splash(density=4) and splash(density=4) * 1.1 < splash(density=50)
    assert plain * 1.5 < splash(velocity=[0, -8])
    assert 0.02 < splash(radius=0.005, position=[0.1, 0.1]) < plain


@pytest.mark.parametrize("water", [{}, {"buoyancy": {"linear_drag": 0, "angular_drag": 0}}, {"damping": 1}], ids=str)
@pytest.mark.parametrize("shape", [{"radius": 0.5}, {"size": [1, 1], "rotation": 30}, {"size": [2, 0.1]}], ids=str)
@pytest.mark.parametrize("drop, rate", [(0.8, 50), (5, 30), (3, 120)])
def test_a_feather_never_bounces_higher_than_it_fell_from(server, water, shape, drop, rate):
    path = heights(
        pond(server, shape | {"density": 0.01, "position": [0, drop]}, water, tick_rate=rate), 4 * rate, rate // 25
    )
    assert path.min() < 0.7 and path[np.argmax(path < 0.7) :].max() < drop


@pytest.mark.parametrize("damping", [6, 0.5])
def test_twenty_floaters_come_to_rest_and_stay_so(server, damping):
    chance = np.random.default_rng(8)
    bodies = {
        f"b{i}": {
            "type": "body",
            "position": [i * 0.7 - 7, chance.uniform(1, 6)],
            "rotation": chance.uniform(0, 90),
            "density": chance.uniform(0.02, 1.8),
        }
        | ({"radius": 0.4} if i % 2 else {"size": [0.9, 0.5]})
        for i in range(20)
    }
    scene = server.scene(bodies | {"w": WATER | {"damping": damping}})
    scene.step(6000 if damping == 6 else 20000)
    rested = scene.document()["objects"]
    assert len(rested) == 21 and all(thing["state"]["asleep"] for thing in rested.values())
    scene.step(20000)
    assert scene.document()["objects"] == rested and not scene.displacement("w").any()


@pytest.mark.parametrize("shape", [{"radius": 0.5}, {"size": [1, 1]}], ids=str)
def test_one_drop_looks_alike_at_any_tick_rate(server, shape):
    peaks = [
        abs(waves(pond(server, shape | {"position": [0, 2.5]}, tick_rate=rate), int(1.2 * rate))).max()
        for rate in (30, 60, 120)
    ]
    assert min(peaks) > 0.2 and max(peaks) < 1.25 * min(peaks)


def test_a_current_carries_large_and_small_alike(server):
    for radius in (0.1, 1):
        scene = pond(server, {"radius": radius}, {"buoyancy": {"flow": 4}})
        scene.step(500)
        assert scene.state("b")["velocity"][0] == pytest.approx(4 / 5, rel=0.02)


def test_waves_and_swell_move_a_body(server):
    scene = pond(server, {"density": 0.5})
    scene.step(2000)
    rest = scene.state("b")["position"][1]
    scene.impact("w", x=-0.5, radius=1.5, impulse=8)
    assert heights(scene, 30).max() > rest + 0.2 and scene.state("b")["position"][0] > 0.01
    scene.patch("w", swell={"height": 0.3, "length": 12})
    assert np.ptp(heights(scene, 1200, 20)[20:]) > 0.25


def test_wave_force_lifts_a_rider(server):
    def highest(force):
        scene = pond(server, {"density": 1.5, "position": [0, -0.2]}, {"buoyancy": {"wave_force": force}})
        scene.impact("w", x=0, radius=2, impulse=8)
        return heights(scene, 30).max()

    assert highest(20) > highest(0) + 0.05


def test_each_body_floats_in_its_own_water(server):
    objects = {}
    for name, x, level in (("low", -5, 0), ("high", 5, 3)):
        objects[name] = {"type": "water", "position": [x, level - 2], "width": 8, "height": 4}
        objects[name + "-ball"] = {"type": "body", "position": [x, 5]}
    scene = server.scene(objects)
    scene.step(2000)
    assert [scene.state(name)["position"][1] for name in ("low-ball", "high-ball")] == pytest.approx([0, 3], abs=0.002)


def test_a_sleeping_body_falls_when_its_water_is_moved_away(server):
    scene = pond(server, {})
    scene.step(2000)
    assert scene.state("b")["asleep"]
    scene.transform("w", position=[100, -10])
    scene.step(50)
    assert scene.state("b")["position"][1] == pytest.approx(-9.81 / 2, abs=0.2)


def test_a_raft_sinks_by_its_load(server):
    scene = pond(server, {"size": [4, 1], "density": 0.4, "position": [0, 0.3]})
    server.put(scene.of("load"), {"type": "body", "size": 1, "density": 2, "position": [0, 1.4]})
    scene.step(3000)
    assert scene.state("b")["submerged"] == pytest.approx((4 * 0.4 + 2) / (4 * 2), abs=0.015)


def test_a_stack_stands_sleeps_and_falls_when_its_floor_goes(server):
    objects = {f"b{i}": {"type": "body", "size": 1, "position": [0, 0.5 + i]} for i in range(8)}
    scene = server.scene(
        objects | {"floor": {"type": "body", "motion": "static", "size": [20, 1], "position": [0, -0.5]}}
    )
    scene.step(1500)
    top = scene.state("b7")
    assert top["asleep"] and top["position"] == pytest.approx([0, 7.5, 0], abs=0.05)
    server.delete(scene.of("floor"))
    scene.step(50)
    assert scene.state("b7")["position"][1] == pytest.approx(7.5 - 9.81 / 2, abs=0.2)


def test_a_push_and_a_collision_keep_momentum(server):
    scene = server.scene(
        {
            name: {"type": "body", "size": 1, "density": 2, "bounce": 1, "position": [x, 0]}
            for name, x in (("a", 0), ("b", 2))
        },
        gravity=0,
    )
    scene.impact("a", impulse=[6, 0])
    assert scene.state("a")["velocity"] == [3, 0, 0]
    scene.step(50)
    assert [scene.state(name)["velocity"][0] for name in "ab"] == pytest.approx([0, 3], abs=0.01)


def test_mass_follows_the_scale_at_once(server):
    scene = server.scene({"b": {"type": "body", "size": 1}})
    scene.transform("b", scale=2)
    assert scene.state("b")["mass"] == 4
    scene.transform("b", scale=3)
    scene.impact("b", impulse=[18, 0])
    assert scene.state("b")["velocity"] == [2, 0, 0]


def test_a_kinematic_paddle_heaps_water_ahead_and_pushes_bodies(server):
    scene = pond(server, {"motion": "kinematic", "size": [0.3, 2], "position": [-4, 0]})
    server.put(scene.of("ball"), {"type": "body", "position": [1, 0]})
    scene.transform("b", position=[2, 0], duration=2)
    scene.step(25)
    assert scene.state("b")["position"] == pytest.approx([-2.5, 0, 0]) and scene.state("b")[
        "velocity"
    ] == pytest.approx([3, 0, 0])
    ahead, behind = (server.get(f"{scene.of('w')}/sample?x={x}").json["displacement"] for x in (-2.25, -3.25))
    assert ahead > 0.01 and behind < -0.01
    scene.step(3000)
    assert scene.state("b")["position"] == [2, 0, 0] and scene.state("ball")["position"][0] > 2.6
    assert scene.state("b")["asleep"] and scene.state("w")["asleep"]


def test_a_kinematic_body_keeps_its_velocity_and_a_carried_one_is_thrown(server):
    scene = server.scene(
        {
            "k": {"type": "body", "motion": "kinematic", "velocity": [1, 2], "angular_velocity": 30},
            "d": {"type": "body", "position": [9, 0]},
        }
    )
    scene.transform("d", position=[11, 0], duration=0.5)
    scene.step(25)
    assert scene.state("d")["position"] == [11, 0, 0]
    scene.step(25)
    assert scene.state("k")["position"] == pytest.approx([1, 2, 0]) and scene.state("k")["rotation"][
        2
    ] == pytest.approx(30)
    assert scene.state("d")["velocity"] == pytest.approx([4, -9.81 / 2, 0])


def test_a_timeline_drops_bodies_that_live_for_their_lifetime(server):
    put = {"at": 0.2, "op": "put", "object": "b", "value": {"type": "body", "lifetime": 1}}
    scene = server.scene({"w": WATER}, timeline=[put], loop=2)
    present = [(scene.step(ticks), "b" in scene.document()["objects"]) for ticks in (9, 1, 49, 1, 50)]
    assert present == [(9, False), (10, True), (59, True), (60, False), (110, True)]


@pytest.mark.parametrize(
    "shape, area, centre",
    [
        ({"radius": 0.8}, math.pi * 0.64, (0, 0)),
        ({"size": [2, 0.5], "rotation": 25}, 1, (0, 0)),
        ({"points": [[0, 0], [0, 1.5], [0.9, 0]]}, 0.675, (0.3, 0.5)),
        ({"points": [[0, 0], [0.9, 0], [0, 1.5]], "scale": [-1, 1]}, 0.675, (-0.3, 0.5)),
    ],
    ids=str,
)
def test_shapes_are_drawn_with_their_area_and_smooth_edges(server, shape, area, centre):
    scene = server.scene({"b": {"type": "body"} | shape}, camera=ortho(4), background="#0000")
    alpha = scene.frame(200, 200, samples=1)[..., 3]
    assert scene.state("b")["mass"] == pytest.approx(area) and alpha.sum() / 255 / 50**2 == pytest.approx(
        area, rel=0.005
    )
    assert centre_of(alpha) == pytest.approx((100 + 50 * centre[0], 100 - 50 * centre[1]), abs=0.2)
    assert len(np.unique(alpha)) > 4


def test_a_body_wears_its_image_as_it_turns(server):
    image = data_uri(encode(np.repeat([[[255, 0, 0], [0, 0, 255]]], 8, axis=1)))
    body = {"type": "body", "rotation": 90, "material": {"image": "a"}}
    frame = server.render({"camera": ortho(1), "objects": {"b": body}, "assets": {"a": image}}, 100, 100)
    assert list(frame[25, 50]) == [0, 0, 255, 255] and list(frame[75, 50]) == [255, 0, 0, 255]


def wide(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


SIGNED = st.tuples(wide(-6, 3.1), st.sampled_from([-1, 1])).map(math.prod)
OVALS = st.tuples(st.sets(st.floats(0, 6.28), min_size=3, max_size=32), wide(-3.2, 4), wide(-3.2, 4)).map(
    lambda oval: [[oval[1] * math.cos(a), oval[2] * math.sin(a)] for a in sorted(oval[0])]
)
BODIES = st.builds(
    lambda shape, rest: {"type": "body"} | shape | rest,
    st.one_of(
        st.fixed_dictionaries({"radius": wide(-3.2, 4)}),
        st.fixed_dictionaries({"size": st.tuples(wide(-3.2, 4), wide(-3, 4))}),
        st.fixed_dictionaries({"points": OVALS | st.lists(st.tuples(SIGNED, SIGNED), min_size=2, max_size=4)}),
    ),
    st.fixed_dictionaries(
        {"density": wide(-4.2, 5.2)},
        optional={
            "velocity": st.tuples(SIGNED, SIGNED),
            "position": st.tuples(SIGNED, SIGNED),
            "rotation": SIGNED,
            "angular_velocity": SIGNED,
            "friction": st.sampled_from([0, 10]),
            "bounce": st.sampled_from([0, 1]),
            "motion": st.sampled_from(["dynamic", "kinematic", "static"]),
        },
    ),
)
BUOYANCY = st.dictionaries(
    st.sampled_from(["density", "linear_drag", "angular_drag", "flow", "min_impulse", "wave_force"]),
    st.sampled_from([0, 1e-300, 1e5]),
)


@settings(max_examples=150)
@given(
    st.lists(BODIES, min_size=1, max_size=6), BUOYANCY, st.sampled_from([10, 50, 240]), st.sampled_from([0, 9.81, 1000])
)
def test_extreme_bodies_are_refused_or_stay_finite(server, bodies, buoyancy, rate, gravity):
    scene = server.scene({"w": WATER | {"buoyancy": buoyancy}}, name="extreme", tick_rate=rate, gravity=gravity)
    for i, body in enumerate(bodies):
        if server.put(scene.of(f"b{i}"), body, status=(201, 422)).status == 201 and i % 2:
            scene.impact(f"b{i}", impulse=[1e12, -1e12] if i == 1 else [0.1, 0])
    for ticks in (1, 10, 60):
        scene.step(ticks)
        assert b"null" not in server.get(scene.path).body and np.isfinite(scene.displacement("w")).all()
    server.put(scene.path + "/snapshot", server.get(scene.path + "/snapshot").body)
