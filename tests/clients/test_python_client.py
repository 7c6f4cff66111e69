"""The installed Python client against the real server."""
import ast
import io
import pickle
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from clients import installed
from harness import ROOT, Server, decode

POND = {"clock": "manual", "objects": {"pond": {"type": "water", "position": [0, -2.5]}}}


@pytest.fixture(scope="module")
def slosh():
    return installed.package()


@pytest.fixture
def client(slosh, server):
    with slosh.Client(server.url, token="") as connected:
        yield connected


def test_the_package_is_typed_versioned_and_parses_as_python_3_9(slosh, client):
    folder = Path(slosh.__file__).parent
    assert (folder / "py.typed").exists()
    assert slosh.__version__ == client.info()["version"]
    assert {name for name in vars(slosh) if not name.startswith("_")} == set(slosh.__all__)
    for path in folder.glob("*.py"):
        assert ast.parse(text := path.read_text(), feature_version=(3, 9))
        assert " | " not in text or "from __future__ import annotations" in text


def test_a_scene_from_creation_to_deletion(slosh, client, server):
    scene = client.create_scene(POND)
    assert scene.exists() and scene.step(3) == 3 and scene.step() == 4
    assert scene.patch({"gravity": 3})["gravity"] == 3
    assert scene.get() == server.get(f"/v1/scenes/{scene.name}").json
    assert scene.put(scene.get())["state"]["tick"] == 0
    with pytest.raises(slosh.ApiError) as taken:
        client.create_scene(name=scene.name)
    assert taken.value.status == 409
    scene.delete()
    assert not scene.exists()
    with pytest.raises(slosh.NotFoundError):
        scene.get()


def test_examples(client):
    assert client.examples()["potion"] == client.example("potion")["description"]
    scene = client.create_scene({"clock": "manual"}, example="potion", name="mine")
    assert scene.name == "mine" and scene.step() == 1 and "potion" in scene.get()["objects"]
    assert "pond" in scene.put(example="pond")["objects"]


def test_a_listed_preset_can_be_used(client):
    sea = next(preset for preset in client.presets() if (preset["type"], preset["name"]) == ("water", "sea"))
    water = client.create_scene(POND).object("pond").patch({"preset": sea["name"]})
    assert sea["description"] and water["spray"] == sea["fields"]["spray"] > 0


def test_listing_crosses_pages(slosh):
    names = [f"s{number:03}" for number in range(205)]
    with Server() as server, slosh.Client(server.url) as client:
        assert list(client.scenes()) == []
        for name in names:
            client.scene(name).put()
        assert [scene.name for scene in client.scenes()] == names


def test_water(client):
    scene = client.create_scene(POND)
    pond = scene.object("pond")
    assert pond.impact(x=np.float32(2), radius=0.3, impulse=-5)["springs_hit"] == 3
    assert pond.impacts({"x": x, "radius": 0.1, "impulse": 1} for x in (-4, -6))["springs_hit"] == 2
    scene.step(2)
    values, whole, sample = pond.displacement(), pond.displacement_json(), pond.sample(2, y=1)
    assert values.dtype == np.float32 and values.flags.writeable
    assert np.array_equal(values, np.float32(whole["values"]))
    assert whole["x0"] + whole["dx"] * values.argmin() == 2
    assert sample.tick == 2 and sample.displacement == pytest.approx(values.min())
    assert sample.distance == pytest.approx(1 - sample.surface_y)
    pond.reset()
    assert not pond.displacement().any()


def test_objects_and_commands(client):
    scene = client.create_scene({"clock": "manual"})
    bottle = scene.object("bottle")
    assert bottle.put({"type": "container"})["fill"] == 0.5
    assert bottle.patch({"fill": 0.25})["fill"] == 0.25
    bottle.transform(position=np.array([2, 0]), scale=2, duration=1)
    bottle.impact(impulse=(1, 0, 0))
    scene.step(25)
    state = bottle.get()["state"]
    assert state["position"] == pytest.approx([1, 0, 0]) and any(state["wobble"])
    bottle.delete()
    assert scene.apply([{"op": "put", "object": "sea", "value": {"type": "surface"}}])["applied"] == 1
    assert list(scene.get()["objects"]) == ["sea"]
    assert len(re.findall(rb"(?m)^v ", scene.object("sea").mesh())) == len(scene.object("sea").displacement())


def test_assets_and_snapshots(slosh, client):
    noise = io.BytesIO()
    Image.fromarray(np.random.default_rng(1).integers(0, 256, (400, 500, 3), np.uint8)).save(noise, "PNG")
    scene, twin = client.create_scene(POND), client.scene("twin")
    assert scene.put_asset("noise", noise.getvalue())["width"] == 500
    scene.object("pond").impact(x=0)
    scene.step(5)
    assert twin.restore(scene.snapshot())["state"] == scene.get()["state"]
    assert twin.get_asset("noise") == noise.getvalue()
    twin.delete_asset("noise")
    with pytest.raises(slosh.NotFoundError):
        twin.get_asset("noise")


@pytest.mark.parametrize("format", ["png", "jpg", "webp", "rgba"])
def test_frames_and_one_shot_renders(client, format, tmp_path):
    scene = client.create_scene(POND)
    scene.step(50)
    frame = scene.frame(format, width=64, height=48, quality=70)
    assert frame.tick == 50 and frame == client.render(POND, format, time=1, width=64, height=48, quality=70)
    frame.save(tmp_path / "frame")
    data = (tmp_path / "frame").read_bytes()
    assert (len(data) if format == "rgba" else decode(data).size) == 64 * 48 * 4


def test_a_stream_skips_repeats_and_ends_with_its_scene(client):
    scene = client.create_scene(POND)
    with scene.stream(width=64, height=48) as frames, scene.stream(width=64, height=48, repeats=True) as every:
        first = next(frames)
        assert first.tick == 0 and decode(first.data).shape == (48, 64, 4)
        assert [next(every) for _ in range(3)] == [first] * 3
        scene.patch({"background": "#f00"})
        red = next(frames)
        assert red.tick == 0 and red != first
        scene.step(7)
        assert next(frames).tick == 7
        scene.delete()
        assert list(frames) == []


def test_events(slosh, client):
    scene = client.create_scene(POND)
    with scene.events() as events:
        assert next(events).data["tick"] == 0
        scene.object("pond").impact(x=3)
        scene.step()
        assert next(event for event in events if event.type == "splash").data["x"] == 3
        scene.delete()
        assert {event.type for event in events} == {"state"}
    with pytest.raises(slosh.NotFoundError):
        scene.events()


def test_leaving_a_stream_closes_it(client):
    with client.create_scene(POND).events() as events:
        next(events)
    assert list(events) == []


def test_errors_say_where(slosh, client):
    with pytest.raises(slosh.ApiError) as refused:
        client.create_scene({"objects": {"pond": {"type": "water", "damping": -1}}})
    error = pickle.loads(pickle.dumps(refused.value))
    assert (error.status, error.pointer) == (422, "/objects/pond/damping")
    assert "200" in error.detail and error.pointer in str(error) and error.detail in str(error)


def test_a_name_cannot_reach_another_route(slosh, client):
    scene = client.create_scene(POND)
    for name in (f"{scene.name}/objects/pond", f"{scene.name}?", "é"):
        with pytest.raises(slosh.ApiError, match="^400"):
            client.scene(name).delete()
    with pytest.raises(ValueError):
        scene.object("..")
    with pytest.raises(ValueError):
        slosh.Client("127.0.0.1:1")
    assert "pond" in scene.get()["objects"]


def test_tokens_come_from_arguments_before_the_environment(slosh, monkeypatch):
    with Server(env={"SLOSH_TOKEN": "right"}) as server:
        monkeypatch.setenv("SLOSH_URL", server.url + "/")
        monkeypatch.setenv("SLOSH_TOKEN", "right")
        assert slosh.Client().create_scene().exists()
        with pytest.raises(slosh.ApiError, match="^401"):
            slosh.Client(token="wrong").scene("any").restore(bytes(200_000))


def test_threads_share_a_client(client):
    scene = client.create_scene(POND)
    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(lambda _: scene.step(), range(120))) == list(range(1, 121))


def run_python(code, numpy, server, folder):
    done = subprocess.run([installed.venv(numpy) / "python", "-c", code], cwd=folder, capture_output=True, text=True,
                          env=installed.clean_environment(SLOSH_URL=server.url), timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("numpy, kind", [(True, "ndarray"), (False, "array")])
def test_displacement_with_and_without_numpy(server, tmp_path, numpy, kind):
    scene = server.scene(POND["objects"])
    scene.impact("pond", x=1)
    scene.step(5)
    code = f"import slosh; d = slosh.Client().scene('{scene.name}').object('pond').displacement()\n" \
           "print(type(d).__name__, d.tolist())"
    assert run_python(code, numpy, server, tmp_path) == f"{kind} {scene.displacement('pond').tolist()}\n"


@pytest.mark.parametrize("numpy", [True, False])
def test_the_code_in_the_manual_prints_what_it_says(tmp_path, numpy):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/clients.md").read_text(), re.DOTALL))
    with Server() as server:
        printed = run_python(code, numpy, server, tmp_path)
    assert printed.splitlines() == re.findall(r"print\(.*\)  # (.*)", code) != []
    assert decode((tmp_path / "pond.png").read_bytes()).shape == (720, 1280, 4)
