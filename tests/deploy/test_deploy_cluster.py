"""Sharding by HAProxy, and moving scenes when the nodes change."""
import importlib
import itertools

import pytest

from clients import installed
from harness import Scene, decode, read_event, read_part, wait_until
from proxied import TOKEN, Cluster

POND = {"pond": {"type": "water"}}


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as running:
        for number in range(3):
            running.start_node(f"slosh-{number}")
        running.start_proxy()
        yield running


def busy_scene(client, name, number=1):
    scene = client.scene(POND, name)
    scene.upload("mesh", f"v 0 0 0\nv 1 0 0\nv 0 {number + 1} 0\nf 1 2 3\n".encode())
    scene.impact("pond", x=number / 5 - 3)
    scene.step(number + 1)
    return scene


def contents(scenes):
    return [(scene.hash(), scene.client.get(scene.path + "/assets/mesh").body) for scene in scenes]


def names_owned_by(cluster, node):
    return (name for number in itertools.count() if cluster.owner(name := f"name-{number}") == node)


def test_thirty_scenes_survive_adding_and_retiring_a_node(cluster):
    scenes = [busy_scene(cluster.public, f"scene-{number}", number) for number in range(30)]
    cluster.public.scene(POND, "running", clock="realtime")
    expected, before = contents(scenes), cluster.placement()
    assert len(before) == 31 and {node for _, node in before} == set(cluster.nodes)
    assert cluster.command("list", module=True).stdout == "".join(f"{name}\t{node}\t{node}\n" for name, node in before)

    cluster.start_node("slosh-3")
    cluster.start_proxy()
    planned = cluster.command("rebalance", "--dry-run").stdout
    assert cluster.placement() == before
    cluster.public.post(f"/v1/scenes/{planned.split(':')[0]}/step", status=404)
    assert cluster.command("rebalance").stdout == planned.replace("would move", "moved")
    moved = set(cluster.placement()) - set(before)
    assert 0 < len(moved) < 15 and {node for _, node in moved} == {"slosh-3"}
    assert contents(scenes) == expected and len(cluster.placement()) == 31
    assert cluster.command("rebalance").stdout == ""

    before, retired = cluster.placement(), cluster.owner("running")
    cluster.start_proxy(retiring=[retired])
    cluster.command("rebalance")
    assert {node for _, node in set(before) - set(cluster.placement())} == {retired}
    cluster.nodes.pop(retired).stop()
    cluster.start_proxy()
    assert contents(scenes) == expected and len(cluster.placement()) == 31
    with cluster.public.open("/v1/scenes/running/stream.mjpeg?width=64&height=36") as stream:
        first = read_part(stream)[0]
        wait_until(lambda: read_part(stream)[0] > first)


def test_streams_pass_unbuffered(cluster):
    scene = cluster.public.scene(POND)
    frames = cluster.public.open(scene.path + "/stream.mjpeg?width=64&height=36&fps=240")
    events = cluster.public.open(scene.path + "/events")
    for tick in range(3):  # nothing follows an event that could push it out of a buffer
        assert read_event(events)[1]["tick"] == tick
        assert decode(wait_until(lambda: (part := read_part(frames))[0] == tick and part[1])).shape == (36, 64, 4)
        scene.step()
    cluster.public.delete(scene.path)
    assert frames.read().endswith(b"--\r\n") and events.read().endswith(b"event: end\ndata: {}\n\n")


def test_routes_through_the_proxy(cluster):
    public = cluster.public
    for query in ["", "?example=potion", "?name=my%2Dname"] + [""] * 9:
        created = public.post("/v1/scenes" + query, {"clock": "manual"}, status=201)
        found = public.get(created.headers["Location"], headers={"Slosh-Node": "slosh-0"})
        assert found.headers["Slosh-Node"] == cluster.owner(created.json["name"])
    public.get("/v1/scenes/%6Dy-name")
    public.post("/v1/scenes?name=my-name", {}, status=409)
    for query in ("?name=", "?name", "?n%61me=x", "?name=a/b"):
        public.post("/v1/scenes" + query, {}, status=400)
    assert len(cluster.placement()) == 12
    created = public.post("/v1/scenes/?name=slashed", {}, status=201)
    assert created.headers["Slosh-Node"] == cluster.owner("slashed")
    for path in ("/v1/scenes", "/v1/scenes/", "/metrics", "/metrics/"):
        assert "admin port" in public.get(path, status=501).json["detail"]
    for path in ("/stats", "/owner/x", "/nodes/slosh-0/v1/scenes"):
        public.get(path, status=404)
    assert b"slosh_scenes" in cluster.admin.get("/nodes/slosh-1/metrics").body
    cluster.admin.get("/nodes/no-such-node/v1/scenes", status=503)
    assert "401" in cluster.command("list", token="wrong", status=1).stderr
    slosh = installed.package()
    with pytest.raises(slosh.ApiError, match="^413"):
        slosh.Client(public.url, token=TOKEN).scene("my-name").restore(bytes(40_000_000))


def test_a_node_that_is_down_keeps_its_scenes(cluster):
    down, up = (busy_scene(cluster.public, next(names_owned_by(cluster, node))) for node in ("slosh-0", "slosh-1"))
    expected = contents([down, up])
    cluster.nodes["slosh-0"].kill()
    cluster.public.put(down.path, {}, status=503)
    wait_until(lambda: cluster.status("slosh-0") == "DOWN")
    refused = cluster.public.put(down.path, {}, status=503)
    assert refused.json["status"] == 503 and refused.headers["Retry-After"]
    assert cluster.owner(down.name) == "slosh-0" and contents([up]) == expected[1:]
    for _ in range(6):
        cluster.public.post("/v1/render.png?width=16&height=16", {})
    assert "cannot list slosh-0" in cluster.command("rebalance", status=1).stderr
    cluster.start_node("slosh-0", port=cluster.nodes["slosh-0"].port)
    wait_until(lambda: cluster.status("slosh-0") == "UP")
    assert contents([down, up]) == expected and len(cluster.placement()) == 2


def test_a_name_on_two_nodes(cluster, tmp_path):
    same, other = itertools.islice(names_owned_by(cluster, "slosh-1"), 2)
    stray = cluster.nodes["slosh-0"]
    served = [busy_scene(cluster.public, name) for name in (same, other)]
    expected = contents(served)
    busy_scene(stray, same)
    hidden = contents([busy_scene(stray, other, 7)])
    done = cluster.command("rebalance", status=1)
    assert f"{same}: slosh-0 -> slosh-1: already copied" in done.stdout and "copies differ" in done.stderr
    assert contents([Scene(stray, other)]) == hidden
    cluster.command("rebalance", "--set-aside", "aside")
    assert contents(served) == expected and len(cluster.placement()) == 2
    cluster.public.put("/v1/scenes/back/snapshot", next(tmp_path.glob(f"aside/{other}.*.slosh")).read_bytes())
    assert contents([Scene(cluster.public, "back")]) == hidden


@pytest.mark.parametrize("fault, complaint", [("small", "max-springs"), ("forgetful", "no data directory"),
                                              ("alias", "same server")])
def test_a_scene_stays_when_its_new_node_is_unfit(cluster, fault, complaint):
    if fault == "alias":
        cluster.nodes["slosh-3"] = cluster.nodes["slosh-0"]
    else:
        cluster.start_node("slosh-3", "--max-springs", 8, durable=fault == "small")
    cluster.start_proxy()
    scene = busy_scene(cluster.nodes["slosh-0"], next(names_owned_by(cluster, "slosh-3")))
    expected, before = contents([scene]), cluster.placement()
    assert complaint in cluster.command("rebalance", "--set-aside", "aside", status=1).stderr
    assert contents([scene]) == expected and cluster.placement() == before


def move_with(cluster, monkeypatch, name, after_request):
    """Moves a scene from slosh-0 to slosh-1, calling back as each request ends."""
    slosh = installed.package()
    request = slosh._transport.Transport.request

    def watched(transport, method, *arguments, **query):
        reply = request(transport, method, *arguments, **query)
        after_request(method)
        return reply

    with monkeypatch.context() as patch:
        patch.setattr(slosh._transport.Transport, "request", watched)
        source, target = (slosh.Client(cluster.nodes[node].url, token=TOKEN) for node in ("slosh-0", "slosh-1"))
        importlib.import_module("slosh._move").move(name, source, target, None)


def test_a_move_can_be_interrupted_after_any_request(cluster, monkeypatch):
    for survived, name in enumerate(names_owned_by(cluster, "slosh-1")):
        expected, methods = contents([busy_scene(cluster.nodes["slosh-0"], name)]), []

        def interrupt(method):
            methods.append(method)
            if len(methods) > survived:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            move_with(cluster, monkeypatch, name, interrupt)
        cluster.command("rebalance")
        assert contents([Scene(cluster.public, name)]) == expected and len(cluster.placement()) == survived + 1
        if methods[-1] == "DELETE":
            break


@pytest.mark.parametrize("clock", ["manual", "realtime"])
def test_a_late_write_to_the_old_node_is_kept(cluster, monkeypatch, clock):
    scene = busy_scene(cluster.nodes["slosh-0"], "late")
    scene.client.patch(scene.path, {"clock": clock})
    with pytest.raises(installed.package().SloshError, match="changed on the old node"):
        move_with(cluster, monkeypatch, "late", lambda method: method == "PUT" and scene.patch("pond", damping=1))
    assert scene.document()["objects"]["pond"]["damping"] == 1
