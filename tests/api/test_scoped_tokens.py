"""Tokens that can be published."""
import gzip
import http.client
import json
import time
from contextlib import ExitStack

import pytest

from harness import Client, Server, read_part, wait_until
from socket_client import Refused, Socket

TOKEN, READ_TOKEN = "full-0123456789", "read-0123456789"
ELSEWHERE = {"Origin": "http://127.0.0.1:1"}
OBJECTS = {"w": {"type": "water"}, "jar": {"type": "container"}}
SMALL = "width=16&height=16"

# Written out, so that opening one more route to the public is a decision.
PUBLIC = {"/healthz", "/readyz", "/", "/viewer/{name}", "/embed.js", "/embed/{scene}"}
WATCHED = ("frame.", "stream.", "events", "socket", "pick", "displacement", "normals.png", "mesh.obj", "sample",
           "render.", "sheet.")


def permission_of(method, path):
    last = path.rsplit("/", 1)[1]
    if method == "GET" and last.startswith(WATCHED) and "/examples/" not in path:
        return "watch"
    return last if method == "POST" and last in ("touch", "fill") else None


@pytest.fixture(scope="module")
def guarded():
    with Server("--log-requests", env={"SLOSH_TOKEN": TOKEN, "SLOSH_READ_TOKEN": READ_TOKEN}, token=TOKEN) as server:
        yield server


@pytest.fixture
def scene(guarded):
    return guarded.scene(OBJECTS)


def token_for(scene, *allow, **fields):
    wish = {"scene": scene.name, "allow": allow or ["watch"]} | fields
    return scene.client.post("/v1/tokens", wish).json["token"]


def guest_of(scene, *allow, **fields):
    return Client(scene.client.port, token_for(scene, *allow, **fields))


def status_of(client, method, path):
    """Leaves a stream unread."""
    if method != "GET":
        return client.request(method, path, {}, status=None).status
    with client.open(path) as answer:
        return answer.status


@pytest.mark.parametrize("allow", [["watch"], ["touch"], ["fill"], ["watch", "touch", "fill"]], ids="+".join)
def test_only_the_allowed_routes_answer_and_only_for_one_scene(guarded, scene, allow):
    other, guest = guarded.scene(OBJECTS), guest_of(scene, *allow, rate=10000)
    before = scene.document(), other.document()

    opened = set()
    for route in guarded.get("/v1/info").json["routes"]:
        method, pattern = route.split()
        for target in (scene, other):
            path = pattern.format(scene=target.name, object="w", name="index.html")
            if method == "GET" and pattern.startswith(("/v1/render.", "/v1/sheet.")):
                path += f"?scene={target.name}&{SMALL}" + ("" if path.endswith(("png", "jpg", "rgba")) else "&fps=0.1")
            elif pattern.endswith("/sample"):
                path += "?x=0"
            elif pattern.endswith("/pick"):
                path += "?u=0.5&v=0.5"

            status = status_of(guest, method, path)
            if pattern in PUBLIC:
                assert status == 200, route
            elif target is scene and permission_of(method, pattern) in allow:
                assert status in (200, 404, 422, 426), route  # of this object, body or handshake
                opened.add(permission_of(method, pattern))
            else:
                assert status == 403, (route, target is scene)

    assert opened == set(allow)
    assert (scene.document(), other.document()) == before


def test_it_does_what_it_allows_from_the_query_of_any_page(scene):
    stranger, token = Client(scene.client.port), token_for(scene, "watch", "fill")
    filled = stranger.post(f"{scene.of('jar')}/fill?token={token}", {"to": 0.9}, headers=ELSEWHERE)
    assert filled.headers["Access-Control-Allow-Origin"] == ELSEWHERE["Origin"]
    assert scene.document()["objects"]["jar"]["fill"] == 0.9

    stranger.request("OPTIONS", f"{scene.of('jar')}/fill?token={token}", headers=ELSEWHERE, status=204)
    assert stranger.get(f"{scene.path}/frame.png?{SMALL}&token={token}", headers=ELSEWHERE).body.startswith(b"\x89PNG")
    scene.client.get(f"{scene.path}?token={token}", headers=ELSEWHERE, status=403)  # the full token does not ride along

    wait_until(lambda: f"{scene.path}/frame.png" in scene.client.log)
    assert token[-32:] not in scene.client.log


def test_it_renders_its_own_scene_and_nothing_else(scene):
    guest = guest_of(scene)
    guest.get(f"/v1/render.png?scene={scene.name}&{SMALL}&objects.jar.fill=1")
    for source in ("example=pond", "document={}", f"scene={scene.name}&example=pond", ""):
        assert scene.name in guest.get(f"/v1/render.png?{source}", status=403).json["detail"]


def test_any_altered_token_is_refused(scene):
    token = token_for(scene)
    changed = [token[:i] + ("1" if token[i] != "1" else "3") + token[i + 1:] for i in range(len(token))]
    for wrong in [*changed, token[:-1], token + "0", token.upper(), token[:-32], "s1.", "s1." + "a" * 4000]:
        Client(scene.client.port, wrong).get(f"{scene.path}/frame.png?{SMALL}", status=401)


def test_at_its_expiry_it_is_refused_and_its_streams_end(scene):
    answer = scene.client.post("/v1/tokens", {"scene": scene.name, "expires_in": 4}).json
    guest = Client(scene.client.port, answer["token"])
    with guest.open(f"{scene.path}/stream.mjpeg?{SMALL}") as stream, Socket(scene, guest, format="none") as socket:
        while read_part(stream):
            assert time.time() < answer["expires_at"] + 30
        assert time.time() >= answer["expires_at"]
        assert socket.next("end")["status"] == 401

    refusal = Client(guest.port).get(f"{scene.path}/frame.png?token={guest.token}", headers=ELSEWHERE, status=401)
    assert "expired at" in refusal.json["detail"] and "Access-Control-Allow-Origin" in refusal.headers


def test_it_works_on_every_server_with_the_same_token_and_on_no_other(scene, server):
    token = token_for(scene)
    for secret, status in ((TOKEN, 200), (TOKEN + "x", 401)):
        with Server(env={"SLOSH_TOKEN": secret}, token=secret) as node:
            node.scene(OBJECTS, scene.name)
            Client(node.port, token).get(f"{scene.of('w')}/displacement", status=status)
    assert "before this server started" in server.get(f"{scene.path}/events?token={token}", status=401).json["detail"]


def test_a_server_with_no_token_holds_a_scoped_one_to_its_scope(server):
    scene = server.scene(OBJECTS)
    token = token_for(scene)
    server.get(f"{scene.of('w')}/displacement?token={token}", headers=ELSEWHERE)
    server.delete(f"{scene.path}?token={token}", headers=ELSEWHERE, status=403)
    server.delete(f"{scene.path}?token=s1.made.up", headers=ELSEWHERE, status=401)
    server.get("/readyz?token=s1.made.up", headers=ELSEWHERE, status=403)
    server.get(f"{scene.path}?token=any-other-is-ignored")


def test_pictures_are_limited_in_size_and_rate(scene):
    guest = guest_of(scene, max_side=64)
    guest.get(f"{scene.path}/frame.png?width=64&height=64")
    for path in (f"{scene.path}/frame.png?", f"{scene.path}/stream.mp4?", f"/v1/render.gif?scene={scene.name}&"):
        assert "64 pixels" in guest.get(path + "width=16&height=65", status=403).json["detail"]
    assert "60 frames" in guest.get(f"{scene.path}/events?fps=61", status=403).json["detail"]


def test_bodies_are_small_and_plain(scene):
    guest, path = guest_of(scene, "fill"), scene.of("jar") + "/fill"
    guest.post(path, gzip.compress(b'{"to": 1}'), status=403)
    try:
        guest.post(path, b'{"to": 1}' + b" " * 16384, status=413)
    except (ConnectionError, http.client.HTTPException):  # it need not wait for the body
        pass
    assert scene.document()["objects"]["jar"]["fill"] == 0.5


def test_each_permission_of_each_token_has_its_own_rate(scene):
    guest, path = guest_of(scene, "watch", "fill", rate=1), scene.of("jar") + "/fill"
    began = time.monotonic()
    answers = [guest.post(path, {"add": 0.01}, status=(200, 429)) for _ in range(40)]
    done = sum(answer.status == 200 for answer in answers)

    assert 2 <= done <= 3 + time.monotonic() - began < 40
    assert scene.document()["objects"]["jar"]["fill"] == pytest.approx(0.5 + 0.01 * done)
    assert all(answer.headers["Retry-After"] for answer in answers if answer.status == 429)
    guest_of(scene, "fill", rate=1).post(path, {"add": 0})
    wait_until(lambda: guest.post(path, {"add": 0}, status=None).status == 200)

    guest.get(f"{scene.path}/frame.jpg?width=1920&height=1920&samples=1")  # which counts as 38
    guest.get(f"{scene.path}/frame.jpg?{SMALL}", status=429)


def test_guests_open_few_streams_but_join_any(scene):
    guest = guest_of(scene)
    with ExitStack() as streams:
        def status(client, fps):
            return streams.enter_context(client.open(f"{scene.path}/events?fps={fps}")).status

        assert [status(guest, fps) for fps in range(1, 18)] == [200] * 16 + [429]
        assert [status(guest, 1), status(scene.client, 17), status(guest, 17)] == [200] * 3


def test_a_token_has_few_renders_in_the_making(guarded, scene):
    guest = guest_of(scene)
    long_clip = f"/v1/render.mp4?scene={scene.name}&{SMALL}&samples=1&fps=60&duration=20&seed="
    with ExitStack() as connections:
        for seed in range(6):
            connection = guest.connect()
            connections.callback(connection.close)
            connection.request("GET", f"{long_clip}{seed}&token={guest.token}")
        wait_until(lambda: guarded.metric("exports") == 6)
        assert "being made already" in guest.get(long_clip + "7", status=429).json["detail"]

    wait_until(lambda: guest.get(f"/v1/render.png?scene={scene.name}&{SMALL}", status=None).status == 200)


def test_a_socket_keeps_to_its_token(guarded, scene):
    guest = guest_of(scene, "watch", "fill", max_side=64, rate=1)
    for target, client, query in ((guarded.scene(), guest, {"format": "none"}), (scene, guest, {"width": 65}),
                                  (scene, guest_of(scene, "fill"), {"format": "none"})):
        with pytest.raises(Refused) as refusal:
            Socket(target, client, **query)
        assert refusal.value.status == 403

    with Socket(scene, Client(guest.port), ELSEWHERE, format="none", token=guest.token) as socket:
        def status(**message):
            socket.send(id=1, **message)
            return next(found for found in iter(socket.read, None) if found.get("id") == 1).get("status", 200)

        assert (socket.hello["allow"], socket.hello["max_side"]) == (["watch", "fill"], 64)
        assert [status(touch={"u": 0, "v": 0}), status(step={}), status(commands=[]),
                status(watch={"format": "png"})] == [403] * 4
        assert {status(fill={"object": "jar", "to": 1}) for _ in range(30)} == {200, 429}
    assert scene.document()["objects"]["jar"]["fill"] == 1


@pytest.mark.parametrize("wish, pointer", [
    ({}, "scene"), ({"scene": "a/b"}, "/scene"), ({"scene": "s", "allow": []}, "/allow"),
    ({"scene": "s", "allow": ["watch", "delete"]}, "/allow"), ({"scene": "s", "allow": "watch"}, "/allow"),
    ({"scene": "s", "expires_in": 0}, "/expires_in"), ({"scene": "s", "expires": 5}, "/expires"),
])
def test_a_bad_wish_is_named(guarded, wish, pointer):
    assert pointer in json.dumps(guarded.post("/v1/tokens", wish, status=422).json)


def test_the_longest_token_works(guarded):
    scene = guarded.scene(OBJECTS, "a." * 32)
    guest = guest_of(scene, "watch", "touch", "fill", expires_in=315576000, max_side=16384, rate=100000)
    guest.get(scene.of("w") + "/displacement")
