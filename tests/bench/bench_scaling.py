"""Ten times the work should cost at most ten times the time and the memory."""
import time

from bench_server import AWAKE, POND
from bench_simulation import floaters, tick_ms
from harness import Server
from measure import connect, example, frame_ms, processor_seconds, row, watch

ROOMY = ["--max-objects", 8192, "--max-scenes", 16384, "--max-work", 10**12]


def with_springs(server, factor):
    scenes = [
        server.scene({"w": {"type": "water", "springs": 1025 * factor, "damping": 0}}, **AWAKE) for _ in range(100)
    ]
    return tick_ms(scenes[0], 20000)


def with_objects(server, factor):
    return tick_ms(server.scene(floaters(500 * factor)), 20)


def busy_share(server, wait):
    wait(2)
    used = processor_seconds(server)
    wait(4)
    return (processor_seconds(server) - used) / 4


def with_scenes(server, factor):
    for _ in range(1000 * factor):
        server.scene(POND, clock="realtime", **AWAKE)
    share = busy_share(server, time.sleep)
    assert server.metric("dropped_ticks_total") == 0
    return share


def with_viewers(server, factor):
    path = example(server, "pond").path + "/stream.mjpeg?width=160&height=90&fps=5"
    server.crowd = [connect(server, path) for _ in range(200 * factor)]
    return busy_share(server, lambda seconds: watch(server.crowd, seconds))


def with_pixels(server, factor):
    width, height = (round(side * factor**0.5) for side in (1280, 720))
    return frame_ms(example(server, "pond", clock="manual"), f"width={width}&height={height}", rounds=15)


def scaling():
    for label, measure in [
        ("springs, from 1,025", with_springs),
        ("bodies, from 500", with_objects),
        ("awake scenes, from 1,000", with_scenes),
        ("viewers, from 200", with_viewers),
        ("pixels, from 720p", with_pixels),
    ]:
        results = []
        for factor in (1, 10):
            with Server(*ROOMY) as server:
                empty = server.resident_bytes()
                results.append((measure(server, factor), server.resident_bytes() - empty))
                for viewer in getattr(server, "crowd", []):
                    viewer.close()
        slower, larger = (many / few for few, many in zip(*results))
        row(
            f"ten times the {label}",
            f"{slower:.1f}x the time; {larger:.1f}x the memory",
            "",
            "at most 10x",
            max(slower, larger) <= 10,
        )
