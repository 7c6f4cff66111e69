import numpy as np
import pytest
from PIL.PngImagePlugin import PngInfo

from harness import slosh
from pictures import data_uri, encode, ortho, project, read_obj, top_edge, torus_obj
from test_patterns import AXES, mixed


def surface(server, fields=None, scene_fields=None, **material):
    return server.scene({"s": {"type": "surface", "material": material} | (fields or {})}, **(scene_fields or {}))


def grid(scene, name="s"):
    """A plane's buffer as [row, column], with x growing along a row."""
    return scene.displacement(name).reshape(65, 65)


def cell_values(places):
    offsets = np.stack(np.meshgrid(*[np.arange(-3, 4)] * 4), axis=-1).reshape(-1, 4)
    values = []
    for place in places:
        cells = np.floor(place).astype(np.int64) + offsets
        hashes = mixed(mixed([1]) + sum(cells[:, i] * AXES[i] % 2**32 for i in range(4)))
        points = cells + (np.stack([hashes >> 8 * i & 255 for i in range(4)], axis=1) + 0.5) / 256
        values.append((mixed(hashes[np.argmin(((points - place) ** 2).sum(1))] + 1)[0] >> 8) / 2**24)
    return np.array(values)


@pytest.mark.parametrize("space", ["object", "world", "world_sample"])
def test_the_buffer_follows_the_formula_in_each_space(server, space):
    # Turned so that the mesh's +x, along which it flows, is the world's -z.
    fields = {"mesh": {"shape": "plane", "segments": 12}, "position": [3, 1, -2], "rotation": [0, 90, 0], "scale": 2}
    scene = surface(server, fields, space=space, voronoi_offset=[0.1, 0.2, 0.3, -0.4], flow_strength=0.7)
    scene.step(160)
    local = read_obj(server.get(scene.of("s") + "/mesh.obj").body)[0] * [1, 0, 1]

    def to_world(points):
        return 2 * points[:, ::-1] * [1, 1, -1] + [3, 1, -2]

    stretched, flow = {
        "object": (local * [1, 7, 7], [1, 0, 0]),
        "world": (to_world(local) * [7, 7, 1], [0, 0, -1]),
        "world_sample": (to_world(local * [1, 7, 7]), [0, 0, -1]),
    }[space]
    expected = 0
    for age in (0.32, 0.82):
        places = np.c_[2 * (stretched - age * 7 * np.array(flow)), np.full(len(local), 0.2 * 3.2)] + [
            0.1,
            0.2,
            0.3,
            -0.4,
        ]
        expected = expected + cell_values(places) * (1 - abs(1 - 2 * age))
    assert scene.displacement("s") == pytest.approx(0.1 * expected, abs=1e-6)


def test_no_jump_when_a_layer_starts_again(server):
    scene = surface(server, flow_loop_length=2)
    changes, before = [], grid(scene)
    for _ in range(110):
        scene.step()
        changes.append(abs(grid(scene) - before).mean())
        before = grid(scene)
    assert max(changes[48:52] + changes[98:102]) < 1.5 * np.median(changes) and np.median(changes) > 0


def test_without_voronoi_speed_it_repeats_after_one_loop(server):
    scene = surface(server, voronoi_speed=0)
    scene.step(37)
    first = grid(scene)
    scene.step(130)
    assert not np.allclose(grid(scene), first)
    scene.step(370)
    assert grid(scene) == pytest.approx(first, abs=1e-7)


@pytest.mark.parametrize(
    "flowmap, shift", [("uniform", (0, 8)), ([-0.5, 0], (0, -4)), ("north", (8, 0)), ({"asset": "f"}, (0, 8))]
)
def test_features_drift_at_flow_strength(server, flowmap, shift):
    assets = {"f": data_uri(encode(np.full((4, 4, 3), [255, 128, 0])))}
    scene = surface(
        server,
        None,
        {"assets": assets},
        flowmap=flowmap,
        flow_strength=0.25,
        voronoi_speed=0,
        voronoi_scale=8,
        voronoi_stretch=1,
        flow_loop_length=1000,
    )
    points = read_obj(server.get(scene.of("s") + "/mesh.obj").body)[0].reshape(65, 65, 3)
    rows = slice(
        None, None, -1 if points[1, 0, 2] > points[0, 0, 2] else 1
    )  # so that +V, which is -z, is down the rows
    before = grid(scene)[rows]
    scene.step(25)
    assert abs(grid(scene)[rows] - np.roll(before, shift, (0, 1)))[8:-8, 8:-8].mean() < 0.01 * before.std()


@pytest.mark.parametrize("grey", [127, 128])
def test_a_neutral_flowmap_gives_still_water(server, grey):
    assets = {"f": data_uri(encode(np.full((4, 4, 3), grey)))}
    scene = surface(server, None, {"assets": assets}, flowmap={"asset": "f"}, voronoi_speed=0)
    before = grid(scene)
    scene.step(123)
    assert before.std() > 0.005 and grid(scene) == pytest.approx(before, abs=1e-7)


def test_a_flowmap_has_v_upward(server):
    image = np.full((8, 8, 3), 128)
    image[:4, :, 0] = 255
    scene = surface(server, None, {"assets": {"f": data_uri(encode(image))}}, flowmap={"asset": "f"}, voronoi_speed=0)
    z = read_obj(server.get(scene.of("s") + "/mesh.obj").body)[0][:, 2]
    before = scene.displacement("s")
    scene.step(60)
    moved = abs(scene.displacement("s") - before) > 1e-6
    assert moved[z < -0.1].mean() > 0.8 and not moved[z > 0.1].any()


@pytest.mark.parametrize("x", [0, 1e5])
def test_planes_tile_in_world_space_and_keep_their_buffer_in_object_space(server, x):
    def pair(space):
        scene = server.scene(
            {
                name: {"type": "surface", "position": [x + offset, 0, 0], "scale": 2, "material": {"space": space}}
                for name, offset in (("a", -1), ("b", 1))
            }
        )
        scene.step(77)
        return grid(scene, "a"), grid(scene, "b")

    left, right = pair("world")
    assert np.array_equal(left[:, -1], right[:, 0]) and not np.array_equal(left, right)
    assert np.array_equal(*pair("object"))


def test_it_is_as_smooth_after_months(server):
    def change(ticks):
        scene = surface(server, voronoi_scale=6)
        scene.step(ticks)
        return np.mean([abs(grid(scene) - (scene.step(), grid(scene))[1]).mean() for _ in range(5)])

    assert change(50 * 10**7 + 50) == pytest.approx(change(50), rel=0.3)
    # Five million million ticks could not be stepped one by one.
    assert slosh("render", "river", "--time", "1e11", "--size", "16x16", "-o", "-").stdout.startswith(b"\x89PNG")


def test_the_picture_the_mesh_and_the_buffer_agree(server):
    scene = surface(
        server,
        {"mesh": {"shape": "plane", "segments": 8}},
        {"camera": ortho(1), "background": "#0000"},
        displacement=0.4,
    )
    points, faces = read_obj(server.get(scene.of("s") + "/mesh.obj").body)
    assert len(faces) == 128 and points[:, 1] == pytest.approx(scene.displacement("s"), abs=1e-6)
    crest = points.reshape(9, 9, 3)[..., 1].max(axis=0)
    columns, rows = project(ortho(1), np.c_[np.linspace(-0.5, 0.5, 9), crest, np.zeros(9)], 400, 400)
    drawn = top_edge(scene.frame(400, 400)[..., 3])
    assert abs(drawn[columns[1:-1].astype(int)] - rows[1:-1]).max() < 1.5


def test_colour_comes_from_the_gradient_and_light_from_above(server):
    scene = surface(
        server,
        {"mesh": "sphere"},
        {"camera": ortho(1.2), "background": "#000"},
        displacement=0,
        smoothness=0,
        gradient=[[0, "#f00"]],
    )
    frame = scene.frame(120, 120)
    assert len(scene.displacement("s")) == 10242 and not frame[..., 1:3].any()
    assert frame[35, 45, 0] > 240 and 120 < frame[95, 80, 0] < 150
    scene.patch("s", material={"alpha": 0.25})
    assert scene.frame(120, 120)[35, 45, 0] == pytest.approx(137, abs=6)


@pytest.mark.parametrize("mesh", ["box", "bottle", {"asset": "torus"}], ids=str)
def test_seams_stay_closed_on_any_mesh(server, mesh):
    scene = surface(
        server, {"mesh": mesh}, {"assets": {"torus": data_uri(torus_obj())}}, flowmap="swirl", displacement=0
    )
    flat = read_obj(server.get(scene.of("s") + "/mesh.obj").body)[0]
    scene.patch("s", material={"displacement": 0.1})
    risen = read_obj(server.get(scene.of("s") + "/mesh.obj").body)[0]
    assert len(np.unique(np.c_[flat, risen].round(5) + 0, axis=0)) == len(np.unique(flat.round(5) + 0, axis=0))
    assert np.linalg.norm(risen - flat, axis=1) == pytest.approx(scene.displacement("s"), abs=1e-5)
    assert scene.displacement("s").std() > 0.005


@pytest.mark.parametrize("material, moving", [
    ({}, True),
    ({"voronoi_speed": 0}, True),
    ({"flow_strength": 0}, True),
    ({"voronoi_speed": 0, "flow_strength": 0}, False),
    ({"voronoi_speed": 0, "flowmap": [0, 0]}, False),
    ({"voronoi_speed": 0, "voronoi_scale": 0}, False),
    ({"displacement": 0}, False),
], ids=str)
def test_moving_says_whether_time_changes_the_buffer(server, material, moving):
    scene = surface(server, **material)
    before = grid(scene)
    scene.step(123)
    assert scene.state("s")["moving"] == moving == (not np.array_equal(grid(scene), before))


def test_a_still_surface_moves_while_it_glides_through_the_world(server):
    scene = surface(server, voronoi_speed=0, flow_strength=0, space="world")
    scene.transform("s", position=[3, 0, 0], duration=1)
    assert scene.state("s")["moving"]
    scene.step(60)
    assert not scene.state("s")["moving"]


def test_a_flowmap_is_read_raw_whatever_its_gamma(server):
    def buffer(**options):
        assets = {"f": data_uri(encode(np.full((4, 4, 3), [200, 60, 0]), **options))}
        scene = surface(server, None, {"assets": assets}, flowmap={"asset": "f"})
        scene.step(40)
        return grid(scene)

    linear = PngInfo()
    linear.add(b"gAMA", (100000).to_bytes(4, "big"))
    assert np.array_equal(buffer(pnginfo=linear), buffer())
