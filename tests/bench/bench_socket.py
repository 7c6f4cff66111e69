"""The WebSocket: how soon a touch is seen, and how far behind a slow client falls."""
import random
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harness import Server
from measure import example, row
from nginx import behind_nginx
from socket_client import Socket

HD = {"width": 1280, "height": 720}
TOUCHES, MOST_TOUCH_MS = 20, 100
SLOW_BYTES_PER_SECOND, SLOW_SECONDS, MOST_BEHIND = 20000, 12, 2


def touch_ms(client):
    """From sending a touch to having a picture of a tick after it. The water is never still meanwhile."""
    resume_at = time.monotonic() + random.uniform(0.05, 0.15)
    while time.monotonic() < resume_at:
        client.next("picture")

    start = time.perf_counter()
    touched = client.ask(touch={"u": random.uniform(0.2, 0.8), "v": 0.75})
    assert touched["object"]
    client.next("picture", where=lambda picture: picture["tick"] > touched["tick"])
    return 1e3 * (time.perf_counter() - start)


def touches():
    random.seed(1)
    with Server() as server:
        scene = example(server, "pond")
        for label, size in (("640x360", {}), ("720p", HD)):
            with Socket(scene, format="h264", adapt=False, **size) as client:
                client.next("picture")
                times = [touch_ms(client) for _ in range(TOUCHES)]
            middle = statistics.median(times)
            row(f"from a touch on a WebSocket to the changed picture, `pond` as {label} H.264",
                f"{middle:.0f} ms; at worst {max(times):.0f}", "", f"{MOST_TOUCH_MS} ms", middle < MOST_TOUCH_MS)


class SlowSocket(Socket):
    """Whatever it reads has first spent its time on a narrow wire, which saves nothing up while it is idle."""

    def take(self, size):
        data = super().take(size)
        time.sleep(size / SLOW_BYTES_PER_SECOND)
        return data


def follow_clock(scene, done):
    """Pairs of a tick and the moment at which the scene was at it."""
    readings = []
    while not done.wait(0.1):
        readings.append((scene.tick(), time.monotonic()))
    return readings


def watch_slowly(scene, proxy, name):
    """The moment of connecting, and each picture with the moment at which it had arrived."""
    start, arrivals = time.monotonic(), []
    with SlowSocket(scene, proxy, format=name, **HD) as client:
        while time.monotonic() < start + SLOW_SECONDS:
            arrivals.append((client.next("picture"), time.monotonic()))
    return start, arrivals


def report_slow(label, start, arrivals, readings):
    """A picture is at its oldest when the next replaces it. Until the first, the screen is as old as the socket."""
    taken = [start] + [np.interp(picture["tick"], *zip(*readings)) for picture, _ in arrivals]
    behind = max(arrived - before for (_, arrived), before in zip(arrivals, taken))
    width, height = statistics.mode((picture["width"], picture["height"]) for picture, _ in arrivals)
    row(f"a WebSocket limited to 20 kB/s, through nginx, that asks for `harbour` as 720p {label}",
        f"at worst {behind:.2f} s behind; gets {len(arrivals) / SLOW_SECONDS:.0f} fps at {width}x{height}",
        "", f"{MOST_BEHIND} s", behind < MOST_BEHIND)


def slow_sockets():
    done = threading.Event()
    with Server() as server, behind_nginx(server) as proxy, ThreadPoolExecutor(1) as pool:
        scene = example(server, "harbour")
        server.get(scene.path + "/frame.jpg")  # compiles its shaders
        clock = pool.submit(follow_clock, scene, done)
        try:
            runs = {label: watch_slowly(scene, proxy, name) for label, name in (("H.264", "h264"), ("JPEG", "jpeg"))}
        finally:
            done.set()
        for label, run in runs.items():
            report_slow(label, *run, clock.result())


def sockets():
    touches()
    slow_sockets()
