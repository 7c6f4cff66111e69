"""`slosh render --loop`: the last frame leads on to the first, or the command says how far it is out."""
import json
import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from harness import ROOT, slosh

WIDTH, HEIGHT = 64, 48
PRESETS = sorted((path.parent.name, path.stem) for path in ROOT.glob("api/presets/*/*.json"))
SEA = {"type": "water", "swell": {"height": 0.08}}
BOX = {"type": "sprite", "size": [1, 1], "material": {"color": "#fff"}}
POOL = {"type": "basin", "cells": [48, 32], "breeze": 0.5}
PUSHES = {"water": {"x": 1}, "container": {"impulse": [0.6, 0, 0.3]}, "basin": {"x": 1, "z": 0.5}}


def command(at, op, object="o", **fields):
    return {"at": at, "op": op, "object": object} | fields


def push(type, at=0.3):
    return command(at, "impact", **PUSHES[type])


def scene(*timeline, **objects):
    return {"background": "#203040", "objects": objects, "timeline": list(timeline)}


def of_preset(type, name):
    if type == "body":
        return scene(o={"type": "body", "preset": name, "position": [0, 2.3]}, sea=SEA)
    return scene(push(type), o={"type": type, "preset": name} | ({"cells": [48, 32]} if type == "basin" else {}))


def vessel(**fields):
    return {"type": "container", "mesh": "tumbler", "wobble": {"model": "physical", "damping_ratio": 0.2}} | fields


CLOSING = {
    **{f"{type}-{name}": of_preset(type, name) for type, name in PRESETS},
    "water": scene(push("water"), o={"type": "water", "spray": 1, "rain": 3.3}),
    "container": scene(push("container"), o={"type": "container"}),
    "basin": scene(push("basin"), o=POOL | {"rain": 0.31, "spray": 1}),
    "pattern": scene(o={"type": "pattern", "material": {"mode": "caustics", "scroll": [0.3, 0]}}),
    "surface": scene(o={"type": "surface", "mesh": {"shape": "sphere", "segments": 12}}),
    "sprite": scene(command(0.2, "transform", position=[0.4, 0], duration=0.7),
                    command(0.9, "transform", position=[-0.4, 0], duration=0.6), o=BOX),
    "floaters": scene(push("basin"), o=POOL, leaf=BOX | {"floats_on": "o", "rotation": [-90, 0, 0]},
                      bottle={"type": "container", "floats_on": "o", "position": [2, 0, 0]}),
    "fills": scene(command(0.4, "fill", to=0.8, duration=0.6), command(1, "fill", add=-0.5, duration=0.7), o=vessel()),
    "pour": scene(command(0.5, "fill", to=0.9, duration=1.3), command(0.5, "fill", "cup", to=0.2, duration=1.3),
                  o=vessel(open=True, rotation=-65, position=[-0.7, 1.4]), cup=vessel(open=True, fill=0.2)),
}


def frames_in(data):
    return np.frombuffer(data, np.uint8).reshape(-1, HEIGHT, WIDTH, 4).astype(int)


def render(*arguments, **options):
    return slosh("render", "--format=rgba", f"--size={WIDTH}x{HEIGHT}", "--samples=1", *arguments, **options)


def loop(document, *arguments):
    done = render("-", "--loop", "-o", "-", *arguments, input=json.dumps(document).encode())
    return frames_in(done.stdout), done.stderr


def steps(frames):
    """From each frame to the next, and at the end from the last to the first."""
    return abs(np.roll(frames, -1, axis=0) - frames).mean(axis=(1, 2, 3))


@pytest.fixture(scope="module")
def loops(tmp_path_factory):
    """1.31 s is neither whole ticks nor whole frames."""
    folder = tmp_path_factory.mktemp("loops")
    for name, document in CLOSING.items():
        (folder / f"{name}.json").write_text(json.dumps(document))
    options = ["--loop", "--duration=1.31", "--fps=20", "--samples=4"]
    said = render(*sorted(folder.iterdir()), *options, "-o", folder).stderr
    return {name: (frames_in((folder / f"{name}.rgba").read_bytes()), re.findall(f".*/{name}.json: (.*)", said))
            for name in CLOSING}


@pytest.mark.parametrize("name", CLOSING)
def test_the_seam_is_a_step_like_its_neighbours(loops, name):
    frames, said = loops[name]
    *others, seam = steps(frames)
    assert len(frames) == 26 and said == []
    # Steps swell and shrink with the motion, and the seam may fall on a crest.
    assert 0 < seam <= 1.15 * max(others[-2:] + others[:2])


def test_without_it_the_seam_shows():
    done = render("-", "-o", "-", "--duration=1.31", "--fps=12", input=json.dumps(CLOSING["pattern"]).encode())
    after, *_, before, seam = steps(frames_in(done.stdout))
    assert seam > 3 * max(before, after)


def test_slow_waves_are_run_in_until_they_have_settled():
    document = scene(push("basin"), o=POOL | {"breeze": 0, "damping": 0.12}) | {"loop": 1}
    frames, _ = loop(document, "--fps=5")
    late, early = (frames_in(render("-", "-o", "-", f"--time={time}", input=json.dumps(document).encode()).stdout)[0]
                   for time in (200, 8))
    assert abs(frames[0] - late).mean() < 0.05 * abs(early - late).mean()


def slides(*moves, **fields):
    """A box that goes to each place in turn, within a frame that is 4 m wide."""
    timeline = [command(at, "transform", position=[x, 0], duration=duration) for at, x, duration in moves]
    return scene(*timeline, o=BOX) | {"background": "#000", "camera": {"position": [0, 0, 9], "height": 3}} | fields


def places(frames):
    light = (frames[..., 0] > 127).sum(axis=1)
    return ((light * (np.arange(WIDTH) + 0.5)).sum(axis=1) / light.sum(axis=1) / WIDTH * 4 - 2).tolist()


TO_AND_FRO = [(0, 1, 1), (1, -1, 1)]


@pytest.mark.parametrize("fields, arguments, expected, left_out", [
    ({"loop": 2}, ["--fps=2"], [-1, 0, 1, 0], 0),
    ({"loop": 2}, ["--fps=2", "--time=0.5"], [0, 1, 0, -1], 0),
    ({"loop": 2}, ["--fps=2", "--duration=4"], [-1, 0, 1, 0] * 2, 0),
    ({"loop": 2}, ["--fps=1.6", "--duration=5"], [-1, 0.5, 0, -0.5, 1, -0.5, 0, 0.5], 0),  # three rounds
    ({"loop": 2}, ["--fps=2.5", "--duration=1.6"], [-1, 0, 1, 0], 0),
    ({"loop": 2}, ["--fps=2", "--duration=1"], [1, 1], 1),
    ({}, ["--fps=2"], [-1, 0, 1, 0, -1, -1, -1, -1], 0),
    ({}, ["--fps=2", "--time=3", "--duration=1"], [-1, -1], 0),
])
def test_the_timeline_is_fitted_to_the_loop(fields, arguments, expected, left_out):
    frames, said = loop(slides(*TO_AND_FRO, **fields), *arguments)
    assert places(frames) == pytest.approx(expected, abs=0.07)
    assert re.findall(r"leaves out (\d+)", said) == [str(left_out)] * left_out
    assert ("nothing moves" in said) == (len(set(expected)) == 1)


def test_a_loop_that_cannot_close_says_by_how_much():
    """With no gravity, a body drifts on at 0.01 m/s."""
    rock = {"type": "body", "size": [1, 1], "velocity": [0.01, 0], "material": {"color": "#fff"}}
    document = scene(o=rock) | {"gravity": 0, "camera": {"position": [0, 0, 9], "height": 3}}
    frames, said = loop(document, "--duration=10", "--fps=2")

    share, metres = re.search(r'does not close: ([\d.]+)% of the pixels.*"o" was still ([\d.]+) m', said).groups()
    assert float(metres) == pytest.approx(0.1, rel=0.05)
    assert float(share) == pytest.approx(100 * (abs(frames[-1] - frames[0]).max(axis=2) > 2).mean(), rel=0.35)


def test_so_do_undamped_waves_though_each_frame_is_far_from_the_last():
    basin = {"type": "basin", "cells": [64, 36], "damping": 0, "viscosity": 0}
    assert "does not close" in loop(scene(command(0.3, "impact", x=1, z=0), o=basin), "--fps=2")[1]


def test_a_jump_of_the_timeline_at_the_seam_is_named():
    frames, said = loop(slides((0, -1, 0), (0, 1, 2), loop=2), "--fps=10")
    share = re.search(r"timeline jumps at the seam: ([\d.]+)%", said)[1]
    assert float(share) == pytest.approx(100 * (abs(frames[-1] - frames[0]).max(axis=2) > 2).mean(), rel=0.01)


def test_a_snapshot_loops_from_where_it_is(server, tmp_path):
    document = slides(*TO_AND_FRO, loop=2)
    live = server.scene(document.pop("objects"), **document)
    live.step(25)
    (tmp_path / "s.slosh").write_bytes(server.get(f"{live.path}/snapshot").body)
    frames = frames_in(render(tmp_path / "s.slosh", "--loop", "--fps=2", "-o", "-").stdout)
    assert places(frames) == pytest.approx([0, 1, 0, -1], abs=0.07)


@pytest.mark.parametrize("ending, count", [("gif", 50), ("apng", 60)])
def test_a_format_that_moves_lasts_the_scenes_loop(tmp_path, ending, count):
    document = json.dumps(slides(*TO_AND_FRO, loop=2)).encode()
    slosh("render", "-", "--size=200x150", "--samples=1", "-o", tmp_path / f"a.{ending}", input=document)
    clip = Image.open(tmp_path / f"a.{ending}")
    assert clip.n_frames == count and clip.info["duration"] == pytest.approx(2000 / count, abs=1)


def test_so_does_mp4_and_with_no_loop_four_seconds(tmp_path):
    slosh("render", "-", "--size=64x48", "-o", tmp_path / "a.mp4", input=json.dumps(slides(*TO_AND_FRO)).encode())
    asked = ["ffprobe", "-v", "error", "-of", "csv=p=0", "-show_entries", "stream=duration,nb_frames"]
    assert subprocess.check_output([*asked, tmp_path / "a.mp4"], text=True).split() == ["4.000000,120"]


def test_a_sheet_holds_the_frames_and_spares_the_scene_of_its_name(tmp_path):
    text = json.dumps(slides(*TO_AND_FRO, loop=2))
    (tmp_path / "box.json").write_text(text)
    options = ["--loop", "--sheet", "--fps=3", f"--size={WIDTH}x{HEIGHT}", "--samples=1"]
    for sheet, atlas_name in ("box.png", "box.atlas.json"), ("a/b.png", "a/b.json"), ("a/b.png", "a/b.json"):
        assert atlas_name in slosh("render", "box.json", *options, "-o", sheet, cwd=tmp_path).stderr
    assert (tmp_path / "box.json").read_text() == text

    atlas = json.loads((tmp_path / "a/b.json").read_text())
    sheet = np.asarray(Image.open(tmp_path / "a" / atlas["meta"]["image"]).convert("RGBA"))
    boxes = [entry["frame"] for entry in atlas["frames"].values()]
    cells = [sheet[box["y"]:box["y"] + box["h"], box["x"]:box["x"] + box["w"]] for box in boxes]
    assert np.array_equal(cells, loop(json.loads(text), "--fps=3")[0])


@pytest.mark.parametrize("arguments, status, words", [
    (["--sheet", "-o", "a.gif"], 2, "--sheet writes png"),
    (["--sheet", "-o", "-"], 2, "two files"),
    (["--sheet", "--duration=1000", "-o", "a.png"], 1, "--max-image-side"),
    (["--fps=90", "-o", "a.gif"], 2, "--fps"),
    (["--loop", "--duration=1e6", "-o", "a.gif"], 1, "--max-commands"),
])
def test_refusals_leave_no_file(tmp_path, arguments, status, words):
    assert words in slosh("render", "gauge", *arguments, cwd=tmp_path, status=status).stderr
    assert not list(tmp_path.iterdir())
