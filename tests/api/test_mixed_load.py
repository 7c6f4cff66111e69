"""Everything at once, and then SIGTERM. It is run under ThreadSanitizer and AddressSanitizer too."""
import http.client
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import Server, read_event, read_part, wait_until
from test_storage import busy_scene, random_change


def act(server, chance, number):
    path = f"/v1/scenes/{chance.choice('ab')}"
    kind = chance.choice(
        ["create", "delete", "change", "change", "change", "frame", "read", "snapshot", "mjpeg", "events"]
    )
    if kind in ("mjpeg", "events"):
        with server.open(
            path + ("/events?fps=100" if kind == "events" else "/stream.mjpeg?width=48&height=27&fps=100")
        ) as stream:
            for _ in range(chance.randrange(3) * (stream.status == 200)):
                (read_event if kind == "events" else read_part)(stream)
            return kind, stream.status
    if kind == "snapshot":
        saved = server.get(path + "/snapshot", status=None)
        return (
            kind,
            server.put("/v1/scenes/c/snapshot", saved.body, status=None).status
            if saved.status == 200
            else saved.status,
        )
    request = {
        "create": ("PUT", path, busy_scene() | {"clock": chance.choice(["manual", "realtime"])}),
        "delete": ("DELETE", path) if chance.random() < 0.3 else ("GET", "/v1/scenes"),
        "change": random_change(chance, number),
        "frame": ("GET", f"{path}/frame.png?width={chance.randint(30, 40)}&height=20"),
        "read": ("GET", chance.choice([path, path + "/objects/surface/displacement", "/metrics", "/readyz"])),
    }[kind]
    return kind, server.request(*request, status=None).status


@pytest.mark.parametrize("durable", [False, True])
def test_a_mixed_load_ends_cleanly(tmp_path, durable):
    results = []

    def client(seed):
        chance, end = random.Random(seed), time.monotonic() + 120
        try:
            for number in range(5000):
                if time.monotonic() < end:
                    results.append(act(server, chance, number))
        except (OSError, http.client.HTTPException, ValueError):
            assert stopping

    with Server(*(["--data-dir", tmp_path] if durable else [])) as server, ThreadPoolExecutor(8) as pool:
        stopping = False
        clients = [pool.submit(client, seed) for seed in range(8)]
        try:
            wait_until(lambda: len(results) > 1200 or any(each.done() for each in clients), patience=120)
        finally:
            before_stop, stopping = Counter(results), True
            server.stop()
        for each in clients:
            each.result()
    assert {status for _, status in before_stop} <= {200, 201, 204, 404, 409}
    assert len({kind for kind, status in before_stop if status < 300}) == 8
