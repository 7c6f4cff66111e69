"""Long requests are stopped, change nothing when they are, and hold up nothing else meanwhile."""
import http.client
import json
import select
import socket
from contextlib import ExitStack, closing

import pytest

from harness import Server, read_event, read_part, wait_until

# With this, no estimate refuses the jobs below, each of which would take minutes or hours.
UNBOUNDED = ("--max-work", 1 << 52)
FOR_EVER = {"ticks": 10**9}
RINGING = {"w": {"type": "water", "springs": 65537, "damping": 0}}
SPLASH = [{"at": 0, "op": "impact", "object": "w", "x": 0}]
SWAPS = {"objects": {"s": {"type": "surface"}},
         "timeline": [{"at": i, "op": "patch", "object": "s",
                       "value": {"mesh": {"shape": "plane", "segments": 300 + i % 400}}} for i in range(8000)]}
SWELL = {"w": {"type": "water", "swell": {"height": 0.1}}}
SMALL = "/stream.mjpeg?width=64&height=36"


@pytest.fixture(scope="module")
def server():
    with Server(*UNBOUNDED, "--max-job-seconds", 600) as running:
        yield running


def ask(server, method, path, body=None, headers=None):
    """Sends a request on a connection of its own, and leaves the answer unread."""
    connection = server.connect()
    connection.request(method, path, None if body is None else json.dumps(body), headers or {})
    return closing(connection)


def problem(connection):
    answer = connection.getresponse()
    return answer.status, json.loads(answer.read())["detail"]


def ringing(server):
    return server.scene(RINGING, timeline=SPLASH)


def wait_for_long_jobs(server, count):
    wait_until(lambda: server.metric("long_jobs") == count)


JOBS = {
    "step": lambda scene: ("POST", scene.path + "/step", FOR_EVER),
    "document": lambda scene: ("PUT", scene.path, SWAPS),
    "render": lambda scene: ("POST", "/v1/render.png?time=1e7", {"objects": RINGING, "timeline": SPLASH}),
}


@pytest.mark.parametrize("job", JOBS)
def test_a_job_stops_at_the_limit_and_changes_nothing(job):
    with Server(*UNBOUNDED, "--max-job-seconds", 2) as server:
        scene = ringing(server)
        before = scene.document()
        assert "(--max-job-seconds)" in server.request(*JOBS[job](scene), status=422).json["detail"]
        assert scene.document() == before


@pytest.mark.parametrize("job", JOBS)
def test_a_job_stops_when_its_client_leaves(server, job):
    scene = ringing(server)
    before = scene.document()
    with ask(server, *JOBS[job](scene)):
        wait_for_long_jobs(server, 1)
    wait_for_long_jobs(server, 0)
    assert scene.document() == before


def test_the_job_of_a_client_that_only_finishes_sending_is_not_stopped(server):
    scene, witness = ringing(server), ringing(server)
    with ExitStack() as blocker, socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
        blocker.enter_context(ask(server, *JOBS["step"](scene)))
        wait_for_long_jobs(server, 1)
        client.sendall(f"POST {scene.path}/step HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())

        # The request is under way once a later one is, and once that one's leaving is noticed, so is this.
        with ask(server, *JOBS["step"](witness)):
            wait_for_long_jobs(server, 2)
            client.shutdown(socket.SHUT_WR)
        wait_for_long_jobs(server, 1)
        blocker.close()
        answer = b"".join(iter(lambda: client.recv(4096), b""))
    assert scene.tick() == 1

    # libmicrohttpd hangs up instead if it reads the end of the stream first. The probe's byte never shows.
    assert answer == b"" or (answer.startswith(b"HTTP/1.1 200 ") and answer.endswith(b'\r\n\r\n{"tick":1}\n'))


def test_deleting_a_scene_stops_its_jobs_and_those_that_wait(server):
    scene, other = ringing(server), ringing(server)
    with ask(server, *JOBS["step"](scene)) as running, ask(server, *JOBS["step"](other)):
        wait_for_long_jobs(server, 2)
        with ask(server, *JOBS["step"](scene)) as waiting:
            server.delete(scene.path)
            status, detail = problem(running)
            assert status == 404 and "was deleted" in detail and problem(waiting)[0] == 404
        wait_for_long_jobs(server, 1)
    wait_for_long_jobs(server, 0)


def test_a_deletion_that_may_be_refused_stops_nothing(server):
    scene = ringing(server)
    with ExitStack() as job:
        job.enter_context(ask(server, *JOBS["step"](scene)))
        wait_for_long_jobs(server, 1)
        with ask(server, "DELETE", scene.path, headers={"If-Match": '"stale"'}) as deletion:
            with ask(server, *JOBS["step"](ringing(server))):
                wait_for_long_jobs(server, 2)
            wait_for_long_jobs(server, 1)
            job.close()
            assert problem(deletion)[0] == 412
    assert scene.tick() == 0


def test_stopping_the_server_stops_every_job_and_keeps_what_was_acknowledged(tmp_path):
    with Server(*UNBOUNDED, "--max-job-seconds", 600, "--data-dir", tmp_path) as server:
        scene = ringing(server)
        scene.step(7)
        before = scene.document()
        with ask(server, *JOBS["step"](scene)) as step, ask(server, *JOBS["render"](scene)) as render:
            wait_for_long_jobs(server, 2)
            server.stop()
            for status, detail in (problem(step), problem(render)):
                assert status == 503 and "stopping" in detail
    with Server("--data-dir", tmp_path) as server:
        assert server.get(scene.path + "?assets=list").json == before


def test_long_jobs_leave_workers_for_everything_else(server):
    live = server.scene(SWELL, clock="realtime")
    slow = [ringing(server) for _ in range(12)]
    with ExitStack() as jobs:
        for scene in slow:
            jobs.enter_context(ask(server, *JOBS["step"](scene)))
        wait_for_long_jobs(server, 12)

        server.get("/readyz")
        assert server.scene(SWELL).document()["state"]["tick"] == 0
        with server.open(live.path + "/events") as events, server.open(live.path + SMALL) as frames:
            assert read_event(events)[1]["tick"] < read_event(events)[1]["tick"]
            first = read_part(frames)[0]
            wait_until(lambda: read_part(frames)[0] > first)
        assert server.metric("long_jobs") == 12
    wait_for_long_jobs(server, 0)
    server.delete(live.path)


def test_when_long_jobs_have_every_thread_some_make_way():
    with Server(*UNBOUNDED, "--max-job-seconds", 600) as server, ExitStack() as jobs:
        pool = min(max(2 * server.get("/v1/info").json["processors"], 6), 32)
        scenes = [server.scene({"w": {"type": "water", "damping": 0}}, timeline=SPLASH) for _ in range(pool + 32)]
        steps = [jobs.enter_context(ask(server, *JOBS["step"](scene))) for scene in scenes]
        wait_for_long_jobs(server, len(steps))

        server.scene()
        answered = select.select([step.sock for step in steps], [], [], 60)[0]
        status, detail = problem(next(step for step in steps if step.sock in answered))
        assert status == 503 and "too many long jobs" in detail
        wait_for_long_jobs(server, 32)


def test_requests_piled_up_at_one_scene_do_not_fill_the_queue_for_others():
    with Server(*UNBOUNDED, "--max-queue", 4) as server, ExitStack() as requests:
        busy, other = ringing(server), server.scene()
        requests.enter_context(ask(server, *JOBS["step"](busy)))
        wait_for_long_jobs(server, 1)

        def is_refused():
            connection = requests.enter_context(ask(server, "GET", busy.path))
            connection.sock.settimeout(0.2)
            try:
                return problem(connection)[0] == 429
            except (TimeoutError, http.client.HTTPException):
                return False

        wait_until(is_refused)
        wait_until(lambda: server.get(other.path, status=(200, 429)).status == 200)
        server.delete(busy.path)


FINE = {f"s{i}": {"type": "surface", "mesh": {"shape": "plane", "segments": 100}} for i in range(12)}


def test_events_that_would_be_too_large_are_refused():
    with Server("--max-pending-bytes", 500000) as server:
        assert "(--max-pending-bytes)" in server.get(server.scene(FINE).path + "/events", status=422).json["detail"]


def test_a_stream_that_fails_ends_with_its_cause():
    veils = {f"p{i}": {"type": "pattern", "scale": [16, 9], "material": {"dimensions": 3}} for i in range(200)}
    with Server("--max-pending-bytes", 500000, "--max-work", 10**8) as server:
        scene = server.scene()
        with server.open(scene.path + "/events") as events:
            read_event(events)
            server.scene(FINE, name=scene.name)
            name, data = read_event(events)
            assert name == "end" and "(--max-pending-bytes)" in data["detail"] and read_event(events) is None

        server.scene(name=scene.name)
        with server.open(scene.path + "/stream.mjpeg") as frames:
            read_part(frames)
            server.scene(veils, name=scene.name)
            cause = frames.read().split(b"--slosh-frame--\r\n")[1]
            assert "(--max-work)" in json.loads(cause)["detail"]

        wait_until(lambda: server.metric("viewers") == 0)
        for stream in ("events", "stream.mjpeg"):
            assert f'{stream} of scene "{scene.name}" has ended' in server.log


def test_deleting_a_scene_ends_its_events_in_mid_message(server):
    fine = {"type": "surface", "mesh": {"shape": "plane", "segments": 700}}
    scene = server.scene({f"s{i}": fine for i in range(12)})
    with server.open(scene.path + "/events") as events:
        wait_for_long_jobs(server, 1)
        server.delete(scene.path)
        assert read_event(events) == ("end", {})
    wait_for_long_jobs(server, 0)


def test_a_viewer_that_leaves_before_its_first_frame_is_noticed(server):
    material = {"dimensions": 3, "mode": "edges", "travel": 4, "motion": "smooth", "cell_size": 0.01}
    scene = server.scene({f"p{i}": {"type": "pattern", "scale": [16, 9], "material": material} for i in range(20)})
    with server.open(scene.path + "/stream.mjpeg?width=4096&height=2304") as frames:
        assert frames.read(len("--slosh-frame")) == b"--slosh-frame"
        assert server.metric("viewers") == 1
    wait_until(lambda: server.metric("viewers") == 0)
