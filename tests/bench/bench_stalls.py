"""What the worst requests do to everyone else. Each gets a server of its own, which is stopped in mid-job."""
import http.client
import json
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harness import Server
from measure import connect, example, milliseconds, row, watch

SECONDS = 5
MOST_PAUSE, MOST_READINESS, MOST_STOP = 0.5, 1, 2
HUGE = "width=4096&height=4096"
FINE = {"mesh": {"shape": "plane", "segments": 700}}


# Each input sets its scenes up, and returns the requests that are then sent side by side, over and over.
def costly_pattern(server):
    material = {"dimensions": 3, "mode": "edges", "travel": 4, "motion": "smooth", "cell_size": 0.01}
    scene = server.scene({"p": {"type": "pattern", "material": material}})
    return [("GET", f"{scene.path}/frame.png?{HUGE}", None)]


def mesh_swaps(count, seconds_apart):
    timeline = [{"at": i * seconds_apart, "op": "patch", "object": "s", "value": FINE} for i in range(count)]
    return {"objects": {"s": {"type": "surface"}}, "timeline": timeline}


def long_timelines(server):
    return [("PUT", f"/v1/scenes/swaps-{i}", mesh_swaps(1000, 1) | {"clock": "manual"}) for i in range(6)]


def swaps_in_real_time(server):
    document = mesh_swaps(8, 1 / 8) | {"loop": 1}
    for command in document["timeline"][::2]:
        command["value"] = {"mesh": {"shape": "plane", "segments": 699}}
    server.put("/v1/scenes/swaps", document)
    return [("GET", "/v1/scenes/swaps/objects/s", None)]


def pile_of_bodies(server):
    scene = server.scene({f"b{i}": {"type": "body"} for i in range(1000)})
    return [("POST", scene.path + "/step", {"ticks": 900})]


def pile_in_real_time(server):
    scene = server.scene({f"b{i}": {"type": "body"} for i in range(1000)}, clock="realtime")
    return [("GET", scene.path, None)]


def fine_surfaces(server):
    scene = server.scene({f"s{i}": {"type": "surface"} | FINE for i in range(12)}, clock="realtime")
    return [("GET", scene.path + "/events", None)]


def raw_frame(server):
    return [("GET", example(server, "potion").path + "/frame.rgba?width=1920&height=1080", None)]


def huge_frame(server):
    server.put("/v1/scenes/huge?example=pond")
    return [("GET", f"/v1/scenes/huge/frame.png?{HUGE}", None)]


def passing_bodies(server):
    timeline = [{"at": i / 10, "op": "put", "object": f"b{i}", "value": {"type": "body", "lifetime": 0.5}}
                for i in range(800)]
    scene = server.scene(timeline=timeline, loop=81)
    return [("POST", scene.path + "/step", {"ticks": 4000})]


def long_steps(server):
    splash = [{"at": 0, "op": "impact", "object": "w", "x": 0}]
    water = {"type": "water", "springs": 65537, "damping": 0}
    return [("POST", server.scene({"w": water}, timeline=splash).path + "/step", {"ticks": 140000}) for _ in range(24)]


INPUTS = [
    ("a costly 3D pattern at 4096x4096", costly_pattern, []),
    ("the same with no limit on work", costly_pattern, ["--max-work", 1 << 52]),
    ("six timelines of 1,000 mesh swaps", long_timelines, []),
    ("eight mesh swaps a second", swaps_in_real_time, []),
    ("900 ticks of 1,000 bodies in one place", pile_of_bodies, []),
    ("that pile in real time", pile_in_real_time, []),
    ("`events` of 12 fine surfaces", fine_surfaces, []),
    ("the same with 16 MB pending", fine_surfaces, ["--max-pending-bytes", 16000000]),
    ("1080p `.rgba` with 8 MB pending", raw_frame, ["--max-pending-bytes", 8000000]),
    ("`pond` at 4096x4096", huge_frame, []),
    ("4,000 ticks of 800 passing bodies", passing_bodies, []),
    ("24 long steps at once", long_steps, []),
]


class Trial:
    """The clients of one server. Each goes on until the server stops."""

    def __init__(self, server):
        self.server = server
        self.stopping = threading.Event()
        self.statuses, self.readiness, self.acknowledged = [], [], 0
        self.ledger = server.scene(seed=0)

    def repeat(self, action, *arguments):
        try:
            while True:
                action(*arguments)
                time.sleep(0.05)
        except (OSError, http.client.HTTPException, AssertionError):
            if not self.stopping.is_set():
                raise

    def load(self, method, path, body):
        connection = self.server.connect()
        connection.request(method, path, json.dumps(body) if body else None)
        answer = connection.getresponse()
        if not self.stopping.is_set():
            self.statuses.append(answer.status)
        while answer.read(1 << 20):
            pass
        connection.close()

    def ask_readiness(self):
        """One that is refused counts as never answered, and one that is cut off by the stop as long as it took."""
        start = time.monotonic()
        try:
            status = self.server.get("/readyz", status=None).status
        finally:
            self.readiness.append(time.monotonic() - start)
        if status != 200 and not self.stopping.is_set():
            self.readiness.append(np.inf)

    def write(self):
        self.server.patch(self.ledger.path, {"seed": self.acknowledged + 1})
        self.acknowledged += 1


def scene_names(server):
    return {scene["name"] for scene in server.get("/v1/scenes").json["scenes"] if "error" not in scene}


def measure(label, set_up, arguments, directory):
    with ThreadPoolExecutor(32) as pool, Server("--data-dir", directory, *arguments) as server:
        trial, stream = Trial(server), example(server, "pond").path + "/stream.mjpeg"
        requests = set_up(server)
        with connect(server, stream) as viewer:
            watch([viewer], 2)
            clients = [pool.submit(trial.repeat, trial.load, *request) for request in requests]
            clients += [pool.submit(trial.repeat, action) for action in (trial.ask_readiness, trial.write)]

            start = time.monotonic()
            [moments] = watch([viewer], SECONDS)
            pause = max(np.diff([start, *moments, time.monotonic()]))

            names = scene_names(server)
            trial.stopping.set()
            stop = milliseconds(server.stop) / 1e3
    for client in clients:
        client.result()

    with Server("--data-dir", directory, *arguments) as server:
        kept = names <= scene_names(server) and server.get(trial.ledger.path).json["seed"] >= trial.acknowledged > 0

    answers = ", ".join(f"{count} of status {status}" for status, count in sorted(Counter(trial.statuses).items()))
    found = pause, max(trial.readiness), stop, not kept
    seconds = "pause {:.2f} s, /readyz {:.2f} s, stop {:.2f} s, lost: {}".format(*found)
    print(f"{label}, answered {answers or 'never'}: {seconds}", file=sys.stderr)
    return found


def stalls():
    """Each input's own figures go to standard error."""
    results = []
    for label, set_up, arguments in INPUTS:
        with tempfile.TemporaryDirectory() as directory:
            results.append(measure(label, set_up, arguments, directory))

    pause, readiness, stop, lost = map(max, zip(*results))
    row(f"the longest pause in a stream, beside {len(INPUTS)} costly jobs", f"{pause:.2f} s", "",
        f"at most {MOST_PAUSE} s", pause <= MOST_PAUSE)
    row("the longest wait for `/readyz`, beside the same", f"{readiness:.2f} s", "", f"at most {MOST_READINESS} s",
        readiness <= MOST_READINESS)
    row("the longest stop, in the middle of each", f"{stop:.2f} s; {'a change was' if lost else 'nothing'} lost", "",
        f"at most {MOST_STOP} s; nothing lost", stop <= MOST_STOP and not lost)
