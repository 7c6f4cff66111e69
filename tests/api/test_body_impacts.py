"""Nothing passes through anything, at any speed or tick rate; and crowds stay within bounds."""
import math

import numpy as np
import pytest

from harness import Server

SHAPES = {
    "circle": {"radius": 0.05},
    "speck": {"radius": 0.001},
    "box": {"size": 0.1},
    "plank": {"size": [1, 0.02]},
    "triangle": {"points": [[0, 0], [0.2, 0], [0, 0.1]]},
    "ell": {"points": [[0, 0], [0.2, 0], [0.2, 0.04], [0.04, 0.04], [0.04, 0.2], [0, 0.2]]},
}
RATES = [10, 50, 240]


def body(**fields):
    return {"type": "body"} | fields


def wall(width, height, x=0, y=0, **fields):
    return body(motion="static", size=[width, height], position=[x, y]) | fields


def positions(scene):
    return {name: thing["state"]["position"][:2] for name, thing in scene.document()["objects"].items()}


def test_a_small_ball_stops_on_a_thin_floor(server):
    scene = server.scene({"floor": wall(10, 0.1), "ball": body(radius=0.05, position=[0, 2.2])})
    scene.step(300)
    assert scene.state("ball")["position"][1] == pytest.approx(0.1, abs=0.0015) and scene.state("ball")["asleep"]


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_closed_room_keeps_what_is_thrown_about_in_it(server, shape, rate):
    chance = np.random.default_rng(rate)
    room = {f"side{x}": wall(0.002, 4, x=x) for x in (-2, 2)} | {f"end{y}": wall(4, 0.002, y=y) for y in (-2, 2)}
    for speed in (8, 60, 1000):
        heading = chance.uniform(0, 2 * math.pi)
        thrown = body(
            velocity=[speed * math.cos(heading), speed * math.sin(heading)],
            angular_velocity=chance.uniform(-36, 36) * speed,
            bounce=1,
        )
        scene = server.scene(room | {"b": thrown | SHAPES[shape]}, tick_rate=rate)
        for _ in range(4):
            scene.step(rate // 2)
            assert np.abs(scene.state("b")["position"]).max() < 2.01


@pytest.mark.parametrize("rate", RATES)
def test_a_fast_bounce_happens_at_the_right_place_and_time(server, rate):
    ball = body(radius=0.05, velocity=[1000, 0], bounce=1)
    scene = server.scene({"ball": ball, "wall": wall(0.01, 5, x=30.055, bounce=1)}, tick_rate=rate, gravity=0)
    scene.step(rate // 10)
    assert scene.state("ball")["velocity"][0] == pytest.approx(-1000)
    assert scene.state("ball")["position"][0] == pytest.approx(30 - 70, abs=0.01)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("shape", ["circle", "speck", "box"])
def test_two_fast_bodies_swap_their_speeds(server, shape, rate):
    objects = {
        name: body(position=[x, 0], velocity=[speed, 0], bounce=1) | SHAPES[shape]
        for name, x, speed in (("a", -7.3, 900), ("b", 4.1, -300))
    }
    scene = server.scene(objects, tick_rate=rate, gravity=0)
    scene.step(rate // 10)
    assert [scene.state(name)["velocity"][0] for name in "ab"] == pytest.approx([-300, 900], rel=0.001)


@pytest.mark.parametrize("miss", [0.3, 0.6, 0.9])
def test_a_glancing_blow_leaves_along_the_line_of_centres(server, miss):
    bullet = body(position=[-13.7, miss], velocity=[1000, 0], friction=0)
    scene = server.scene({"bullet": bullet, "target": body()}, gravity=0)
    scene.step(2)
    vx, vy, _ = scene.state("target")["velocity"]
    assert vx > 50 and -vy / math.hypot(vx, vy) == pytest.approx(miss, rel=0.06)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_fast_paddle_drives_what_it_meets(server, shape, rate):
    paddle = wall(0.01, 400, x=-3.3, motion="kinematic", velocity=[1000, 0])
    scene = server.scene({"paddle": paddle, "b": body() | SHAPES[shape]}, tick_rate=rate, gravity=0)
    scene.step(rate // 10)
    assert scene.state("b")["position"][0] > scene.state("paddle")["position"][0] - 0.01 > 96


def test_a_spinning_blade_hits_what_it_sweeps_over(server):
    blade = wall(4, 0.02, motion="kinematic", angular_velocity=18000)  # once round in each tick
    scene = server.scene({"blade": blade, "ball": body(radius=0.05, position=[0, 1.5])}, gravity=0)
    scene.step(1)
    assert scene.state("ball")["velocity"][0] < -0.9 * 1.5 * math.radians(18000)


@pytest.mark.parametrize("height", [0, 0.03, -0.1])
@pytest.mark.parametrize("shape", [{"radius": 0.5}, {"size": 1}], ids=str)
def test_a_body_that_is_put_inside_a_floor_comes_out(server, shape, height):
    scene = server.scene({"floor": wall(10, 0.1), "b": body(position=[0, height]) | shape})
    scene.step(100)
    assert abs(scene.state("b")["position"][1]) > 0.54


@pytest.mark.parametrize("way", [(1, 0), (-1, 0), (0, 1), (0, -1)], ids=str)
def test_a_step_that_would_end_at_the_very_middle_of_a_wall_is_stopped(server, way):
    ball = body(position=[-2 * way[0], -2 * way[1]], velocity=[128 * way[0], 128 * way[1]])
    barrier = wall(*[0.125 if along else 8 for along in way])
    scene = server.scene({"wall": barrier, "ball": ball}, tick_rate=64, gravity=0)
    scene.step(10)
    assert np.dot(scene.state("ball")["position"][:2], way) < -0.55


def test_a_ball_does_not_slip_between_the_tiles_of_a_floor(server):
    tiles = {f"tile{x}": wall(1, 1, x=x - 0.5, y=-0.5) for x in range(2)}
    for speed in range(3, 30, 3):
        scene = server.scene(tiles | {"ball": body(radius=0.05, position=[0.001, 1], velocity=[0, -speed])})
        scene.step(100)
        assert scene.state("ball")["position"][1] > 0.045


@pytest.mark.parametrize("speed", [0, 30, 1000])
def test_a_heavy_load_does_not_press_a_light_body_through_the_floor(server, speed):
    load = body(size=1, density=1000, position=[0, 1], velocity=[0, -speed])
    scene = server.scene({"floor": wall(400, 0.01), "light": body(size=0.1, position=[0, 0.055]), "load": load})
    for _ in range(20):
        scene.step(5)
        assert min(y for _, y in positions(scene).values()) >= 0


def test_a_hail_of_small_fast_balls_all_stays_in_a_bin(server):
    chance = np.random.default_rng(3)
    objects = {"bin": body(motion="static", points=[[-5, 50], [-5, -0.01], [5, -0.01], [5, 50],
                                                    [4.99, 50], [4.99, 0], [-4.99, 0], [-4.99, 50]])}
    for i in range(300):
        velocity = [chance.uniform(-50, 50), chance.uniform(-100, 0)]
        objects[f"b{i}"] = body(radius=0.03, position=[i % 30 * 0.3 - 4.4, 1 + i // 30 * 0.3], velocity=velocity)
    scene = server.scene(objects)
    scene.step(50)
    ends = np.array(list(positions(scene).values()))
    assert len(ends) == 301 and np.abs(ends[:, 0]).max() < 5 and ends[:, 1].min() > -0.005


def test_a_shelf_bears_more_bodies_than_a_crowd_allows_neighbours(server):
    objects = {f"b{i}": body(size=0.3, position=[0.5 * i - 9.75, 0.65]) for i in range(40)}
    objects |= {"floor": wall(30, 1, y=-0.5), "shelf": body(size=[21, 0.5], position=[0, 0.25])}
    crowd = {f"far{i}": body(position=[500, 0]) for i in range(200)}
    scene = server.scene(objects | crowd)
    scene.step(50)
    ends = positions(scene)
    assert [ends[f"b{i}"][1] for i in range(40)] == pytest.approx([0.65] * 40, abs=0.02)


@pytest.mark.parametrize("shape", ["circle", "ell"])
def test_a_thousand_bodies_in_one_spot_part_and_restore_exactly(server, shape):
    crowd = {f"b{i}": body(position=[0, 0.2]) | SHAPES[shape] for i in range(1000)}
    scene = server.scene(crowd | {"floor": wall(1000, 0.1)})
    scene.step(10)
    copy = server.scene()
    server.put(copy.path + "/snapshot", server.get(scene.path + "/snapshot").body)
    for each in (scene, copy):
        each.step(10)

    ends = np.array(list(positions(scene).values()))
    assert scene.hash() == copy.hash()
    assert len(ends) == 1001 and np.ptp(ends[:-1], axis=0).max() > 0.1
    for each in (scene, copy):
        server.delete(each.path)


def test_a_crowd_is_charged_for_its_contacts_and_can_be_stopped_in_mid_tick():
    with Server("--max-job-seconds", 1, "--max-work", 1 << 52) as server:
        scene = server.scene(tick_rate=10, gravity=0)
        for first in range(0, 1000, 100):
            puts = [{"op": "put", "object": f"b{first + i}", "value": body(**SHAPES["ell"])} for i in range(100)]
            server.post(scene.path + "/commands", puts)
        assert server.metric('memory_bytes{use="scenes"}') > 1000 * 8192

        before = scene.hash()
        refusal = server.post(scene.path + "/step", {"ticks": 10**6}, status=422)
        assert "--max-job-seconds" in refusal.json["detail"] and scene.hash() == before


def test_the_estimate_of_a_step_follows_the_shape():
    star = [[r * math.cos(i * math.pi / 16), r * math.sin(i * math.pi / 16)] for i, r in enumerate([1, 0.5] * 16)]
    with Server("--max-work", 10**6) as server:
        for shape, status in (({"size": 1}, 200), ({"points": star}, 422)):
            scene = server.scene({"b": body(**shape)})
            server.post(scene.path + "/step", {"ticks": 100}, status=status)


def test_small_boxes_stack_and_sleep(server):
    boxes = {f"b{i}": body(size=0.05, position=[0, 0.025 + 0.051 * i]) for i in range(5)}
    scene = server.scene(boxes | {"floor": wall(0.4, 0.01, y=-0.005)})
    scene.step(500)
    top = scene.state("b4")
    assert top["asleep"] and abs(top["position"][0]) < 0.01
    assert top["position"][1] == pytest.approx(0.225, abs=0.004)
