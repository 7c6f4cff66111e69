"""Pictures as cameras, editors and the web give them. `slosh compare` shows what was read, pixel for pixel."""
import io
import json
import struct
import subprocess

import numpy as np
import pytest
from PIL import Image

from harness import decode, slosh
from picture_files import cjpeg, gama, icc_profile, iccp, png, png_chunk, webp_animation
from pictures import data_uri, encode, to_srgb

ROWS, COLUMNS = np.mgrid[:37, :45]
GRAIN = np.random.default_rng(0).integers(0, 30, (37, 45, 3))
PHOTO = np.dstack([5 * COLUMNS, 6 * ROWS, 220 - 2 * ROWS - 3 * COLUMNS]) + GRAIN
CUTOUT = np.dstack([PHOTO, np.clip(12 * COLUMNS - 100, 0, 255)])
BASELINE = encode(PHOTO, "JPEG")
SCAN = BASELINE.index(b"\xff\xda")


@pytest.fixture
def reads_as(tmp_path):
    def check(file, expected, tolerance=0, env=None):
        (tmp_path / "expected.png").write_bytes(encode(np.round(expected)))
        slosh("compare", "-", tmp_path / "expected.png", "--tolerance", tolerance, input=file, env=env)

    return check


def refusal(file):
    return slosh("compare", "-", "unread.png", input=file, status=1).stderr


def djpeg(file):
    return decode(subprocess.run(["djpeg", "-pnm"], input=file, capture_output=True).stdout)


def spliced(file, at, new, dropped=None):
    return file[:at] + new + file[at + (len(new) if dropped is None else dropped) :]


HARMLESS = {
    "spectral range ends at 0": spliced(BASELINE, SCAN + 12, b"\0"),
    "approximation is set": spliced(BASELINE, SCAN + 13, b"\x01"),
    "padding between segments": spliced(BASELINE, SCAN, b"\0\0\0", dropped=0),
    "padding before the end": BASELINE[:-2] + bytes(40) + BASELINE[-2:],
    "unknown JFIF version": spliced(BASELINE, 11, b"\x03"),
    "unknown Adobe transform": spliced(BASELINE, 2, b"\xff\xee\0\x0eAdobe\0\x64\0\0\0\0\x07", dropped=18),
    "broken profile": spliced(BASELINE, 20, b"\xff\xe2\0\x14ICC_PROFILE\0\x05\x02junk", dropped=0),
    "no end marker": BASELINE[:-2],
    "a video after the end": BASELINE + b"\0\0\0\x18ftypmp42\xff\xd8" * 9,
}


@pytest.mark.parametrize("fault", HARMLESS)
def test_a_jpeg_that_only_breaks_rules_gives_the_clean_pixels(reads_as, fault):
    reads_as(HARMLESS[fault], djpeg(BASELINE))


@pytest.mark.parametrize(
    "options",
    [f"-sample {sampling}" for sampling in "1x1 2x1 1x2 4x1 1x4 4x2 2x4 3x1 3x2 2x2,2x1,1x2 1x1,2x2,2x2".split()]
    + ["-grayscale -sample 2x2", "-rgb", "-progressive -sample 4x2", "-arithmetic", "-restart 1B", "-quality 1"],
)
def test_every_kind_of_jpeg_reads_as_djpeg_reads_it(reads_as, options):
    file = cjpeg(PHOTO, *options.split())
    reads_as(file, djpeg(file))


@pytest.mark.parametrize("transform", [0, 2], ids=["CMYK", "YCCK"])
def test_a_jpeg_for_print(reads_as, transform):
    inks = np.dstack([255 - PHOTO, 3 * ROWS]).astype(np.uint8)
    file = encode(Image.frombytes("CMYK", (45, 37), inks.tobytes()), "JPEG", quality=100)
    file = spliced(file, file.index(b"Adobe") + 11, bytes([transform]))
    reads_as(file, djpeg(file))
    if transform == 0:
        reads_as(file, PHOTO * (1 - 3 * ROWS[..., None] / 255), tolerance=3)


def test_exif_is_found_behind_padding(reads_as):
    exif = Image.Exif()
    exif[0x112] = 6
    file = spliced(encode(PHOTO, "JPEG", exif=exif.tobytes()), 20, b"\0\0\xff", dropped=0)
    reads_as(file, np.rot90(djpeg(BASELINE), -1))


def cut_files(tmp_path):
    small = PHOTO[:9, :17]
    (tmp_path / "scans").write_text("0; 1; 2;")
    for options in ([], ["-progressive"], ["-restart", "1B"], ["-scans", tmp_path / "scans"]):
        yield "JPEG", cjpeg(small, "-optimize", *options), 2
    yield "JPEG", cjpeg(small, "-arithmetic"), 2
    yield "GIF", encode(Image.fromarray(small.astype(np.uint8)).quantize(8), "GIF"), 1
    yield "WebP", encode(CUTOUT[:9, :17], "WEBP"), 0
    yield "WebP", webp_animation((8, 8), (2, 2), small[:4, :4]), 0


def test_a_file_cut_anywhere_before_its_end_marker_is_refused(tmp_path):
    for title, file, marker_bytes in cut_files(tmp_path):
        names = []
        first_scan = max(file.find(b"\xff\xda"), 12) if title == "JPEG" else 12
        for size in [*range(12, first_scan, 9), *range(first_scan, len(file) - marker_bytes)]:
            names.append(f"{size}.json")
            (tmp_path / names[-1]).write_text(json.dumps({"assets": {"a": data_uri(file[:size])}}))
        done = slosh("check", *names, cwd=tmp_path, status=1)
        assert done.stdout == b"" and done.stderr.count(f"the {title} file is damaged or cut short") == len(names)


def test_a_progressive_jpeg_needs_no_end_marker(reads_as):
    file = cjpeg(PHOTO, "-progressive")
    reads_as(file[:-2], djpeg(file))


def test_a_refusal_names_the_cause():
    frame, restarts = BASELINE.index(b"\xff\xc0"), cjpeg(PHOTO, "-restart", "1B")
    lossless = encode(PHOTO, "WEBP", lossless=True)
    gif = encode(PHOTO, "GIF")
    for file, cause in [
        (BASELINE[:-200], "it ends before its last pixel"),
        (BASELINE[:-200] + b"\xff\xd9", "premature end of data segment"),
        (restarts.replace(b"\xff\xd2", b"\xff\xd5"), "instead of RST2"),
        (spliced(BASELINE, frame + 4, b"\x0c"), "more than 8 bits"),
        (spliced(BASELINE, frame + 1, b"\xc3"), "lossless"),
        (spliced(BASELINE, frame + 5, b"\x7f\xff"), "--max-image-side"),
        (lossless[:-100], "shorter than its header says"),
        (spliced(lossless, 25, b"\xff" * 40), "pixels cannot be decoded"),
        (webp_animation((16000, 8), (0, 0), PHOTO[:4, :4]), "--max-image-side"),
        (spliced(gif, len(gif) - 600, b"\xff" * 50), "GIF file is damaged"),
        (spliced(gif, 6, b"\xff\xff"), "--max-image-side"),
        (encode(PHOTO, "TIFF"), "a TIFF picture"),
        (b"\0\0\0\x1cftypavif" + bytes(30), "an AVIF picture"),
        (b"hello", "not a picture"),
    ]:
        assert cause in refusal(file)


def test_a_jpeg_of_endless_scans_is_refused():
    file = cjpeg(PHOTO[:8, :8], "-progressive", "-grayscale")
    frame_and_tables = file[: file.index(b"\xff\xda")] + b"\xff\xc4\0\x14\x10\x01" + bytes(16)
    first = file[file.index(b"\xff\xda") :].split(b"\xff\xc4")[0]
    empty = b"\xff\xda\0\x08\x01\x01\0\x01\x3f\0\x7f"
    assert "more than 500 scans" in refusal(frame_and_tables + first + empty * 600 + b"\xff\xd9")


NOISE = np.random.default_rng(1).integers(0, 256, (200, 200, 4))
OTHER_FRAME = {"save_all": True, "append_images": [Image.new("RGBA", (45, 37), "red")]}


@pytest.mark.parametrize("lossless", [False, True])
@pytest.mark.parametrize(
    "pixels, options", [(PHOTO, {}), (CUTOUT, {}), (NOISE, {}), (CUTOUT, OTHER_FRAME)], ids=range(4)
)
def test_webp(reads_as, pixels, options, lossless):
    file = encode(pixels, "WEBP", lossless=lossless, **options)
    reads_as(file, pixels if lossless else decode(file))


def test_a_first_frame_smaller_than_its_canvas_lies_on_a_clear_one(reads_as):
    gif = encode(PHOTO, "GIF")
    descriptor = gif.index(b",\0\0\0\0" + struct.pack("<HH", 45, 37))
    moved = spliced(gif, descriptor + 1, struct.pack("<HH", 6, 2))
    expected = np.zeros((50, 60, 4))
    expected[2:39, 6:51] = decode(gif)
    reads_as(spliced(moved, 6, struct.pack("<HH", 60, 50)), expected)
    reads_as(spliced(moved, 6, bytes(4)), expected[:39, :51])
    reads_as(webp_animation((60, 50), (6, 2), decode(gif)), expected)


@pytest.mark.parametrize(
    "options", [{"interlace": False}, {"interlace": True}, {"transparency": 3, "comment": "c" * 600}, OTHER_FRAME]
)
def test_gif(reads_as, options):
    file = encode(Image.fromarray(PHOTO.astype(np.uint8)).quantize(20), "GIF", **options)
    assert (decode(file)[..., 3] == 0).any() == ("transparency" in options)
    reads_as(file, decode(file))


@pytest.mark.parametrize("kind, media_type", [("WEBP", "image/webp"), ("GIF", "image/gif")])
def test_webp_and_gif_are_assets(server, kind, media_type):
    file = encode(np.full((4, 4, 3), [0, 102, 204]), kind, lossless=True)
    scene = server.scene(background={"image": "a"}, assets={"a": data_uri(file)})
    assert (scene.frame(8, 8) == [0, 102, 204, 255]).all()
    served = server.get(scene.path + "/assets/a")
    assert (served.body, served.headers["Content-Type"]) == (file, media_type)


RAMP = np.dstack([np.arange(256), np.arange(256)[::-1], np.full(256, 55)])
SRGB = png_chunk(b"sRGB", b"\0")


@pytest.mark.parametrize(
    "chunks, exponent",
    [
        ([gama(1)], 1),
        ([gama(1 / 1.8)], 1.8),
        ([gama(0.35)], 1 / 0.35),
        ([gama(1), gama(0.45455)], 1),
        ([iccp(icc_profile(1))], 1),
        ([SRGB, iccp(icc_profile(1.5))], 1.5),
        ([gama(1), iccp(b"no profile")], 1),
        ([png_chunk(b"cICP", bytes([1, 8, 0, 1])), iccp(icc_profile())], 1),
        ([gama(0.45455)], None),
        ([gama(0.47)], None),
        ([gama(0)], None),
        ([gama(1), SRGB], None),
        ([gama(1), iccp(icc_profile())], None),
        ([iccp(icc_profile(2.2))], None),
        ([gama(1), png_chunk(b"cICP", bytes([1, 13, 0, 1]))], None),
        ([gama(1)[:-1] + b"x"], None),
    ],
    ids=range(16),
)
def test_png_gamma_is_as_in_a_browser(reads_as, chunks, exponent):
    if exponent:
        reads_as(png(RAMP, *chunks), to_srgb((RAMP / 255) ** exponent), tolerance=1)
    else:
        reads_as(png(RAMP, *chunks), RAMP)


def test_png_gamma_leaves_alpha_alone_and_counts_only_before_the_pixels(reads_as):
    reads_as(png([[[55, 100]]], gama(1)), [[[128, 128, 128, 100]]])
    reads_as(png(RAMP, late=gama(1)), RAMP)


def test_the_shadows_of_a_linear_16_bit_png_keep_their_steps(reads_as):
    reads_as(png(RAMP * 4, gama(1), depth=16), to_srgb(RAMP * 4 / 65535), tolerance=1)
    reads_as(png(RAMP * 257, depth=16), RAMP)


def test_a_linear_png_is_drawn_as_a_browser_shows_it(server):
    assets = {"a": data_uri(png(np.full((2, 2, 3), 55), gama(1)))}
    assert (server.render({"background": {"image": "a"}, "assets": assets}, 4, 4) == [128, 128, 128, 255]).all()


STRAY_VARIABLES = [
    {"TJ_RESTART": "1", "TJ_OPTIMIZE": "1", "TJ_PROGRESSIVE": "1", "TJ_ARITHMETIC": "1", "JPEGMEM": "1"},
    {"JSIMD_FORCENONE": "1", "LC_ALL": "de_DE.UTF-8", "POSIXLY_CORRECT": "1"},
    {"LP_NO_RAST": "1", "LP_PERF": "no_blend", "GALLIUM_NOOP": "1", "GALLIUM_HUD": "help"},
    {"LP_NATIVE_VECTOR_WIDTH": "512", "MESA_SHADER_CACHE_DISABLE": "true"},
]


def test_the_environment_does_not_change_pictures(reads_as):
    def render(env):
        scene = b'{"background": "#e08020", "objects": {"w": {"type": "water"}}}'
        return slosh("render", "-", "-o", "-", "--format=jpg", "--size=900x500", "--samples=1", input=scene, env=env)

    plain = render({}).stdout
    assert Image.open(io.BytesIO(plain)).size == (900, 500) and b"\xff\xdd" in plain  # in halves
    for env in STRAY_VARIABLES:
        assert render(env).stdout == plain, env

    progressive = cjpeg(decode(plain)[..., :3], "-progressive")
    reads_as(progressive, djpeg(progressive), env={"JPEGMEM": "1"})
