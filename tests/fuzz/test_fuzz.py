"""Runs each fuzz target briefly. SLOSH_FUZZ_SECONDS=600 makes it a real search, from a fresh random seed."""
import json
import os
import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from harness import DATA, ROOT, environment
from picture_files import cjpeg, gama, icc_profile, iccp, png, png_chunk, webp_animation
from pictures import data_uri, encode, torus_obj
from socket_client import CLOSE, CONTINUATION, PING, PONG, TEXT, frame

PIXELS = np.random.default_rng(0).integers(0, 256, (4, 4, 3))
OBJECTS = {
    "w": {"type": "water", "springs": 9, "damping": 1.5, "swell": {"height": 0.1}, "buoyancy": {"flow": 2.5}},
    "c": {
        "type": "container",
        "mesh": {"profile": [[1, 0], [0.5, 1.5]], "segments": 5},
        "fill": 0.3,
        "scale": [1, -2, 1],
    },
    "p": {"type": "container", "mesh": "box", "wobble": {"model": "physical"}, "rotation": [0.1, 0.2, 0.3, 1]},
    "b": {
        "type": "body",
        "points": [[0, 0], [1.5, 0], [0, 1]],
        "position": [0, 2.4],
        "lifetime": 0.1,
        "velocity": [1, -3],
    },
    "k": {"type": "body", "radius": 0.7, "motion": "kinematic", "position": [0.5, 3], "angular_velocity": 10},
    "s": {
        "type": "surface",
        "mesh": {"shape": "plane", "segments": 2},
        "material": {"flowmap": [1, 0.5], "space": "world", "gradient": [[0, "#123"], [1, [1, 0.5, 0]]]},
    },
    "n": {"type": "pattern", "material": {"mode": "cells", "period": 3}},
}
COMMANDS = [
    {"op": "impact", "object": "w", "x": 1.5, "y": 2.5, "mode": "add"},
    {"op": "impact", "object": "c", "impulse": [1, 2]},
    {"op": "transform", "object": "b", "position": [1, 2], "rotation": 9, "scale": -1, "duration": 0.1},
    {"op": "patch", "object": "w", "value": {"springs": 5}},
    {"op": "reset", "object": "c"},
    {"op": "delete", "object": "b"},
    {"op": "put", "object": "b", "value": {"type": "body", "size": [2, 1], "position": [0, 2.5]}},
]
SCENES = [{"objects": {name: thing}} for name, thing in OBJECTS.items()] + [
    {"clock": "manual", "objects": OBJECTS, "loop": 0.08, "timeline": [command | {"at": 0.02} for command in COMMANDS]},
    {"camera": {"fov": 30, "target": [0, 1]}, "background": {"image": "a"}, "assets": {"a": data_uri(encode(PIXELS))}},
]


def square_cup():
    rings = [(4, 0), (4, 9), (3, 9), (3, 1)]
    lines = [f"v {x * r} {y} {z * r}" for r, y in rings for x, z in ((1, 0), (0, -1), (-1, 0), (0, 1))]
    sides = [(ring + i, ring + (i + 1) % 4) for ring in (1, 5, 9) for i in range(4)]
    lines += [f"f {a} {b} {b + 4} {a + 4}" for a, b in sides] + ["f 4 3 2 1", "f 13 14 15 16\n"]
    return "\n".join(lines).encode()


def picture_seeds():
    clear = np.dstack([PIXELS, PIXELS[..., 0]])
    animated = {"save_all": True, "append_images": [Image.new("RGBA", (4, 4), "red")]}
    exif = Image.Exif()
    exif[0x112] = 6
    jpeg_options = ["-optimize -sample 4x2", "-progressive", "-arithmetic", "-grayscale -restart 1B"]
    return [
        *(cjpeg(np.tile(PIXELS, (5, 5, 1)), *options.split()) for options in jpeg_options),
        encode(Image.new("CMYK", (4, 4)), "JPEG", exif=exif.tobytes(), optimize=True),
        png(clear, gama(1), png_chunk(b"cICP", bytes([1, 8, 0, 1]))),
        png(PIXELS * 257, png_chunk(b"sRGB", b"\0"), depth=16),
        png(PIXELS, iccp(icc_profile(1), level=0)),
        encode(Image.new("P", (4, 4)), transparency=0),
        encode(clear, "WEBP"),
        encode(clear, "WEBP", **animated),
        encode(PIXELS, "WEBP", lossless=True),
        webp_animation((8, 8), (2, 2), PIXELS),
        encode(clear, "GIF", **animated),
        encode(np.tile(PIXELS, (5, 5, 1)), "GIF", interlace=True, comment="c"),
    ]


def socket_seeds():
    """A mask of zeros leaves the text open to the fuzzer."""
    def plain(opcode, payload, fin=True):
        return frame(opcode, payload, fin, mask=bytes(4))

    messages = [{"ack": 3}, {"id": "é", "watch": {"format": "png"}}, {"id": 1, "touch": {"u": 0.5, "v": 0.5}},
                {"commands": COMMANDS}]
    text = '{"id": "🌊", "step": {}}'.encode()
    return [
        *(plain(TEXT, json.dumps(message).encode()) for message in messages),
        plain(TEXT, text[:10], fin=False) + frame(PING, b"there?") + plain(CONTINUATION, text[10:]),
        frame(PONG) + frame(TEXT, b" " * 5000 + text) + plain(CLOSE, b"\x03\xe8bye"),
    ]


def seeds(target, server):
    if target == "socket":
        return socket_seeds()
    if target == "cavity":
        return [square_cup()]
    if target == "image":
        return picture_seeds()
    if target == "json":
        text = '/* é */ {"a": [1, -2e3, true, null,], // b\r\n "c\\u00e9": {"d": "\\ud83c\\udf0a\\n\\"",},}'
        return [text.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16")]
    if target == "obj":
        return [
            torus_obj(around=3, across=3),
            b"v 0 0 0\nv 1 0 0 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 1\nvn 0 0 1\no a\n"
            b"f 1/1/1 2/1/1 3/1/1\nf -1//1 -2//1 \\\n -3//1 -4//1\n",
            encode(PIXELS),
            encode(PIXELS, "JPEG"),
        ]
    if target == "snapshot":
        scenes = [server.scene(**document) for document in SCENES]
        return [(scene.step(2), server.get(scene.path + "/snapshot").body[:-8])[1] for scene in scenes]
    puts = [[{"op": "put", "object": name, "value": thing}] for name, thing in OBJECTS.items()]
    return [json.dumps(value).encode() for value in SCENES + ([COMMANDS] + puts if target == "commands" else [])]


@pytest.mark.parametrize("target", ["cavity", "commands", "image", "json", "obj", "scene", "snapshot", "socket"])
def test_fuzz(server, tmp_path, target):
    (corpus := tmp_path / "corpus").mkdir()
    found_before = [path.read_bytes() for path in sorted(DATA.glob(f"fuzz/{target}-*"))]
    for number, seed in enumerate(seeds(target, server) + found_before):
        (corpus / str(number)).write_bytes(seed)
    words = set(re.findall(r'"([a-z_]+)"', (ROOT / "api/scene.schema.json").read_text()))
    (tmp_path / "words").write_text(
        "".join(f'"\\"{word}\\""\n"\\"{word}\\":1,"\n' for word in sorted(words)) + '"1e6"\n"1e-300"\n"null"\n'
    )
    runs = 6 if target == "cavity" else 8000
    seconds = os.environ.get("SLOSH_FUZZ_SECONDS")
    done = subprocess.run(
        [
            ROOT / f"build-tests/fuzz/tests/fuzz/fuzz_{target}",
            corpus,
            "-dict=words",
            "-max_len=16384",
            "-timeout=60",
            *([f"-max_total_time={seconds}"] if seconds else [f"-runs={runs}", "-seed=1"]),
        ],
        cwd=tmp_path,
        env=environment(),
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, f"the input is in {tmp_path}\n{done.stderr[-5000:]}"
    print(*re.findall(r"Done \d+ runs.*", done.stderr))
