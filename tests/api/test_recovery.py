"""A server always comes back: with all that it accepted, and without what has been damaged since."""
import json
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import numpy as np
import pytest

from harness import BINARY, DATA, PATIENCE, Scene, Server, environment, wait_until
from pictures import encode

WATER = {"w": {"type": "water"}}
RINGING = {"w": {"type": "water", "springs": 65537, "damping": 0}}
SPLASH = [{"at": 0, "op": "impact", "object": "w", "x": 0}]


def picture(side, shade):
    return encode(np.full((side, side), shade, np.uint8))


def sql(directory, statement, *values):
    with closing(sqlite3.connect(directory / "slosh.db")) as database, database:
        return database.execute(statement, values).fetchall()


def rows_of(directory, name):
    return [
        sql(directory, "SELECT * FROM scenes WHERE name = ?", name),
        sql(directory, "SELECT * FROM journal WHERE scene = ?", name),
        sql(directory, "SELECT * FROM uses JOIN files USING (key) WHERE scene = ?", name),
    ]


def test_scenes_that_the_first_release_accepted_and_could_not_reopen(tmp_path):
    """Each has a box that was scaled unevenly and made a circle in one batch, which is refused today."""
    shutil.copy(DATA / "format-1/uneven-circles.db", tmp_path / "slosh.db")
    ticks = {"in-checkpoint": 20, "in-journal": 30}
    for _ in range(2):  # the second start reads the checkpoints that the first one wrote
        with Server("--data-dir", tmp_path) as server:
            for name, tick in ticks.items():
                scene = Scene(server, name)
                document = scene.document()
                assert document["objects"]["b"]["shape"] == "circle" and document["state"]["tick"] == tick
                server.put("/v1/scenes/copy/snapshot", server.get(scene.path + "/snapshot").body)
                assert Scene(server, "copy").hash() == scene.hash()
                server.put("/v1/scenes/copy", document)
                ticks[name] = scene.step(5)


@pytest.mark.parametrize("large, small", ["az", "za"])
def test_scenes_reopen_in_any_order_within_the_memory_they_were_accepted_in(tmp_path, large, small):
    """The large image is decoded while there is room for that, and small ones then fill the budget."""
    flags = ["--data-dir", tmp_path, "--max-memory-bytes", 16 << 20]
    with Server(*flags) as server:
        server.scene(name=large).upload("image", picture(1024, 0))
        scene = server.scene(name=small)
        for count in range(200):
            if server.put(f"{scene.path}/assets/a{count}", picture(256, count), status=(201, 503)).status == 503:
                break
        used = server.metric('memory_bytes{use="scenes"}')
        assert used > 14 << 20
    with Server(*flags) as server:
        assert len(Scene(server, small).document()["assets"]) == count
        assert server.get(f"/v1/scenes/{large}/assets/image").body == picture(1024, 0)
        assert server.metric('memory_bytes{use="scenes"}') == used


def test_a_journal_is_replayed_in_memory_that_other_scenes_have_taken_since(tmp_path):
    flags = ["--data-dir", tmp_path, "--max-memory-bytes", 4 << 20]
    with Server(*flags) as server:
        late = server.scene(name="z")
        puts = [{"op": "put", "object": f"w{i}", "value": RINGING["w"]} for i in range(6)]
        server.post(late.path + "/commands", puts)
        server.post(late.path + "/commands", [{"op": "delete", "object": f"w{i}"} for i in range(5)])
        server.scene({f"w{i}": RINGING["w"] for i in range(6)}, name="a")
        server.kill()
    assert len(sql(tmp_path, "SELECT * FROM journal")) == 2
    with Server(*flags) as server:
        assert [len(Scene(server, name).document()["objects"]) for name in "az"] == [6, 1]


def test_replay_is_bound_by_no_limit_on_work_or_time(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        scene = server.scene(RINGING, name="s", timeline=SPLASH)
        start, ticks = time.monotonic(), 0
        saved = server.get(scene.path + "/snapshot").body
        while time.monotonic() < start + 1.5:
            ticks = scene.step(200)
        expected = scene.hash()
        server.put(scene.path + "/snapshot", saved)
    sql(tmp_path, "REPLACE INTO clocks VALUES ('s', ?)", ticks)
    with Server("--data-dir", tmp_path, "--max-job-seconds", 1, "--max-work", 1000) as server:
        assert Scene(server, "s").hash() == expected


DAMAGE = {
    "checkpoint": ("UPDATE scenes SET snapshot = randomblob(500) WHERE name = 'bad'", "not a Slosh snapshot"),
    "cut-short": ("UPDATE scenes SET snapshot = substr(snapshot, 1, 99) WHERE name = 'bad'", "checksum"),
    "empty": ("UPDATE scenes SET snapshot = '' WHERE name = 'bad'", "not a Slosh snapshot"),
    "journal": ("UPDATE journal SET commands = '[{' WHERE scene = 'bad'", "journal is damaged"),
    "command": ("UPDATE journal SET commands = '[{\"op\":1}]' WHERE scene = 'bad'", "cannot be replayed"),
    "lost-file": ("DELETE FROM files", "missing"),
    "other-file": (f"UPDATE files SET data = x'{picture(4, 200).hex()}'", "does not match its hash"),
}


def damaged_directory(directory, damage):
    with Server("--data-dir", directory) as server:
        for name in ("a", "bad", "z"):
            scene = server.scene(WATER, name=name)
            if name == "bad":
                scene.upload("image", picture(4, 9))
            scene.impact("w", x=0)
        server.kill()
    sql(directory, DAMAGE[damage][0])


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_scene_is_set_aside_and_kept(tmp_path, damage):
    damaged_directory(tmp_path, damage)
    stored, cause = rows_of(tmp_path, "bad"), DAMAGE[damage][1]
    (tmp_path / "bad.json").write_text("{}")
    with Server("--data-dir", tmp_path, "--scene", tmp_path / "bad.json") as server:
        assert [Scene(server, name).step() for name in "az"] == [1, 1]
        server.scene(name="other").upload("image", picture(4, 1))
        server.delete("/v1/scenes/other")  # which sweeps out the files that no scene uses

        for request in ("GET ", "GET /frame.png", "GET /assets/image", "GET /events", "PATCH ", "POST /step"):
            method, tail = request.split(" ")
            answer = server.request(method, "/v1/scenes/bad" + tail, None if method == "GET" else {}, status=409)
            assert '"bad" is set aside' in answer.json["detail"] and cause in answer.json["detail"]
        server.post("/v1/scenes?name=bad", {}, status=409)
        server.put("/v1/scenes/bad", {}, headers={"If-None-Match": "*"}, status=412)

        listed = server.get("/v1/scenes").json
        assert listed["total"] == 3 and [cause in each.get("error", "") for each in listed["scenes"]] == [0, 1, 0]
        assert server.metric('scene_set_aside{scene="bad"}') == server.metric("scenes_set_aside") == 1
        assert any('"bad" is set aside' in line and cause in line for line in server.log.splitlines())
    assert rows_of(tmp_path, "bad") == stored


@pytest.mark.parametrize("way", ["document", "snapshot", "delete"])
def test_a_scene_that_is_set_aside_can_be_replaced_or_deleted(tmp_path, way):
    damaged_directory(tmp_path, "checkpoint")
    status = 404 if way == "delete" else 200
    with Server("--data-dir", tmp_path) as server:
        if way == "document":
            server.put("/v1/scenes/bad", {"objects": WATER})
        elif way == "snapshot":
            server.put("/v1/scenes/bad/snapshot", server.get("/v1/scenes/a/snapshot").body)
        else:
            server.delete("/v1/scenes/bad", status=204)
        server.get("/v1/scenes/bad/objects/w", status=status)
        assert server.metric("scenes_set_aside") == 0 and b'scene="bad"' not in server.get("/metrics").body
        server.kill()
    with Server("--data-dir", tmp_path) as server:
        server.get("/v1/scenes/bad/objects/w", status=status)
    assert sql(tmp_path, "SELECT * FROM files") == []


def test_uploading_a_damaged_file_again_mends_it_for_every_scene(tmp_path):
    damaged_directory(tmp_path, "other-file")
    with Server("--data-dir", tmp_path) as server:
        Scene(server, "a").upload("again", picture(4, 9))
    with Server("--data-dir", tmp_path) as server:
        for path in ("a/assets/again", "bad/assets/image"):
            assert server.get("/v1/scenes/" + path).body == picture(4, 9)


def test_a_row_whose_name_is_damaged_stops_no_other(tmp_path):
    damaged_directory(tmp_path, "journal")
    sql(tmp_path, "UPDATE scenes SET name = ? WHERE name = 'bad'", "b\n" + "d" * 100)
    with Server("--data-dir", tmp_path) as server:
        assert server.get("/v1/scenes").json["scenes"] == [{"name": "a"}, {"name": "z"}]
        assert "passed over" in server.log
    assert len(sql(tmp_path, "SELECT name FROM scenes")) == 3


@pytest.mark.parametrize("flag, value", [("--max-springs", 1000), ("--max-memory-bytes", 300000)])
def test_a_scene_over_a_lowered_limit_waits_for_it_to_be_raised(tmp_path, flag, value):
    with Server("--data-dir", tmp_path) as server:
        server.scene(WATER, name="small")
        expected = server.scene(RINGING, name="large", timeline=SPLASH).hash()
    with Server("--data-dir", tmp_path, flag, value) as server:
        assert flag in server.get("/v1/scenes/large", status=409).json["detail"]
        assert Scene(server, "small").step() == 1
    with Server("--data-dir", tmp_path) as server:
        assert Scene(server, "large").hash() == expected


def test_a_step_that_is_stopped_leaves_no_trace_in_memory_or_in_the_journal(tmp_path):
    with Server("--data-dir", tmp_path, "--max-job-seconds", 1, "--max-work", 1 << 52) as server:
        scene = server.scene(RINGING, name="s", timeline=SPLASH)
        scene.step(3)
        before = scene.document()
        answer = server.post(scene.path + "/step", {"ticks": 10**9}, status=None)
        assert answer.status >= 400 and "--max-job-seconds" in answer.json["detail"]
        assert scene.document() == before
        scene.impact("w", x=1)
        after = scene.document()
        server.kill()
    with Server("--data-dir", tmp_path) as server:
        assert Scene(server, "s").document() == after and after["state"]["tick"] == 3


def test_sigterm_ends_a_step_that_would_take_hours(tmp_path):
    with Server("--data-dir", tmp_path, "--max-job-seconds", 3600, "--max-work", 1 << 52) as server:
        scene = server.scene(RINGING, name="s", timeline=SPLASH)
        before = scene.document()
        stepping = server.connect()
        stepping.request("POST", scene.path + "/step", json.dumps({"ticks": 10**9}))
        time.sleep(0.2)
    with Server("--data-dir", tmp_path) as server:
        assert Scene(server, "s").document() == before


def test_sigterm_ends_a_start_whose_replay_would_take_minutes(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        server.scene(RINGING, name="s", timeline=SPLASH)
    sql(tmp_path, "REPLACE INTO clocks VALUES ('s', 30000000)")
    stored = rows_of(tmp_path, "s")
    command = [BINARY, "serve", "--listen", "127.0.0.1:0", "--data-dir", tmp_path]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE) as process:
        try:
            wait_until((tmp_path / "slosh.db-wal").exists)
            process.send_signal(signal.SIGTERM)
            assert process.wait(PATIENCE) == 0 and process.stdout.read() == b""
        finally:
            process.kill()
    assert rows_of(tmp_path, "s") == stored and sql(tmp_path, "SELECT tick FROM clocks") == [(30000000,)]


def test_a_replay_without_end_goes_on_apart_and_its_scene_can_be_deleted(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        server.scene(WATER, name="z")
        server.scene(RINGING, name="endless", timeline=SPLASH)
    sql(tmp_path, "REPLACE INTO clocks VALUES ('endless', 1e15)")
    with Server("--data-dir", tmp_path) as server:
        assert Scene(server, "z").step() == 1
        assert "still being replayed" in server.get("/v1/scenes/endless", status=409).json["detail"]
        server.delete("/v1/scenes/endless")
        server.delete("/v1/scenes/z")
        wait_until(lambda: server.metric('memory_bytes{use="scenes"}') == 0)


def test_a_replay_that_went_on_apart_ends_where_the_scene_stood(tmp_path):
    """Its steps would take hours by estimate, but the water sleeps after about a second of work."""
    with Server("--data-dir", tmp_path, "--max-work", 1 << 52) as server:
        scene = server.scene({"w": RINGING["w"] | {"damping": 0.3}}, name="s", timeline=SPLASH)
        saved = server.get(scene.path + "/snapshot").body
        scene.step(10**9)
        scene.impact("w", x=2)
        scene.step(7)
        expected = scene.hash()
        server.put(scene.path + "/snapshot", saved)
    impact = json.dumps([{"op": "impact", "object": "w", "x": 2}])
    sql(tmp_path, "INSERT INTO journal (scene, tick, commands) VALUES ('s', ?, ?)", 10**9, impact)
    sql(tmp_path, "REPLACE INTO clocks VALUES ('s', ?)", 10**9 + 7)
    with Server("--data-dir", tmp_path) as server:
        wait_until(lambda: "has been replayed" in server.log)
        assert Scene(server, "s").hash() == expected and server.metric("scenes_set_aside") == 0
