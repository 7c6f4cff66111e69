"""The WebSocket with clients that are wrong, slow or gone, and with scenes and servers that are busy or going."""
import time

import numpy as np
import pytest

from harness import Server, decode, wait_until
from pictures import data_uri, encode
from socket_client import BINARY, CLOSE, CONTINUATION, PING, TEXT, Refused, Socket, frame, text_frame

SMALL = {"width": 64, "height": 36, "adapt": False}
MOST_BYTES = 300000
FOR_EVER = {"ticks": 10**9}


@pytest.fixture(scope="module")
def server():
    limits = ("--max-work", 1 << 52, "--max-job-seconds", 600, "--max-body-bytes", MOST_BYTES)
    with Server(*limits) as running:
        yield running


def ringing(server):
    """A step of FOR_EVER takes hours."""
    return server.scene({"w": {"type": "water", "springs": 65537, "damping": 0}},
                        timeline=[{"at": 0, "op": "impact", "object": "w", "x": 0}])


def noisy(server):
    """Its PNG takes about 3 bytes a pixel."""
    noise = np.random.default_rng(0).integers(0, 256, (144, 256, 3))
    return server.scene(background={"image": "noise"}, assets={"noise": data_uri(encode(noise))})


def answer_probe_slowly(socket):
    probe = socket.read()
    assert probe["type"] == "probe"
    time.sleep(0.95)  # 10 kB have taken over half a second, whatever the round trip is
    socket.acks = True
    socket.send(ack=probe["seq"])


def test_a_message_may_come_in_pieces_around_a_ping(server):
    text = '{"id": "🌊", "step": {}}'.encode()
    pieces = frame(TEXT, text[:10], fin=False) + frame(PING, b"there?") + frame(CONTINUATION, text[10:])
    with Socket(server.scene(), format="none") as socket:
        for byte in pieces:
            socket.connection.sendall(bytes([byte]))
        assert socket.read() == {"type": "answer", "id": "🌊", "result": {"tick": 1}}
        assert socket.pongs_read == [b"there?"]


@pytest.mark.parametrize("text, status, words", [
    (b"", 400, "JSON"),
    (b'{"step": ', 400, "line 1"),
    (b" " * 20000 + b"{]", 400, "line 1"),
    (b"[]", 422, "must be an object"),
    (b"{}", 422, "one member"),
    (b'{"step": {}, "watch": {}}', 422, "one member"),
    (b'{"tuch": {}}', 422, 'did you mean "touch"'),
    (b'{"id": [], "step": {}}', 422, "id must be"),
    (b'{"ack": 1.5}', 422, "seq"),
    (b'{"ack": 1}', 422, "has not been sent"),
    (b'{"ack": 1}' + b" " * 20000, 422, "has not been sent"),
    (b'{"commands": null}', 422, "array"),
    (b'{"touch": null}', 422, "object"),
], ids=lambda value: str(value)[:30])
def test_a_wrong_message_is_refused_and_the_socket_goes_on(server, text, status, words):
    with Socket(server.scene(), format="none") as socket:
        socket.connection.sendall(frame(TEXT, text))
        error = socket.read()
        assert (error["type"], error["status"]) == ("error", status) and words in error["detail"]
        assert socket.ask(step={}) == {"tick": 1}


@pytest.mark.parametrize("data, code, words", [
    (frame(TEXT, b"{}", mask=None), 1002, "masked"),
    (frame(TEXT, b"{}", reserved=4), 1002, "reserved"),
    (frame(3), 1002, "opcode"),
    (frame(CONTINUATION, b"{}"), 1002, "never began"),
    (frame(TEXT, b"{", fin=False) + frame(TEXT, b"}"), 1002, "before the last"),
    (frame(PING, bytes(126)), 1002, "frame"),
    (frame(CLOSE, b"\x03\xed"), 1002, "code"),
    (frame(BINARY, b"{}"), 1003, "as text"),
    (frame(TEXT, b'"\xc3"'), 1007, "UTF-8"),
    (frame(TEXT, b" ", length=1 << 62), 1009, "--max-body-bytes"),
    (frame(TEXT, b" " * MOST_BYTES, fin=False) + frame(CONTINUATION, b" "), 1009, "--max-body-bytes"),
], ids=lambda value: "" if isinstance(value, bytes) else value)
def test_a_wrong_frame_closes_the_socket_after_what_came_before(server, data, code, words):
    with Socket(server.scene(), format="none") as socket:
        socket.connection.sendall(text_frame({"id": 1, "step": {}}) + data)
        assert socket.read()["result"] == {"tick": 1}
        assert words in socket.end()["detail"] and socket.close_code == code


def test_what_was_sent_before_a_close_is_carried_out(server):
    scene = server.scene()
    with Socket(scene, format="none") as socket:
        socket.connection.sendall(text_frame({"step": {}}) * 100 + frame(CLOSE, (3456).to_bytes(2, "big")))
        assert socket.read() is None and socket.close_code == 3456
        assert socket.stream.read() == b"" and scene.tick() == 100


def test_a_client_that_does_not_acknowledge_is_sent_little_and_then_the_newest(server):
    scene = server.scene()
    with Socket(scene, acks=False, **SMALL) as slow, Socket(scene, **SMALL) as quick:
        slow.next("picture")
        time.sleep(0.7)  # the first is now overdue, however far away the client seemed to be
        for tick in range(1, 6):
            scene.step()
            quick.next("picture", where=lambda picture: picture["tick"] == tick)
        slow.ask(watch={})
        assert slow.passed == []

        slow.send(ack=1)
        assert slow.next("picture")["tick"] == 5


def test_a_slow_link_gets_smaller_pictures_until_it_recovers(server):
    scene = noisy(server)
    shrinks = server.metric("socket_shrinks_total")
    with Socket(scene, format="png", width=256, height=144, acks=False) as socket:
        answer_probe_slowly(socket)
        small = socket.next("picture")
        assert small["bytes"] <= 10000 and decode(small["data"]).shape == (small["height"], small["width"], 4)
        assert small["width"] * 144 == small["height"] * 256
        assert server.metric("socket_shrinks_total") > shrinks
        assert socket.next("picture", where=lambda picture: picture["width"] == 256)["bytes"] > 50000

    with Socket(scene, format="png", width=256, height=144, adapt=False) as socket:
        assert socket.read()["width"] == 256


def test_a_client_that_never_reads_is_not_read_from_either(server):
    scene = server.scene()
    with Socket(scene, format="none") as deaf, Socket(scene, format="none") as other:
        deaf.connection.settimeout(0.5)
        pings = frame(PING, bytes(125)) * 1000
        with pytest.raises(TimeoutError):
            for _ in range(1000):  # 131 MB, which is more than the kernel holds
                deaf.connection.sendall(pings)
        assert other.ask(step={}) == {"tick": 1}


def test_a_busy_scene_holds_up_no_other_socket_and_its_deletion_closes_its_own(server):
    busy, calm = ringing(server), server.scene()
    with Socket(busy, format="none") as stepper, Socket(busy, format="none") as waiter, Socket(calm, **SMALL) as other:
        stepper.send(id=1, step=FOR_EVER)
        wait_until(lambda: server.metric("long_jobs") == 1)
        waiter.send(id=2, watch={"state": True})

        other.send(step={"ticks": 3})
        other.next("picture", where=lambda picture: picture["tick"] == 3)
        stepper.connection.sendall(frame(PING, b"busy?"))
        wait_until(lambda: stepper.read_frame()[1] == b"busy?")

        server.delete(busy.path)
        assert stepper.next("error")["status"] == 404
        for socket in (stepper, waiter):
            assert "was deleted" in socket.end()["detail"] and socket.close_code == 4404


def test_a_client_that_leaves_stops_its_job(server):
    scene = ringing(server)
    wait_until(lambda: server.metric("long_jobs") == 0)
    with Socket(scene, format="none") as socket:
        for _ in range(50):  # more than are read ahead
            socket.send(step=FOR_EVER)
        wait_until(lambda: server.metric("long_jobs") == 1)
    assert scene.tick() == 0


def test_a_socket_goes_on_through_a_put(server):
    scene = server.scene(background="#000")
    with Socket(scene, format="png", **SMALL) as socket:
        socket.next("picture")
        server.put(scene.path, {"clock": "manual", "background": "#f00"})
        assert (decode(socket.next("picture")["data"]) == (255, 0, 0, 255)).all()


def test_stopping_the_server_closes_its_sockets_cleanly():
    with Server("--max-work", 1 << 52) as server:
        scene = server.scene(clock="realtime")
        with Socket(scene, format="h264", state=True, **SMALL) as watcher, Socket(scene, format="none") as deaf:
            with Socket(ringing(server), format="none") as stepper:
                watcher.next("picture")
                stepper.send(id=1, step=FOR_EVER)
                wait_until(lambda: server.metric("long_jobs") == 1)
                server.stop()

                assert stepper.next("error")["status"] == 503
                for socket in (watcher, deaf, stepper):
                    assert "stopping" in socket.end()["detail"] and socket.close_code == 4503


def test_the_limits_on_time_hold_and_pongs_keep_a_socket_open():
    limits = ("--max-idle-seconds", 2, "--max-request-seconds", 1, "--max-job-seconds", 3, "--max-work", 1 << 52)
    with Server(*limits) as server:
        scene, busy = server.scene(), ringing(server)
        with Socket(scene, format="none", pongs=False) as dead, Socket(scene, format="none") as trickler:
            trickler.connection.sendall(frame(TEXT, b"{", fin=False))
            with Socket(busy, format="none") as stepper:
                stepper.send(step=FOR_EVER)
                assert "--max-job-seconds" in stepper.next("error")["detail"]
            assert "--max-idle-seconds" in dead.end()["detail"] and dead.close_code == 4408
            assert "--max-request-seconds" in trickler.end()["detail"] and trickler.close_code == 4408


def test_the_limits_on_connections_work_and_pending_bytes_hold():
    with Server("--max-connections", 4, "--max-work", 10**7, "--max-pending-bytes", 200000) as server:
        scene = server.scene({"w": {"type": "water"}})
        with Socket(scene, format="none") as first, Socket(scene, format="none") as second:
            assert "--max-work" in first.ask(422, watch={"format": "png", "width": 4096, "height": 4096})["detail"]

            first.connection.sendall(frame(TEXT, b" " * 250000, fin=False) + frame(PING, b"all read"))
            wait_until(lambda: first.read_frame()[1] == b"all read")
            second.connection.sendall(frame(TEXT, b" " * 100000))
            assert "--max-pending-bytes" in second.end()["detail"] and second.close_code == 4429

            others = []
            with pytest.raises(Refused, match="--max-connections"):
                while len(others) < 4:
                    others.append(Socket(scene, format="none"))
            for socket in others:
                socket.drop()
