"""What the benchmarks share."""
import ctypes
import json
import re
import selectors
import socket
import statistics
import subprocess
import time

from harness import BINARY, Scene

PROGRAMS = BINARY.parent / "tests"
HD = "width=1280&height=720"


def row(work, measured, baseline="", target="", met=None):
    verdict = "" if met is None else "yes" if met else "**no**"
    print(f"| {work} | {measured} | {baseline} | {target} | {verdict} |", flush=True)


def program(name, *arguments):
    return json.loads(subprocess.check_output([PROGRAMS / name, *map(str, arguments)]))


def milliseconds(action):
    start = time.perf_counter()
    action()
    return 1e3 * (time.perf_counter() - start)


def median_ms(action, rounds):
    return statistics.median(milliseconds(action) for _ in range(rounds))


def processor_seconds(server):
    """With that of threads which have ended."""
    clock = ctypes.c_int()
    failure = ctypes.CDLL(None).clock_getcpuclockid(server.process.pid, ctypes.byref(clock))
    assert not failure
    return time.clock_gettime(clock.value)


def example(server, name, **patch):
    server.put(f"/v1/scenes/{name}?example={name}", patch)
    return Scene(server, name)


def frame_ms(scene, query=HD, rounds=40, ticks=3):
    """The median time from asking for a JPEG to having it. Each is of a new tick."""
    def once():
        scene.step(ticks)
        return milliseconds(lambda: scene.client.get(f"{scene.path}/frame.jpg?{query}"))
    return statistics.median(once() for _ in range(rounds))


def connect(server, path):
    viewer = socket.create_connection(("127.0.0.1", server.port))
    viewer.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    return viewer


def receive(viewers, seconds, overlap):
    """Each (viewer, bytes) as they come. The bytes begin with the last `overlap` of those before."""
    tails = dict.fromkeys(viewers, b"")
    with selectors.DefaultSelector() as selector:
        for viewer in viewers:
            selector.register(viewer, selectors.EVENT_READ)
        end = time.monotonic() + seconds
        while (now := time.monotonic()) < end:
            for key, _ in selector.select(end - now):
                data = tails[key.fileobj] + key.fileobj.recv(1 << 18)
                tails[key.fileobj] = data[-overlap:]
                yield key.fileobj, data


def watch(viewers, seconds):
    """For each viewer, the moments at which a frame of a new tick began to arrive."""
    arrivals, last_tick = {viewer: [] for viewer in viewers}, {}
    for viewer, data in receive(viewers, seconds, 32):
        for tick in re.findall(rb"Slosh-Tick: (\d+)\r", data):
            if last_tick.get(viewer) != tick:
                arrivals[viewer].append(time.monotonic())
            last_tick[viewer] = tick
    return list(arrivals.values())


def rate(moments):
    return (len(moments) - 1) / (moments[-1] - moments[0])
