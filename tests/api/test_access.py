import json
import re
import subprocess

import pytest

from harness import BINARY, Client, Server, environment, slosh, wait_until

TOKEN, READ_TOKEN = "full-0123456789", "read+0123/456789"
OTHER = {"Origin": "http://127.0.0.1:1"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    file = tmp_path_factory.mktemp("token") / "token"
    file.write_text(TOKEN + "\r\n", encoding="utf-16")
    with Server(
        "--token-file", file, "--log-requests", "--log-format=json", env={"SLOSH_READ_TOKEN": READ_TOKEN}, token=TOKEN
    ) as server:
        server.scene({"w": {"type": "water"}}, name="s")
        yield server


def test_every_route_but_health_and_the_viewer_needs_the_token(guarded):
    stranger, reader = Client(guarded.port), Client(guarded.port, READ_TOKEN)
    for route in guarded.get("/v1/info").json["routes"]:
        method, path = route.format(scene="s", object="w", name="index.html").split()
        if path in ("/healthz", "/readyz", "/", "/viewer/index.html", "/embed.js", "/embed/s"):
            stranger.get(path)
        else:
            assert stranger.request(method, path, status=401).headers["WWW-Authenticate"].startswith("Bearer")
        if method != "GET":
            reader.request(method, path, {}, status=403)
    stranger.get("/no/such/route", status=401)


@pytest.mark.parametrize("guess", [TOKEN[:-1], TOKEN + "0", TOKEN + TOKEN, TOKEN.upper(), " "])
def test_a_near_miss_is_refused(guarded, guess):
    Client(guarded.port, guess).get("/v1/scenes", status=401)


def test_only_the_read_token_works_in_a_query_and_neither_is_logged(guarded):
    stranger = Client(guarded.port)
    stranger.get("/v1/scenes/s/frame.jpg?width=8&token=read%2B0123%2F456789")
    stranger.get(f"/v1/scenes/s/frame.jpg?token={TOKEN}", status=401)
    stranger.delete("/v1/scenes/s?token=read%2B0123%2F456789", status=403)
    guarded.get('/v1/scenes/%0A"forged', status=400)
    wait_until(lambda: "forged" in guarded.log)
    entries = [json.loads(line) for line in guarded.log.splitlines()]
    assert "456789" not in guarded.log
    assert {"method": "DELETE", "path": "/v1/scenes/s", "status": 403}.items() <= entries[-2].items()


def test_beyond_loopback_a_token_is_made_up():
    """In a network namespace of its own, where no interface is up, so that nothing is really exposed."""

    def start_up_log(*arguments):
        command = ["unshare", "--map-root-user", "--net", BINARY, "serve", "--listen", "0.0.0.0:0", *arguments]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment(), text=True
        ) as process:
            assert "listening on http://0.0.0.0:" in process.stdout.readline(), process.stderr.read()
            process.terminate()
            return process.stderr.read()

    assert len({re.search("uses a new one: ([0-9a-f]{32})", start_up_log())[1] for _ in range(2)}) == 2
    assert "anyone who can reach" in start_up_log("--no-auth")


def test_a_made_up_token_is_the_one_required():
    with Server(env={"SLOSH_READ_TOKEN": READ_TOKEN}) as server:
        server.put("/v1/scenes/s", {}, status=401)
        Client(server.port, re.search("new one: (.*)", server.log)[1]).put("/v1/scenes/s", {})


def test_token_mistakes_stop_the_server(tmp_path):
    (tmp_path / "empty").write_text("\n")
    serve = ["serve", "--listen", "127.0.0.1:0"]
    assert "one token" in slosh(*serve, "--token-file", tmp_path / "empty", status=1).stderr
    assert "contradict" in slosh(*serve, "--no-auth", env={"SLOSH_TOKEN": TOKEN}, status=2).stderr


def test_another_origin_can_do_nothing(server):
    scene = server.scene({"w": {"type": "water"}})
    for origin in (OTHER, {"Origin": "null"}):
        for method, path in [("POST", scene.of("w") + "/impacts"), ("GET", scene.path), ("OPTIONS", scene.path)]:
            answer = server.request(method, path, {"x": 0}, headers=origin, status=403)
            assert "Access-Control-Allow-Origin" not in answer.headers and "--cors" in answer.json["detail"]
    assert scene.state("w")["asleep"]
    server.post(scene.of("w") + "/impacts", {"x": 0}, headers={"Origin": server.url})


def test_cors_lets_the_named_origin_in():
    with Server("--cors", OTHER["Origin"], env={"SLOSH_TOKEN": TOKEN}, token=TOKEN) as server:
        asked = Client(server.port).request("OPTIONS", "/v1/scenes/s", headers=OTHER, status=204).headers
        assert (
            "PUT" in asked["Access-Control-Allow-Methods"] and "Authorization" in asked["Access-Control-Allow-Headers"]
        )
        assert server.put("/v1/scenes/s", {}, headers=OTHER).headers["Access-Control-Allow-Origin"] == OTHER["Origin"]
        server.get("/v1/scenes/s", headers={"Origin": "http://127.0.0.1:2"}, status=403)


@pytest.mark.parametrize(
    "host, status",
    [
        ("localhost:1", 200),
        ("127.0.0.1", 200),
        ("[::1]:8470", 200),
        ("slosh.localhost", 200),
        ("example.com", 403),
        ("127.0.0.1.example.com", 403),
        ("localhost.example.com:80", 403),
    ],
)
def test_without_a_token_a_foreign_host_is_refused(server, guarded, host, status):
    server.get("/v1/scenes", headers={"Host": host}, status=status)
    guarded.get("/v1/scenes", headers={"Host": host})
