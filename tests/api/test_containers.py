import json

import numpy as np
import pytest

from harness import DATA
from pictures import data_uri, ortho, project, read_obj, rotation_matrix, to_linear, to_srgb, top_edge, torus_obj

PLAIN = {"color": "#f00", "top_color": "#0f0", "foam_width": 0, "rim_color": "#000", "glass_color": "#0000"}
OPEN_CUP = b"".join(b"v %d %d %d\n" % (x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)) + (
    b"f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 1 3 7 5\nf 2 6 8 4\n"
)


def container(server, scene_fields=None, **fields):
    return server.scene({"c": {"type": "container"} | fields}, **(scene_fields or {}))


def share_under(triangles, height):
    """Clips each triangle to height <= 0, and sums tetrahedra from a point on the plane, so the lid adds nothing."""
    corners = triangles.reshape(-1, 3)
    apex = corners.mean(axis=0)
    apex[1] -= height(apex)
    whole = np.linalg.det(triangles - apex).sum()
    under = 0
    for triangle, heights in zip(triangles - apex, height(corners.T).reshape(-1, 3)):
        kept = []
        for a, b in ((0, 1), (1, 2), (2, 0)):
            if heights[a] <= 0:
                kept.append(triangle[a])
            if (heights[a] <= 0) != (heights[b] <= 0):
                kept.append(triangle[a] + (triangle[b] - triangle[a]) * heights[a] / (heights[a] - heights[b]))
        under += sum(np.linalg.det([kept[0], p, q]) for p, q in zip(kept[1:], kept[2:]))
    return under / whole


def measured_fill(state, points, faces, rotation, scale):
    (px, _, pz), (wx, wz) = state["position"], state["wobble"]
    world = points * scale @ rotation_matrix(rotation).T + state["position"]
    return share_under(world[faces], lambda p: p[1] - state["level"] + wx * (p[0] - px) + wz * (p[2] - pz))


@pytest.mark.parametrize("case", json.loads((DATA / "wobble.json").read_text()), ids=lambda case: case["name"])
def test_matches_the_original(server, case):
    scene = server.scene(**case["scene"])
    for tick in case["ticks"]:
        scene.transform("c", position=tick["position"], rotation=tick["rotation"])
        scene.step()
        assert scene.state("c")["wobble"] == pytest.approx(tick["wobble"], abs=1e-5)


@pytest.mark.parametrize(
    "mesh",
    [
        {"shape": "sphere", "segments": 8},
        "box",
        "cylinder",
        "bottle",
        "flask",
        {"asset": "torus"},
        {"profile": [[0.5, 1], [0.1, 1.5], [0.7, 2]]},
    ],
    ids=str,
)
def test_the_volume_under_the_plane_is_the_fill(server, mesh):
    chance = np.random.default_rng(3)
    objects = {
        "c": {"type": "container", "mesh": mesh},
        "s": {"type": "surface", "mesh": mesh, "material": {"displacement": 0}},
    }
    scene = server.scene(objects, assets={"torus": data_uri(torus_obj(centre=(3, -2, 1)))})
    points, faces = read_obj(server.get(scene.of("s") + "/mesh.obj").body)
    for fill in (0.003, 0.3, 0.62, 0.99):
        rotation, scale = chance.uniform(-180, 180, 3), chance.uniform(0.2, 3, 3) * chance.choice([-1, 1], 3)
        scene.patch("c", fill=fill)
        scene.transform("c", position=list(chance.uniform(-50, 50, 3)), rotation=list(rotation), scale=list(scale))
        scene.impact("c", impulse=[1, 0, -2])
        scene.step(9)
        state = scene.state("c")
        assert np.hypot(*state["wobble"]) > 0.01
        assert measured_fill(state, points, faces, rotation, scale) == pytest.approx(fill, rel=1e-4)


def test_known_levels(server):
    assert container(server, mesh="box", rotation=45, fill=0.25).state("c")["level"] == pytest.approx(-0.2071, abs=1e-4)
    cup = container(server, {"assets": {"cup": data_uri(OPEN_CUP)}}, mesh={"asset": "cup"}, position=[0, 2], fill=0.3)
    assert cup.state("c")["level"] == pytest.approx(2.3, abs=1e-6)


def wobbles(scene, ticks):
    return np.array([(scene.step(), scene.state("c")["wobble"])[1] for _ in range(ticks)])


@pytest.mark.parametrize("model", ["classic", "physical"])
def test_a_turn_goes_the_short_way(server, model):
    results = []
    for start in (359, -1):
        scene = container(server, rotation=start, fill=0.2, wobble={"model": model})
        scene.transform("c", rotation=1)
        results.append(wobbles(scene, 20))
    assert abs(results[0]).max() > 1e-3 and results[0] == pytest.approx(results[1], abs=1e-9)


@pytest.mark.parametrize("model", ["classic", "physical"])
def test_one_move_feels_the_same_at_any_tick_rate(server, model):
    peaks = []
    for rate in (30, 60, 120):
        scene = container(server, {"tick_rate": rate}, wobble={"model": model})
        scene.transform("c", position=[0.25, 0], duration=0.5)
        peaks.append(abs(wobbles(scene, 2 * rate)).max())
    assert 0.05 < min(peaks) and max(peaks) < 1.1 * min(peaks)


@pytest.mark.parametrize("model", ["classic", "physical"])
def test_it_settles_after_turning_over_and_after_a_knock(server, model):
    scene = container(server, mesh="box", wobble={"model": model})
    for rotation in (90, 180):
        scene.transform("c", rotation=rotation, duration=0.3)
        scene.impact("c", impulse=[0, 1, 0])
        assert abs(wobbles(scene, 20)).max() > 0.01
        scene.step(5000)
        state = scene.state("c")
        assert state["asleep"] and state["wobble"] == [0, 0] and state["position"] == [0, 0, 0]
        assert state["level"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("radius", [0.03, 1])
def test_a_cylinder_sloshes_at_its_first_mode(server, radius):
    scene = container(
        server, {"tick_rate": 100}, mesh="cylinder", scale=2 * radius, fill=0.4, wobble={"model": "physical"}
    )
    scene.impact("c", impulse=[0.02, 0, 0])
    slope = wobbles(scene, 400)[:, 0]
    rising = np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0))
    period = np.diff(rising - slope[rising] / (slope[rising + 1] - slope[rising])).mean() / 100
    assert period == pytest.approx(2 * np.pi / np.sqrt(1.841 * 9.81 / radius * np.tanh(1.841 * 0.8)), rel=0.005)


def test_steady_acceleration_heaps_the_liquid_at_the_back(server):
    moves = [
        {"at": i / 50, "op": "transform", "object": "c", "position": [(i / 50) ** 2, 0, -0.5 * (i / 50) ** 2]}
        for i in range(300)
    ]
    scene = container(server, {"timeline": moves}, mesh="cylinder", wobble={"model": "physical", "damping_ratio": 0.5})
    scene.step(299)
    assert scene.state("c")["wobble"] == pytest.approx([2 / 9.81, -1 / 9.81], rel=1e-3)


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("rotation", [0, 50, 180])
def test_the_edge_lies_on_the_reported_plane(server, rotation, samples):
    scene = container(server, {"camera": ortho(3), "background": "#0000"}, rotation=rotation, material=PLAIN)
    scene.impact("c", impulse=[2, 0, 0])
    scene.step(14)
    state, alpha = scene.state("c"), scene.frame(360, 360, samples)[..., 3]
    columns = np.arange(150, 210)
    expected = 180 - 120 * state["level"] + state["wobble"][0] * (columns + 0.5 - 180)
    assert abs(state["wobble"][0]) > 0.1 and abs(top_edge(alpha)[columns] - expected).max() < 0.6


def test_the_top_shows_under_a_perspective_camera(server):
    camera = {"fov": 30, "position": [0, 2, 3], "target": [0, 0, 0]}
    frame = container(server, {"camera": camera, "background": "#000"}, mesh="box", material=PLAIN).frame(360, 360)
    far, near = project(camera, [[0, 0, -0.5], [0, 0, 0.5]], 360, 360)[1]
    green = np.flatnonzero(frame[:, 180, 1] > 187)
    assert (green[0], green[-1] + 1) == pytest.approx((far, near), abs=1)
    assert list(frame[int(near) + 5, 180]) == [255, 0, 0, 255]


@pytest.mark.parametrize("scale", [1, [-1, 1, 1]])
def test_body_foam_and_rim_follow_their_formulas(server, scale):
    material = PLAIN | {
        "color": "#204080",
        "foam_color": "#ffcc00",
        "foam_width": 0.1,
        "rim_color": "#808000",
        "rim_power": 2,
    }
    frame = container(server, {"camera": ortho(1)}, mesh="cylinder", scale=scale, material=material).frame(200, 200)
    x = (np.arange(5, 195) + 0.5 - 100) / 100
    edge = np.clip((x * x - 0.5) / 0.5, 0, 1)
    rim = (edge * edge * (3 - 2 * edge))[:, None] * to_linear([128, 128, 0])
    assert abs(frame[150, 5:195, :3] - to_srgb(to_linear([32, 64, 128]) + rim)).max() <= 2
    assert abs(frame[110, 5:195, :3] - to_srgb(0.75 * to_linear([255, 204, 0]) + rim)).max() <= 2


def test_a_paused_gauge_from_empty_to_full(server):
    fields = {"camera": ortho(2), "background": "#0000", "clock": "realtime", "time_scale": 0}
    scene = container(server, fields, mesh="box", material=PLAIN)
    scene.transform("c", position=[0.2, 0.2])
    for fill in (0, 0.25, 1):
        scene.patch("c", fill=fill)
        expected = np.zeros((200, 200))
        expected[130 - int(100 * fill) : 130, 70:170] = 255
        assert abs(scene.frame(200, 200)[..., 3] - expected).max() <= 1


@pytest.mark.parametrize("samples", [1, 4])
def test_a_round_outline_is_smooth_with_clean_alpha(server, samples):
    fields = {"camera": ortho(1.25), "background": "#0000"}
    frame = container(server, fields, mesh="sphere", fill=1, material=PLAIN).frame(200, 200, samples)
    edge = frame[(frame[..., 3] > 30) & (frame[..., 3] < 225)]
    assert len(edge) > 200 and abs(edge[:, :3] - [255, 0, 0]).max() <= 3
    assert np.sqrt(frame[..., 3].sum() / 255 / np.pi) == pytest.approx(80, abs=0.8)


def test_an_empty_vessel_shows_its_glass(server):
    alpha = container(server, {"background": "#0000"}, fill=0).frame()[..., 3]
    assert 0 < alpha[120, 160] < 40 and alpha[120].max() > 150
