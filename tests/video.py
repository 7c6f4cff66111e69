"""Reads MP4 streams box by box, decodes video with ffmpeg, and measures it."""
import collections
import json
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harness import Scene, decode, wait_until

CLOCK = 90000
# Exact arithmetic, so that what is measured is the video and not the conversion.
TO_RGB = "-sws_flags bicubic+accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgb24".split()

Fragment = collections.namedtuple("Fragment", "number start duration key data")


def read_box(stream):
    """The next (type, whole box), or None at the end."""
    header = stream.read(8)
    if not header:
        return None
    size, kind = struct.unpack(">I4s", header)
    return kind.decode(), header + stream.read(size - 8)


class Viewer:
    """Takes a stream.mp4 a fragment at a time, and keeps all that it has read."""

    def __init__(self, stream):
        self.stream, self.opening, self.fragments, self.size = stream, b"", [], 0

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.stream.close()

    def take(self):
        """The next fragment, or None at the end."""
        while box := read_box(self.stream):
            kind, data = box
            self.size += len(data)
            if kind in ("ftyp", "moov"):
                assert not self.fragments
                self.opening += data
            elif kind == "moof":
                [number] = struct.unpack_from(">I", data, data.index(b"mfhd") + 8)
                [start] = struct.unpack_from(">Q", data, data.index(b"tfdt") + 8)
                duration, _, flags = struct.unpack_from(">III", data, data.index(b"trun") + 16)
                samples = read_box(self.stream)[1]
                self.size += len(samples)
                self.fragments.append(Fragment(number, start, duration, not flags & 0x10000, data + samples))
                return self.fragments[-1]
        return None

    def take_until(self, condition):
        while not condition(fragment := self.take()):
            pass
        return fragment

    def file(self):
        return self.opening + b"".join(fragment.data for fragment in self.fragments)


def probe(file, *options):
    """What ffprobe says of the video track in these bytes, given through a pipe."""
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_streams", *options, "-"]
    return json.loads(subprocess.run(command, input=file, capture_output=True, check=True).stdout)["streams"][0]


def _through_ffmpeg(file, output):
    """Every frame once. Any complaint of the decoder fails."""
    command = ["ffmpeg", "-v", "error", "-i", "-", "-fps_mode", "passthrough", "-enc_time_base", "-1", *output, "-"]
    done = subprocess.run(command, input=file, capture_output=True, check=True)
    assert done.stderr == b""
    return np.frombuffer(done.stdout, np.uint8)


def decode_video(file, width, height):
    """Its frames, as rows of RGB."""
    return _through_ffmpeg(file, TO_RGB).reshape(-1, height, width, 3)


def decode_luma(file, width, height):
    return _through_ffmpeg(file, "-vf extractplanes=y -f rawvideo".split()).reshape(-1, height, width)


def luma_of(picture):
    """BT.601, at limited range."""
    return 16 + picture[..., :3].astype(np.float32) @ np.float32([0.299, 0.587, 0.114]) * (219 / 255)


def decibels(pictures, truths):
    """The peak signal-to-noise ratio, over all of them."""
    errors = [np.mean(np.square(picture.astype(np.float32) - truth)) for picture, truth in zip(pictures, truths)]
    return 10 * np.log10(255 ** 2 / np.mean(errors))


def first_showing(frames, truth):
    """The first of these frames to show this picture. Its repeats may be a little better."""
    errors = abs(frames[:, ::7, ::7] - truth[::7, ::7]).mean((1, 2))
    return frames[np.argmax(errors <= 1.05 * errors.min())]


Comparison = collections.namedtuple("Comparison", "video_bytes video_decibels jpeg_bytes jpeg_decibels")


def compare_with_jpeg(server, example, count):
    """Bytes a frame and the luma's PSNR, at 720p30 and the default quality. The scene is stepped a frame at a time,
    so that none is skipped however slow the machine is."""
    scene, size = Scene(server, "compared"), "width=1280&height=720&samples=1"
    server.put(f"{scene.path}?example={example}", {"clock": "manual"})
    scene.step(60)

    truths, jpegs = [], []
    drawn = server.metric("frames_drawn_total")
    with Viewer(server.open(f"{scene.path}/stream.mp4?{size}")) as viewer, ThreadPoolExecutor(1) as reader:
        done = reader.submit(viewer.take_until, lambda fragment: fragment is None)
        for number in range(count):
            wait_until(lambda: server.metric("frames_drawn_total") > drawn)
            if number % 10 == 5:
                truths.append(luma_of(scene.frame(1280, 720, samples=1)))
                jpegs.append(server.get(f"{scene.path}/frame.jpg?{size}").body)
            drawn = server.metric("frames_drawn_total")
            scene.step(2)
        wait_until(lambda: sum(len(fragment.data) > 2000 for fragment in viewer.fragments) > count)
        server.delete(scene.path)
        done.result()

    # The largest are the pictures; the rest repeat one while the scene waits for its next step.
    sizes = sorted(len(fragment.data) for fragment in viewer.fragments)[-count - 1:]
    frames = decode_luma(viewer.file(), 1280, 720)
    return Comparison(np.mean(sizes), decibels([first_showing(frames, truth) for truth in truths], truths),
                      np.mean([len(jpeg) for jpeg in jpegs]),
                      decibels([luma_of(decode(jpeg)) for jpeg in jpegs], truths))


# A card by which a player is judged: patches of colour, under a white marker that crosses it at a known speed.
CARD_WIDTH, CARD_HEIGHT = 16, 9
CARD_COLOURS = [[32, 192, 64], [224, 128, 32], [255, 0, 0], [0, 0, 255], [32, 64, 224], [200, 40, 180], [16, 16, 16],
                [128, 128, 128]]
MARKER_SPEED = 0.25  # metres a second


def card_document(**fields):
    def sprite(size, position, colour):
        return {"type": "sprite", "size": size, "position": position, "material": {"color": "#" + bytes(colour).hex()}}

    patches = {f"patch-{i}": sprite([2, 4.5], [2 * i - 7, -2.25], colour) for i, colour in enumerate(CARD_COLOURS)}
    move = {"at": 0, "op": "transform", "object": "marker", "position": [7, 2.25], "duration": 14 / MARKER_SPEED}
    return {"background": "#000", "camera": {"position": [0, 0, 10], "height": CARD_HEIGHT}, "timeline": [move],
            "objects": patches | {"marker": sprite([1, 3], [-7, 2.25], [255, 255, 255])}} | fields


def card_colour_error(picture):
    """The most levels by which the middle of a patch is off."""
    height, width = picture.shape[:2]
    middles = picture[height * 3 // 4, width // 16::width // 8, :3]
    return abs(middles.astype(int) - CARD_COLOURS).max()


def card_time(picture):
    """The scene's time, by where the marker is."""
    height, width = picture.shape[:2]
    [columns] = np.nonzero(picture[height // 4, :, 1] > 128)
    x = ((columns.mean() + 0.5) / width - 0.5) * CARD_WIDTH
    return (x + 7) / MARKER_SPEED
