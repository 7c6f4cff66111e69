"""Many small frames at once, beside the first release."""
import io
import statistics
import subprocess
import tarfile
import time
from concurrent.futures import ThreadPoolExecutor

from harness import ROOT, Scene, Server
from measure import row

FIRST_RELEASE = "8769ea6"
SCENES = 8
SECONDS = 1.5


def first_release():
    """Builds it from the repository's history, once."""
    source = ROOT / "build-tests" / FIRST_RELEASE
    if not (source / "build/slosh").exists():
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(source)
        subprocess.run(["meson", "setup", "build"], cwd=source, check=True, stdout=subprocess.DEVNULL)
        subprocess.run(["ninja", "-C", "build"], cwd=source, check=True, stdout=subprocess.DEVNULL)
    return source / "build/slosh"


def frames_a_second(server):
    def keep_asking(number):
        scene = Scene(server, f"potion-{number}")
        server.put(f"{scene.path}?example=potion", {"clock": "manual", "seed": number})
        scene.step(40 * number)

        count, start = 0, time.monotonic()
        while time.monotonic() < start + SECONDS:
            scene.step(1)
            server.get(f"{scene.path}/frame.jpg?width=320&height=180")
            count += 1
        return count / (time.monotonic() - start)

    with ThreadPoolExecutor(SCENES) as pool:
        return sum(pool.map(keep_asking, range(SCENES)))


def thumbnails():
    with Server() as ours, Server(command=(first_release(), "serve")) as first:
        turns = [(frames_a_second(ours), frames_a_second(first)) for _ in range(6)][1:]

    now, then = (statistics.median(rates) for rates in zip(*turns))
    ratio = statistics.median(a / b for a, b in turns)
    row("320x180 JPEGs of eight `potion` scenes at once", f"{now:.0f} a second, {ratio:.2f}x",
        f"release {FIRST_RELEASE} {then:.0f} a second", "twice as many", ratio >= 2)
