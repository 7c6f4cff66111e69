"""Bodies in several waters, in thin ones and in small ones."""
import numpy as np
import pytest


def water(left, right, bottom, level, **buoyancy):
    return {
        "type": "water",
        "position": [(left + right) / 2, (bottom + level) / 2],
        "width": right - left,
        "height": level - bottom,
        "buoyancy": buoyancy,
    }


def body(**fields):
    return {"type": "body"} | fields


PLANK = body(size=[3, 0.5], density=1.5)
TILINGS = {
    "side by side": [(-8, 0, -5, 0), (0, 8, -5, 0)],
    "overlapping": [(-8, 0.7, -5, 0), (-0.4, 8, -5, 0)],
    "the same": [(-8, 8, -5, 0)] * 3,
    "one within another": [(-8, 8, -5, 0), (-1, 0.5, -0.3, -0.1)],
    "stacked": [(-8, 8, -5, -0.2), (-8, 8, -0.2, 0)],
    "stacked and overlapping": [(-8, 8, -5, -0.1), (-8, 8, -0.3, 0), (-8, 0, -0.25, -0.05)],
    "twenty strips": [(x / 4, (x + 1) / 4, -5, 0) for x in range(-10, 10)],
}


@pytest.mark.parametrize("tiling", TILINGS)
def test_waters_that_make_up_one_carry_a_body_as_that_one_would(server, tiling):
    scene = server.scene({f"w{i}": water(*sides) for i, sides in enumerate(TILINGS[tiling])} | {"b": PLANK})
    scene.step(3000)
    state = scene.state("b")
    assert state["position"][1] == pytest.approx(-0.125, abs=0.001) and abs(state["rotation"][2]) < 0.1
    assert state["submerged"] == pytest.approx(0.75, abs=0.002) and state["asleep"]


@pytest.mark.parametrize("oil_bottom", [-2, -4])
def test_a_body_rests_between_oil_and_the_water_under_it(server, oil_bottom):
    objects = {"oil": water(-8, 8, oil_bottom, 0, density=1), "water": water(-8, 8, -6, -2, density=3)}
    scene = server.scene(objects | {"b": PLANK})
    scene.step(4000)
    assert scene.state("b")["position"][1] == pytest.approx(-2 + 0.125, abs=0.002)  # 3/4 x 1 + 1/4 x 3 = 1.5
    assert scene.state("b")["submerged"] == pytest.approx(1)


def test_drag_and_current_come_from_each_water_by_its_share(server):
    objects = {"upper": water(-99, 99, 0, 9, flow=12, linear_drag=2), "lower": water(-99, 99, -9, 0, linear_drag=6)}
    scene = server.scene(objects | {"b": body(size=1, position=[0, 0.25])}, gravity=0)
    scene.patch("lower", stiffness=10000, damping=200)
    scene.step(200)
    assert scene.state("b")["velocity"][0] == pytest.approx(0.75 * 12 / (0.75 * 2 + 0.25 * 6), rel=0.02)


def test_a_body_that_lands_on_a_join_splashes_both_sides_alike(server):
    objects = {"left": water(-8, 0, -5, 0), "right": water(0, 8, -5, 0)}
    scene = server.scene(objects | {"b": body(position=[0, 2])})
    scene.step(35)
    left, right = scene.displacement("left"), scene.displacement("right")
    assert left.min() < -0.1 and left[::-1] == pytest.approx(right, abs=0.005)


@pytest.mark.parametrize("rate", [10, 50, 240])
@pytest.mark.parametrize("speed", [-1000, -130, 130])
@pytest.mark.parametrize("shape", [{"radius": 0.05}, {"size": [0.3, 0.05]}], ids=str)
def test_a_thin_water_slows_and_is_splashed_by_what_goes_through(server, shape, speed, rate):
    """Each point of the body is dragged for the water's height h, so m dv = drag x area x h."""
    thrown = body(position=[0, -speed * 0.0313], velocity=[0, speed]) | shape
    scene = server.scene({"w": water(-8, 8, -0.1, 0, linear_drag=50), "b": thrown}, tick_rate=rate, gravity=0)
    scene.step(rate // 10)
    assert abs(speed) - abs(scene.state("b")["velocity"][1]) == pytest.approx(50 * 0.1, rel=0.3)
    assert (scene.displacement("w") * np.sign(speed)).max() > 0.01


@pytest.mark.parametrize("rate", [10, 50, 240])
def test_a_thin_water_catches_a_light_ball(server, rate):
    for height in (3, 4.1, 5.3):
        ball = body(radius=0.05, density=0.02, position=[0, height])
        scene = server.scene({"w": water(-50, 50, -0.08, 0) | {"stiffness": 10000}, "b": ball}, tick_rate=rate)
        scene.step(5 * rate)
        assert 0 < scene.state("b")["position"][1] < 0.06


def test_a_bounce_off_the_floor_of_a_puddle_splashes(server):
    floor = body(motion="static", size=[20, 0.1], position=[0, -0.15], bounce=1)
    ball = body(radius=0.05, position=[0, 1], velocity=[0, -100], bounce=1)
    scene = server.scene({"w": water(-8, 8, -0.1, 0), "floor": floor, "b": ball})
    scene.step(2)
    assert scene.state("b")["velocity"][1] > 90 and scene.displacement("w").min() < -0.01


def drop_into_tank(server, size, width, height):
    """A box from three times its size. Returns its scene, and the waves for 1.5 s in units of its size."""
    scene = server.scene({"w": water(-width / 2, width / 2, -height, 0), "b": body(size=size, position=[0, 3 * size])})
    return scene, np.array([(scene.step(), scene.displacement("w"))[1] for _ in range(75)]) / size


@pytest.mark.parametrize("size, width, height", [(0.05, 0.4, 0.25), (0.05, 1, 0.4), (0.02, 0.3, 0.15)])
def test_a_small_body_in_a_small_tank_splashes_in_proportion_and_rests(server, size, width, height):
    _, full_size = drop_into_tank(server, 1, 16, 5)
    scene, waves = drop_into_tank(server, size, width, height)
    assert 0.5 < abs(waves).max() / abs(full_size).max() < 2

    scene.step(3000)
    assert scene.state("b")["submerged"] == pytest.approx(0.5, abs=0.002)
    assert scene.state("b")["asleep"] and scene.state("w")["asleep"]
