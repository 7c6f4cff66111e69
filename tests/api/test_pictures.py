import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from harness import decode, slosh
from pictures import centre_of, data_uri, encode, ortho, project, to_linear, to_srgb

RANDOM = np.random.default_rng(7).integers(0, 256, (18, 32, 4)).astype(np.uint8)
EXAMPLES = slosh("examples").stdout.decode().split()


def sprite(color, **fields):
    return {"type": "sprite", "material": {"color": color}} | fields


def show(server, data, width=32, height=18):
    """An image file, pixel for pixel."""
    document = {
        "background": "#0000",
        "camera": ortho(1),
        "assets": {"a": data_uri(data)},
        "objects": {"s": {"type": "sprite", "material": {"image": "a", "filter": "nearest"}}},
    }
    return server.render(document, width, height)


@pytest.mark.parametrize(
    "color, expected",
    [
        ("#1b2a5c", [27, 42, 92, 255]),
        ("#f80", [255, 136, 0, 255]),
        ([1, 0.2, 0], [255, 51, 0, 255]),
        ("#ff800080", [255, 128, 0, 128]),
        ("#ffffff00", [0, 0, 0, 0]),
    ],
)
def test_a_plain_background_is_that_colour(server, color, expected):
    assert abs(server.render({"background": color}, 8, 8) - expected).max() <= (0 < expected[3] < 255)


def test_a_gradient_runs_from_the_top_in_linear_light(server):
    frame = server.render({"background": {"top": "#f00", "bottom": "#00f"}}, 4, 100)
    share = (np.arange(100) + 0.5) / 100
    assert abs(frame[:, 0, 0] - to_srgb(1 - share)).max() <= 1 and abs(frame[:, 0, 2] - to_srgb(share)).max() <= 1


def test_blending_is_linear(server):
    document = {"background": "#204080", "objects": {"s": sprite([1, 1, 0, 0.25])}}
    expected = to_srgb(0.75 * to_linear([32, 64, 128]) + 0.25 * np.array([1, 1, 0]))
    assert abs(server.render(document)[90, 160, :3] - expected).max() <= 1


def test_edges_over_transparency_keep_their_colour(server):
    document = {"background": "#0000", "camera": ortho(2), "objects": {"s": sprite("#ffcc66", rotation=17)}}
    frame = decode(server.post("/v1/render.png?width=200&height=200", document).body)
    edge = frame[(frame[..., 3] > 16) & (frame[..., 3] < 255)]
    assert len(edge) > 300 and abs(edge[:, :3] - [255, 204, 102]).max() <= 5
    assert frame[..., 3].sum() / 255 == pytest.approx(100 * 100, rel=0.002)


@pytest.mark.parametrize("camera", [ortho(5, 1, -1), {"fov": 50, "position": [3, 2, 6], "target": [0, 0.5, 0]}])
def test_a_sprite_lands_where_the_camera_says(server, camera):
    document = {
        "background": "#0000",
        "camera": camera,
        "objects": {"s": sprite("#fff", size=0.1, position=[1, 1, -2])},
    }
    expected = [axis[0] for axis in project(camera, [[1, 1, -2]], 400, 300)]
    assert centre_of(server.render(document, 400, 300)[..., 3]) == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("width, height, side", [(200, 100, 25), (100, 200, 12.5), (400, 100, 50)])
def test_aspect_limits_keep_the_width_in_view(server, width, height, side):
    camera = ortho(4) | {"min_aspect": 2, "max_aspect": 2}
    alpha = server.render({"background": "#0000", "camera": camera, "objects": {"s": sprite("#fff")}}, width, height)[
        ..., 3
    ]
    assert alpha.sum() / 255 == pytest.approx(side * side, rel=0.01)


def test_nearer_things_cover_further_ones_whatever_their_names(server):
    objects = {
        "a": sprite("#f00", position=[0, 0, 1]),
        "b": sprite("#0f0", size=30),
        "c": sprite("#00f", position=[0, 0, -1]),
    }
    for camera in (ortho(3), {"fov": 30, "position": [4, 0, 5], "target": [0, 0, 1]}):
        assert list(server.render({"camera": camera, "objects": objects})[90, 160]) == [255, 0, 0, 255]
    objects["a"]["visible"] = False
    assert list(server.render({"camera": ortho(3), "objects": objects})[90, 160]) == [0, 255, 0, 255]


@pytest.mark.parametrize(
    "mode, options",
    [
        ("1", {}),
        ("L", {}),
        ("LA", {}),
        ("P", {}),
        ("P", {"transparency": 3}),
        ("P", {"bits": 4}),
        ("RGB", {}),
        ("RGBA", {}),
    ],
)
def test_png_of_every_kind_comes_out_as_it_went_in(server, mode, options):
    image = Image.fromarray(RANDOM)
    data = encode(image.convert("RGB").quantize(16) if mode == "P" else image.convert(mode), **options)
    expected, shown = decode(data), show(server, data)
    assert np.array_equal(shown[..., 3], expected[..., 3])
    assert abs(shown - expected)[expected[..., 3] == 255].max(initial=0) == 0
    assert abs(shown - expected)[expected[..., 3] > 127].max() <= 2


def test_png_chunks_that_the_reader_would_trip_over(server):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 2, 1, 8, 3, 0, 0, 0)) + chunk(b"PLTE", b"\xff\x80\x00")
    pixels = chunk(b"IDAT", b"") + chunk(b"IDAT", zlib.compress(b"\0\0\xc8"))  # the second is past the palette
    file = b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b"")
    assert show(server, file, 2, 1).tolist() == [[[255, 128, 0, 255], [0, 0, 0, 255]]]
    flipped = file.replace(b"\xff\x80\x00", b"\xff\x81\x00")
    assert "checksum" in server.put(server.scene().path + "/assets/a", flipped, status=422).json["detail"]


def test_sixteen_bit_png(server):
    grey = RANDOM[..., 0].astype(np.uint16)
    assert np.array_equal(show(server, encode(Image.fromarray(grey * 257)))[..., 0], grey)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_jpeg_is_turned_as_its_exif_says(server, orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    data = encode(RANDOM[..., :3], "JPEG", exif=exif.tobytes(), subsampling=0, progressive=orientation % 2)
    upright = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    assert abs(show(server, data, upright.shape[1], upright.shape[0])[..., :3] - upright).max() <= 1


def test_a_background_image_covers_the_frame(server):
    stripes = np.repeat([[[255, 0, 0], [0, 255, 0], [0, 0, 255]]], 20, axis=1).repeat(20, axis=0)
    document = {"background": {"image": "a"}, "assets": {"a": data_uri(encode(stripes))}}
    assert (server.render(document, 20, 20) == [0, 255, 0, 255]).all()
    assert np.array_equal(server.render(document, 60, 10)[..., :3], stripes[:10])


def test_a_shrunken_image_is_averaged_in_linear_light(server):
    checks = np.indices((256, 256)).sum(axis=0) % 2 * 255
    document = {"background": {"image": "a"}, "assets": {"a": data_uri(encode(checks))}}
    assert abs(server.render(document, 16, 16)[..., :3] - to_srgb(0.5)).max() <= 1


def test_formats_show_the_same_picture(server):
    scene = server.scene({"w": {"type": "water"}})
    raw = scene.frame(161, 91)
    for name, media_type, error in [
        ("png?", "png", 0),
        ("webp?quality=100&", "webp", 0),
        ("webp?", "webp", 3),
        ("jpg?", "jpeg", 3),
    ]:
        answer = server.get(f"{scene.path}/frame.{name}width=161&height=91")
        assert answer.headers["Content-Type"] == "image/" + media_type
        assert abs(decode(answer.body) - raw).mean() <= error
    assert decode(server.get(scene.path + "/frame.png").body).shape == (360, 640, 4)
    sizes = [len(server.get(f"{scene.path}/frame.jpg?quality={quality}").body) for quality in (10, 85, 100)]
    assert sizes[0] < sizes[1] < sizes[2]


@pytest.mark.parametrize("width, height, quality", [(1280, 720, 85), (1001, 577, 85), (777, 529, 96), (4096, 113, 50)])
def test_a_jpeg_encoded_in_halves_is_the_jpeg_of_the_whole(server, width, height, quality):
    raw = server.render({}, width, height, example="river", samples=1)[..., :3]
    ours = server.post(f"/v1/render.jpg?example=river&samples=1&width={width}&height={height}&quality={quality}").body
    assert b"\xff\xdd\0\4" in ours[:700]
    assert np.array_equal(
        decode(ours), decode(encode(raw, "JPEG", quality=quality, subsampling=0 if quality >= 95 else 2))
    )


def test_a_frame_is_drawn_once_and_has_an_etag(server):
    scene = server.scene({"w": {"type": "water"}})
    url = scene.path + "/frame.png"
    drawn = server.metric("frames_drawn_total")
    tag = server.get(url).headers["ETag"]
    assert server.get(url).headers["ETag"] == tag and server.metric("frames_drawn_total") == drawn + 1
    assert server.get(url, headers={"If-None-Match": tag}, status=304).body == b""
    for change in (scene.step, lambda: scene.patch("w", height=4), lambda: server.scene(name=scene.name)):
        change()
        tag = server.get(url, headers={"If-None-Match": tag}, status=200).headers["ETag"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_moves_and_every_path_gives_the_same_pixels(server, name):
    server.put(f"/v1/scenes/example?example={name}", {"clock": "manual"})
    server.get("/v1/scenes/example/frame.jpg?width=320&height=180")  # what was drawn before must not matter
    server.post("/v1/scenes/example/step", {"ticks": 90})
    live = server.get("/v1/scenes/example/frame.rgba?width=320&height=180").body
    printed = slosh("examples", name).stdout
    assert server.post("/v1/render.rgba?width=320&height=180&time=1.5", printed).body == live
    for source, text in [(name, None), ("-", printed)]:
        assert (
            slosh("render", source, "-o", "-", "--format=rgba", "--size=320x180", "--time=1.5", input=text).stdout
            == live
        )
    first = server.render({}, example=name)
    assert (first != np.frombuffer(live, np.uint8).reshape(first.shape)).any(axis=2).mean() > 0.003


def test_a_kept_layer_follows_every_change(server):
    scene = server.scene({"s": sprite("#f00")}, camera=ortho(3))
    scene.upload("a", encode(RANDOM))
    for change in (
        lambda: scene.patch("s", material={"color": "#0f0"}),
        lambda: scene.transform("s", position=[1, 0]),
        lambda: scene.patch("s", material={"image": "a"}),
        lambda: scene.upload("a", encode(RANDOM[::-1])),
        lambda: server.patch(scene.path, {"camera": {"height": 4}}),
        lambda: server.patch(scene.path, {"background": {"top": "#000"}}),
    ):
        before = scene.frame()
        change()
        assert not np.array_equal(scene.frame(), before)


@pytest.mark.parametrize("kind", ["water", "container", "surface", "pattern", "body", "sprite"])
@pytest.mark.parametrize("projection", ["orthographic", "perspective"])
def test_the_automatic_camera_shows_the_object(server, kind, projection):
    objects = {"o": {"type": kind, "position": [40, -7, 3]}}
    alpha = server.render({"background": "#0000", "objects": objects, "camera": {"projection": projection}})[..., 3]
    assert 0.02 < (alpha > 0).mean() < 0.7 and not alpha[0].any()
    assert (alpha[-1] == 255).all() if kind == "water" else not (alpha[-1].any() or alpha[:, [0, -1]].any())


def test_the_automatic_camera_follows_the_document_and_not_the_motion(server):
    scene = server.scene({"s": sprite("#fff")})
    camera = scene.document()["camera"]
    scene.transform("s", position=[5, 5])
    scene.patch("s", material={"color": "#f00"})
    server.put(scene.of("ball"), {"type": "body", "position": [0, 30]})
    server.patch(scene.path, {"seed": 3})
    assert scene.document()["camera"] == camera
    server.put(scene.of("other"), sprite("#fff", position=[10, 0]))
    assert scene.document()["camera"]["target"] == [5, 0, 0]
