"""The three ways to install, from a fresh copy of the source: ./run, the Debian package and the Dockerfile.

They are in one file, and so on one worker, in order to share a minimal Debian, its downloads and one compile.
The image comes first, so that the compile is the one with nothing but the declared packages.
"""
import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import PIL.Image
import pytest

import manual
from harness import PATIENCE, ROOT, Server, decode, environment, slosh
from minimal_debian import Debian, run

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


@pytest.fixture(scope="module")
def folder():
    assert os.geteuid() == 0, "these tests need root: mmdebstrap, buildah and mount all use it"
    with tempfile.TemporaryDirectory(prefix="slosh-install-") as name:
        os.chmod(name, 0o755)
        yield Path(name)


@pytest.fixture(scope="module")
def debian(folder):
    made = Debian(folder)
    yield made
    made.close()


@pytest.fixture(scope="module")
def copy(folder):
    """What a clone holds."""
    root = folder / "copy"
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, root / name)
    return root


class Reader:
    """Types every command of the README in the copy. Only apt runs elsewhere: on a minimal Debian, which sees
    nothing of the copy but build/, and that only while apt runs."""

    def __init__(self, debian, copy):
        container, self.root = debian.container(Debian.BASE)
        self.inside = [*debian.buildah, "run", container, "--"]
        installing = shlex.join([*debian.buildah, "run", *debian.reusing_downloads,
                                 "-v", f"{copy}/build:{copy}/build:ro", "--workingdir", str(copy),
                                 "--env", "DEBIAN_FRONTEND=noninteractive", container])
        prelude = f"""sudo() {{ "$@"; }}
            apt() {{ {installing} -- apt-get update && {installing} -- apt --yes "$@"; }}
            slosh() {{ {copy}/build/slosh "$@"; }}"""

        borrowing = {"CCACHE_DIR": str(debian.compiler_cache), "CCACHE_READONLY": "1"}
        with Server(command=[copy / "run"], env=borrowing) as server:
            self.scene_count = server.get("/v1/scenes").json["total"]
            self.durable = server.get("/v1/info").json["durable"]
            for script in manual.blocks("README.md", "sh"):
                manual.run(self.without_what_runs_already(script), server.url, copy, prelude=prelude)

    @staticmethod
    def without_what_runs_already(script):
        """./run is the server, and tests/run is what runs this."""
        lines = script.splitlines()
        return "\n".join(line for line in lines if line.split("#")[0].strip() not in ("./run", "tests/run"))


@pytest.fixture(scope="module")
def reader(debian, copy):
    return Reader(debian, copy)


class Image:
    def __init__(self, debian, copy):
        self.buildah = debian.buildah
        run(*self.buildah, "bud", "--pull-never", "--format", "docker", "--build-arg", f"BASE={Debian.BASE}",
            *debian.filling_caches, "-f", "docker/Dockerfile", "-t", "slosh", ".", cwd=copy)
        self.config = json.loads(run(*self.buildah, "inspect", "--type", "image", "slosh"))["Docker"]["config"]
        self.container, self.root = debian.container("slosh")

    def inside(self, listen="127.0.0.1:0"):
        """Chroot isolation shares our network, so the image's own 0.0.0.0 must not be used."""
        return [*self.buildah, "run", "--env", f"SLOSH_LISTEN={listen}", "--env", f"SLOSH_TOKEN={TOKEN}",
                self.container, "--"]

    def read_only(self, data):
        return ["unshare", "--mount", "sh", "-c", READ_ONLY, "sh", str(self.root), str(data), self.config["User"],
                "env", "-i", "PATH=/usr/local/bin:/usr/bin", *self.config["Env"], "SLOSH_LISTEN=127.0.0.1:0"]


@pytest.fixture(scope="module")
def image(debian, copy):
    return Image(debian, copy)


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
    seeded, empty = tmp_path / "seeded", tmp_path / "empty"
    run("cp", "-a", image.root / "data", seeded)
    empty.mkdir()
    shutil.chown(empty, 10001, 10001)
    check_serves_as_its_user(image)
    check_read_only_root(image, seeded, empty)
    print("the image holds", run("du", "-sm", image.root).split()[0], "MiB")


def test_the_readme_works_in_a_fresh_copy(reader, copy):
    assert reader.scene_count == len(slosh("examples").stdout.split()) and reader.durable

    with PIL.Image.open(copy / "rain.gif") as rain:
        assert (rain.size, rain.n_frames) == ((640, 360), 50)
    for picture in ("rain.gif", "today/pond.png", "today/potion.png"):
        assert decode((copy / picture).read_bytes())[..., :3].std() > 20


def test_the_package_renders_and_serves_on_a_minimal_debian(reader):
    assert not list(reader.root.glob("tmp/**/slosh*.deb")) and not (reader.root / "usr/bin/gcc").exists()
    run(*reader.inside, "slosh", "render", "pond", "-o", "/pond.png")
    assert decode((reader.root / "pond.png").read_bytes())[..., :3].std() > 20

    with serving([*reader.inside, "env", "SLOSH_LISTEN=127.0.0.1:0"]) as server:
        draw_pond(server)
        assert b"<html" in server.get("/").body


def test_the_package_holds_its_help_and_its_service_and_leaves_cleanly(reader):
    held = [reader.root / name for name in (
        "usr/bin/slosh", "usr/share/man/man1/slosh.1.gz", "usr/share/bash-completion/completions/slosh",
        "lib/systemd/system/slosh.service", "etc/default/slosh")]
    assert all(path.stat().st_size > 100 for path in held)
    # This Debian leaves out /usr/share/doc, as the slim image does.
    assert all("/usr/share/doc/" in line for line in run(*reader.inside, "dpkg", "--verify", "slosh").splitlines())

    run(*reader.inside, "dpkg", "--purge", "slosh")
    assert not any(path.exists() for path in held)


def test_lintian_misses_only_the_licence(reader, copy):
    [package] = copy.glob("build/slosh_*.deb")
    report = run("lintian", "--allow-root", "--fail-on", "none", package)
    print(report)
    assert [line for line in report.splitlines() if line.startswith("E:")] == ["E: slosh: no-copyright-file"]
