"""`slosh render` leaves whole files or none, however it ends."""
import json
import os
import resource
import signal
import subprocess
from contextlib import contextmanager

import pytest

from harness import BINARY, PATIENCE, decode, environment, slosh, wait_until

PLAIN = b'{"background": "#e08020"}'
ENDLESS = ["--size", "64x36", "--duration", 100000]
STILL = ["--size", "8x8"]


@pytest.fixture
def scene(tmp_path_factory):
    path = tmp_path_factory.mktemp("scene") / "plain.json"
    path.write_bytes(PLAIN)
    return path


@contextmanager
def rendering(*arguments, **options):
    def hear_interrupts():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": hear_interrupts} | options
    with subprocess.Popen([BINARY, "render", *map(str, arguments)], env=environment(), **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    "name, number", [("a.y4m", signal.SIGTERM), ("a.webp", signal.SIGINT), ("a.rgba", signal.SIGHUP)]
)
def test_a_signal_leaves_the_older_file_and_nothing_else(tmp_path, scene, name, number):
    (tmp_path / name).write_text("older")
    with rendering(scene, "-o", tmp_path / name, *ENDLESS) as process:
        wait_until(lambda: len(os.listdir(tmp_path)) == 2)
        process.send_signal(number)
        assert process.wait(PATIENCE) == -number
    assert os.listdir(tmp_path) == [name] and (tmp_path / name).read_text() == "older"


def test_numbered_files_that_stay_are_whole(tmp_path, scene):
    with rendering(scene, "-o", tmp_path / "%d.png", *ENDLESS) as process:
        wait_until((tmp_path / "5.png").exists)
        process.terminate()
        assert process.wait(PATIENCE) == -signal.SIGTERM and b"SIGTERM" in process.stderr.read()
    names = os.listdir(tmp_path)
    assert set(names) == {f"{i}.png" for i in range(len(names))}
    assert all((decode((tmp_path / name).read_bytes()) == [224, 128, 32, 255]).all() for name in names)


@pytest.mark.parametrize("ending", ["y4m", "webp", "png"])
def test_a_closed_pipe_ends_it_quietly(scene, ending):
    with rendering(scene, "-o", "-", "--format", ending, *ENDLESS) as process:
        process.stdout.close()
        assert process.wait(PATIENCE) == -signal.SIGPIPE and process.stderr.read() == b""


def test_a_closed_pipe_is_an_error_where_its_signal_is_ignored(scene):
    with rendering(scene, "-o", "-", "--format", "webp", *ENDLESS, restore_signals=False) as process:
        process.stdout.close()
        assert process.wait(PATIENCE) == 1 and b"standard output: Broken pipe" in process.stderr.read()


def test_a_failed_write_leaves_no_file(tmp_path, scene):
    with rendering(scene, "-o", tmp_path / "a.y4m", *ENDLESS) as process:
        wait_until(lambda: os.listdir(tmp_path))
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1000, 1000))
        assert process.wait(PATIENCE) == 1 and b"a.y4m: File too large" in process.stderr.read()
    assert os.listdir(tmp_path) == []


COSTLY_PATTERN = {"dimensions": 3, "mode": "edges", "travel": 4, "motion": "smooth", "cell_size": 0.01}


@pytest.mark.parametrize(
    "objects, options",
    [
        ({"w": {"type": "water"}, "b": {"type": "body", "motion": "kinematic", "angular_velocity": 9}}, ["--time=1e9"]),
        ({"p": {"type": "pattern", "material": COSTLY_PATTERN}}, ["--size=4096x4096", "--max-work", 10**15]),
    ],
    ids=["simulation", "frame"],
)
def test_a_deadline_names_its_flag_and_leaves_no_file(tmp_path, objects, options):
    document = json.dumps({"objects": objects}).encode()
    done = slosh("render", "-", "-o", tmp_path / "a.webp", *options, "--max-job-seconds=1", input=document, status=1)
    assert "--max-job-seconds" in done.stderr and os.listdir(tmp_path) == []


def test_each_scene_has_a_deadline_of_its_own(tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.json").write_bytes(PLAIN)
    options = ["--format=y4m", *ENDLESS, "--max-job-seconds=1"]
    done = slosh("render", "a.json", "b.json", "-o", "out", *options, cwd=tmp_path, status=1)
    assert [line.split(": ")[1] for line in done.stderr.splitlines()] == ["a.json", "b.json"]
    assert done.stderr.count("--max-job-seconds") == 2 and not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("reading", [False, True])
def test_a_deadline_also_ends_a_wait_for_a_pipe(scene, reading):
    source = "-" if reading else scene
    with rendering(source, "-o", "-", *ENDLESS, "--max-job-seconds=1", stdin=subprocess.PIPE) as process:
        assert process.wait(PATIENCE) == 1 and b"--max-job-seconds" in process.stderr.read()


def test_links_modes_and_pipes_are_kept(tmp_path, scene):
    picture = slosh("render", scene, "-o", "-", *STILL).stdout
    (tmp_path / "real.png").write_text("older")
    (tmp_path / "real.png").chmod(0o640)
    (tmp_path / "link.png").symlink_to("real.png")
    slosh("render", scene, "-o", tmp_path / "link.png", *STILL)
    assert (tmp_path / "link.png").is_symlink() and (tmp_path / "real.png").read_bytes() == picture
    assert (tmp_path / "real.png").stat().st_mode & 0o777 == 0o640

    os.mkfifo(tmp_path / "pipe.png")
    with os.fdopen(os.open(tmp_path / "pipe.png", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        slosh("render", scene, "-o", tmp_path / "pipe.png", *STILL)
        assert pipe.read() == picture
    assert slosh("render", scene, "-o", "/dev/stdout", "--format=png", *STILL).stdout == picture
    assert sorted(os.listdir(tmp_path)) == ["link.png", "pipe.png", "real.png"]
