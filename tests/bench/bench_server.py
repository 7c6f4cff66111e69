"""The server under load. Every load is on loopback, and ends by itself."""
import re
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from harness import Server
from measure import HD, PROGRAMS, connect, example, processor_seconds, rate, row, watch

POND = {"w": {"type": "water"}}
AWAKE = {"timeline": [{"at": 0, "op": "impact", "object": "w", "x": 1}], "loop": 2}
MB = 1e6


def wrk(url):
    command = ["wrk", "-t1", "-c64", "-d2s", "-s", Path(__file__).parent / "impact.lua", url]
    report = subprocess.check_output(command, text=True)
    assert "Non-2xx" not in report and "errors" not in report, report
    return float(re.search(r"Requests/sec:\s+([\d.]+)", report)[1])


def impacts():
    with subprocess.Popen(
        [PROGRAMS / "bare_http"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as bare, tempfile.TemporaryDirectory() as directory, Server() as memory, Server(
        "--data-dir", directory
    ) as durable:
        urls = [f"http://127.0.0.1:{int(bare.stdout.readline())}/"] + [
            server.url + server.scene(POND, clock="realtime").of("w") + "/impacts" for server in (memory, durable)
        ]
        base, *ours = (statistics.median(rates) for rates in zip(*[[wrk(url) for url in urls] for _ in range(5)]))
    for label, found, least in zip(("in memory", "with `--data-dir`"), ours, (0.6, 0.25)):
        row(
            f"impacts posted by 64 clients, {label}",
            f"{found:,.0f} a second, {found / base:.0%}",
            f"bare libmicrohttpd {base:,.0f}",
            f"at least {least:.0%}",
            found >= least * base,
        )


def stream():
    with subprocess.Popen([PROGRAMS / "floor", "hold"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as bare:
        bare.stdout.readline()
        base = int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{bare.pid}/status").read_text())[1]) * 1024
    with Server() as server, connect(server, f"{example(server, 'pond').path}/stream.mjpeg?{HD}&fps=60") as viewer:
        watch([viewer], 2)
        [moments] = watch([viewer], 10)
        more = server.resident_bytes() - base
    gap = 1e3 * np.percentile(np.diff(moments), 99)
    row(
        "720p Motion JPEG stream of `pond`",
        f"{rate(moments):.1f} frames a second; 99% within {gap:.0f} ms of the last",
        "",
        "a steady 60",
        rate(moments) >= 59.5 and gap < 25,
    )
    row(
        "memory while streaming it",
        f"{more / MB:.0f} MB more",
        f"bare EGL {base / MB:.0f} MB",
        "at most 60 MB more",
        more <= 60 * MB,
    )


def viewers():
    with Server() as server:
        path = example(server, "pond").path + "/stream.mjpeg"
        crowd, stuck = [connect(server, path) for _ in range(200)], []
        watch(crowd, 6)
        for label in ("200 viewers of one 640x360 Motion JPEG stream", "the same, with 20 more that never read"):
            drawn, memory = server.metric("frames_drawn_total"), server.resident_bytes()
            slowest = min(map(rate, watch(crowd, 6)))
            draws, grown = (server.metric("frames_drawn_total") - drawn) / 6, server.resident_bytes() - memory
            row(
                label,
                f"the slowest gets {slowest:.1f} frames a second, of {draws:.1f} drawn; memory {grown / MB:+.1f} MB",
                "",
                "each gets 28 or more; no frame is drawn twice; under 8 MB",
                slowest >= 28 and draws < 31 and grown < 8 * MB,
            )
            stuck += [connect(server, path) for _ in range(20)]
        for viewer in crowd + stuck:
            viewer.close()


def tick_counts(server):
    """Dropped, run, and run under 5 ms late."""
    series = ["dropped_ticks_total", "tick_lateness_seconds_count", 'tick_lateness_seconds_bucket{le="0.005"}']
    return np.array([server.metric(name) for name in series])


def isolation():
    with Server() as server, ThreadPoolExecutor(2) as pool:
        for _ in range(100):
            server.scene(POND, clock="realtime", **AWAKE)
        slow = server.scene({"w": {"type": "water", "springs": 65537, "damping": 0}}, **AWAKE)
        huge = example(server, "shelf").path + "/frame.png?width=4096&height=4096"
        before = tick_counts(server)
        steps = pool.submit(lambda: [slow.step(140000) for _ in range(3)])
        for _ in range(4):
            server.get(huge)
        steps.result()
        dropped, ticks, prompt = tick_counts(server) - before
    measured = f"{dropped:.0f} ticks dropped; {prompt / ticks:.2%} begin within 5 ms"
    row("100 moving ponds, beside long steps and 4096x4096 frames", measured, "", "none dropped", dropped == 0)


def awake():
    with Server() as server:
        for _ in range(1000):
            server.scene(POND, clock="realtime", **AWAKE)
        with connect(server, f"{example(server, 'pond').path}/stream.mjpeg?{HD}&fps=60") as viewer:
            watch([viewer], 2)
            before = tick_counts(server)
            [moments] = watch([viewer], 10)
            dropped, ticks, prompt = tick_counts(server) - before
    assert ticks + dropped > 490000
    row(
        "1,000 moving ponds, beside a 720p stream",
        f"{dropped:.0f} ticks dropped; {prompt / ticks:.2%} begin within 5 ms; "
        f"the stream has {rate(moments):.1f} frames a second",
        "",
        "none dropped; 99% within 5 ms",
        dropped == 0 and prompt >= 0.99 * ticks,
    )


def asleep():
    with tempfile.TemporaryDirectory() as directory:
        for label, arguments in (("", []), (", with `--data-dir`", ["--data-dir", directory])):
            with Server(*arguments) as server:
                memory = server.resident_bytes()
                for _ in range(1000):
                    server.scene(POND, clock="realtime")
                time.sleep(1)
                used = processor_seconds(server)
                time.sleep(10)
                share, each = (processor_seconds(server) - used) / 10, (server.resident_bytes() - memory) / 1000
            row(
                f"1,000 sleeping scenes{label}",
                f"{share:.2%} of a core; {each / 1000:.1f} kB a scene",
                "",
                "under 1%; under 32 kB",
                share < 0.01 and each < 32000,
            )


def churn():
    """Each is done twice. Caches fill in the first round; a leak would show in the second."""

    def sizes(start):
        for i in range(start, start + 500):
            width, height = 300 + i % 41 * 17, 200 + i // 41 * 7 + i % 7 * 30
            server.get(f"{scene.path}/frame.jpg?width={width}&height={height}&samples={1 + i % 2 * 3}")

    def cycles(start):
        for i in range(start, start + 10000):
            server.delete(server.scene(POND | {"b": {"type": "body"}}, name=f"s{i}", clock="realtime", **AWAKE).path)

    with tempfile.TemporaryDirectory() as directory, Server("--data-dir", directory) as server:
        scene = server.scene(POND | {"c": {"type": "container", "position": [0, 4]}})
        for label, action in (("500 frame sizes", sizes), ("creating and deleting 10,000 scenes", cycles)):
            first, second = ((action(start), time.sleep(6), server.resident_bytes())[2] for start in (0, 500))
            row(
                f"memory after {label}",
                f"{first / MB:.0f} MB, and {(second - first) / MB:+.1f} MB after as many again",
                "",
                "under 8 MB more",
                second - first < 8 * MB,
            )
