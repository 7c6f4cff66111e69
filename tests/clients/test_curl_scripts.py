"""Runs each script in clients/curl against a server that wants a token. test_NAME is the test of NAME.sh."""
import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness import ROOT, Scene, Server, decode, environment, read_event

FOLDER = ROOT / "clients/curl"
SCRIPTS = sorted(path.name for path in FOLDER.iterdir() if path.name not in ("common.bash", ".shellcheckrc"))
POND = {"pond": {"type": "water", "position": [0, -2.5]}}
TOKEN = "a$b'c\"d"


@pytest.fixture(scope="module")
def server():
    with Server(env={"SLOSH_TOKEN": TOKEN}, token=TOKEN) as running:
        yield running


@pytest.fixture
def run(server, tmp_path):
    def run_script(name, *arguments, status=0, input="", url=server.url, token=TOKEN):
        done = subprocess.run([FOLDER / name, *map(str, arguments)], input=input, cwd=tmp_path, text=True, timeout=300,
                              capture_output=True, env=environment(SLOSH_URL=url, SLOSH_TOKEN=token))
        assert done.returncode == status and (status or not done.stderr), done.stderr
        return done.stderr if status else done.stdout
    return run_script


def picture(path):
    pixels = decode(path.read_bytes())
    assert pixels[..., :3].std() > 10
    return pixels


def watch(server, name, action):
    """Every event of a real-time scene from before `action` until its glides have had time to end."""
    scene = server.scene(name=name)
    stream = server.open(scene.path + "/events")
    with ThreadPoolExecutor() as pool:
        events = pool.submit(lambda: list(iter(lambda: read_event(stream), None)))
        try:
            action()
            server.patch(scene.path, {"clock": "manual"})
            scene.step(30)
            objects = scene.document()["objects"]
        finally:
            server.delete(scene.path)
        return events.result(), objects


@pytest.mark.parametrize("script", SCRIPTS)
def test_every_script_has_a_test_a_usage_and_a_line_in_the_manual(run, script):
    assert f"test_{script.removesuffix('.sh')}" in globals()
    usage = re.search(r"usage: (.*)", run(script, "--help", status=2))[1]
    assert f"`{usage}`".replace("|", r"\|") in (ROOT / "docs/clients.md").read_text()


def test_splash(run, server, tmp_path):
    run("splash.sh")
    scene = Scene(server, "splash")
    assert abs(scene.displacement("pond")[40:80]).max() > 0.2
    assert np.array_equal(picture(tmp_path / "splash.png"), scene.frame(1280, 720))


def test_shake(run, server, tmp_path):
    events, objects = watch(server, "shake", lambda: run("shake.sh"))
    states = [data["objects"]["potion"] for _, data in events if data.get("objects")]
    assert max(abs(state["wobble"][0]) + abs(state["wobble"][1]) for state in states) > 0.01
    assert objects["potion"]["state"]["position"] == [0, 0, 0]
    picture(tmp_path / "shake.png")


def test_gauge(run, server, tmp_path):
    run("gauge.sh", "low.png", input="90\n\n12.5\n")
    assert Scene(server, "gauge").document()["objects"]["bottle"]["fill"] == 0.125
    run("gauge.sh", "high.png", input="75%")
    low, high = ((picture(tmp_path / name)[..., 3] == 255).sum() for name in ("low.png", "high.png"))
    assert high > 2 * low > 0
    assert '"/to"' in run("gauge.sh", input="150\n", status=1)


def test_paddle(run, server, tmp_path):
    events, objects = watch(server, "paddle", lambda: run("paddle.sh"))
    waves = [data["objects"]["pond"]["displacement"]["values"] for _, data in events if data.get("objects")]
    assert np.abs(waves).max() > 0.08  # the swell alone is 0.035
    assert objects["paddle"]["state"]["position"] == pytest.approx([3, 0.3, 0])
    picture(tmp_path / "paddle.png")


def test_drop(run, server, tmp_path):
    run("drop.sh")
    assert all(0 < Scene(server, "drop").state(name)["submerged"] < 1 for name in ("ball", "crate", "plank"))
    picture(tmp_path / "drop.png")


def test_displacement(run, server):
    scene = server.scene(POND)
    scene.impact("pond", x=1)
    scene.step(5)
    printed = run("displacement.sh", scene.name, "pond").splitlines()
    assert [float(line) for line in printed] == pytest.approx(scene.displacement("pond"))
    assert "no scene" in run("displacement.sh", "missing", "pond", status=1)


def test_thumbnail(run, tmp_path):
    (tmp_path / "a scene.json").write_text(json.dumps({"objects": POND}, indent=2))
    with Server() as open_server:
        run("thumbnail.sh", "a scene.json", "small.png", 2, url=open_server.url + "/", token="")
        assert np.array_equal(picture(tmp_path / "small.png"), open_server.render({"objects": POND}, time=2))
        assert open_server.get("/v1/scenes").json["total"] == 0


def test_upload(run, server, tmp_path):
    model = tmp_path / "pyramid.obj"
    model.write_text("v -1 0 1\nv 1 0 1\nv 0 0 -1\nv 0 2 0\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n")
    for file, user in ((ROOT / "api/examples/art/lifebuoy.png", "picture"), (model, "vessel")):
        run("upload.sh", file, f"{user}.png")
        assert server.get("/v1/scenes/upload/assets/file").body == file.read_bytes()
        assert user in Scene(server, "upload").document()["objects"]
        picture(tmp_path / f"{user}.png")


def test_events(run, server):
    scene = server.scene(POND)
    with subprocess.Popen([FOLDER / "events.sh", scene.name, "30"], stdout=subprocess.PIPE, text=True,
                          env=environment(SLOSH_URL=server.url, SLOSH_TOKEN=TOKEN)) as script:
        try:
            assert script.stdout.readline().startswith('state {"tick":0,')
            scene.impact("pond", x=3)
            scene.step()
            assert json.loads(next(line for line in script.stdout if line.startswith("splash "))[7:])["x"] == 3
        finally:
            server.delete(scene.path)
        assert script.stdout.read().endswith("end {}\n")
    assert script.returncode == 0
    assert "no scene" in run("events.sh", scene.name, status=22)


def test_record(run, server, tmp_path):
    scene = server.scene(POND, clock="realtime")
    run("record.sh", scene.name, "pond.mp4", 1)
    raw = subprocess.run(["ffmpeg", "-i", tmp_path / "pond.mp4", "-f", "rawvideo", "-pix_fmt", "rgba", "-"],
                         capture_output=True, check=True).stdout
    frames = np.frombuffer(raw, np.uint8).reshape(-1, 360, 640, 4)
    assert len(frames) == 30 and np.abs(frames[-1] - scene.frame(640, 360)).mean() < 8
    server.delete(scene.path)


def test_snapshot(run, server, tmp_path):
    scene = server.scene(POND)
    scene.impact("pond", x=1)
    scene.step(5)
    run("snapshot.sh", "save", scene.name, "pond.slosh")
    assert "token is wrong" in run("snapshot.sh", "save", scene.name, "pond.slosh", token="wrong", status=1)
    run("snapshot.sh", "restore", "restored", "pond.slosh")
    assert Scene(server, "restored").hash() == scene.hash()
    assert [path.name for path in tmp_path.iterdir()] == ["pond.slosh"]
