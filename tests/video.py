"""Reads MP4 streams box by box, and decodes video with ffmpeg."""
import collections
import json
import struct
import subprocess

import numpy as np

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


def decode_video(file, width, height):
    """Every frame once, as RGB. Any complaint of the decoder fails."""
    command = ["ffmpeg", "-v", "error", "-i", "-", "-fps_mode", "passthrough", "-enc_time_base", "-1", *TO_RGB, "-"]
    done = subprocess.run(command, input=file, capture_output=True, check=True)
    assert done.stderr == b""
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, height, width, 3)


def decibels(frames, truths):
    """The peak signal-to-noise ratio, over the red, green and blue of all the frames."""
    errors = [np.mean(np.square(frame.astype(np.float32) - truth[..., :3])) for frame, truth in zip(frames, truths)]
    return 10 * np.log10(255 ** 2 / np.mean(errors))
