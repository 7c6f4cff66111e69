"""Picture files that Pillow does not write: odd, old or damaged ones."""
import struct
import subprocess
import zlib

import numpy as np
from PIL import ImageCms

from pictures import encode


def cjpeg(pixels, *options):
    return subprocess.run(["cjpeg", *options], input=encode(pixels, "PPM"), capture_output=True, check=True).stdout


def png_chunk(kind, content):
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def png(samples, *chunks, depth=8, late=b""):
    """`samples` are rows of grey, grey and alpha, RGB or RGBA. `chunks` go before them, and `late` after."""
    samples = np.asarray(samples, ">u2" if depth == 16 else np.uint8)
    height, width, channels = samples.shape
    header = struct.pack(">IIBBBBB", width, height, depth, {1: 0, 2: 4, 3: 2, 4: 6}[channels], 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in samples))
    parts = [png_chunk(b"IHDR", header), *chunks, png_chunk(b"IDAT", rows), late, png_chunk(b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(parts)


def gama(gamma):
    return png_chunk(b"gAMA", struct.pack(">I", round(gamma * 100000)))


def iccp(profile, level=9):
    return png_chunk(b"iCCP", b"name\0\0" + zlib.compress(profile, level))


def icc_profile(exponent=None):
    """sRGB, or its primaries with a plain power for a curve."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    if exponent is None:
        return profile
    curve = b"curv" + struct.pack(">IIH", 0, 1, round(exponent * 256))
    at = profile.index(b"para")  # the three channels share it
    return profile[:at] + curve + profile[at + len(curve) :]


def riff_chunk(kind, content):
    return kind + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def webp_animation(canvas, corner, pixels):
    """One lossless frame, at `corner` of a larger canvas."""

    def u24(*numbers):
        return b"".join(number.to_bytes(3, "little") for number in numbers)

    height, width = pixels.shape[:2]
    place = u24(corner[0] // 2, corner[1] // 2, width - 1, height - 1, 100) + b"\0"
    chunks = [
        riff_chunk(b"VP8X", b"\x12\0\0\0" + u24(canvas[0] - 1, canvas[1] - 1)),
        riff_chunk(b"ANIM", b"\xff\xff\xff\xff\0\0"),
        riff_chunk(b"ANMF", place + encode(pixels, "WEBP", lossless=True)[12:]),
    ]
    return riff_chunk(b"RIFF", b"WEBP" + b"".join(chunks))
