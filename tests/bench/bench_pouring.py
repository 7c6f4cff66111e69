"""What a pour adds to a tick and to a frame."""
import json

from bench_drops import TIMED_TICKS, added_ms
from harness import Server, slosh
from measure import HD, row


def pouring():
    example = json.loads(slosh("examples", "pour").stdout) | {"clock": "manual"}
    corked = example | {"objects": {name: item | {"open": False} for name, item in example["objects"].items()}}

    with Server() as server:
        scenes = [server.scene(**document) for document in (example, corked)]
        for scene in scenes:
            scene.step(78)

        tick = added_ms(server, scenes, lambda scene: scene.step(TIMED_TICKS), 30) / TIMED_TICKS
        frame = added_ms(server, scenes, lambda scene: server.get(f"{scene.path}/frame.jpg?{HD}"), 30)
        row("`pour` in mid-pour: a tick", f"{tick:.3f} ms more", "the same vessels, closed")
        row("`pour` in mid-pour: a 720p JPEG, with the glass's liquid", f"{frame:.1f} ms more", "the same")
