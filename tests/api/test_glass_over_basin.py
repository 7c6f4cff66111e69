"""Clear vessels and their streams, drawn again as a basin's mirror images and shadows."""
import numpy as np

POOL = {"type": "basin", "preset": "pool"}
ANGLED = {"position": [0, 6, 9], "target": [0, 0, 0], "fov": 40}


def count_red(frame):
    return np.count_nonzero(frame[..., 0] > frame[..., 1] + 60)


def test_floating_glass_is_drawn_alike_however_the_frame_is_cut_into_turns(server):
    """A frame of this size takes several turns, and the smaller one is the measure of what it should show."""
    flask = {"type": "container", "preset": "wine", "mesh": "flask", "floats_on": "pool", "scale": 1.5}
    objects = {"pool": POOL, "left": flask | {"position": [-2, 0.5, 0]}, "right": flask | {"position": [2, 0.5, 0]}}
    scene = server.scene(objects, camera=ANGLED)

    large = scene.frame(1280, 720, samples=1).reshape(90, 8, 160, 8, 4).mean(axis=(1, 3))
    small = scene.frame(160, 90)

    assert count_red(large) > 20
    assert np.abs(large - small).mean() < 6


def test_a_stream_is_drawn_on_its_way_into_a_basin(server):
    jar = {"type": "container", "preset": "wine", "mesh": "jar", "open": True, "position": [0, 4, 0], "rotation": 100}
    scene = server.scene({"pool": POOL, "jar": jar}, camera=ANGLED)
    below_the_jar = np.s_[30:]
    assert count_red(scene.frame()[below_the_jar]) == 0

    scene.step(45)

    assert scene.document()["state"]["liquid"]["in_flight"] > 0
    assert count_red(scene.frame()[below_the_jar]) > 20
