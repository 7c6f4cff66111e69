"""Requests as people's tools really send them: each works, or its refusal names the cause."""
import gzip
import json
import subprocess
import zlib

import numpy as np
import pytest

from harness import Server, read_event, read_part
from pictures import encode

DOCUMENT = json.dumps({"clock": "manual", "description": "packed", "objects": {"w": {"type": "water"}}}).encode()
NOISE = np.random.default_rng(0).integers(0, 256, (200, 200, 3))
FILES = {"a.jpg": encode(NOISE, "JPEG"), "a.png": encode(NOISE), "a.obj": b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
         "a.json": DOCUMENT}


@pytest.fixture
def curl(server, tmp_path):
    for name, data in FILES.items():
        (tmp_path / name).write_bytes(data)

    def put(path, *arguments):
        command = ["curl", "-sS", "--noproxy", "*", "-X", "PUT", server.url + path, *arguments]
        return json.loads(subprocess.check_output(command, cwd=tmp_path, timeout=60))

    return put


@pytest.mark.parametrize(
    "encoding, body",
    [
        ("gzip", gzip.compress(DOCUMENT)),
        ("gzip", gzip.compress(DOCUMENT[:9]) + gzip.compress(DOCUMENT[9:])),
        ("gzip", gzip.compress(DOCUMENT.ljust(1 << 20))),
        ("identity", gzip.compress(DOCUMENT)),
        ("deflate", zlib.compress(DOCUMENT)),
        ("gzip", DOCUMENT),
        ("utf-8", DOCUMENT),
    ],
    ids=["gzip", "two members", "very packed", "unannounced", "deflate", "not packed after all", "a charset"],
)
def test_a_compressed_body_reads_as_the_plain_one(server, encoding, body):
    plain = server.put("/v1/scenes/packed", DOCUMENT).json
    assert server.put("/v1/scenes/packed", body, headers={"Content-Encoding": encoding}).json == plain


def test_any_route_takes_gzip(server):
    scene = server.scene({"w": {"type": "water"}})
    assert server.post(scene.of("w") + "/impacts", gzip.compress(b'{"x": 0}')).json["springs_hit"] > 0
    scene.upload("a", gzip.compress(FILES["a.obj"]))
    assert server.get(scene.path + "/assets/a").body == FILES["a.obj"]
    saved = server.get(scene.path + "/snapshot").body
    assert server.put("/v1/scenes/copy/snapshot", gzip.compress(saved)).json == scene.document()


def test_a_compressed_body_is_bounded_and_checked():
    with Server("--max-body-bytes", 100000) as server:
        server.put("/v1/scenes/a", gzip.compress(DOCUMENT.ljust(100000)))
        detail = server.put("/v1/scenes/b", gzip.compress(DOCUMENT.ljust(100001)), status=413).json["detail"]
        assert "unpacked" in detail and "(--max-body-bytes)" in detail

        packed = gzip.compress(DOCUMENT)
        for damaged in (packed[:-9], packed[:-8] + bytes(8), packed + b"junk"):
            assert "compressed" in server.put("/v1/scenes/b", damaged, status=400).json["detail"]
        unknown = server.put("/v1/scenes/b", b"\x8b", headers={"Content-Encoding": "br"}, status=400)
        assert "use gzip" in unknown.json["detail"]
        server.get("/v1/scenes/b", status=404)


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.obj"])
def test_a_file_may_come_in_a_form(server, curl, name):
    path = server.scene().path + "/assets/a"
    assert curl(path, "-F", "note=mine", "-F", f"file=@{name}")["bytes"] == len(FILES[name])
    assert server.get(path).body == FILES[name]


@pytest.mark.parametrize("part", ["scene=@a.json", "scene=<a.json"])
def test_a_document_may_come_in_a_form(curl, part):
    assert curl("/v1/scenes/form", "-F", part)["description"] == "packed"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("-F file=a.png", "a form with 0 files"),
        ("-F one=@a.png -F two=@a.jpg", "a form with 2 files"),
        ("-d @a.jpg", "curl -d drops"),
        ("-d @a.png", "curl -d drops"),
        ("-d @a.obj", "curl -d drops"),
        ("--data-binary a.png", "--data-binary @a.png"),
        ("--data-raw @a.png", "--data-binary @a.png"),
    ],
)
def test_a_file_that_curl_was_told_to_send_wrongly_is_explained(server, curl, arguments, cause):
    assert cause in curl(server.scene().path + "/assets/a", *arguments.split())["detail"]


def test_curl_is_not_blamed_for_a_file_that_is_damaged_itself(server, curl, tmp_path):
    (tmp_path / "cut.jpg").write_bytes(FILES["a.jpg"][:900])
    detail = curl(server.scene().path + "/assets/a", "--data-binary", "@cut.jpg")["detail"]
    assert "damaged" in detail and "curl" not in detail


def test_a_document_that_lost_its_line_breaks_or_its_at_sign_is_explained(curl, tmp_path):
    (tmp_path / "noted.json").write_text('{\n  "seed": 1 // why\n}\n')
    assert "curl -d drops" in curl("/v1/scenes/noted", "-d", "@noted.json")["detail"]
    assert "--data-binary @a.json" in curl("/v1/scenes/noted", "-d", "a.json")["detail"]
    assert "curl" not in curl("/v1/scenes/noted", "-d", '{"seed": }')["detail"]


def test_a_trailing_slash_is_overlooked(server):
    scene = server.scene({"w": {"type": "water"}})
    for path in ("/v1/scenes", "/v1/examples", "/healthz", scene.path, scene.of("w"), scene.path + "/frame.png"):
        assert server.get(path + "/").body == server.get(path).body
    server.post(scene.of("w") + "/impacts/", {"x": 0})

    # A name that a script left empty must not come to mean the scene.
    server.delete(scene.path + "/objects/", status=404)
    for path in ("//", "/v1//scenes", scene.path + "//"):
        assert "two slashes" in server.get(path, status=404).json["detail"]


@pytest.mark.parametrize("buster", ["t=12345", "_=1700000000000", "v=2", "v=", "nocache", "1700000000", "t=1&t=2"])
def test_cache_busters_are_ignored_on_live_frames_and_streams(server, buster):
    scene = server.scene({"w": {"type": "water"}})
    frame = scene.path + "/frame.png?width=32&height=18"
    assert server.get(f"{frame}&{buster}").body == server.get(frame).body
    with server.open(f"{scene.path}/stream.mjpeg?{buster}&width=32&height=18") as frames:
        assert read_part(frames)[0] == 0
    with server.open(f"{scene.path}/events?{buster}") as events:
        assert read_event(events)[0] == "state"


def test_other_unknown_keys_are_still_refused(server):
    scene = server.scene()
    for query in ("widht=3", "w=3", "time=2", "q=50"):
        server.get(f"{scene.path}/frame.png?t=1&{query}", status=400)
    server.post("/v1/render.png?t=2", {}, status=400)  # here it would be meant as the time


def test_what_the_server_gives_it_takes_back_whatever_its_size():
    pictures = [encode(np.random.default_rng(seed).integers(0, 256, (200, 200, 3))) for seed in range(3)]
    limits = ("--max-body-bytes", 150000, "--max-pending-bytes", 150000, "--max-memory-bytes", 4 << 20)
    with Server(*limits) as server, Server(*limits) as other:
        scene = server.scene()
        for index, picture in enumerate(pictures):
            scene.upload(f"a{index}", picture)

        saved = server.get(scene.path + "/snapshot").body
        assert len(saved) > 2 * 150000
        assert other.put(scene.path + "/snapshot", saved).json == scene.document()

        server.put("/v1/scenes/copy", server.get(scene.path + "?assets=embed").body)
        server.put("/v1/scenes/copy", server.get("/v1/scenes/copy").body)
        assert server.get("/v1/scenes/copy/assets/a2").body == pictures[2]

        assert "--max-body-bytes" in other.put(scene.path + "/snapshot", bytes(200000), status=413).json["detail"]
        connection = other.connect()
        connection.request("PUT", scene.path + "/snapshot", headers={"Content-Length": str(5 << 20)})
        answer = connection.getresponse()
        assert answer.status == 413 and b"--max-memory-bytes" in answer.read()
