import io
import json
import os
import pty
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from harness import BINARY, DATA, ROOT, Server, decode, environment, slosh
from pictures import encode, ortho

SLIDE = {
    "background": "#000",
    "camera": ortho(2),
    "objects": {"s": {"type": "sprite", "size": 0.5, "position": [-1, 0]}},
    "timeline": [{"at": 0, "op": "transform", "object": "s", "position": [1, 0], "duration": 1}],
}
NO_DRIVER = {"__EGL_VENDOR_LIBRARY_FILENAMES": "none.json"}


@pytest.fixture
def slide(tmp_path):
    (tmp_path / "slide.json").write_text(json.dumps(SLIDE))
    return tmp_path / "slide.json"


def centres(frames):
    return [np.flatnonzero(frame[20] > 128).mean() + 0.5 for frame in frames]


@pytest.mark.parametrize(
    "arguments, hint",
    [
        ([], "usage"),
        (["rendr"], 'did you mean "render"'),
        (["render", "pond"], "-o"),
        (["render", "-o", "a.png"], "SCENE"),
        (["render", "pond", "-o", "a.bmp"], "not a format"),
        (["render", "pond", "-o", "a.png", "--size", "big"], "WIDTHxHEIGHT"),
        (["render", "pond", "-o", "a.png", "--size", "5000x1"], "--max-frame-side"),
        (["render", "pond", "-o", "a.png", "--time", "-1"], "from 0"),
        (["render", "pond", "river", "-o", "a.png"], "directory"),
        (["render", "a/x.json", "b/x.json", "-o", "out"], "same file"),
        (["render", "pond", "--sise=1x1"], "unknown option"),
        (["serve", "--lisen"], "did you mean --listen"),
        (["serve", "--listen", "8470"], "HOST:PORT"),
        (["serve", "--cors", "example.com"], "origin"),
        (["serve", "--max-scenes", "0"], "from 1"),
        (["info", "--json=1"], "takes no value"),
        (["examples", "pond", "--", "--help"], 'unexpected "--help"'),
        (["compare", "a.png"], "B.png"),
    ],
)
def test_wrong_usage_exits_with_2(tmp_path, arguments, hint):
    assert hint in slosh(*arguments, status=2, cwd=tmp_path).stderr and not list(tmp_path.iterdir())


def test_check_reports_each_file_and_needs_no_egl(tmp_path, slide):
    (tmp_path / "bad.json").write_text('{"objects": {"w": {"type": "water", "dampin\\u001b": 1}}}')
    done = slosh("check", "bad.json", "slide.json", "pnod", "gone.json", status=1, cwd=tmp_path, env=NO_DRIVER)
    assert done.stdout == b"slide.json: ok\n" and "\x1b" not in done.stderr
    for expected in ("bad.json: /objects/w/dampin?: unknown field", 'did you mean "pond"', "gone.json: No such file"):
        assert expected in done.stderr
    slosh("check", *(ROOT / "api/examples").glob("*.json"), env=NO_DRIVER)


@pytest.mark.parametrize("uri", ["art work/é.png", "art work\\é.png"])
def test_assets_are_found_beside_the_scene_file(tmp_path, uri):
    (tmp_path / "art work").mkdir()
    (tmp_path / "art work/é.png").write_bytes(encode(np.full((2, 2, 3), [10, 20, 30])))
    scene = {"background": {"image": "a"}, "assets": {"a": {"uri": uri}}}
    (tmp_path / "scene.json").write_text(json.dumps(scene, ensure_ascii=False), encoding="utf-16")
    assert (decode(slosh("render", tmp_path / "scene.json", "-o", "-").stdout) == [10, 20, 30, 255]).all()


def test_standard_output_holds_the_picture_and_nothing_else():
    done = slosh("render", "harbour", "--time", 1, "-o", "-")
    assert done.stdout.startswith(b"\x89PNG") and done.stdout.endswith(b"IEND\xaeB`\x82") and done.stderr == ""
    assert decode(done.stdout).shape == (360, 640, 4)


def test_many_scenes_go_into_a_directory_and_a_bad_one_does_not_stop_the_rest(tmp_path, slide):
    slosh(
        "render",
        "river",
        "nothing.json",
        slide,
        "-o",
        tmp_path / "new/out",
        "--format",
        "jpg",
        "--size",
        "64x32",
        status=1,
    )
    assert {path.name: Image.open(path).size for path in (tmp_path / "new/out").iterdir()} == {
        "river.jpg": (64, 32),
        "slide.jpg": (64, 32),
    }


ANIMATION = ["--size", "80x40", "--time", 0.2, "--duration", 0.8, "--fps", 5]
EXPECTED = pytest.approx([28, 36, 44, 52], abs=0.5)


@pytest.mark.parametrize(
    "name, files, note",
    [
        ("f.png", "f-{:04}.png", "slosh: wrote 4 files, f-0000.png to f-0003.png; for one file, use webp"),
        ("f%02d.png", "f{:02}.png", ""),
    ],
)
def test_a_numbered_sequence(tmp_path, slide, name, files, note):
    assert slosh("render", slide, "-o", name, *ANIMATION, cwd=tmp_path).stderr.split(", rgba")[0] == note
    assert centres(decode((tmp_path / files.format(i)).read_bytes())[..., 0] for i in range(4)) == EXPECTED
    assert len(list(tmp_path.glob("*.png"))) == 4


def test_a_name_that_is_taken_for_a_directory_is_announced(tmp_path, slide):
    assert slosh("render", slide, "-o", "out", cwd=tmp_path).stderr == "slosh: wrote out/slide.png\n"
    assert slosh("render", slide, "-o", "meant/", cwd=tmp_path).stderr == ""
    assert (tmp_path / "out/slide.png").read_bytes() == (tmp_path / "meant/slide.png").read_bytes()


def test_a_clip_moves_evenly_between_ticks_and_a_still_shows_the_nearest(tmp_path):
    body = {"type": "body", "motion": "kinematic", "size": 0.5, "position": [-2, 0], "velocity": [10, 0]}
    scene = json.dumps({"background": "#000", "camera": ortho(2), "objects": {"b": body}}).encode()

    def places(*options):
        raw = slosh("render", "-", "-o", "-", "--format=rgba", "--size=240x80", *options, input=scene).stdout
        light = np.frombuffer(raw, np.uint8).reshape(-1, 80, 240, 4)[:, 40, :, 0] / 255.0
        return light @ (np.arange(240) + 0.5) / light.sum(axis=1)

    assert places("--duration=0.3") == pytest.approx(40 + 400 / 30 * np.arange(9), abs=0.4)
    assert places("--time=0.0333") == pytest.approx([40 + 16], abs=0.4)


def test_an_animated_webp(tmp_path, slide):
    slosh("render", slide, "-o", tmp_path / "a.webp", *ANIMATION)
    movie = Image.open(tmp_path / "a.webp")
    assert centres((movie.seek(i), np.asarray(movie.convert("L")))[1] for i in range(movie.n_frames)) == EXPECTED
    assert (movie.info["duration"], movie.info["loop"]) == (200, 0)


def test_ffmpeg_reads_y4m_with_its_colours(slide):
    def through_ffmpeg(y4m, width, height):
        raw = subprocess.run(
            "ffmpeg -v error -i - -f rawvideo -pix_fmt rgb24 -".split(), input=y4m, capture_output=True, check=True
        )
        return np.frombuffer(raw.stdout, np.uint8).reshape(-1, height, width, 3).astype(int)

    assert centres(through_ffmpeg(slosh("render", slide, "-o", "-", *ANIMATION).stdout, 80, 40)[..., 0]) == EXPECTED
    odd = slosh("render", "-", "-o", "-", "--size=33x17", "--duration=0.1", input=b'{"background": "#e08020"}').stdout
    assert abs(through_ffmpeg(odd, 33, 17) - [224, 128, 32]).max() <= 3


def test_a_terminal_gets_a_progress_bar(tmp_path, slide):
    screen, terminal = pty.openpty()
    subprocess.run(
        [BINARY, "render", slide, "-o", tmp_path / "a.y4m", *map(str, ANIMATION)],
        stderr=terminal,
        env=environment(),
        check=True,
    )
    os.close(terminal)
    with io.FileIO(screen) as shown:
        assert b"#] 4/4" in shown.read(4096)


def test_compare(tmp_path):
    a = np.full((10, 20, 4), 100)
    a[..., 3], a[0, 0, 3] = 255, 0
    b = a.copy()
    b[0, 0, 0], b[1, :5, 0], b[2, 7, 2] = 0, 102, 140
    for name, pixels in (("a", a), ("b", b), ("small", a[:5])):
        (tmp_path / f"{name}.png").write_bytes(encode(pixels))
    report = slosh("compare", "a.png", "b.png", "--diff", "d.png", cwd=tmp_path, status=1).stdout.decode()
    assert "1 of 200 pixels differ by more than 2" in report and "largest difference is 40" in report
    diff = decode((tmp_path / "d.png").read_bytes())
    assert np.argwhere(diff[..., 0] != diff[..., 2]).tolist() == [[2, 7]]
    assert b"6 of 200" in slosh("compare", "a.png", "b.png", "--tolerance=0", cwd=tmp_path, status=1).stdout
    slosh("compare", "a.png", "b.png", "--tolerance=40", cwd=tmp_path)
    assert b"20x10 and 20x5" in slosh("compare", "a.png", "small.png", cwd=tmp_path, status=1).stdout


def test_info_names_the_renderer():
    assert b"OpenGL ES 3" in slosh("info").stdout
    assert json.loads(slosh("info", "--json", "--device", "software").stdout)["renderer"].startswith("llvmpipe")
    assert "Known: " in slosh("info", "--device", "nothing", status=1).stderr


@pytest.mark.parametrize(
    "broken, cause", [("vendor", "found no driver"), ("driver", "no driver would start"), ("library", "libEGL.so.1")]
)
def test_unusable_egl_names_the_cause_and_the_package(tmp_path, broken, cause):
    (tmp_path / "libEGL.so.1").write_text("not a library")
    env = {
        "vendor": NO_DRIVER,
        "driver": {"LIBGL_DRIVERS_PATH": str(tmp_path)},
        "library": {"LD_LIBRARY_PATH": str(tmp_path)},
    }[broken]
    for arguments in (["info"], ["render", "pond", "-o", tmp_path / "a.png"]):
        message = slosh(*arguments, env=env, status=1).stderr
        assert cause in message and "apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri" in message
    assert not (tmp_path / "a.png").exists()
    with Server(env=env) as server:
        scene = server.scene({"w": {"type": "water"}})
        for path in (scene.path + "/frame.png", scene.path + "/stream.mjpeg", "/readyz"):
            assert cause in server.get(path, status=503).json["detail"]
        assert len(scene.displacement("w")) == 65 and cause in server.get("/v1/info").json["render_error"]
        assert cause in slosh("health", server.url, status=1).stderr


def test_serve_reads_the_environment_and_health_finds_it(slide):
    env = {
        "SLOSH_LISTEN": "127.0.0.1:0",
        "SLOSH_SCENE": f"pond,{slide}",
        "SLOSH_MAX_SCENES": "7",
        "SLOSH_MAX_OBJECTS": "7",
    }
    with Server("--max-objects", 9, env=env, listen=None) as server:
        assert server.first_line == f"slosh: listening on {server.url}\n" and "memory only" in server.log
        assert [scene["name"] for scene in server.get("/v1/scenes").json["scenes"]] == ["pond", "slide"]
        assert [server.get("/v1/info").json["limits"][name] for name in ("scenes", "objects")] == [7, 9]
        slosh("health", server.url)
        slosh("health", env={"SLOSH_LISTEN": f"0.0.0.0:{server.port}"})
        assert "already in use" in slosh("serve", "--listen", f"127.0.0.1:{server.port}", status=1).stderr
    assert "cannot reach" in slosh("health", server.url, status=1).stderr


def test_the_installed_binary_needs_no_other_file(tmp_path):
    subprocess.run(
        ["meson", "install", "-C", BINARY.parent, "--no-rebuild", "--quiet", "--destdir", tmp_path / "root"], check=True
    )
    [installed] = [path for path in (tmp_path / "root").rglob("*") if path.is_file()]
    (tmp_path / "empty").mkdir()
    slosh("render", "pond", "-o", "pond.png", binary=installed, cwd=tmp_path / "empty")
    assert (tmp_path / "empty/pond.png").read_bytes() == slosh("render", "pond", "-o", "-").stdout
    subprocess.run(["strip", "--strip-debug", installed], check=True)
    assert str(ROOT).encode() not in installed.read_bytes()
    shutil.rmtree(tmp_path / "root")


@pytest.mark.parametrize("name", slosh("examples").stdout.decode().split())
def test_an_example_looks_as_it_did(tmp_path, name):
    """This only guards against change. tools/pictures writes the images anew."""
    now = decode(slosh("render", name, "--time", 1, "--size", "128x72", "-o", "-").stdout)
    assert (abs(now - decode((DATA / f"golden/{name}.png").read_bytes())).max(axis=2) > 6).mean() < 0.01
