"""Containers whose mesh is the vessel's material: "holds": "cavity"."""
import json

import numpy as np
import pytest

from harness import slosh
from pictures import data_uri, ortho, project, rotation_matrix, torus_obj
from vessels import GOBLET, SIDES, TUMBLER, block, bottle, obj, turned, turned_volume, without

PLAIN = {"color": "#f00", "top_color": "#0f0", "foam_width": 0, "rim_color": "#000"}
RED, GREEN = [255, 0, 0, 255], [0, 255, 0, 255]

IN_TUMBLER = turned_volume(TUMBLER[3:])
TUBE = [[0.45, 0], [0.5, 0], [0.5, 1], [0.45, 1], [0.45, 0]]
IN_PLUGGED_TUBE = turned_volume([[0.45, 0.3], [0.45, 1]])
HANDLE = [block([0.47, 0.9, -0.05], [0.9, 1, 0.05]), block([0.8, 0.3, -0.06], [0.91, 1.01, 0.06])]
SHELL = [[0, -0.5], [0.5, -0.3], [0.5, 0.3], [0, 0.5]]
CORE = [[0.8 * radius, 0.8 * y] for radius, y in SHELL]


def disc(radius, low, high):
    return turned([[0, low], [radius, low], [radius, high], [0, high]])


# Pieces, the volume of their hollow, and the height of its top.
VESSELS = {
    "tumbler": ([turned(TUMBLER)], IN_TUMBLER, 1.2),
    "inside out": ([turned(TUMBLER[::-1])], IN_TUMBLER, 1.2),
    "with a loose handle": ([turned(TUMBLER), *HANDLE], IN_TUMBLER, 1.2),
    "with faces missing": ([without(turned(TUMBLER), SIDES + 5, 3 * SIDES + 20, 4 * SIDES + 9)], IN_TUMBLER, 1.2),
    "with no rim": ([turned(TUMBLER[:3]), turned(TUMBLER[3:])], IN_TUMBLER, 1.2),
    "a single skin": ([turned(TUMBLER[3:])], IN_TUMBLER, 1.2),
    "stemmed": ([turned(GOBLET)], turned_volume(GOBLET[5:]), 1.6),
    "bottle": ([turned(bottle(0.12))], turned_volume(bottle(0.12)[5:]), 2.2),
    "a very narrow neck": ([turned(bottle(0.004))], turned_volume(bottle(0.004)[5:]), 2.2),
    "corked": ([turned(bottle(0.12)), disc(0.13, 2, 2.3)], turned_volume([[0.12, 2]] + bottle(0.12)[6:]), 2),
    "sealed": ([turned(SHELL), turned(CORE[::-1])], turned_volume(CORE), 0.4),
    "a tube and a plug": ([turned(TUBE), disc(0.47, -0.02, 0.3)], IN_PLUGGED_TUBE, 1),
    "a plug that does not quite fit": ([turned(TUBE), disc(0.448, 0, 0.3)], IN_PLUGGED_TUBE, 1),
    "a pinhole": ([turned([[0.002, 0], *TUMBLER[1:5], [0.002, 0.15], [0.002, 0]])], IN_TUMBLER, 1.2),
    "a second floor": ([turned([[0, 0], *TUBE[1:4], [0.45, 0.05], [0, 0.05]]), disc(0.47, 0.02, 0.3)],
                       IN_PLUGGED_TUBE, 1),
    "a post in it": ([turned(TUMBLER), block([-0.1, 0.1, -0.1], [0.1, 1.5, 0.1])], IN_TUMBLER - 0.04 * 1.05, 1.2),
    "five boards": ([block([-1, 0, -0.5], [1, 0.1, 0.5]),
                     block([-1, 0, -0.5], [-0.9, 1, 0.5]), block([0.9, 0, -0.5], [1, 1, 0.5]),
                     block([-1, 0, -0.5], [1, 1, -0.4]), block([-1, 0, 0.4], [1, 0.8, 0.5])], 1.8 * 0.8 * 0.7, 0.8),
}

# Each turns +Y to face along another axis.
TURNS = [[0, 0, 0], [90, 0, 0], [-90, 0, 0], [0, 0, 90], [0, 0, -90], [180, 0, 0]]


def document(file, scene_fields=None, **fields):
    cup = {"type": "container", "mesh": {"asset": "cup"}, "holds": "cavity"} | fields
    return {"objects": {"c": cup}, "assets": {"cup": data_uri(file)}} | (scene_fields or {})


def tumbler(server, scene_fields, **fields):
    cup = {"type": "container", "mesh": {"profile": TUMBLER}, "holds": "cavity"} | fields
    return server.scene({"c": cup}, **scene_fields)


@pytest.mark.parametrize("name", VESSELS)
def test_the_hollow_is_found_with_its_mouth_along_any_axis(server, name):
    pieces, volume, top = VESSELS[name]
    for turn in (TURNS[0], TURNS[1 + list(VESSELS).index(name) % 5]):
        file = obj(*pieces, turn=rotation_matrix(turn))
        state = server.scene(**document(file, fill=1, rotation=[-angle for angle in turn])).state("c")
        assert state["volume"] == pytest.approx(volume, rel=0.01), turn
        assert state["level"] == pytest.approx(top, abs=0.003), turn


def test_a_life_size_cup_far_from_its_origin(server):
    file = obj(turned(TUMBLER), turn=0.08 * np.eye(3), shift=(3, -2, 1))
    assert server.scene(**document(file, fill=1)).state("c")["volume"] == pytest.approx(IN_TUMBLER * 0.08**3, rel=1e-3)


def test_a_slanted_rim_holds_up_to_its_lowest_point(server):
    points, faces = turned([[0, 0], *TUBE[1:4], [0.45, 0.1], [0, 0.1]])
    points[:, 1] += np.where(points[:, 1] == 1, 0.3 * points[:, 0], 0)
    state = server.scene(**document(obj((points, faces)), fill=1)).state("c")
    assert state["level"] == pytest.approx(1 - 0.3 * 0.45, abs=1e-5)
    assert state["volume"] == pytest.approx(turned_volume([[0.45, 0.1], [0.45, state["level"]]]), rel=1e-4)


@pytest.mark.parametrize("profile", [TUMBLER, TUMBLER[::-1], TUMBLER[1:-1]], ids=["forward", "backward", "open ends"])
def test_fill_is_a_share_of_a_turned_tumblers_hollow(server, profile):
    scene = tumbler(server, {}, mesh={"profile": profile}, scale=[2, 3, 2], fill=0.4)
    state = scene.state("c")
    true_volume = np.pi * (0.46**2 + 0.46 * 0.37 + 0.37**2) / 3 * 1.05 * 12
    assert state["fill"] == 0.4 and state["volume"] == pytest.approx(0.4 * true_volume, rel=0.005)

    y = state["level"] / 3
    under = turned_volume([[0.37, 0.15], [np.interp(y, [0.15, 1.2], [0.37, 0.46]), y]])
    assert under == pytest.approx(0.4 * IN_TUMBLER, rel=1e-4)

    scene.transform("c", rotation=70)
    assert scene.state("c")["volume"] == pytest.approx(state["volume"])


NO_HOLLOW = {
    "a block": obj(block([0, 0, 0], [1, 1, 1])),
    "blocks a little apart": obj(block([0, 0, 0], [0.485, 1, 1]), block([0.495, 0, 0], [1, 1, 1])),
    "a ring": torus_obj(),
    "a tube": obj(turned(TUBE)),
    "solids that overlap": obj(block([0, 0, 0], [1, 1, 1]), block([0.3, 0.3, 0.3], [1.3, 1.3, 1.3])),
    "a sheet": b"v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n",
}


@pytest.mark.parametrize("name", NO_HOLLOW)
def test_a_mesh_with_no_hollow_is_refused(server, name):
    problem = server.put("/v1/scenes/no-hollow", document(NO_HOLLOW[name]), status=422).body.decode()
    assert "no hollow" in problem and "inside" in problem and "/objects/c/holds" in problem
    server.get("/v1/scenes/no-hollow", status=404)


def test_it_can_be_patched_on_and_off_and_survives_a_snapshot(server):
    scene = tumbler(server, {}, holds="inside", fill=1, wobble={"model": "physical"})
    assert scene.state("c")["volume"] == pytest.approx(turned_volume(TUMBLER), rel=1e-5)

    scene.patch("c", holds="cavity", fill=0.5)
    scene.impact("c", impulse=[0.3, 0, 0.1])
    scene.step(7)
    copy = server.scene()
    server.put(copy.path + "/snapshot", server.get(scene.path + "/snapshot").body)
    for each in (scene, copy):
        each.step(20)
    assert copy.hash() == scene.hash() and copy.state("c") == scene.state("c")
    assert copy.state("c")["volume"] == pytest.approx(IN_TUMBLER / 2, rel=1e-5)


@pytest.mark.parametrize(
    "file, holds, suggested",
    [
        (obj(turned(TUMBLER), *HANDLE, turn=rotation_matrix([90, 0, 0])), "inside", True),
        (obj(turned(GOBLET)), "inside", True),
        (obj(turned(TUMBLER)), "cavity", False),
        (obj(turned(TUMBLER[:3])), "inside", False),
        (torus_obj(), "inside", False),
    ],
    ids=["mug", "goblet", "already", "single skin", "ring"],
)
def test_check_suggests_it(file, holds, suggested):
    done = slosh("check", "-", input=json.dumps(document(file, holds=holds)).encode())
    assert ('"holds": "cavity"' in done.stdout.decode() + done.stderr) == suggested


@pytest.mark.parametrize("samples", [1, 4])
def test_the_liquid_is_drawn_in_the_hollow_and_the_vessel_around_it(server, samples):
    fields = {"camera": ortho(2, y=0.6), "background": "#0000"}
    scene = tumbler(server, fields, material=PLAIN | {"glass_color": "#0000"})
    level = scene.state("c")["level"]
    area = (0.37 + np.interp(level, [0.15, 1.2], [0.37, 0.46])) * (level - 0.15)
    assert scene.frame(200, 200, samples)[..., 3].sum() / 255 / 100**2 == pytest.approx(area, rel=0.02)

    scene.patch("c", material={"glass_color": None})
    frame = scene.frame(200, 200, samples)
    in_base, in_liquid, over_it, beside = frame[153, 100], frame[120, 100], frame[55, 100], frame[100, 160]
    assert 10 < in_base[3] < over_it[3] < 128 and beside[3] == 0
    assert in_liquid[0] > 230 and in_liquid[1] < 60 and in_liquid[3] == 255


@pytest.mark.parametrize("background", [0, 255])
def test_default_glass_shows_on_black_and_on_white(server, background):
    fields = {"camera": ortho(2, y=0.6), "background": "#" + f"{background:02x}" * 3}
    row = tumbler(server, fields, fill=0).frame(200, 200)[100, :, :3]
    contrast = abs(row - background).max(axis=1)
    assert contrast[:50].max() == 0 and contrast[52:62].max() > 60 and contrast[100] > 15


@pytest.mark.parametrize("name", ["tumbler", "a single skin", "a tube and a plug"])
@pytest.mark.parametrize("fill", [0.8, 1])
def test_an_opaque_vessel_shows_its_liquid_only_through_its_mouth(server, name, fill):
    camera = {"fov": 30, "position": [0, 4, 2], "target": [0, 0.6, 0]}
    fields = {"camera": camera, "background": "#0000"}
    material = PLAIN | {"glass_color": "#00f"}
    scene = server.scene(**document(obj(*VESSELS[name][0]), fields, fill=fill, material=material))
    frame, level = scene.frame(300, 300), scene.state("c")["level"]

    angles = np.linspace(np.pi / 2, 3 * np.pi / 2, 50)
    far_half = np.transpose([0.41 * np.sin(angles), np.full(50, level), 0.41 * np.cos(angles)])
    columns, rows = project(camera, far_half, 300, 300)
    assert (frame[rows.astype(int), columns.astype(int)] == GREEN).all()
    assert not (frame[..., 0] > frame[..., 2] + 20).any()

    (column,), (row,) = project(camera, [[0, 0.3, 0.39]], 300, 300)
    wall = frame[int(row), int(column)]
    assert wall[2] > 120 and wall[1] < 60 and wall[3] == 255
