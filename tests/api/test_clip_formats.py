"""Other programs read each kind of clip as it was meant."""
import io
import json
import subprocess

import numpy as np
import pytest
from PIL import Image

from clip_files import CLIP, FRAMES, HEIGHT, RED, SECONDS, SLIDING, WIDTH, check_sliding, read_clip, true_frames, url
from harness import decode, slosh

VEIL_ALPHAS = {"gif": 255, "apng": 0x99, "webp": 0x99, "mp4": None}


def sliding(server, ending):
    return server.get(url(f"render.{ending}", SLIDING, quality=100, **CLIP))


def blurred(frames):
    """Means of four by four pixels, which is how dithering looks from afar."""
    count, height, width, _ = frames.shape
    return frames.reshape(count, height // 4, 4, width // 4, 4, 4).mean((2, 4))


@pytest.mark.parametrize("ending", ["gif", "apng", "webp"])
def test_pillow_reads_it(server, ending):
    answer = sliding(server, ending)
    assert answer.headers["Content-Type"] == f"image/{ending}" and answer.headers["Slosh-Frames"] == str(FRAMES)
    frames, delays = read_clip(answer.body)
    check_sliding(frames, VEIL_ALPHAS[ending])
    assert sum(delays) == 1000 * SECONDS and max(delays) - min(delays) <= 10
    assert Image.open(io.BytesIO(answer.body)).info["loop"] == 0


@pytest.mark.parametrize("ending", ["gif", "apng", "mp4"])  # FFmpeg 5 reads no animated WebP
def test_ffprobe_and_ffmpeg_read_it(server, ending, tmp_path):
    path = tmp_path / f"clip.{ending}"
    path.write_bytes(sliding(server, ending).body)
    found = json.loads(subprocess.check_output(
        ["ffprobe", "-v", "error", "-of", "json", "-count_frames", "-show_streams", "-show_packets", path]))
    [stream] = found["streams"]
    assert (stream["width"], stream["height"], int(stream["nb_read_frames"])) == (WIDTH, HEIGHT, FRAMES)
    assert stream["pix_fmt"] == {"gif": "bgra", "apng": "rgba", "mp4": "yuv420p"}[ending]
    assert sum(float(packet["duration_time"]) for packet in found["packets"]) == pytest.approx(SECONDS, abs=1e-3)

    raw = subprocess.check_output(["ffmpeg", "-v", "error", "-i", path, "-fps_mode", "passthrough", "-f", "rawvideo",
                                   "-pix_fmt", "rgba", "-"])
    frames = np.frombuffer(raw, np.uint8).reshape(-1, HEIGHT, WIDTH, 4).astype(int)
    check_sliding(frames, VEIL_ALPHAS[ending], tolerance=8 if ending == "mp4" else 0)


@pytest.mark.parametrize("ending", ["gif", "apng"])
def test_the_longest_frames_keep_their_time(ending):
    done = slosh("render", "-", "--format", ending, "--size=8x8", "--fps=0.01", "--duration=200", "-o", "-",
                 input=b"{}")
    assert read_clip(done.stdout)[1] == [100000, 100000]


def test_an_apng_loses_nothing(server):
    query = {"example": "gauge", "width": 61, "height": 75, "duration": 0.2, "time": 0.5}
    frames, _ = read_clip(server.get(url("render.apng", **query)).body)
    assert (frames == true_frames(server, **query)).all() and (frames[0] != frames[-1]).any()


@pytest.mark.parametrize("ending", ["gif", "apng"])
def test_a_scene_that_stands_still_costs_a_few_bytes_a_frame(server, ending):
    still = {"background": {"top": "#f80", "bottom": "#013"}}
    one, many = (server.get(url(f"render.{ending}", still, width=64, height=64, fps=10, duration=seconds)).body
                 for seconds in (1, 3))
    assert len(many) - len(one) <= 20 * 72
    frames, delays = read_clip(many)
    assert len(frames) == 30 and sum(delays) == 3000 and (frames == frames[0]).all()


def test_a_gif_is_near_the_truth_and_holds_still_where_that_does(server):
    query = {"example": "potion", "width": 160, "height": 92, "duration": 0.48, "fps": 25, "time": 1}
    truth = true_frames(server, **query)
    frames, _ = read_clip(server.get(url("render.gif", **query)).body)
    assert abs(frames - truth)[..., :3].mean() < 4 and abs(blurred(frames) - blurred(truth))[..., :3].mean() < 1.5

    unchanged = (truth[1:] == truth[:-1]).all(-1)
    assert 0.3 < unchanged.mean() < 0.99 and (frames[1:] == frames[:-1])[unchanged].all()


def test_a_gradient_has_no_bands_in_a_gif(server):
    rainbow = {"background": {"top": "#ff2000", "bottom": "#0060ff"}}
    query = {"width": 16, "height": 800, "duration": 0.04, "fps": 25}
    truth = true_frames(server, rainbow, **query)
    frames, _ = read_clip(server.get(url("render.gif", rainbow, **query)).body)
    assert len(np.unique(truth.reshape(-1, 4), axis=0)) > 300
    assert abs(blurred(frames) - blurred(truth)).max() < 5


def test_a_gifs_palette_has_colours_that_come_late(server):
    late = {"background": "#345", "camera": {"height": 1},
            "timeline": [{"at": 0.8, "op": "put", "object": "late",
                          "value": {"type": "sprite", "size": [4, 4], "material": {"color": "#e03020"}}}]}
    frames, _ = read_clip(server.get(url("render.gif", late, width=16, height=16, duration=1)).body)
    assert (frames[0] == (0x33, 0x44, 0x55, 255)).all() and (frames[-1] == (*RED, 255)).all()


def test_a_gifs_outline_is_cut_at_half_cover_and_has_no_fringe(server):
    tilted = {"background": "transparent", "camera": {"height": 2},
              "objects": {"a": {"type": "sprite", "size": [1, 1], "rotation": 20, "material": {"color": "#e03020"}}}}
    query = {"width": 64, "height": 64, "duration": 0.04, "fps": 25}
    [truth] = true_frames(server, tilted, **query)
    [frame], _ = read_clip(server.get(url("render.gif", tilted, **query)).body)
    alpha, shown = truth[..., 3], frame[..., 3] == 255
    assert ((alpha > 0) & (alpha < 255)).sum() > 50
    assert shown[alpha > 140].all() and abs(shown.sum() - 32 * 32) < 30
    assert abs(frame[shown][:, :3] - RED).max() <= 4


def test_glass_in_a_gif_looks_as_it_does_on_white(server):
    query = {"example": "gauge", "width": 96, "height": 120, "duration": 0.04, "fps": 25}
    truth = true_frames(server, **query)
    frames, _ = read_clip(server.get(url("render.gif", **query)).body)
    glass = (truth[..., 3] > 0) & (truth[..., 3] < 100)
    on_white = 255 - (255 - truth[..., :3]) * truth[..., 3:] / 255
    assert glass.sum() > 1000 and (frames[glass][:, 3] == 255).mean() > 0.98
    assert np.median(abs(frames[..., :3] - on_white)[glass]) < 2


@pytest.mark.parametrize("width, height, count", [(45, 70, 7), (1, 1, 1), (30, 28, 10)])
def test_a_sheet_holds_each_frame_where_its_atlas_says(server, width, height, count):
    query = {"example": "lagoon", "width": width, "height": height, "duration": count / 30}
    sheet = decode(server.get(url("sheet.png", **query)).body)
    atlas = server.get(url("sheet.json", **query)).json
    assert sheet.shape[:2] == (atlas["meta"]["size"]["h"], atlas["meta"]["size"]["w"])
    assert atlas["animations"] == {"lagoon": [f"lagoon-{index:04}" for index in range(count)]}
    assert sum(frame["duration"] for frame in atlas["frames"].values()) == round(1000 * count / 30)

    for name, truth in zip(atlas["animations"]["lagoon"], true_frames(server, **query), strict=True):
        x, y, w, h = (atlas["frames"][name]["frame"][key] for key in "xywh")
        cell = sheet[y - 2:y + h + 2, x - 2:x + w + 2]
        assert (cell == np.pad(truth, ((2, 2), (2, 2), (0, 0)), "edge")).all()
        cell[:] = 0
    assert not sheet.any()


@pytest.mark.parametrize("example, width, height", [("gauge", 451, 445), ("cells", 4096, 49), ("cells", 9, 17)])
def test_a_png_has_the_frames_pixels_whole_or_in_halves(server, example, width, height):
    query = {"example": example, "width": width, "height": height}
    data = server.get(url("render.png", **query)).body
    Image.open(io.BytesIO(data)).verify()
    assert (decode(data) == true_frames(server, **query)[0]).all()
