"""The fill command."""
import pytest


def jar(server, **fields):
    return server.scene({"jar": {"type": "container", "mesh": "cylinder", "fill": 0.2} | fields})


def fill(scene, status=200, **fields):
    return scene.client.post(scene.of("jar") + "/fill", fields, status=status).json


def test_it_glides_evenly_and_ends_exactly(server):
    scene = jar(server)
    fill(scene, to=0.7, duration=1)
    assert scene.document()["objects"]["jar"]["fill"] == 0.7 and scene.state("jar")["fill"] == 0.2

    scene.step(10)
    assert scene.state("jar")["fill"] == pytest.approx(0.3)
    assert scene.state("jar")["level"] == pytest.approx(-0.2, abs=1e-3)
    scene.step(40)
    assert scene.state("jar")["fill"] == 0.7
    scene.step(1000)
    assert scene.state("jar")["asleep"]


def test_add_counts_from_where_a_fill_is_heading(server):
    scene = jar(server)
    for _ in range(2):
        fill(scene, add=0.25, duration=1)
        scene.step(5)
    scene.step(50)
    assert scene.state("jar")["fill"] == pytest.approx(0.7)


@pytest.mark.parametrize("add, end", [(0.9, 1), (-0.9, 0)])
@pytest.mark.parametrize("is_open", [False, True])
def test_it_stops_at_the_ends(server, add, end, is_open):
    scene = jar(server, open=is_open)
    fill(scene, add=add, duration=0.5)
    scene.step(500)
    assert scene.state("jar")["fill"] == end and scene.document()["state"]["liquid"]["lost"] == 0


@pytest.mark.parametrize("model", ["classic", "physical"])
def test_it_stirs_the_liquid(server, model):
    scene = jar(server, wobble={"model": model})
    fill(scene, add=0.1)
    assert scene.state("jar")["fill"] == pytest.approx(0.3)
    scene.step(12)
    assert 0.005 < abs(scene.state("jar")["wobble"][0]) < 0.3


def test_a_patch_leaves_it_running_unless_it_names_fill(server):
    scene = jar(server)
    server.post(scene.path + "/commands", [{"op": "fill", "object": "jar", "add": 0.5, "duration": 1},
                                           {"op": "patch", "object": "jar", "value": {"visible": False}}])
    scene.step(25)
    server.patch(scene.path, {"background": "#000"})
    scene.step(10)
    assert scene.state("jar")["fill"] == pytest.approx(0.55)

    scene.patch("jar", fill=0.1)
    scene.step(10)
    assert scene.state("jar")["fill"] == 0.1


def test_a_snapshot_keeps_it_running(server):
    scene, copy = jar(server), server.scene()
    fill(scene, to=1, duration=1)
    scene.step(20)
    server.put(copy.path + "/snapshot", server.get(scene.path + "/snapshot").body)
    for each in (scene, copy):
        each.step(20)
    assert copy.hash() == scene.hash() and copy.state("jar")["fill"] == pytest.approx(0.84)


def test_the_picture_shows_the_level_on_the_way(server):
    scene = server.scene({"jar": {"type": "container", "mesh": "box", "fill": 0, "wobble": {"max": 0},
                                  "material": {"glass_color": "#0000"}}}, background="#0000",
                         camera={"position": [0, 0, 5], "target": [0, 0, 0], "height": 1},
                         timeline=[{"at": 0, "op": "fill", "object": "jar", "to": 1, "duration": 1}])
    scene.step(20)
    assert scene.frame(100, 100)[:, 50, 3].sum() / 255 == pytest.approx(40, abs=1)


@pytest.mark.parametrize("fields, words", [({}, "needs to"), ({"to": 1, "add": 0.1}, "not both"),
                                           ({"to": 70}, "to"), ({"add": 0.1, "duration": -1}, "duration")])
def test_a_bad_fill_changes_nothing(server, fields, words):
    scene = jar(server)
    before = scene.hash()
    assert words in fill(scene, 422, **fields)["detail"]
    assert scene.hash() == before


def test_only_a_container_can_be_filled(server):
    scene = server.scene({"jar": {"type": "water"}})
    assert "is a water, which cannot be filled" in fill(scene, 422, to=1)["detail"]
