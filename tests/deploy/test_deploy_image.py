"""Builds the real Dockerfile and runs its image, with no container engine and no registry."""
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from harness import PATIENCE, ROOT, Server, decode, environment

TOKEN = "image-token"
# Mounts the image as `docker run --read-only` does, in a mount namespace that ends with the process.
READ_ONLY = """set -e
root=$1 data=$2 user=$3; shift 3
mount --bind "$root" "$root"
mount --bind "$data" "$root/data"
mount --bind /dev "$root/dev"
mount -t proc proc "$root/proc"
mount -o remount,bind,ro "$root"
exec chroot --userspec="$user" "$root" "$@"
"""


def run(*command, **options):
    done = subprocess.run([*map(str, command)], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          timeout=1800, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


def make_base(folder):
    """A minimal Debian from this machine's own package sources."""
    apt = Path("/etc/apt")
    sources = [*apt.glob("sources.list"), *apt.glob("sources.list.d/*.list"), *apt.glob("sources.list.d/*.sources")]
    settings = run("apt-config", "dump", "Acquire").splitlines()
    wanted = [line for line in settings if "::Check-" in line or "::proxy" in line.lower()]
    run("mmdebstrap", "--variant=apt", "--mode=root", *(f"--aptopt={line}" for line in wanted),
        "--dpkgopt=force-unsafe-io", "--dpkgopt=path-exclude=/usr/share/doc/*",
        "--dpkgopt=path-exclude=/usr/share/locale/*", "--dpkgopt=path-exclude=/usr/share/man/*",
        "bookworm", folder, *sources)


class Image:
    def __init__(self, folder):
        self.buildah = ["env", "BUILDAH_ISOLATION=chroot", f"TMPDIR={folder}", "buildah", "--storage-driver", "vfs",
                        "--root", str(folder / "storage"), "--runroot", str(folder / "run")]
        make_base(folder / "base")
        scratch = run(*self.buildah, "from", "scratch")
        run(*self.buildah, "add", scratch, folder / "base", "/")
        run(*self.buildah, "commit", "--rm", scratch, "slosh-base")
        run(*self.buildah, "bud", "--pull-never", "--format", "docker", "--build-arg", "BASE=slosh-base",
            "-f", "docker/Dockerfile", "-t", "slosh", ".", cwd=ROOT)
        self.config = json.loads(run(*self.buildah, "inspect", "--type", "image", "slosh"))["Docker"]["config"]
        self.container = run(*self.buildah, "from", "--pull-never", "slosh")
        self.root = Path(run(*self.buildah, "mount", self.container))

    def inside(self, listen="127.0.0.1:0"):
        """Chroot isolation shares our network, so the image's own 0.0.0.0 must not be used."""
        return [*self.buildah, "run", "--env", f"SLOSH_LISTEN={listen}", "--env", f"SLOSH_TOKEN={TOKEN}",
                self.container, "--"]

    def read_only(self, data):
        return ["unshare", "--mount", "sh", "-c", READ_ONLY, "sh", str(self.root), str(data), self.config["User"],
                "env", "-i", "PATH=/usr/local/bin:/usr/bin", *self.config["Env"], "SLOSH_LISTEN=127.0.0.1:0"]


@pytest.fixture(scope="module")
def image():
    assert os.geteuid() == 0, "building the image needs root: mmdebstrap, buildah and mount all use it"
    with tempfile.TemporaryDirectory(prefix="slosh-image-") as folder:
        os.chmod(folder, 0o755)
        yield Image(Path(folder))


def innermost(pid):
    children = [child for task in Path(f"/proc/{pid}/task").iterdir()
                for child in (task / "children").read_text().split()]
    return innermost(int(children[0])) if children else pid


@contextmanager
def serving(prefix):
    started = time.monotonic()
    server = Server(prefix=prefix, command=["slosh", "serve"], listen=None, token=TOKEN)
    server.seconds_to_start = time.monotonic() - started
    server.pid = innermost(server.process.pid)
    try:
        yield server
    finally:
        os.kill(server.pid, signal.SIGTERM)
        status = server.process.wait(PATIENCE)
        server.kill()
    assert status == 0, server.log


def draw_pond(server):
    server.put("/v1/scenes/pond?example=pond", {"clock": "manual"})
    picture = decode(server.get("/v1/scenes/pond/frame.png").body)
    assert picture.shape == (360, 640, 4) and picture[..., :3].std() > 20


def cached_shaders(data):
    return {path.relative_to(data) for path in (data / "shader-cache").glob("*/??/*")}


def check_serves_as_its_user(image):
    assert image.config["Entrypoint"] + image.config["Cmd"] == ["slosh", "serve"]
    assert not (image.root / "usr/bin/gcc").exists()
    with serving(image.inside()) as server:
        assert server.first_line.startswith("slosh: listening on http://127.0.0.1:")
        assert "\nUid:\t10001\t10001\t10001\t10001\n" in Path(f"/proc/{server.pid}/status").read_text()
        draw_pond(server)
        assert server.get("/v1/info").json["durable"]
        health = [*image.inside(f"127.0.0.1:{server.port}"), *image.config["Healthcheck"]["Test"][1:]]
        assert run(*health) == "ready"
    assert subprocess.run(health, env=environment(), capture_output=True).returncode == 1


def check_read_only_root(image, seeded, empty):
    refused = subprocess.run([*image.read_only(seeded), "touch", "/tmp/file"], capture_output=True, text=True)
    assert "Read-only file system" in refused.stderr
    seed = cached_shaders(seeded)
    with serving(image.read_only(seeded)) as warm:
        draw_pond(warm)
        warm.post("/v1/scenes/pond/step", {"ticks": 40})
        state = warm.get("/v1/scenes/pond").json["state"]
    # Not zero: Mesa's keys for a few depend on what else came from the cache.
    assert len(cached_shaders(seeded) - seed) < len(seed) / 5, "the seeded cache was not used"
    with serving(image.read_only(seeded)) as again:
        assert again.get("/v1/scenes/pond").json["state"] == state
    with serving(image.read_only(empty)) as cold:
        draw_pond(cold)
    assert cached_shaders(empty)
    print(f"ready after {warm.seconds_to_start:.2f} s with the seeded cache, {cold.seconds_to_start:.2f} s without")


def test_the_image_serves_as_non_root_and_on_a_read_only_root(image, tmp_path):
    """One test, so that xdist builds the image once."""
    seeded, empty = tmp_path / "seeded", tmp_path / "empty"
    run("cp", "-a", image.root / "data", seeded)
    empty.mkdir()
    shutil.chown(empty, 10001, 10001)
    check_serves_as_its_user(image)
    check_read_only_root(image, seeded, empty)
    print("the image holds", run("du", "-sm", image.root).split()[0], "MiB")
