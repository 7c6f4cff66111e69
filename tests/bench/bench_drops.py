"""What drops add to a tick and to a frame."""
import statistics

import numpy as np

from harness import Scene, Server
from measure import HD, milliseconds, row

WANTED = 2000
SPLASH_TICKS = 20  # after the impacts, when the crowns are at their fullest
TIMED_TICKS = 10


def sea(server, name, spray, impacts):
    scene = server.scene({"w": {"type": "water", "preset": "sea", "spray": spray}}, name, tick_rate=60)
    server.post(scene.of("w") + "/impacts", [{"x": x, "radius": 0.4, "impulse": -9} for x in impacts])
    scene.step(SPLASH_TICKS)
    return scene


def mid_splash(server):
    """Two seas with the same waves: one with at least WANTED drops in flight, and one with none."""
    for count in range(4, 40):
        impacts = list(np.linspace(-8.5, 8.5, count))
        wet = sea(server, "wet", 1, impacts)
        if wet.state("w")["drops"] >= WANTED:
            return wet, sea(server, "dry", 0, impacts)
    raise AssertionError("there were never enough drops")


def added_ms(server, scenes, action, rounds=60):
    """The median of how much longer `action` takes on the first scene. Each round starts from the same moment."""
    snapshots = [server.get(scene.path + "/snapshot").body for scene in scenes]
    copy = Scene(server, "copy")

    def once(snapshot):
        server.put(copy.path + "/snapshot", snapshot)
        return milliseconds(lambda: action(copy))

    return statistics.median(once(snapshots[0]) - once(snapshots[1]) for _ in range(rounds))


def drops():
    with Server() as server:
        scenes = mid_splash(server)
        label = f"{scenes[0].state('w')['drops']:,} drops in mid-splash"
        tick = added_ms(server, scenes, lambda scene: scene.step(TIMED_TICKS)) / TIMED_TICKS
        frame = added_ms(server, scenes, lambda scene: server.get(f"{scene.path}/frame.jpg?{HD}"))

    row(f"{label}, a tick", f"{tick:.3f} ms more", "the same waves with no spray", "at most 0.1 ms", tick <= 0.1)
    row(f"{label}, a 720p JPEG", f"{frame:.1f} ms more", "the same", "at most 2 ms", frame <= 2)
