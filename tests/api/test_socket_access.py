"""The WebSocket obeys the tokens and origins that HTTP does."""
from contextlib import ExitStack

import pytest

from harness import Client, Server
from socket_client import TEXT, Refused, Socket, frame
from test_socket_limits import answer_probe_slowly, noisy

OBJECTS = {"pond": {"type": "water"}, "jar": {"type": "container", "position": [-5, 2]}}
SMALL = {"width": 64, "height": 36}
ELSEWHERE = {"Origin": "https://blog.test"}
MESSAGES = {
    "watch": {"state": True},
    "touch": {"u": 0.7, "v": 0.8},
    "fill": {"object": "jar", "add": 0.1},
    "commands": [{"op": "impact", "object": "pond", "x": 0}],
    "step": {},
}


@pytest.fixture(scope="module")
def server():
    tokens = {"SLOSH_TOKEN": "all-powerful", "SLOSH_READ_TOKEN": "only-reads"}
    with Server("--cors", "https://friend.test", env=tokens, token="all-powerful") as running:
        yield running


def token_for(scene, *allow, **fields):
    return scene.client.post("/v1/tokens", {"scene": scene.name, "allow": allow} | fields).json["token"]


def refusal(scene, **options):
    with pytest.raises(Refused) as refused:
        Socket(scene, Client(scene.client.port), **options)
    return refused.value.status


def check_allows_only(socket, scene, allowed):
    assert socket.hello["allow"] == allowed
    for verb, body in MESSAGES.items():
        if verb in allowed:
            socket.ask(**{verb: body})
        else:
            before = scene.hash()
            socket.ask(403, **{verb: body})
            assert scene.hash() == before


def test_a_socket_needs_a_token_for_its_scene(server):
    scene, other = server.scene(OBJECTS), server.scene()
    token = token_for(scene, "watch")
    assert refusal(scene) == 401
    assert refusal(scene, token="all-powerful") == 401, "that one is never taken from a URL"
    assert refusal(scene, token=token[:-8] + token[-8:].swapcase()) == 401
    assert refusal(other, token=token) == 403
    assert refusal(scene, token=token_for(scene, "touch")) == 403


def test_only_a_scoped_token_opens_a_socket_from_any_origin(server):
    scene = server.scene()
    assert refusal(scene, headers=ELSEWHERE, token="only-reads") == 403
    assert refusal(scene, headers=ELSEWHERE | {"Authorization": "Bearer all-powerful"}) == 403
    Socket(scene, headers={"Origin": "https://friend.test"}, format="none").drop()
    Socket(scene, headers=ELSEWHERE, token=token_for(scene, "watch"), format="none").drop()


def test_the_read_only_token_only_watches(server):
    scene = server.scene(OBJECTS)
    with Socket(scene, token="only-reads", **SMALL) as socket:
        check_allows_only(socket, scene, ["watch"])


@pytest.mark.parametrize("allow", [["watch"], ["watch", "touch"], ["watch", "fill"], ["watch", "touch", "fill"]])
def test_a_scoped_token_does_what_it_allows(server, allow):
    scene = server.scene(OBJECTS)
    with Socket(scene, token=token_for(scene, *allow), **SMALL) as socket:
        check_allows_only(socket, scene, allow)


def test_a_scoped_token_is_limited_in_frame_size_and_message_size(server):
    scene = server.scene()
    token = token_for(scene, "watch", max_side=100)
    assert refusal(scene, token=token, width=101, height=36) == 403
    with Socket(scene, token=token, format="none") as socket:
        assert socket.hello["max_side"] == 100
        socket.ask(403, watch={"format": "png"})
        socket.ask(watch={"format": "png", "width": 100, "height": 100})
        socket.ask(403, watch={"height": 101})

        socket.connection.sendall(frame(TEXT, b" " * 16385))
        assert "with this token" in socket.end()["detail"] and socket.close_code == 1009


def test_a_scoped_token_is_limited_in_rate(server):
    scene = server.scene(OBJECTS)
    with Socket(scene, token=token_for(scene, "watch", "touch", rate=2), format="none") as socket:
        for number in range(100):
            socket.send(id=number, touch=MESSAGES["touch"])
        statuses = [socket.read().get("status", 200) for _ in range(100)]
        assert statuses[0] == 200 and set(statuses) == {200, 429} and statuses.count(429) > 50


def test_a_slow_guest_gets_the_full_picture_when_there_is_no_room_for_a_smaller_one(server):
    scene = noisy(server)
    token = token_for(scene, "watch")
    with ExitStack() as sockets:
        for fps in range(1, 16):
            sockets.enter_context(Socket(scene, token=token, format="none", state=True, fps=fps))
        socket = sockets.enter_context(Socket(scene, token=token, format="png", width=256, height=144, acks=False))
        shrinks = server.metric("socket_shrinks_total")
        answer_probe_slowly(socket)
        assert socket.next("picture")["width"] == 256
        assert server.metric("socket_shrinks_total") == shrinks + 1
