"""stream.mp4 and stream.mpng, as bytes. tests/clients and tests/browser give them to real players."""
import http.client
import io
import json
import socket
import time

import numpy as np
import pytest
from PIL import Image

from harness import Server, decode, read_part, wait_until
from video import CLOCK, Viewer, card_colour_error, card_document, decode_video, probe, read_box

WATER = {"w": {"type": "water", "swell": {"height": 0.3}}}
SMALL = "/stream.mp4?width=64&height=36"


def noisy_scene(server, side):
    """The worst picture for an encoder. `shift` changes all of it."""
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(1).integers(0, 2, (2 * side, 2 * side, 3), np.uint8) * 255).save(file, "PNG")
    scene = server.scene(camera={"position": [0, 0, 10], "height": 1})
    scene.upload("noise", file.getvalue())
    server.put(scene.of("noise"), {"type": "sprite", "size": 2, "material": {"image": "noise", "filter": "nearest"}})
    return scene


def shift(scene, number):
    scene.transform("noise", position=[number * 0.37 % 1 - 0.5, number * 0.21 % 1 - 0.5])


def is_large(fragment):
    return len(fragment.data) > 5000


def open_narrowly(server, path):
    """With a small buffer, so that the server soon feels it when nothing is read."""
    connection = server.connect()
    connection.sock = socket.socket()
    connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.sock.settimeout(60)
    connection.sock.connect(("127.0.0.1", server.port))
    connection.request("GET", path)
    return connection.getresponse()


def assert_gapless(fragments):
    assert fragments[0].key and fragments[0].start == 0
    assert [fragment.number for fragment in fragments] == list(range(1, len(fragments) + 1))
    assert all(a.start + a.duration == b.start and a.duration > 0 for a, b in zip(fragments, fragments[1:]))


def test_the_tags_name_the_colours_that_are_there(server):
    scene = server.scene(**card_document())
    with Viewer(server.open(scene.path + "/stream.mp4?width=320&height=180")) as viewer:
        assert viewer.stream.headers["Content-Type"] == "video/mp4"
        viewer.take()

    track = probe(viewer.file())
    assert [track[key] for key in ("profile", "color_space", "color_range", "color_primaries", "color_transfer")] == [
        "Constrained Baseline", "smpte170m", "tv", "bt709", "bt709"]
    assert b"colrnclx\0\1\0\1\0\6\0" in viewer.opening
    assert card_colour_error(decode_video(viewer.file(), 320, 180)[0]) <= 2


def test_an_odd_size_repeats_its_edge_and_alpha_lies_over_black(server):
    scene = server.scene(background="#ffffff80")
    with Viewer(server.open(scene.path + "/stream.mp4?width=33&height=17")) as viewer:
        viewer.take()

    jpeg = decode(server.get(scene.path + "/frame.jpg?width=33&height=17").body)
    [frame] = decode_video(viewer.file(), 34, 18)
    errors = abs(frame - jpeg[0, 0, :3])
    assert 100 < jpeg[0, 0, 0] < 220 and errors[:16, :32].max() <= 2 and errors.max() <= 8


@pytest.mark.parametrize("size, hint", [("width=15&height=16", "16 or more"), ("width=4096&height=2320", "4096x2304")])
def test_a_size_that_h264_cannot_hold_is_refused(server, size, hint):
    assert hint in server.get(f"{server.scene().path}/stream.mp4?{size}", status=400).json["detail"]
    assert hint in server.get(f"/v1/render.mp4?document=%7B%7D&duration=0.01&{size}", status=422).json["detail"]


def test_times_are_real_and_a_still_scene_costs_little(server):
    scene = server.scene(WATER)
    drawn, began = server.metric("frames_drawn_total"), time.monotonic()
    with Viewer(server.open(scene.path + SMALL + "&fps=240")) as viewer:
        viewer.take_until(lambda fragment: fragment.number == 49)
    elapsed = time.monotonic() - began

    assert_gapless(viewer.fragments)
    assert server.metric("frames_drawn_total") == drawn + 1
    assert all(fragment.duration % (CLOCK // 240) == 0 for fragment in viewer.fragments)
    assert (viewer.fragments[-1].start + viewer.fragments[-1].duration) / CLOCK <= elapsed + 2 / 240
    for repeat in viewer.fragments[46:]:
        assert len(repeat.data) < 150 and repeat.duration >= 0.19 * CLOCK
    frames = decode_video(viewer.file(), 64, 36).astype(int)
    assert len(frames) == 49 and abs(frames - frames[0]).mean() < 1


def test_a_picture_that_comes_to_rest_gets_its_true_colour(server):
    scene = server.scene(background="#64645a")
    with Viewer(server.open(scene.path + "/stream.mp4?width=160&height=90&fps=240")) as viewer:
        viewer.take()
        server.patch(scene.path, {"background": "#50785a"})
        viewer.take_until(lambda fragment: fragment.key)
        viewer.take()
    assert abs(decode_video(viewer.file(), 160, 90)[-1].astype(int) - (0x50, 0x78, 0x5a)).max() <= 3


def test_a_running_scene_that_looks_the_same_is_still(server):
    scene = server.scene(clock="realtime", tick_rate=240)
    with Viewer(server.open(scene.path + SMALL + "&fps=240")) as viewer:
        viewer.take_until(lambda fragment: fragment.number == 48)
    assert all(repeat.duration >= 0.19 * CLOCK for repeat in viewer.fragments[46:])


def test_viewers_share_an_encoder_and_their_coming_makes_few_key_frames(server):
    scene = server.scene(WATER, clock="realtime")
    wait_until(lambda: server.metric("viewers") == 0)
    frames, keys = server.metric("video_frames_total"), server.metric("video_key_frames_total")
    began = time.monotonic()

    viewers = [Viewer(server.open(scene.path + SMALL))]
    for _ in range(20):
        viewers[0].take()
        viewers.append(Viewer(server.open(scene.path + SMALL)))
    for viewer in viewers[1:]:
        viewer.take_until(lambda fragment: fragment.number == 3)
    server.delete(scene.path)
    for viewer in viewers:
        viewer.take_until(lambda fragment: fragment is None)
        assert_gapless(viewer.fragments)

    keys, frames = server.metric("video_key_frames_total") - keys, server.metric("video_frames_total") - frames
    elapsed = time.monotonic() - began
    assert 2 <= keys <= 1 + 2 * elapsed and len(viewers[0].fragments) <= frames <= 30 * elapsed + 2

    slices = {fragment.data[112:] for fragment in viewers[0].fragments}
    assert viewers[-1].fragments[0].data[112:] in slices
    assert len(decode_video(viewers[-1].file(), 64, 36)) == len(viewers[-1].fragments)


def test_newcomers_join_at_low_rates(server):
    path = server.scene(WATER).path + SMALL + "&fps=0.1"
    with Viewer(server.open(path)) as first:
        first.take()
        second = Viewer(server.open(path))
        assert second.take().key  # the channel's newest frame will do
        second.stream.close()

    # With a beat of 0.67 s, a key frame may come between two beats.
    path = path.replace("fps=0.1", "fps=1.5")
    with Viewer(server.open(path)) as first:
        first.take_until(lambda fragment: fragment.number == 2)
        with Viewer(server.open(path)) as second:
            assert second.take().key
        first.take_until(lambda fragment: fragment.key)
    assert_gapless(first.fragments)


def test_a_lagging_viewer_goes_on_from_a_key_frame_and_holds_up_nobody(server):
    scene = noisy_scene(server, 192)
    path = scene.path + "/stream.mp4?width=192&height=192&fps=60"
    with Viewer(open_narrowly(server, path)) as slow, Viewer(server.open(path)) as fast:
        fast.take()
        for number in range(1, 21):
            shift(scene, number)
            fast.take_until(is_large)
        server.delete(scene.of("noise"))
        server.patch(scene.path, {"background": "#20c040"})
        last_noise = fast.fragments[-1]
        fast.take_until(lambda fragment: fragment.start > last_noise.start + 1.5 * CLOCK)

        slow.take()
        slow.take_until(lambda fragment: fragment.key and not is_large(fragment))
        slow.take()

    assert_gapless(slow.fragments)
    assert sum(map(is_large, slow.fragments)) < 15 and slow.fragments[-2].duration > CLOCK
    assert abs(decode_video(slow.file(), 192, 192)[-2:].astype(int) - [32, 192, 64]).max() <= 2


def test_noise_at_the_best_quality_is_still_encoded(server):
    scene = noisy_scene(server, 128)
    with Viewer(server.open(scene.path + "/stream.mp4?width=128&height=128&quality=100")) as viewer:
        viewer.take()
        shift(scene, 1)
        viewer.take_until(is_large)
    clip = server.get(f"/v1/render.mp4?scene={scene.name}&width=128&height=128&quality=100&duration=0.1&samples=1").body

    assert len(decode_video(viewer.file(), 128, 128)) == len(viewer.fragments)
    frames = decode_video(clip, 128, 128)
    assert len(frames) == 3
    assert np.corrcoef(frames[-1].sum(2).ravel(), scene.frame(128, 128, 1)[..., :3].sum(2).ravel())[0, 1] > 0.7


def test_only_a_browsers_video_element_gets_its_favours(server):
    path = server.scene().path + SMALL + "&fps=10"
    chrome, firefox = "Mozilla/5.0 Chrome/120.0 Safari/537.36", "Mozilla/5.0 Gecko/20100101 Firefox/128.0"
    viewers = [Viewer(server.open(path, {"User-Agent": agent} | ranged))
               for agent, ranged in [(chrome, {"Range": "bytes=0-"}), (firefox, {"Range": "bytes=0-"}), (firefox, {})]]
    for viewer in viewers:
        with viewer:
            viewer.take_until(lambda fragment: fragment.start >= CLOCK and fragment.number > 4)

    assert [viewer.size > 32768 for viewer in viewers] == [True, True, False]
    assert [all(fragment.key for fragment in viewer.fragments) for viewer in viewers] == [False, True, False]


def test_encoders_take_at_most_half_of_the_memory_and_give_it_back():
    with Server("--max-memory-bytes=40000000", "--max-work=20000000") as server:
        scene = server.scene()
        before = server.metric('memory_bytes{use="scenes"}')
        with server.open(scene.path + SMALL), server.open(scene.path + SMALL + "&fps=10") as second:
            assert server.metric('memory_bytes{use="scenes"}') > before + 14e6
            assert "--max-memory-bytes" in server.get(scene.path + SMALL + "&fps=20", status=503).json["detail"]
            with server.open(scene.path + SMALL) as sharer:
                assert sharer.status == 200

            server.patch(scene.path, {"objects": {f"p{i}": {"type": "pattern"} for i in range(1000)}})
            boxes = list(iter(lambda: read_box(second), None))
            assert boxes[-1][0] == "free" and "--max-work" in json.loads(boxes[-1][1][8:])["detail"]
        server.delete(scene.path)
        wait_until(lambda: server.metric('memory_bytes{use="scenes"}') <= before)


def test_png_parts_keep_their_alpha(server):
    scene = server.scene(WATER, background="#0000")
    with server.open(scene.path + "/stream.mpng?width=64&height=36") as stream:
        for tick in range(2):
            wait_until(lambda: read_part(stream)[0] == tick)
            picture = decode(read_part(stream)[1])
            assert (picture == scene.frame(64, 36, samples=1)).all()
            assert picture[0, 0, 3] == 0 and picture[-1, 32, 3] > 0
            scene.step()
        server.delete(scene.path)
        assert stream.read().endswith(b"--slosh-frame--\r\n")


def test_a_viewer_that_takes_nothing_is_dropped_after_the_idle_time():
    with Server("--max-idle-seconds=1") as server:
        scene = noisy_scene(server, 256)
        with open_narrowly(server, scene.path + "/stream.mpng?width=256&height=256") as stream:
            wait_until(lambda: server.metric("viewers") == 0)
            with pytest.raises((ConnectionError, http.client.IncompleteRead)):
                stream.read()
