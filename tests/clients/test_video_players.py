"""Video as its users meet it: the manual's commands, in real players."""
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness import BINARY, ROOT, Server, decode, environment, slosh
from video import (TO_RGB, card_colour_error, card_document, card_time, compare_with_jpeg, decibels, decode_video,
                   probe)

# Players take an untagged picture this large for BT.709.
HD = "width=1280&height=720"
SPAN = 2.5  # seconds of play that are judged


def manual_line(page, part):
    [line] = [line for line in (ROOT / "docs" / page).read_text().splitlines()
              if part in line and re.match("ffmpeg -|mpv |gst-launch|slosh ", line)]
    return line


def shell(command, folder):
    env = environment()
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", "exec " + command], cwd=folder, capture_output=True,
                          stdin=subprocess.DEVNULL, timeout=120, env=env | {"PATH": f"{BINARY.parent}:{env['PATH']}"})
    assert done.returncode == 0, done.stderr
    return done.stdout


def aimed(line, scene):
    """At our scene, and in HD at 10 frames a second."""
    url = f"{scene.client.url}{scene.path}"
    return re.sub(r'"?http://\S+/(stream\.\w+)\S*', lambda found: f"'{url}/{found[1]}?{HD}&fps=10'", line)


def as_frames(data):
    return np.frombuffer(data, np.uint8).reshape(-1, 720, 1280, 3)


def ends_of_recording(name, folder):
    return as_frames(shell(f"ffmpeg -i {name} -vf fps=1/{SPAN}:round=up -frames:v 2 {' '.join(TO_RGB)} -", folder))


def pictures_of_mpv(command, folder):
    shell(f"{command} --no-config --framedrop=no --vo=image --vo-image-format=png --vo-image-png-compression=0 "
          "--vo-image-high-bit-depth=no --vo-image-outdir=mpv", folder)
    files = sorted((folder / "mpv").iterdir())
    return [decode(file.read_bytes()) for file in (files[0], files[-1])]


# Each gives the pictures that its player shows at the start, and SPAN later by the stream's times.
def with_ffmpeg(scene, folder):
    shell(aimed(manual_line("streams.md", "-c copy"), scene), folder)
    return ends_of_recording("pond.mp4", folder)


def with_ffmpeg_from_jpeg(scene, folder):
    shell(aimed(manual_line("streams.md", "mpjpeg"), scene), folder)
    return ends_of_recording("pond.mkv", folder)


def with_mpv(scene, folder):
    return pictures_of_mpv(aimed(manual_line("streams.md", "mpv"), scene) + f" --length={SPAN + 0.05}", folder)


def with_gstreamer(scene, folder):
    """By way of 16 bits, since its direct conversion to RGB takes 2 levels off even a grey."""
    count = round(SPAN * 2) + 1
    sink = ("video/x-raw,format=ARGB64 ! videoconvert dither=none ! video/x-raw,format=RGB ! "
            f"identity eos-after={count + 1} ! filesink location=gst")
    line = manual_line("streams.md", "gst-launch")
    line = line.replace("videoconvert", "videorate ! video/x-raw,framerate=2/1 ! videoconvert")
    shell(aimed(line, scene).replace("autovideosink", sink), folder)
    return as_frames((folder / "gst").read_bytes())[[0, count - 1]]


def read_slowly():
    """Returns how many viewers are left. The window stays shut for longer than one that has vanished is given."""
    with Server("--scene", "pond") as server, server.open("/v1/scenes/pond/stream.mjpeg") as stream:
        stream.read(3000000)  # at full speed, which makes the system enlarge its buffer
        began = time.monotonic()
        while time.monotonic() < began + 9:
            assert len(stream.read(2000)) == 2000
            time.sleep(0.1)
        return server.metric("viewers")


@pytest.fixture(scope="module", autouse=True)
def slow_reading():
    """It only waits, so it goes on beside the other tests."""
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(read_slowly)


PLAYERS = [with_ffmpeg, with_ffmpeg_from_jpeg, with_mpv, with_gstreamer]


@pytest.fixture(scope="module")
def played(server, tmp_path_factory):
    """All at once, since they mostly wait."""
    scene = server.scene(**card_document(clock="realtime"))
    server.get(f"{scene.path}/frame.jpg")  # compiles the shaders
    with ThreadPoolExecutor(len(PLAYERS)) as pool:
        results = {player: pool.submit(player, scene, tmp_path_factory.mktemp("player")) for player in PLAYERS}
    server.delete(scene.path)
    return results


@pytest.mark.parametrize("player", PLAYERS)
def test_a_player_keeps_time_and_colours(played, player):
    first, last = played[player].result()
    assert card_time(last) - card_time(first) == pytest.approx(SPAN, rel=0.3)
    assert card_colour_error(first) <= 4 and card_colour_error(last) <= 4


def test_a_player_shows_a_paused_scene(server, tmp_path):
    scene = server.scene(**card_document())
    scene.step(100)
    picture, _ = pictures_of_mpv(aimed(manual_line("streams.md", "mpv"), scene) + " --frames=1", tmp_path)
    assert card_time(picture) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("example", ["harbour", "pond"])
def test_video_takes_a_tenth_of_the_bytes_at_36_decibels(server, example):
    found = compare_with_jpeg(server, example, 60)
    assert found.video_bytes <= found.jpeg_bytes / 10 and found.video_decibels >= 36, found


def test_the_manuals_pipe_into_ffmpeg_keeps_its_colours(tmp_path):
    (tmp_path / "green.json").write_text('{"background": "#20c040"}')
    line = manual_line("command-line.md", "| ffmpeg").replace("render harbour", "render green.json --size 1280x720")
    shell(line.replace("--duration 1", "--duration 0.1"), tmp_path)
    picture, _ = pictures_of_mpv("mpv harbour.mp4 --frames=1", tmp_path)
    assert abs(picture[..., :3] - [32, 192, 64]).max() <= 2


def test_a_clip_plays_from_a_pipe_with_its_frames_and_duration(tmp_path):
    options = ["harbour", "--size=321x180", "--duration=2.5", "--fps=29.97", "-o", "-"]
    clip = slosh("render", *options, "--format=mp4").stdout
    truths = np.frombuffer(slosh("render", *options, "--format=rgba").stdout, np.uint8).reshape(-1, 180, 321, 4)

    track = probe(clip, "-count_frames")
    keys = "width", "height", "nb_frames", "nb_read_frames", "r_frame_rate", "color_space"
    assert [track[key] for key in keys] == [322, 180, "75", "75", "2997/100", "smpte170m"]
    assert float(track["duration"]) == pytest.approx(75 / 29.97, abs=1e-5) and len(truths) == 75
    frames = decode_video(clip, 322, 180)
    assert decibels(frames[:, :, :321], truths[..., :3]) > 31

    # Seeking starts from the key frame that the index names.
    (tmp_path / "clip.mp4").write_bytes(clip)
    sought = shell(f"ffmpeg -ss {69.5 / 29.97} -i clip.mp4 -frames:v 1 {' '.join(TO_RGB)} -", tmp_path)
    assert sought == frames[70].tobytes()
    flags = shell("ffprobe -v error -show_entries packet=flags -of csv=p=0 clip.mp4", tmp_path).split()
    assert [number for number, flag in enumerate(flags) if b"K" in flag] == [0, 60]


def test_a_viewer_that_reads_20_kilobytes_a_second_is_kept(slow_reading):
    assert slow_reading.result() == 1
