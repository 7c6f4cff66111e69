"""Lengths that are left out shrink with a surface or a pattern of under a metre."""
import numpy as np
import pytest

from pictures import data_uri, ortho, read_obj, torus_obj

USUAL = {"displacement": 0.1, "voronoi_scale": 2, "flow_strength": 1}


def ring(size):
    """An OBJ asset that is `size` across."""
    points, faces = read_obj(torus_obj())
    lines = [f"v {x:.9g} {y:.9g} {z:.9g}" for x, y, z in points * size / 2]
    lines += [f"f {a} {b} {c}" for a, b, c in faces + 1]
    return {"ring": data_uri("\n".join(lines).encode())}


def ring_scene(server, kind, size, scale=1, **material):
    fields = {"type": kind, "mesh": {"asset": "ring"}, "scale": scale, "rotation": [50, 0, 0], "material": material}
    scene = server.scene({"it": fields}, assets=ring(size), camera=ortho(1.4 * size * scale), background="#000")
    scene.step(40)
    return scene


def material_of(scene):
    return scene.document()["objects"]["it"]["material"]


def lengths(scene):
    return {key: material_of(scene)[key] for key in USUAL}


def share_unlike(scene, model):
    return (np.abs(scene.frame(160, 160) - model.frame(160, 160)).max(axis=2) > 8).mean()


@pytest.mark.parametrize("space", ["object", "world", "world_sample"])
@pytest.mark.parametrize("size, scale", [(0.16, 1), (1, 0.16), (0.16, 3), (0.5, 0.1)])
def test_a_small_surface_is_a_miniature_of_the_one_metre_one(server, size, scale, space):
    model = ring_scene(server, "surface", 1, space=space)
    small = ring_scene(server, "surface", size, scale, space=space)

    alike = np.isclose(small.displacement("it") / size, model.displacement("it"), atol=1e-5)

    assert lengths(model) == USUAL and model.displacement("it").std() > 0.01
    assert alike.mean() > 0.98 and share_unlike(small, model) < 0.01


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("size, scale", [(0.16, 1), (1, 0.05)])
def test_a_small_pattern_is_a_miniature_too(server, size, scale, dimensions):
    model = ring_scene(server, "pattern", 1, mode="cells", dimensions=dimensions)
    small = ring_scene(server, "pattern", size, scale, mode="cells", dimensions=dimensions)

    assert material_of(small)["cell_size"] == pytest.approx(size * scale / 4)
    assert share_unlike(small, model) < 0.01


@pytest.mark.parametrize("fields, displacement", [
    ({"scale": [0.2, 1, 0.1]}, 0.02),
    ({"scale": [-0.2, 1, 0.1], "mesh": "plane"}, 0.02),
    ({"scale": [0.2, 0.1, 1], "mesh": "quad"}, 0.02),
    ({"scale": 0.2}, 0.1),
    ({"scale": [0.2, 0.01, 0.2]}, 0.1),
    ({"scale": 0.2, "mesh": "sphere"}, 0.1),
    ({"scale": 0.2, "mesh": "bottle"}, 0.1),
])
def test_what_the_scale_shrinks_is_not_shrunk_twice(server, fields, displacement):
    scene = server.scene({"it": {"type": "surface"} | fields})
    assert lengths(scene) == pytest.approx(USUAL | {"displacement": displacement})


@pytest.mark.parametrize("fields", [
    {"scale": [1, 1, 0.01]},
    {"scale": [2, 30, 2], "mesh": "plane"},
    {"mesh": {"shape": "sphere", "segments": 1}},
    {"mesh": {"asset": "ring"}, "scale": 10},
], ids=str)
def test_a_metre_or_more_keeps_the_usual_values(server, fields):
    surface = server.scene({"it": {"type": "surface", "material": {"space": "world"}} | fields}, assets=ring(0.1))
    pattern = server.scene({"it": {"type": "pattern"} | fields}, assets=ring(0.1))
    assert lengths(surface) == USUAL and material_of(pattern)["cell_size"] == 0.25


def test_given_lengths_stay_and_the_others_follow_the_scale(server):
    scene = server.scene({"it": {"type": "surface", "material": {"space": "world", "flow_strength": 3}}})

    scene.transform("it", scale=[0.5, 1, 0.5])
    assert lengths(scene) == {"displacement": 0.05, "voronoi_scale": 4, "flow_strength": 3}

    scene.patch("it", scale=2, material={"flow_strength": None})
    assert lengths(scene) == USUAL


def test_the_automatic_camera_frames_the_shrunken_displacement(server):
    def camera_height(**material):
        fields = {"type": "surface", "mesh": {"asset": "ring"}, "material": material}
        return server.scene({"it": fields}, assets=ring(0.16)).document()["camera"]["height"]

    assert camera_height() == pytest.approx(camera_height(displacement=0.016))
    assert camera_height() < 0.6 * camera_height(displacement=0.1)


@pytest.mark.parametrize("kind, material", [("surface", {"space": "world"}), ("pattern", {})])
def test_the_smallest_object_still_goes_back_as_it_came(server, kind, material):
    scene = server.scene({"it": {"type": kind, "scale": [1e-6, 1, 1e-6], "mesh": "plane", "material": material}})
    document = scene.document()
    assert server.put(scene.path, document).json["objects"] == document["objects"]
