"""Ten times the work should cost about ten times the time, and at most ten times the memory."""
import statistics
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


def with_drops(server, factor):
    """Rain on a sea of ten times the width has ten times the drops in the air. Few springs leave the time to them."""
    sea = {"type": "water", "preset": "sea", "width": 20 * factor, "springs": 65, "rain": 4}
    scene = server.scene({"w": sea}, tick_rate=60)
    scene.step(120)
    assert scene.state("w")["drops"] > 100 * factor
    return tick_ms(scene, 2000)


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
    return frame_ms(example(server, "pond", clock="manual"), f"width={width}&height={height}&samples=1", rounds=15)


def time_and_memory(measure, factor):
    with Server(*ROOMY) as server:
        empty = server.resident_bytes()
        result = measure(server, factor), server.resident_bytes() - empty
        for viewer in getattr(server, "crowd", []):
            viewer.close()
    return result


def scaling():
    for label, measure, most, turns in [
        ("springs, from 1,025", with_springs, 10, 3),
        ("bodies, from 500", with_objects, 12, 3),
        ("drops, from 170", with_drops, 12, 3),
        ("awake scenes, from 1,000", with_scenes, 12, 1),
        ("viewers, from 200", with_viewers, 10, 1),
        ("pixels, from 720p", with_pixels, 10, 3),
    ]:
        pairs = [(time_and_memory(measure, 1), time_and_memory(measure, 10)) for _ in range(turns)]
        slower, larger = (statistics.median(many[i] / few[i] for few, many in pairs) for i in range(2))
        row(f"ten times the {label}", f"{slower:.1f}x the time; {larger:.1f}x the memory", "",
            f"at most {most}x the time, 10x the memory", slower <= most and larger <= 10)
