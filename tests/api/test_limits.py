import resource
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness import SANITIZED, Server, wait_until
from pictures import encode

# A sanitizer reserves terabytes of address space, so it runs without the cap.
CAP = [] if SANITIZED else ["prlimit", f"--data={2 << 30}"]
RINGING = {"type": "water", "springs": 65537, "damping": 0}
SPLASH = [{"at": 0, "op": "impact", "object": "w", "x": 0}]


@pytest.fixture(scope="module")
def capped():
    with Server(prefix=CAP) as server:
        yield server


def refused(answer, flag):
    assert f"(--max-{flag})" in answer.json["detail"]
    assert ("Retry-After" in answer.headers) == (answer.status in (429, 503))


def test_scenes():
    with Server(prefix=CAP) as server:
        for i in range(1024):
            server.put(f"/v1/scenes/s{i}", {})
        refused(server.put("/v1/scenes/more", {}, status=429), "scenes")
        server.put("/v1/scenes/s0", {})
        server.delete("/v1/scenes/s1")
        server.post("/v1/scenes", {})


def test_objects_assets_and_commands(capped):
    sprites = {f"s{i}": {"type": "sprite"} for i in range(1024)}
    scene = capped.scene(sprites)
    refused(capped.put(scene.of("more"), {"type": "sprite"}, status=422), "objects")
    refused(capped.put(scene.path, {"objects": sprites | {"more": {"type": "sprite"}}}, status=422), "objects")
    capped.post(
        scene.path + "/commands",
        [{"op": "delete", "object": "s0"}, {"op": "put", "object": "n", "value": {"type": "sprite"}}],
    )
    reset = {"op": "reset", "object": "n"}
    capped.post(scene.path + "/commands", [reset] * 8192)
    refused(capped.post(scene.path + "/commands", [reset] * 8193, status=422), "commands")
    scene = capped.scene(assets={f"a{i}": {"uri": "data:,v 0 0 0%0Av 1 0 0%0Av 0 1 0%0Af 1 2 3"} for i in range(256)})
    refused(capped.put(scene.path + "/assets/more", encode(np.zeros((1, 1))), status=422), "assets")


def test_springs(capped):
    scene = capped.scene({"w": {"type": "water", "springs": 65537}})
    refused(capped.patch(scene.of("w"), {"springs": 65538}, status=422), "springs")


def test_frame_and_image_sides(capped):
    scene = capped.scene({"w": {"type": "water"}, "c": {"type": "container", "position": [0, 4]}})
    side = 64 if SANITIZED else 4096
    assert len(capped.get(f"{scene.path}/frame.rgba?width=4096&height={side}").body) == 4096 * side * 4
    refused(capped.get(scene.path + "/frame.png?height=4097", status=400), "frame-side")
    scene.upload("a", encode(np.zeros((side * 2, 8192), np.uint8)))
    capped.patch(scene.path, {"background": {"image": "a"}})
    assert list(scene.frame()[0, 0]) == [0, 0, 0, 255]
    for kind in ("PNG", "JPEG"):
        refused(capped.put(scene.path + "/assets/b", encode(np.zeros((8193, 1)), kind), status=422), "image-side")
    capped.delete(scene.path)


def test_triangles(capped):
    scene = capped.scene({"s": {"type": "surface", "mesh": {"shape": "plane", "segments": 707}}})
    refused(capped.patch(scene.of("s"), {"mesh": {"segments": 708}}, status=422), "triangles")
    corners = b"v 0 0 0\nv 1 0 0\nv 0 1 0\n"
    refused(capped.put(scene.path + "/assets/a", corners + b"f 1 2 3\n" * 1000001, status=422), "triangles")
    capped.delete(scene.path)


def test_body_bytes_and_json_values(capped):
    capped.put("/v1/scenes/big", b"{}".ljust(32 << 20))
    connection = capped.connect()
    connection.request("PUT", "/v1/scenes/big", headers={"Content-Length": str((32 << 20) + 1)})
    answer = connection.getresponse()
    assert answer.status == 413 and b"--max-body-bytes" in answer.read()
    connection = capped.connect()
    connection.request("PUT", "/v1/scenes/big", iter([b"{}".ljust(32 << 20), b" "]))
    assert connection.getresponse().status == 413
    capped.put("/v1/scenes/big", {"state": [0] * 499998})
    refused(capped.put("/v1/scenes/big", {"state": [0] * 499999}, status=413), "json-values")


def test_connections():
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with Server(prefix=CAP) as server:

        def ask():
            connection = server.connect()
            connection.request("GET", "/healthz")
            answer = connection.getresponse()
            return connection, answer.status, answer.read()

        held = [ask() for _ in range(4096)]
        assert {status for _, status, _ in held} == {200}
        _, status, body = ask()
        assert status == 503 and b"--max-connections" in body
        for connection, _, _ in held:
            connection.close()
        wait_until(lambda: ask()[1] == 200)


def test_the_memory_budget():
    with Server("--max-memory-bytes", 4 << 20, prefix=CAP) as server:
        waters = {f"w{i}": {"type": "water", "springs": 65537} for i in range(7)}
        scene = server.scene(waters)
        refused(server.put(scene.of("more"), waters["w0"], status=503), "memory-bytes")
        refused(server.put(scene.path + "/assets/a", encode(np.zeros((512, 512))), status=503), "memory-bytes")
        server.delete(scene.path)
        assert server.metric('memory_bytes{use="scenes"}') == 0


def test_the_work_budget():
    with Server("--max-work", 131 * 1000 + 2131 + 10, prefix=CAP) as server:
        scene = server.scene({"w": {"type": "water"}})
        scene.impact("w", x=0)
        refused(server.post(scene.path + "/step", {"ticks": 1017}, status=422), "work")
        assert scene.step(1016) == 1016
        document = {"objects": {"w": {"type": "water"}}, "timeline": SPLASH}
        server.render(document, 16, 9, time=20)
        refused(server.post("/v1/render.png?time=21&width=16&height=9", document, status=422), "work")


def test_the_work_budget_covers_drawing(capped):
    veils = {f"p{i}": {"type": "pattern", "scale": [16, 9], "material": {"dimensions": 3}} for i in range(100)}
    scene = capped.scene(veils)
    scene.frame(32, 18)
    for path in ("/frame.png", "/stream.mjpeg"):
        refused(capped.get(f"{scene.path}{path}?width=1920&height=1080", status=422), "work")


def test_a_full_queue_and_unread_answers_are_refused():
    with Server("--max-queue", 2, "--max-pending-bytes", 20 << 20, prefix=CAP) as server:
        scene = server.scene({"p": {"type": "pattern", "material": {"dimensions": 3, "motion": "smooth"}}})
        with ThreadPoolExecutor(12) as pool:
            answers = list(
                pool.map(
                    lambda i: server.get(f"{scene.path}/frame.jpg?width={900 + i}&height=900", status=(200, 429)),
                    range(12),
                )
            )
        assert any(answer.status == 200 for answer in answers)
        refused(next(answer for answer in answers if answer.status == 429), "queue")
        plain = server.scene()
        with server.open(plain.path + "/frame.rgba?width=4000&height=2000"):
            refused(server.get(plain.path + "/frame.png", status=429), "pending-bytes")
        wait_until(lambda: server.get(plain.path + "/frame.png", status=(200, 429)).status == 200)


@pytest.mark.parametrize(
    "opening, drip",
    [
        (b"", b""),
        (b"GET /healthz HTTP/1.1\r\n", b"X: y\r\n"),
        (b"PUT /v1/scenes/s HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9999\r\n\r\n", b" "),
    ],
    ids=["silent", "headers", "body"],
)
def test_idle_and_slow_connections_are_closed(opening, drip):
    with Server("--max-idle-seconds", 1, "--max-request-seconds", 2 if drip else 600) as server:
        with socket.create_connection(("127.0.0.1", server.port), timeout=0.2) as client:
            client.sendall(opening)

            def closed():
                try:
                    client.sendall(drip)
                    return client.recv(1) == b""
                except OSError as error:
                    return not isinstance(error, TimeoutError)

            assert not closed()
            wait_until(closed, patience=30)


def test_a_long_step_holds_up_no_other_scene(capped):
    other = capped.scene({"w": {"type": "water", "damping": 0}}, clock="realtime", timeline=SPLASH)
    slow = capped.scene({"w": RINGING}, timeline=SPLASH)
    with ThreadPoolExecutor(12) as pool:
        step = pool.submit(slow.step, 30000 if SANITIZED else 140000)
        time.sleep(0.1)
        waiting = [pool.submit(slow.state, "w") for _ in range(10)]  # more than there are workers
        first = other.tick()
        wait_until(lambda: other.tick() > first + 3)
        assert not step.done()
        assert step.result() == slow.tick() and all(not each.result()["asleep"] for each in waiting)
    for scene in (other, slow):
        capped.delete(scene.path)


def test_a_scene_that_cannot_keep_up_can_still_be_reached_and_slows_no_other():
    with Server() as server:
        other = server.scene({"w": {"type": "water", "damping": 0}}, clock="realtime", timeline=SPLASH)
        stiff = {"w": RINGING | {"stiffness": 10000, "spread": 100000}}
        hopeless = server.scene(stiff, clock="realtime", tick_rate=10, time_scale=100, timeline=SPLASH)
        for i in range(12):
            server.put(hopeless.of(f"w{i}"), stiff["w"])
            hopeless.impact(f"w{i}", x=0)
        wait_until(lambda: server.metric("dropped_ticks_total") > 0)
        first = other.tick()
        wait_until(lambda: other.tick() > first + 10)
        hopeless.frame()
        server.delete(hopeless.path)


def test_many_frame_sizes_and_scenes_leave_nothing_behind():
    """The process's own size is a benchmark's matter. Here the program's counts must return to where they were."""
    with Server() as server:
        scene = server.scene({"w": {"type": "water"}, "c": {"type": "container"}})
        for i in range(60):
            scene.frame(100 + i, 60, samples=1 + 3 * (i % 2))
        server.delete(scene.path)
        for i in range(200):
            server.put(f"/v1/scenes/s{i}?example=" + ("river", "cells")[i % 2])
            server.delete(f"/v1/scenes/s{i}")
        assert server.metric('memory_bytes{use="scenes"}') == server.metric("scenes") == 0
        assert server.metric('memory_bytes{use="frames"}') <= 4 << 20


def test_metrics_are_well_formed(capped):
    capped.scene().frame()
    lines = capped.get("/metrics").body.decode().splitlines()
    types = dict(line.split()[2:] for line in lines if line.startswith("# TYPE"))
    samples = dict(line.split() for line in lines if not line.startswith("#"))
    assert len(types) + len(samples) == len([line for line in lines if not line.startswith("# HELP")])
    for series, value in samples.items():
        name = series.split("{")[0]
        assert float(value) >= 0 and (name in types or types[name.rsplit("_", 1)[0]] == "histogram")
    assert (
        samples['slosh_stage_seconds_bucket{stage="draw",le="+Inf"}']
        == samples['slosh_stage_seconds_count{stage="draw"}']
        != "0"
    )
