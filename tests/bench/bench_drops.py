"""What drops add to a tick and to a frame."""
import statistics

import numpy as np

from harness import Scene, Server
from measure import HD, milliseconds, row

WANTED = 2000
TIMED_TICKS = 10


def broken_up(scene, count):
    """Loose drops and bubbles of every size, and the last of the crowns."""
    scene.patch("w", spray=4 * scene.document()["objects"]["w"]["spray"])
    for x in np.linspace(-6, 6, count):
        scene.impact("w", x=x, radius=0.4, impulse=-9)
    scene.step(36)


def all_at_once(scene, count):
    """The worst: every crown is at its fullest."""
    for x in np.linspace(-8.5, 8.5, count):
        scene.impact("w", x=x, radius=0.4, impulse=-9)
    scene.step(20)


def mid_splash(server, splash):
    """Two seas with the same waves: one with at least WANTED drops in flight, and one with none."""
    def sea(spray, count):
        scene = server.scene({"w": {"type": "water", "preset": "sea", "spray": spray}}, f"spray-{spray}", tick_rate=60)
        splash(scene, count)
        return scene

    for count in range(2, 30):
        wet = sea(1, count)
        if wet.state("w")["drops"] >= WANTED:
            return wet, sea(0, count)
    raise AssertionError("there were never enough drops")


def added_ms(server, scenes, action, rounds=60):
    """The median of how much longer `action` takes on the first scene. Each round starts from the same moment."""
    snapshots = [server.get(scene.path + "/snapshot").body for scene in scenes]
    copy = Scene(server, "copy")

    def once(snapshot):
        server.put(copy.path + "/snapshot", snapshot)
        return milliseconds(lambda: action(copy))

    return statistics.median(once(snapshots[0]) - once(snapshots[1]) for _ in range(rounds))


CASES = {"from a few heavy splashes": broken_up, "from a row of crowns at their height": all_at_once}


def drops():
    with Server() as server:
        for when, splash in CASES.items():
            scenes = mid_splash(server, splash)
            label = f"{scenes[0].state('w')['drops']:,} drops, {when}"
            tick = added_ms(server, scenes, lambda scene: scene.step(TIMED_TICKS)) / TIMED_TICKS
            frame = added_ms(server, scenes, lambda scene: server.get(f"{scene.path}/frame.jpg?{HD}"))

            row(f"{label}: a tick", f"{tick:.3f} ms more", "the same waves, no spray", "at most 0.1 ms", tick <= 0.1)
            row(f"{label}: a 720p JPEG", f"{frame:.1f} ms more", "the same", "at most 2 ms", frame <= 2)
