"""Springs, liquid and bodies."""
import math

from harness import Server
from measure import median_ms, milliseconds, program, row
from pictures import data_uri, torus_obj


def springs():
    found = program("bench_springs", 1025)
    ratio = found["plain_ns"] / found["ours_ns"]
    row(
        "a spring step, 1,025 springs",
        f"{found['ours_ns']:.2f} ns a spring, {ratio:.1f}x faster",
        f"plain loop {found['plain_ns']:.2f} ns",
        "4x faster",
        ratio >= 4,
    )
    row(
        "the same as the wave dies",
        f"{found['dying_ns']:.2f} ns a spring",
        "",
        "no slower (within 10%)",
        found["dying_ns"] <= 1.1 * found["ours_ns"],
    )


def liquid():
    turns = [
        {"at": i, "op": "transform", "object": "c", "rotation": [40 * i, 0, 120 * i], "duration": 1} for i in range(20)
    ]
    vessel = {"type": "container", "mesh": {"asset": "m"}, "fill": 0.4, "wobble": {"model": "physical"}}
    with Server() as server:
        scene = server.scene({"c": vessel}, assets={"m": data_uri(torus_obj(around=100, across=30))}, timeline=turns)
        scene.step(50)
        moving = median_ms(lambda: scene.step(100), 9) / 100
        scene.step(20000)
        assert scene.state("c")["asleep"]
        resting = milliseconds(lambda: scene.step(10**12))
    row("fill level, 6,000 triangles, turning", f"{moving:.3f} ms a tick", "", "under 0.2 ms", moving < 0.2)
    row("the same at rest", f"{resting:.1f} ms for 10¹² ticks", "", "nothing", resting < 10)


def floaters(count, spacing=1.2):
    """Boxes and balls in a swell, so that none sleeps."""
    bodies = {
        f"b{i:05}": {
            "type": "body",
            "position": [spacing * (i - count / 2), 0.3 + 0.2 * math.sin(i)],
            "density": 0.4 + i % 5 * 0.2,
        }
        | ({"radius": 0.35} if i % 2 else {"size": [0.8, 0.5]})
        for i in range(count)
    }
    return bodies | {
        "w": {
            "type": "water",
            "position": [0, -5],
            "width": spacing * count + 100,
            "height": 10,
            "swell": {"height": 0.15},
        }
    }


def tick_ms(scene, ticks=50):
    scene.step(ticks)
    return median_ms(lambda: scene.step(ticks), 7) / ticks


def bodies():
    with Server() as server:
        for label, spacing in (("in a swell", 1.2), ("packed tight", 0.6)):
            scene = server.scene(floaters(500, spacing))
            cost = tick_ms(scene)
            assert len(scene.document()["objects"]) == 501
            row(f"500 floating bodies, {label}", f"{cost:.2f} ms a tick", "", "under 2 ms", cost < 2)
