"""A costly frame holds up no other, and stops when it is not wanted. These tests go by what finishes first; the
benchmark has the times."""
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness import Server, read_part, wait_until
from pictures import data_uri, encode, ortho

NO_LIMITS = ("--max-work", 10**14, "--max-job-seconds", 3600)
# Minutes of work at 4096x4096.
DEAR = {"p": {"type": "pattern", "scale": [16, 16], "material": {
    "dimensions": 3, "mode": "edges", "travel": 4, "motion": "smooth", "cell_size": 0.01}}}
MOVING = {"p": {"type": "pattern", "material": {"motion": "smooth"}}}
LARGEST = "/frame.jpg?width=4096&height=4096"


@pytest.fixture(scope="module")
def roomy():
    with Server(*NO_LIMITS) as running:
        yield running


def order(server, path):
    """Asks on a connection of its own, and waits until the frame is under way."""
    views = server.metric('stage_seconds_count{stage="view"}')
    connection = server.connect()
    connection.request("GET", path)
    wait_until(lambda: server.metric('stage_seconds_count{stage="view"}') > views)
    wait_until(lambda: server.metric('queue_length{queue="render"}') == 0)
    return connection


def assert_drawing_has_stopped(server):
    """Only one huge frame is drawn at a time."""
    server.scene().frame(2048, 2048)


def stacked_squares(count):
    """Each covers the frame, and lies in front of the last, so the box around them says nothing of their cost."""
    lines = []
    for i in range(count):
        lines += [f"v {x} {y} {i / count}" for x, y in ((-9, -9), (9, -9), (9, 9), (-9, 9))] + ["f -4 -3 -2 -1"]
    return data_uri("\n".join(lines).encode())


COSTLY = {
    "pixels": ({"objects": DEAR}, LARGEST),
    "items": ({"objects": {f"p{i}": DEAR["p"] | {"scale": 0.1} for i in range(1000)}},
              "/frame.jpg?width=1000&height=1000"),
    "triangles": ({"assets": {"stack": stacked_squares(20000)},
                   "objects": {"s": {"type": "surface", "mesh": {"asset": "stack"}}}},
                  "/frame.jpg?width=800&height=800"),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_streams_and_readiness_go_on_during_a_costly_frame(roomy, kind):
    document, path = COSTLY[kind]
    costly = roomy.scene(**document, camera=ortho(1))
    other = roomy.scene(MOVING, clock="realtime")
    connection = order(roomy, costly.path + path)

    with roomy.open(other.path + "/stream.mjpeg?width=160&height=90&fps=30") as stream:
        ticks = set()
        while len(ticks) < 8:
            ticks.add(read_part(stream)[0])
            roomy.get("/readyz")

    roomy.delete(other.path)
    roomy.delete(costly.path)
    assert connection.getresponse().status == 404


def test_a_frame_stops_when_its_client_leaves(roomy):
    order(roomy, roomy.scene(DEAR).path + LARGEST).close()
    assert_drawing_has_stopped(roomy)


def test_a_shared_frame_goes_on_for_those_who_stay(roomy):
    scene = roomy.scene(DEAR, camera=ortho(1))
    path = scene.path + "/frame.rgba?width=200&height=200"
    shared = roomy.metric("frames_shared_total")
    first, second = order(roomy, path), roomy.connect()
    second.request("GET", path)
    wait_until(lambda: roomy.metric("frames_shared_total") > shared)

    first.close()
    answer = second.getresponse()
    assert answer.status == 200 and len(answer.read()) == 200 * 200 * 4


def test_a_frame_stops_when_its_scene_is_deleted(roomy):
    scene = roomy.scene(DEAR)
    connection = order(roomy, scene.path + LARGEST)
    roomy.delete(scene.path)

    answer = connection.getresponse()
    assert answer.status == 404 and "deleted" in json.load(answer)["detail"]
    assert_drawing_has_stopped(roomy)


def test_a_frame_stops_at_the_time_limit():
    with Server("--max-work", 10**14, "--max-job-seconds", 1) as server:
        assert "--max-job-seconds" in server.get(server.scene(DEAR).path + LARGEST, status=422).json["detail"]


def test_a_frame_does_not_keep_the_server_from_stopping():
    with Server(*NO_LIMITS) as server:
        connection = order(server, server.scene(DEAR).path + LARGEST)
    connection.close()


def test_encoding_huge_frames_holds_up_no_other(roomy):
    noise = np.random.default_rng(1).integers(0, 256, (1024, 1024, 3))
    scene = roomy.scene(assets={"noise": data_uri(encode(noise))}, background={"image": "noise"})
    drawn = roomy.metric("frames_drawn_total")
    huge = [order(roomy, f"{scene.path}/frame.webp?quality=100&width={2048 + i}&height=2048") for i in range(2)]
    wait_until(lambda: roomy.metric("frames_drawn_total") == drawn + 2)

    encoded = roomy.metric('stage_seconds_count{stage="encode"}')
    roomy.get(scene.path + "/frame.webp?width=16&height=9")
    assert roomy.metric('stage_seconds_count{stage="encode"}') == encoded + 1

    roomy.delete(scene.path)
    for connection in huge:
        connection.close()


def test_frames_drawn_side_by_side_are_those_drawn_alone(server):
    documents = [server.get(f"/v1/examples/{name}").json for name in ("pond", "potion", "river")]
    documents.append({"camera": ortho(1), "objects": DEAR})
    sizes = [(2560, 1700), (1280, 720), (960, 540), (128, 128)]

    def render(index):
        return server.post("/v1/render.rgba?width={}&height={}&time=1".format(*sizes[index]), documents[index]).body

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(render, range(4)))
    assert [render(index) == together[index] for index in range(4)] == [True] * 4


def test_one_frame_over_the_pending_limit_does_not_refuse_the_next():
    with Server("--max-pending-bytes", 8000000) as server:
        scene = server.scene()
        scene.frame(1920, 1080)
        server.get("/readyz")
        wait_until(lambda: server.get(scene.path + "/frame.png", status=(200, 429)).status == 200)


def test_unread_frames_do_not_fail_the_readiness_check():
    with Server("--max-pending-bytes", 8000000) as server:
        scene = server.scene()
        with server.open(scene.path + "/frame.rgba?width=3000&height=3000"):
            server.get(scene.path + "/frame.png", status=429)
            server.get("/readyz")


def test_estimates_refuse_what_is_dear_and_allow_what_only_looks_it(server):
    assert "--max-work" in server.get(server.scene(DEAR).path + LARGEST, status=422).json["detail"]

    threads = {f"s{i}": {"type": "sprite", "size": [20, 0.002], "rotation": 30 + i / 50} for i in range(1000)}
    server.scene(threads, camera=ortho(9)).frame(1600, 900)
    veils = {f"p{i}": {"type": "pattern", "scale": [16, 9], "material": {"mode": "caustics"}} for i in range(40)}
    with Server("--max-work", 10**8) as tight:
        tight.scene(veils, camera=ortho(9)).frame(160, 90)
