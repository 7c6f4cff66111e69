"""The proxy refuses what is past its ceiling, and goes on serving the rest."""
import os
import re
import socket
from contextlib import ExitStack

import pytest

from harness import ROOT, read_event, wait_until
from proxied import CONFIGURATION, Cluster

SHIPPED = {name: int(value) for name, value in
           re.findall(r"presetenv (SLOSH_PROXY_\w+) (\d+)\s", (CONFIGURATION / "haproxy.cfg").read_text())}
# With 1 it tries the real ceiling, which needs a limit of 17,000 open files.
DIVISOR = int(os.environ.get("SLOSH_TEST_CEILING_DIVISOR", 64))
LIMITS = {name: value // DIVISOR for name, value in SHIPPED.items()}
CEILING = LIMITS["SLOSH_PROXY_CEILING"]


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as running:
        running.start_node("slosh-0", durable=False)
        running.start_proxy(**{name: str(value) for name, value in LIMITS.items()})
        yield running


def public_connections(cluster):
    rows = [line.split(",") for line in cluster.admin.get("/stats;csv").body.decode().splitlines()]
    return next(int(row[rows[0].index("scur")]) for row in rows if row[:2] == ["public", "FRONTEND"])


def fill_with_streams(cluster, scene, stack):
    streams = [stack.enter_context(cluster.public.open(scene.path + "/events")) for _ in range(CEILING)]
    assert {stream.status for stream in streams} == {200}
    assert {read_event(stream)[1]["tick"] for stream in streams} == {0}
    return streams


def assert_admin_answers(cluster):
    cluster.admin.disconnect()
    cluster.admin.get("/healthz")
    assert cluster.owner("any") == "slosh-0"
    cluster.admin.get("/nodes/slosh-0/v1/scenes")


def test_the_manual_states_the_shipped_numbers():
    stated = re.findall(r"\| `(SLOSH_PROXY_\w+)` \| (\d+) \|", (ROOT / "docs/deployment.md").read_text())
    assert len(SHIPPED) == 4 and {name: int(value) for name, value in stated} == SHIPPED


def test_past_the_ceiling_is_503_and_the_rest_carries_on(cluster):
    scene = cluster.nodes["slosh-0"].scene({"pond": {"type": "water"}})
    with ExitStack() as stack:
        streams = fill_with_streams(cluster, scene, stack)

        # More than there is room for, and none hangs up by itself.
        for _ in range(CEILING):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", cluster.public.port), timeout=60))
            client.sendall(b"GET /readyz HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert client.makefile("rb").read().startswith(b"HTTP/1.1 503")

        refused = cluster.public.get(scene.path + "/events", status=503)
        assert f"ceiling of {CEILING} connections" in refused.json["detail"] and refused.headers["Retry-After"]
        assert_admin_answers(cluster)

        scene.step()
        assert {read_event(stream)[1]["tick"] for stream in streams} == {1}

    wait_until(lambda: public_connections(cluster) < CEILING)
    cluster.public.get(scene.path)


def test_silent_clients_cannot_take_the_admin_ports_share(cluster):
    scene = cluster.nodes["slosh-0"].scene({"pond": {"type": "water"}})
    with ExitStack() as stack:
        fill_with_streams(cluster, scene, stack)
        for _ in range(CEILING // 2 + 30):
            stack.enter_context(socket.create_connection(("127.0.0.1", cluster.public.port), timeout=60))

        wait_until(lambda: public_connections(cluster) == LIMITS["SLOSH_PROXY_PUBLIC_MAXCONN"])
        assert_admin_answers(cluster)
