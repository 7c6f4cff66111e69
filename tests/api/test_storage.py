import http.client
import json
import random
import resource
import shutil
import sqlite3
import threading
import time

import numpy as np
import pytest

from harness import DATA, SANITIZED, Scene, Server, slosh, wait_until
from pictures import data_uri, encode, torus_obj

NOISE = encode(np.random.default_rng(0).integers(0, 256, (8, 8, 3)))


def busy_scene():
    """Every type, in motion, with a stack in contact."""
    objects = {f"box{i}": {"type": "body", "size": 0.8, "position": [-5 + 0.05 * i, 1.5 + 0.85 * i]} for i in range(8)}
    objects |= {
        "ledge": {"type": "body", "motion": "static", "size": [2, 0.2], "position": [-5, 1]},
        "wedge": {"type": "body", "points": [[0, 0], [1.5, 0], [0, 1]], "position": [2, 3], "lifetime": 9},
        "paddle": {"type": "body", "motion": "kinematic", "size": [0.2, 1], "position": [6, 0]},
        "w": {
            "type": "water",
            "position": [0, -2.5],
            "damping": 1,
            "swell": {"height": 0.05},
            "buoyancy": {"flow_variation": 1},
        },
        "classic": {"type": "container", "mesh": {"asset": "torus"}, "position": [0, 4]},
        "physical": {"type": "container", "mesh": "flask", "position": [4, 4], "wobble": {"model": "physical"}},
        "surface": {"type": "surface", "mesh": {"shape": "sphere", "segments": 3}, "position": [-2, 6]},
        "pattern": {"type": "pattern", "position": [2, 6], "material": {"motion": "smooth"}},
        "sprite": {"type": "sprite", "position": [6, 6], "material": {"image": "noise"}},
    }
    moves = [
        {"at": at, "op": "transform", "object": name, "position": [x, y], "rotation": 20 * x, "duration": 1.3}
        for name, y in (("classic", 4), ("physical", 5), ("paddle", 0))
        for at, x in ((0.5, 1), (2, 5))
    ]
    drop = {
        "at": 1,
        "op": "put",
        "object": "ball",
        "value": {"type": "body", "position": [-4.6, 10], "velocity": [0, -5]},
    }
    return {
        "clock": "manual",
        "seed": 5,
        "objects": objects,
        "timeline": [*moves, drop],
        "loop": 4,
        "assets": {"noise": data_uri(NOISE), "torus": data_uri(torus_obj(around=6, across=4))},
    }


@pytest.mark.parametrize("tick", [0, 37, 71, 133])
def test_a_restored_scene_runs_in_lockstep(server, tick):
    original, untouched, copy = server.scene(**busy_scene()), server.scene(**busy_scene()), Scene(server, f"copy{tick}")
    for scene in (untouched, original):
        scene.upload("extra", NOISE)
        scene.step(tick)
        scene.transform("box7", position=[0, 8])  # a command that no tick has seen yet
        scene.impact("w", x=3)
    server.put(copy.path + "/snapshot", server.get(original.path + "/snapshot").body, status=201)
    assert server.get(copy.path).json == server.get(original.path).json
    for ticks in [1] * 10 + [49] * 10:
        assert len({(scene.step(ticks), scene.hash()) for scene in (original, untouched, copy)}) == 1
    assert np.array_equal(copy.frame(), original.frame())


def test_a_damaged_or_newer_snapshot_changes_nothing(server):
    scene = server.scene(**busy_scene())
    good, chance = server.get(scene.path + "/snapshot").body, random.Random(1)
    scene.step(3)
    before = scene.document()
    cases = [
        (good[:8] + bytes([good[8] + 1]) + good[9:], "newer"),
        (b"{}", "not a Slosh snapshot"),
        (good[:14], "cut short"),
        (good + b"\0", "checksum"),
    ]
    for at in chance.sample(range(12, len(good)), 40):
        cases += [(good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1 :], "damaged"), (good[:at], "damaged")]
    for data, hint in cases:
        assert hint in server.put(scene.path + "/snapshot", data, status=422).json["detail"]
    assert scene.document() == before


@pytest.mark.parametrize("clock", ["manual", "realtime"])
def test_a_write_can_depend_on_no_other_having_come_first(server, clock):
    scene = server.scene({"w": {"type": "water"}}, clock=clock)
    saved = server.get(scene.path + "/snapshot")
    server.put(scene.path + "/snapshot", saved.body, headers={"If-None-Match": "*"}, status=412)
    scene.step() if clock == "manual" else scene.impact("w", x=0)
    server.delete(scene.path, headers={"If-Match": saved.headers["ETag"]}, status=412)
    saved = server.get(scene.path + "/snapshot")
    wait_until(lambda: clock == "manual" or scene.tick() > int(saved.headers["Slosh-Tick"]))
    server.delete(scene.path, headers={"If-Match": saved.headers["ETag"]})
    server.put(scene.path + "/snapshot", saved.body, headers={"If-None-Match": "*"}, status=201)


def is_within(old, new):
    """Later releases may add fields, but must keep these."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items() if key != "hash")
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return new == (pytest.approx(old, abs=1e-6) if isinstance(old, float) else old)


def test_files_of_format_1_open_whole(tmp_path):
    expected = json.loads((DATA / "format-1/expected.json").read_text())
    shutil.copy(DATA / "format-1/slosh.db", tmp_path)
    with Server("--data-dir", tmp_path, "--scene", DATA / "format-1/scene.json") as server:
        server.put("/v1/scenes/snapshot/snapshot", (DATA / "format-1/scene.slosh").read_bytes())
        for name in ("scene", "snapshot", "stored"):
            assert is_within(expected[name], server.get(f"/v1/scenes/{name}").json), name
        assert Scene(server, "snapshot").displacement("w") == pytest.approx(expected["displacement"], abs=1e-7)


def test_a_snapshot_of_format_2_opens_whole(server):
    """It was taken in mid-splash and mid-pour, with a fill under way and a floater on a basin."""
    expected = json.loads((DATA / "format-2/expected.json").read_text())
    scene = Scene(server, "format-2")
    server.put(scene.path + "/snapshot", (DATA / "format-2/scene.slosh").read_bytes())
    assert is_within(expected, scene.document())


def random_change(chance, number):
    path = f"/v1/scenes/{chance.choice('ab')}"
    return chance.choice(
        [
            ("POST", path + "/objects/w/impacts", {"x": chance.uniform(-8, 8), "impulse": chance.uniform(-5, 5)}),
            ("POST", path + "/objects/w/impacts", {"x": chance.uniform(-8, 8), "mode": "add"}),
            ("POST", path + "/step", {"ticks": chance.randint(1, 9)}),
            ("POST", path + "/step", {"ticks": 1}),
            ("PUT", path + "/objects/classic/transform", {"position": [chance.random(), 4], "duration": 0.3}),
            ("PUT", path + f"/objects/new{number % 5}", {"type": "body", "position": [chance.uniform(-3, 3), 2]}),
            ("PATCH", path + "/objects/physical", {"fill": chance.random()}),
            ("PATCH", path, {"seed": number}),
            ("PUT", path + "/assets/upload", encode(np.full((2, 2, 3), number % 256))),
            ("PUT", "/v1/scenes/c", {"clock": "manual", "seed": number}),
            ("DELETE", "/v1/scenes/c", None),
        ]
    )


def everything(server):
    return [server.get(f"/v1/scenes/{name}?assets=embed", status=(200, 404)).body for name in "abc"]


def test_every_acknowledged_change_survives_kill_9(tmp_path, server):
    twin, chance, number, unanswered = server, random.Random(9), 0, None
    for name in "ab":
        twin.put(f"/v1/scenes/{name}", busy_scene())
    with Server("--data-dir", tmp_path) as first:
        for name in "ab":
            first.put(f"/v1/scenes/{name}", busy_scene())
    for kills in range(6 if SANITIZED else 31):
        with Server("--data-dir", tmp_path) as victim:
            if unanswered and everything(victim) != everything(twin):  # it may have been committed, unacknowledged
                twin.request(*unanswered, status=None)
            assert everything(victim) == everything(twin), f"after {kills} kills"
            killer = threading.Timer(chance.uniform(0.01, 0.25) + (kills % 10 == 3), victim.process.kill)
            killer.start()
            try:
                for number in range(number, number + 100000):
                    unanswered = random_change(chance, number)
                    twin.request(*unanswered, status=victim.request(*unanswered, status=(200, 201, 204, 404)).status)
            except (OSError, http.client.HTTPException):
                killer.join()
                victim.kill()
    assert number > 30


def test_many_writers_at_once_lose_nothing(tmp_path):
    acknowledged = []

    def write(server, lane):
        try:
            for i in range(120):
                server.put(f"/v1/scenes/s/objects/o{lane}-{i}", {"type": "sprite"})
                acknowledged.append(f"o{lane}-{i}")
        except (OSError, http.client.HTTPException):
            pass

    with Server("--data-dir", tmp_path) as server:
        server.scene(name="s")
        writers = [threading.Thread(target=write, args=(server, lane)) for lane in range(8)]
        for writer in writers:
            writer.start()
        wait_until(lambda: len(acknowledged) > 200)
        server.kill()
        for writer in writers:
            writer.join()
    with Server("--data-dir", tmp_path) as server:
        assert set(acknowledged) <= set(Scene(server, "s").document()["objects"])


@pytest.mark.parametrize("killed", [False, True])
def test_a_real_time_clock_resumes_where_it_stood(tmp_path, killed):
    with Server("--data-dir", tmp_path, "--sync") as server:
        start = time.monotonic()
        scene = server.scene({"w": {"type": "water"}}, name="s", clock="realtime")
        seen = wait_until(lambda: (tick := scene.tick()) > 20 and tick)
        commits = server.metric('stage_seconds_count{stage="commit"}')
        wait_until(lambda: server.metric('stage_seconds_count{stage="commit"}') > commits + killed)
        server.kill() if killed else server.stop()
        ran = time.monotonic() - start
    time.sleep(1)
    start = time.monotonic()
    with Server("--data-dir", tmp_path) as server:
        assert seen <= Scene(server, "s").tick() <= (ran + time.monotonic() - start) * 50 + 2


def count(directory, table):
    database = sqlite3.connect(directory / "slosh.db")
    try:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
    finally:
        database.close()


def test_checkpoints_trim_the_journal_and_files_are_kept_once(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        scenes = [server.scene({"w": {"type": "water"}}, assets={"a": data_uri(NOISE)}) for _ in range(2)]
        scenes[0].upload("b", torus_obj())
        server.delete(scenes[0].path)
        for _ in range(4200):
            scenes[1].impact("w", x=0)
        commits = server.metric('stage_seconds_count{stage="commit"}')
        server.scene(clock="realtime")  # its clock is noted in each round
        wait_until(lambda: server.metric('stage_seconds_count{stage="commit"}') > commits + 2)
        server.kill()
    assert count(tmp_path, "journal") <= 104 and count(tmp_path, "files") == 1


def test_a_failed_write_refuses_the_change_and_reads_go_on(tmp_path):
    with Server("--data-dir", tmp_path) as server:
        scene = server.scene(name="s", **busy_scene())
        scene.step(10)
        scene.impact("w", x=1)
        before = server.get(scene.path).json
        for change in [
            ("POST", scene.of("w") + "/impacts", {"x": 0}),
            ("POST", scene.path + "/step", None),
            ("PUT", scene.path, {}),
            ("DELETE", scene.path, None),
            ("PUT", "/v1/scenes/new", {}),
        ]:
            resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
            for _ in range(2):  # the first finds the fault, and the second is refused up front
                assert "not made" in server.request(*change, status=507).json["detail"]
            assert server.get(scene.path).json == before and server.get("/v1/scenes").json["total"] == 1
            server.get(scene.path + "/frame.png?width=8")
            resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
            wait_until(lambda: server.post(scene.path + "/commands", [], status=(200, 507)).status == 200)
        scene.step(5)
        after = server.get(scene.path).json
        server.kill()
    with Server("--data-dir", tmp_path) as server:
        assert server.get("/v1/scenes/s").json == after


def test_a_directory_in_use_or_from_a_newer_release_is_refused(tmp_path):
    serve = ["serve", "--listen", "127.0.0.1:0", "--data-dir", tmp_path]
    with Server("--data-dir", tmp_path) as server:
        server.scene({"w": {"type": "water"}}, name="pond")
        assert "in use by another" in slosh(*serve, status=1).stderr
    with Server("--data-dir", tmp_path, "--scene", "pond") as server:
        assert list(Scene(server, "pond").document()["objects"]) == ["w"] and "is kept" in server.log
    database = sqlite3.connect(tmp_path / "slosh.db")
    database.execute("PRAGMA user_version = 2")
    database.close()
    assert "newer" in slosh(*serve, status=1).stderr
