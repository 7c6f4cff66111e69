"""A data directory on a real file system of 32 MB: a tmpfs, in a mount namespace that ends with the test."""
import itertools
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, Scene, Server, wait_until
from pictures import encode

MB = 1 << 20
PIXEL = encode(np.zeros((1, 1)))

# Copies scenes into a database with the settings of Slosh 0.1.0, until it is as that left a full disk: with no
# free byte, and a log that cannot be emptied.
FILL_AS_THE_FIRST_RELEASE = """
import os, sqlite3, sys
source, database = sqlite3.connect(sys.argv[1]), sqlite3.connect(sys.argv[2])
database.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL")
for name, snapshot in source.execute("SELECT * FROM scenes ORDER BY name").fetchall():
    with database:
        database.execute("INSERT INTO scenes VALUES (?, ?)", (name, snapshot))
        for key, data in source.execute("SELECT key, data FROM uses JOIN files USING (key) WHERE scene = ?", (name,)):
            database.execute("INSERT INTO files VALUES (?, ?)", (key, data))
            database.execute("INSERT INTO uses VALUES (?, ?)", (name, key))
    try:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    except sqlite3.OperationalError:
        os._exit(0)
sys.exit("the disk never filled")
"""


class Disk:
    """`path` is the mount point for commands that start with `prefix`, and `files` is the same for us."""

    def __init__(self, path, pid):
        self.path, self.files = path, Path(f"/proc/{pid}/root{path}")
        user = [] if os.geteuid() == 0 else ["--user", "--preserve-credentials"]
        self.prefix = ["nsenter", f"--target={pid}", "--mount", *user]

    def serve(self):
        return Server("--data-dir", self.path, prefix=self.prefix)

    def free(self):
        return shutil.disk_usage(self.files).free

    def fill(self):
        """As another program would."""
        with open(self.files / "filler", "ab", buffering=0) as filler, pytest.raises(OSError, match="No space"):
            while True:
                filler.write(bytes(MB))

    def check(self, copy):
        """Returns whether the database can shrink."""
        shutil.copytree(self.files, copy)
        with closing(sqlite3.connect(copy / "slosh.db")) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            return database.execute("PRAGMA auto_vacuum").fetchone() == (2,)


@pytest.fixture
def disk(tmp_path):
    (tmp_path / "disk").mkdir()
    user = [] if os.geteuid() == 0 else ["--map-root-user"]
    script = 'mount -t tmpfs -o size=32m tmpfs "$0" && echo mounted && read -r _'
    command = ["unshare", "--mount", *user, "sh", "-c", script, tmp_path / "disk"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"mounted\n"
        yield Disk(tmp_path / "disk", holder.pid)


def file_of(number, size):
    """A PNG with noise after its end, which costs nothing to decode."""
    return PIXEL + np.random.default_rng(number).bytes(size)


def upload(server, number, size):
    """Into a scene of its own. Returns whether it fitted."""
    path = f"/v1/scenes/s{number:03}"
    if server.put(path, {"clock": "manual", "objects": {"w": {"type": "water"}}}, status=(200, 201, 507)).status == 507:
        return False
    return server.put(path + "/assets/a", file_of(number, size), status=(201, 507)).status == 201


def fill_with_uploads(server, sizes):
    """Returns the size of each that fitted, by its number."""
    kept, numbers = {}, itertools.count()
    for size in sizes:
        while upload(server, number := next(numbers), size):
            kept[number] = size
    return kept


def assert_whole(server, kept):
    for number, size in kept.items():
        assert server.get(f"/v1/scenes/s{number:03}/assets/a").body == file_of(number, size)


@pytest.mark.parametrize("restart", [False, True])
def test_a_disk_full_of_uploads_can_be_cleared(disk, tmp_path, restart):
    with disk.serve() as server:
        kept = fill_with_uploads(server, [5 * MB, MB, MB // 16])
        assert sum(kept.values()) > 29 * MB
        if restart:
            server.kill()
        with disk.serve() if restart else server as server:
            server.delete("/v1/scenes/s000")
            wait_until(lambda: disk.free() > 4.9 * MB)
            server.delete("/v1/scenes/s001/assets/a")
            wait_until(lambda: disk.free() > 9.8 * MB)
            del kept[0], kept[1]
            wait_until(lambda: upload(server, 900, 4 * MB))
            server.kill()
    assert disk.check(tmp_path / "copy")
    with disk.serve() as server:
        assert_whole(server, kept | {900: 4 * MB})
        for scene in server.get("/v1/scenes").json["scenes"]:
            server.delete("/v1/scenes/" + scene["name"])
        wait_until(lambda: disk.free() > 30 * MB)


@pytest.mark.parametrize("restart", [False, True])
def test_deletes_work_on_a_disk_that_another_program_keeps_full(disk, restart):
    with disk.serve() as server:
        assert all(upload(server, number, 3 * MB) for number in range(4))
        if restart:
            server.stop()
        disk.fill()
        with disk.serve() if restart else server as server:
            assert not upload(server, 9, 4 * MB)
            for path in ("s000/objects/w", "s001/assets/a", "s002"):
                disk.fill()
                server.delete("/v1/scenes/" + path)
            Scene(server, "s003").impact("w", x=0)
            expected = Scene(server, "s003").hash()
            server.kill()
    with disk.serve() as server:
        assert_whole(server, {0: 3 * MB, 3: 3 * MB})
        assert Scene(server, "s003").hash() == expected
        for path in ("s000/objects/w", "s001/assets/a", "s002"):
            server.get("/v1/scenes/" + path, status=404)


def test_uploads_that_do_not_fit_fail_no_delete_that_comes_with_them(disk):
    with disk.serve() as server, ThreadPoolExecutor(3) as pool:
        for number in range(60):
            server.scene(name=f"d{number}")
        large = file_of(0, 20 * MB)
        path = server.scene().path + "/assets/a"
        uploads = [pool.submit(server.put, path, large, status=507) for _ in range(6)]
        for number in range(60):
            server.delete(f"/v1/scenes/d{number}")
        assert all("not made" in each.result().json["detail"] for each in uploads)


@pytest.mark.parametrize("first_deleted", ["oldest", "newest"])
def test_a_full_disk_that_the_first_release_left_can_be_cleared(disk, tmp_path, first_deleted):
    size, count = 7 * MB // 2, 9
    with Server("--data-dir", tmp_path / "roomy") as server:
        assert all(upload(server, number, size) for number in range(count))
    shutil.copy(DATA / "format-1/slosh.db", disk.files)
    filler = [sys.executable, "-c", FILL_AS_THE_FIRST_RELEASE, tmp_path / "roomy/slosh.db", disk.path / "slosh.db"]
    subprocess.run([*disk.prefix, *filler], check=True)
    assert disk.free() == 0

    left = list(range(count))
    while left:
        with disk.serve() as server:
            assert_whole(server, dict.fromkeys(left, size))
            for _ in range(3):
                server.delete(f"/v1/scenes/s{left.pop(0 if first_deleted == 'oldest' else -1):03}")
            wait_until(lambda: disk.free() > (count - len(left) - 2) * size)
            assert upload(server, 900, MB)
            server.delete("/v1/scenes/s900")
            server.get("/v1/scenes/stored")
            wait_until(lambda: left or (disk.files / "slosh.db").stat().st_size < MB)
            server.kill()
        can_shrink = disk.check(tmp_path / f"copy{len(left)}")
    assert can_shrink


@pytest.mark.parametrize("left_over", ["slosh.db.new", "slosh.db.ready"])
def test_a_crash_while_an_old_database_is_replaced_loses_nothing(tmp_path, left_over):
    old, new = tmp_path / "old", tmp_path / "new"
    with Server("--data-dir", new) as server:
        server.scene(name="copied")
    with Server("--data-dir", old) as server:
        server.scene(name="original")
        server.kill()  # which leaves a log that does not belong to the copy
    shutil.copy(new / "slosh.db", old / left_over)
    with Server("--data-dir", old) as server:
        expected = "copied" if left_over.endswith("ready") else "original"
        assert server.get("/v1/scenes").json["scenes"] == [{"name": expected}]
    assert not (old / left_over).exists()
