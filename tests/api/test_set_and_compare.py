"""`slosh render --set`, and `slosh compare` on folders."""
import json

import numpy as np
import pytest
from PIL import Image

from harness import decode, slosh

SMALL = ["--size=48x48", "--samples=1", "-o", "-"]
BOX = {"type": "sprite", "size": [1, 1], "position": [0.2, 0.3], "material": {"color": "#fa0"}}
MOVE = {"at": 0, "op": "transform", "object": "a", "position": [0.5, 0]}


def scene(a=BOX, **fields):
    return {"camera": {"position": [0, 0, 9], "height": 3}, "objects": {"a": a}} | fields


def draw(document, *settings, status=0):
    flags = [f"--set={setting}" for setting in settings]
    return slosh("render", "-", *SMALL, *flags, input=json.dumps(document).encode(), status=status)


def vessel(preset, **fields):
    return {"type": "container", "preset": preset} | fields


@pytest.mark.parametrize("before, settings, after", [
    (scene(), ["objects.a.material.color=#08f", "background=white"],
     scene(BOX | {"material": {"color": "#08f"}}, background="white")),
    (scene(), ["objects.a.position.y=-.5", "objects.a.size.0=2", "objects.a.scale.y=0.5"],
     scene(BOX | {"position": [0.2, -0.5], "size": [2, 1], "scale": [1, 0.5, 1]})),
    (scene(), ["objects.a=null", "/objects/v1.2=" + json.dumps(BOX), "/objects/v1.2/rotation=30"],
     scene(BOX | {"rotation": 30})),
    (scene(timeline=[MOVE]), ["timeline.0.position.1=1", "timeline.0.position.x=-1"],
     scene(BOX | {"position": [-1, 1]})),
    (scene(timeline=[]), ["timeline.0=" + json.dumps(MOVE)], scene(BOX | {"position": [0.5, 0]})),
    (scene(vessel("wine", fill=0.3)), ["objects.a.preset=milk", "objects.a.material.color.r=0"],
     scene(vessel("milk", fill=0.3, material={"color": "#00fcf4"}))),
    ({"camera": scene()["camera"]}, ["objects.a.fill=0.2", "objects.a.preset=milk", "objects.a.type=container"],
     scene(vessel("milk", fill=0.2))),
], ids=["values", "parts", "pointers", "lists", "appending", "presets", "new objects"])
def test_setting_a_field_is_editing_the_file(before, settings, after):
    assert draw(before, *settings).stdout == draw(after).stdout


def test_an_example_takes_a_preset_as_a_patch_would(server):
    server.put("/v1/scenes/g?example=gauge", {"clock": "manual", "timeline": []})
    server.patch("/v1/scenes/g/objects/jar", {"preset": "milk", "fill": 0.7})
    patched = decode(server.get("/v1/scenes/g/frame.png?width=48&height=48&samples=1").body)
    settings = ["--set=objects.jar.fill=0.7", "--set=objects.jar.preset=milk", "--set=timeline=[]"]
    assert np.array_equal(decode(slosh("render", "gauge", *SMALL, *settings).stdout), patched)


def test_an_example_takes_the_users_own_picture(tmp_path):
    Image.new("RGB", (4, 4), (10, 200, 30)).save(tmp_path / "mine.png")
    done = slosh("render", "potion", *SMALL, "--set=assets.study.uri=mine.png", "--set=objects=null",
                 "--set=timeline=null", cwd=tmp_path)
    assert (decode(done.stdout) == [10, 200, 30, 255]).all()


def test_a_snapshot_keeps_its_motion(server):
    live = server.scene({"a": BOX}, camera=scene()["camera"], timeline=[MOVE | {"duration": 2}])
    live.step(50)
    snapshot = server.get(f"{live.path}/snapshot").body
    done = slosh("render", "-", *SMALL, "--set=objects.a.material.color=red", input=snapshot)
    expected = draw(scene(BOX | {"position": [0.35, 0.15], "material": {"color": "red"}}))
    assert abs(decode(done.stdout) - decode(expected.stdout)).max() <= 1


@pytest.mark.parametrize("setting, words", [
    ("objects.a.size=huge", "size"),
    ("objects.b.size=[1,1]", 'unknown object "b"'),
    ("objects.a.material.colour=red", 'did you mean "color"'),
    ("objects.a.position=[1,", "line 1"),
    ("objects.a.position.7=1", "past the end"),
    ("objects.a.state.moving=true", "read-only"),
    ("objects.a.preset=wine", "no presets"),
    ("camra.height=2", 'did you mean "camera"'),
    ("objects..size=1", "empty key"),
    ("a." * 20 + "a=1", "at most 12"),
])
def test_an_error_names_the_key(setting, words):
    said = draw(scene(), "background=red", setting, "seed=2", status=1).stderr
    assert setting.split("=")[0] + ": " in said and words in said


def test_a_setting_needs_a_value():
    assert "PATH=VALUE" in draw(scene(), "seed", status=2).stderr


def paint(path, marked=0):
    """100 grey pixels, some of which are 40 brighter."""
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray((100 + 40 * (np.arange(100) < marked)).astype(np.uint8).reshape(10, 10)).save(path, "PNG")


def compare(folder, *arguments, status=0):
    return slosh("compare", *arguments, cwd=folder, status=status).stdout.decode().splitlines()


def test_a_share_of_the_pixels_may_differ(tmp_path):
    paint(tmp_path / "a.png")
    paint(tmp_path / "b.png", 3)
    assert "within the 3% allowed" in compare(tmp_path, "a.png", "b.png", "--share=3%")[0]
    assert "OVER the 2.9% allowed" in compare(tmp_path, "a.png", "b.png", "--share=2.9", status=1)[0]
    assert "percentage" in slosh("compare", "a.png", "b.png", "--share=101", status=2).stderr


def test_folders_are_compared_by_name(tmp_path):
    for name, marked in ("same.png", 0), ("deep/é x.PNG", 1), ("deep/off.png", 5):
        paint(tmp_path / "a" / name)
        paint(tmp_path / "b" / name, marked)
    for name in "a/notes.txt", "a/._same.png", "b/.git/x.png":
        paint(tmp_path / name)

    for _ in range(2):  # the first time's differences are not pictures to compare
        *lines, total = compare(tmp_path, "a", "b/", "--share=1", "--diff=b", status=1)
        assert [line.split(": ")[0] for line in lines] == ["deep/off.png", "deep/é x.PNG", "same.png"]
        assert total == "2 matching, 1 different, 0 missing, 0 extra"
    [diff] = tmp_path.rglob("*.diff.png")
    assert diff == tmp_path / "b/deep/off.diff.png" and (decode(diff.read_bytes())[..., 2] == 0).sum() == 5
    compare(tmp_path, "a", "b", "--share=5")

    (tmp_path / "b/same.png").rename(tmp_path / "b/other.png")
    assert compare(tmp_path, "a", "b", "--share=5", status=1)[-3:] == [
        "other.png: extra, only in b", "same.png: missing from b", "2 matching, 0 different, 1 missing, 1 extra"]


def test_folders_never_match_by_default(tmp_path):
    for name in "a", "b":
        (tmp_path / name).mkdir()
    assert "holds a picture" in slosh("compare", "a", "b", cwd=tmp_path, status=1).stderr
    assert "cannot read c/" in slosh("compare", "a", "c", cwd=tmp_path, status=1).stderr

    paint(tmp_path / "a/x.png")
    (tmp_path / "b/x.png").write_text("version https://git-lfs.github.com/spec/v1")
    assert compare(tmp_path, "a", "b", status=1) == ["0 matching, 1 different, 0 missing, 0 extra"]


def test_the_manuals_allowance_spans_two_renderers_but_not_a_change(tmp_path):
    def render(folder, *arguments, **env):
        slosh("render", "river", "shelf", "--size=256x144", *arguments, "-o", folder, cwd=tmp_path, env=env)

    render("golden", "--time=1")
    render("other", "--time=1", GALLIUM_DRIVER="softpipe")
    render("later", "--time=1.5")
    allowance = ["--tolerance=32", "--share=1"]
    assert "0 matching" in compare(tmp_path, "golden", "other", status=1)[-1]
    assert "2 matching" in compare(tmp_path, "golden", "other", *allowance)[-1]
    assert "0 matching" in compare(tmp_path, "golden", "later", *allowance, status=1)[-1]
