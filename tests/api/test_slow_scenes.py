"""A real-time scene that cannot keep up slows only itself. Nothing here is timed: it counts ticks."""
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import Scene, Server, wait_until

SPLASH = [{"at": 0, "op": "impact", "object": "w", "x": 0}]


def light_scene(server):
    return server.scene({"w": {"type": "water", "damping": 0}}, clock="realtime", timeline=SPLASH)


def heap(count):
    return {f"b{i}": {"type": "body"} for i in range(count)}


def restack(count):
    """A timeline that keeps a heap from flying apart."""
    return [{"at": 0, "op": "put", "object": name, "value": body} for name, body in heap(count).items()]


def slow_threads(server):
    def name_and_niceness(task):
        try:
            name, rest = (task / "stat").read_text().split("(", 1)[1].rsplit(")", 1)
        except OSError:  # it has ended
            return "", 0
        return name, int(rest.split()[16])

    tasks = [name_and_niceness(task) for task in Path(f"/proc/{server.process.pid}/task").iterdir()]
    usual = min(niceness for name, niceness in tasks if name)
    return sum(name.startswith("ticker") and niceness > usual for name, niceness in tasks)


def test_each_slow_scene_has_a_thread_until_it_is_light_or_gone():
    with Server() as server:
        light = light_scene(server)
        slow = [server.scene(heap(150), clock="realtime", gravity=0, timeline=restack(150), loop=0.1) for _ in range(4)]
        wait_until(lambda: slow_threads(server) >= 4)
        for scene in (light, *slow):
            first = scene.tick()
            wait_until(lambda: scene.tick() > first + 1)

        server.delete(slow[0].path)
        server.patch(slow[1].path, {"clock": "manual"})
        for scene in slow[2:]:
            server.put(scene.path, {"objects": {"w": {"type": "water", "damping": 0}}, "timeline": SPLASH})
        wait_until(lambda: slow_threads(server) == 0)
        first = slow[3].tick()
        wait_until(lambda: slow[3].tick() > first + 3)


def test_others_tick_and_commit_during_the_first_slow_tick(tmp_path):
    """Nothing tells beforehand that these bodies, few enough to be cheap, all touch."""
    with Server("--data-dir", tmp_path) as server, ThreadPoolExecutor(1) as pool:
        light = light_scene(server)
        slow = server.scene(heap(560), clock="realtime")
        waiting = pool.submit(wait_until, slow.tick)
        seen = set()
        while not waiting.done():
            seen.add(light.impact("w", x=0)["tick"])
        assert len(seen) > 3


def test_a_slow_scenes_clock_is_noted_though_it_is_never_idle(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        slow = server.scene(heap(150), name="s", clock="realtime", gravity=0, timeline=restack(150), loop=0.1)
        seen = wait_until(lambda: (tick := slow.tick()) > 3 and tick)
        commits = server.metric('stage_seconds_count{stage="commit"}')
        wait_until(lambda: server.metric('stage_seconds_count{stage="commit"}') > commits + 1)
        server.kill()
    with Server("--data-dir", tmp_path) as server:
        assert Scene(server, "s").tick() >= seen


def test_sigterm_during_a_slow_tick_keeps_changes_and_the_other_clocks(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        light = light_scene(server)
        server.scene(heap(1000), name="slow", clock="realtime")
        wait_until(lambda: slow_threads(server))
        server.put(light.of("last"), {"type": "sprite"})
        first = light.tick()
        seen = wait_until(lambda: (tick := light.tick()) > first + 2 and tick)
    with Server("--data-dir", tmp_path) as server:
        document = Scene(server, light.name).document()
        assert "last" in document["objects"] and document["state"]["tick"] >= seen
        assert server.metric("scenes") == 2
        server.kill()
