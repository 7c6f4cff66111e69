"""GET /v1/render.*: what it draws, what it refuses, and what it shares."""
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import pytest

from clip_files import CLIP, GAUGE_URL, RED, SLIDING, read_clip, url
from harness import ROOT, Client, Server, decode, wait_until
from pictures import encode

SMALL = {"width": 32, "height": 18}
ENDLESS = {"example": "cells", "duration": 80000, "width": 64, "height": 64}


def drawn(server):
    return server.metric("frames_drawn_total")


def ask(server, path):
    """Sends a request on a connection of its own, and leaves the answer unread."""
    connection = server.connect()
    connection.request("GET", path)
    return closing(connection)


def waterline_row(server, fill, height):
    """Where the front of a level surface is seen in `gauge`, from the jar's shape and the camera alone."""
    gauge = json.loads((ROOT / "api/examples/gauge.json").read_text())
    shape = {"type": "surface", "mesh": gauge["objects"]["jar"]["mesh"], "material": {"displacement": 0}}
    lines = server.get(server.scene({"jar": shape}).of("jar") + "/mesh.obj").body.decode().splitlines()
    points = np.array([line.split()[1:4] for line in lines if line.startswith("v ")], float)
    rings = np.unique(points[:, 1])
    heights = np.linspace(rings[0], rings[-1], 4000)
    radii = np.interp(heights, rings, [np.hypot(*points[points[:, 1] == y][:, ::2].T).max() for y in rings])
    volumes = np.cumsum(radii ** 2)
    at = np.searchsorted(volumes, fill * volumes[-1])

    camera = gauge["camera"]
    _, rise, depth = np.subtract(camera["target"], camera["position"])
    _, point_rise, point_depth = np.subtract([0, heights[at], radii[at]], camera["position"])
    angle = np.arctan2(point_rise, -point_depth) - np.arctan2(rise, -depth)
    return height / 2 * (1 - np.tan(angle) / np.tan(np.radians(camera["fov"] / 2)))


def test_the_gauge_is_a_gently_moving_jar_that_is_70_percent_full(server):
    answer = server.get(GAUGE_URL)
    frames, delays = read_clip(answer.body)
    assert frames.shape == (50, 360, 640, 4) and sum(delays) == 2000 and "Slosh-Seam" not in answer.headers
    assert (frames[:, :, :100, 3] == 0).all()

    # Going down the middle, the pale surface ends where the deep blue side begins.
    def waterlines(column):
        return np.argmax((frames[:, :, column, 0] < 70) & (frames[:, :, column, 3] == 255), axis=1)

    assert waterlines(320).mean() == pytest.approx(waterline_row(server, 0.7, 360), abs=2.5)
    assert waterline_row(server, 0.68, 360) - waterline_row(server, 0.7, 360) > 4
    assert 4 < np.ptp(waterlines(390)) < 40

    jar = frames[:, ::2, 200:440:2]
    steps = abs(jar - np.roll(jar, 1, axis=0)).mean((1, 2, 3))
    assert 0 < steps[0] <= steps[1:].max()


def test_each_source_and_method_gives_the_same_picture(server):
    changes = {"objects.solid.position.x": 20, "/objects/veil/visible": "false", "background": "#123"}
    still = SLIDING | {"timeline": []}
    query = {"width": 96, "height": 48} | changes
    scene = server.scene(**still)
    before = scene.document()

    picture = server.get(url("render.png", still, **query)).body
    assert server.get(url("render.png", scene=scene.name, **query)).body == picture
    assert server.post(url("render.png", **query), still).body == picture
    assert scene.document() == before

    wanted = np.full((48, 96, 4), (0x11, 0x22, 0x33, 255))
    wanted[24:40, 60:76, :3] = RED
    assert (decode(picture) == wanted).all()


@pytest.mark.parametrize("file", ["render.gif", "render.webp", "sheet.png", "sheet.json"])
def test_a_post_gives_the_clip_that_a_get_does(server, file):
    posted = server.post(url(file, **CLIP), SLIDING)
    assert posted.body == server.get(url(file, SLIDING, **CLIP)).body and "ETag" not in posted.headers


def test_a_post_may_have_an_example_a_patch_and_fields(server):
    fields = {"example": "gauge", "objects.jar.fill": 0.2} | SMALL
    wanted = server.get(url("render.png", background="red", **fields)).body
    assert server.post(url("render.png", **fields), {"background": "red"}).body == wanted
    assert server.post(url("render.png", background="red", **fields)).body == wanted
    assert server.get(url("render.png", example="gauge", background="red", **SMALL)).body != wanted


@pytest.mark.parametrize("request_text, status, words", [
    ("render.gif?example=gauge&objects.jar.fill=7", 422, "objects.jar.fill: fill must be"),
    ("render.gif?example=gauge&objects.jar.fil=1", 422, 'objects.jar.fil: unknown field "fil"; did you mean "fill"'),
    ("render.gif?example=gauge&objects.jr.fill=1", 422, 'unknown object "jr"'),
    ("render.gif?example=gauge&backgrond=red", 422, 'did you mean "background"'),
    ("render.gif?example=gauge&background=", 422, "background"),
    ("render.gif?example=gauge&seed=1&seed=2", 400, '"seed" is given twice'),
    ("render.gif?example=gauge&widht=1", 400, 'did you mean "width"'),
    ("render.gif?example=gauge&loop=2", 400, "loop must be true or false"),
    ("render.gif?example=gauge&duration=0", 400, "duration must be"),
    ("render.gif?example=gauge&fps=60", 400, "fps must be at most 50"),
    ("render.gif?example=gauge&width=5000", 400, "--max-frame-side"),
    ("render.gif?example=gauge&duration=600", 422, "15000 frames are too much"),
    ("render.gif?example=gauge&time=1e9", 422, "--max-work"),
    ("render.png?example=gauge&duration=1", 400, "a png is one picture"),
    ("sheet.json?example=gauge&duration=40", 422, "--max-image-side"),
    ("sheet.json?example=gauge&duration=9000&width=1&height=1", 422, "--max-work"),
    ("render.png?example=gauge&objects.%ff%0d%0a.fill=1", 422, "objects."),
    ("render.png?example=gauge&background=%ff", 422, "background"),
    ("render.png?example=gauge&/%ff=1", 422, "unknown field"),
    ("render.png", 400, "exactly one of"),
    ("render.png?example=gauge&scene=a", 400, "exactly one of"),
    ("render.png?example=guage", 404, '"guage"'),
    ("render.png?scene=nowhere", 404, '"nowhere"'),
    ("render.png?scene=a/b", 400, "scene"),
    ("render.png?document=%7B", 400, "document: invalid JSON"),
    ("render.png?document=7", 422, "object"),
    ("render.png?document=%7B%7D&assets.a.uri=picture.png", 422, "assets.a.uri"),
])
def test_a_bad_request_is_told_why(server, request_text, status, words):
    before = drawn(server)
    answer = server.get("/v1/" + request_text, status=status)
    assert words in answer.json["detail"] and answer.headers["Cache-Control"] == "no-cache"
    assert drawn(server) == before


def test_a_url_is_drawn_once_however_it_is_asked_for(server):
    path = url("render.apng", example="gauge", duration=0.5, **SMALL)
    before = drawn(server)
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda number: server.get(f"{path}&t={number}"), range(6)))
    answers.append(server.get(path))
    assert len({(answer.body, answer.headers["ETag"]) for answer in answers}) == 1

    tag = answers[0].headers["ETag"]
    known = server.get(path, headers={"If-None-Match": tag}, status=304)
    assert known.headers["Cache-Control"] == answers[0].headers["Cache-Control"] == "public, max-age=3600"
    assert server.request("HEAD", path).headers["Content-Length"] == str(len(answers[0].body))
    server.get(path, headers={"If-Match": '"other"'}, status=412)
    assert drawn(server) == before + 15

    for other in ("&time=1", "&fps=20", "&loop=true",  "&objects.jar.fill=0.1"):
        assert server.get(path + other, headers={"If-None-Match": tag}).headers["ETag"] != tag


def test_a_live_scene_is_drawn_again_only_when_its_document_or_assets_change(server):
    scene = server.scene({"pond": {"type": "water"}})
    scene.upload("a", encode(np.full((2, 2, 3), 255)))
    server.patch(scene.path, {"background": {"image": "a"}})
    path = url("render.png", scene=scene.name, **SMALL)
    first = server.get(path)
    assert first.headers["Cache-Control"] == "no-cache"

    before = drawn(server)
    scene.impact("pond", x=0)
    scene.step(5)
    server.get(path, headers={"If-None-Match": first.headers["ETag"]}, status=304)
    assert drawn(server) == before

    scene.upload("a", encode(np.zeros((2, 2, 3))))
    second = server.get(path).body
    scene.patch("pond", visible=False)
    assert len({first.body, second, server.get(path).body}) == 3


def test_a_loop_that_cannot_close_says_so(server):
    ringing = {"objects": {"pond": {"type": "water", "damping": 0}},
               "timeline": [{"at": 0, "op": "impact", "object": "pond", "x": 0}]}
    answer = server.get(url("render.gif", ringing, loop="true", duration=0.2, **SMALL))
    seam, culprit = answer.headers["Slosh-Seam"].split("; ")
    assert float(seam) > 0.001 and culprit == "object=pond"


def test_clips_hold_up_nothing_and_stop_when_no_one_waits():
    with Server("--max-work", 1 << 52, "--max-job-seconds", 600, "--max-queue", 20) as server, ExitStack() as stack:
        scene = server.scene({"pond": {"type": "water"}})
        with ask(server, url("render.gif", **ENDLESS)):
            wait_until(lambda: server.metric("exports") == 1)
            shared = server.metric("frames_shared_total")
            with ask(server, url("render.gif", **ENDLESS)):
                wait_until(lambda: server.metric("frames_shared_total") > shared)

            # One of its two clients has left. More clips come than can be made at once.
            for seed in range(10):
                stack.enter_context(ask(server, url("render.gif", seed=seed, **ENDLESS)))
            wait_until(lambda: server.metric("exports") == 11)
            scene.frame(32, 18)
            server.get(url("render.png", example="gauge", **SMALL))
            stack.close()
            wait_until(lambda: server.metric("exports") == 1)
        wait_until(lambda: server.metric("exports") == 0)

        with ask(server, url("render.apng", scene=scene.name, duration=80000, **SMALL)) as connection:
            wait_until(lambda: server.metric("exports") == 1)
            server.delete(scene.path)
            assert connection.getresponse().status == 404
        wait_until(lambda: server.metric("exports") == 0 and server.metric('memory_bytes{use="scenes"}') == 0)

        with ask(server, url("render.apng", **ENDLESS)) as connection:
            wait_until(lambda: server.metric("exports") == 1)
            server.stop()
            assert connection.getresponse().status == 503


def test_a_clip_obeys_the_limit_on_time():
    with Server("--max-work", 1 << 52, "--max-job-seconds", 1) as server:
        assert "--max-job-seconds" in server.get(url("render.apng", **ENDLESS), status=422).json["detail"]


def test_what_is_kept_is_bounded_and_private_with_a_token():
    room = 50000
    with Server("--max-pending-bytes", 8 * room, env={"SLOSH_TOKEN": "a-long-secret-token"},
                token="a-long-secret-token") as server:
        paths = [url("render.rgba", {"seed": seed}, width=50, height=50) for seed in range(8)]
        for path in paths:
            server.get(paths[0])
            assert server.get(path).headers["Cache-Control"] == "private, max-age=3600"

        # Five fit, and the first was used all along.
        before = drawn(server)
        for path in paths[:1] + paths[4:]:
            server.get(path)
        assert drawn(server) == before
        server.get(paths[3])
        assert drawn(server) == before + 1

        too_large = server.get(url("render.rgba", {}, width=50, height=50, duration=2), status=422)
        assert "--max-pending-bytes" in too_large.json["detail"]
        live = server.get(url("render.png", scene=server.scene().name, **SMALL))
        assert live.headers["Cache-Control"] == "private, no-cache"


def test_setting_fields_takes_a_scoped_token_nowhere_else(server, tmp_path):
    secret = encode(np.full((2, 2, 3), 77))
    (tmp_path / "secret.png").write_bytes(secret)
    own, other = server.scene({"jar": {"type": "container"}}), server.scene()
    other.upload("secret", secret)
    guest = Client(server.port, server.post("/v1/tokens", {"scene": own.name}).json["token"])
    before = own.document()

    def as_guest(file, fields, status):
        return guest.get(url(file, scene=own.name, duration=0.1, **SMALL, **fields), status=status)

    for file in ("render.gif", "sheet.png", "sheet.json"):
        as_guest(file, {"objects.jar.fill": 0.9}, 200)
        as_guest(file, {"background.image": "secret"}, 422)
        as_guest(file, {"assets.secret": "{}"}, 422)
        as_guest(file, {"assets.secret.uri": tmp_path / "secret.png"}, 422)

        # Not even once it is kept.
        path = url(file, scene=other.name, duration=0.1, **SMALL)
        server.get(path)
        guest.get(path, status=403)
    assert own.document() == before
