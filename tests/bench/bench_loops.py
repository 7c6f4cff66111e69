"""What loops and maps cost on the command line, and that a longer clip takes no more memory."""
import subprocess
import tempfile
from pathlib import Path

from harness import BINARY, environment
from measure import row

SHORT, LONG = 50, 500  # frames
CLIPS = {
    "GIF": ["-o", "a.gif"],
    "APNG": ["-o", "a.apng"],
    "WebP": ["-o", "a.webp"],
    "MP4": ["-o", "a.mp4"],
    "Y4M": ["-o", "a.y4m"],
    "raw RGBA": ["-o", "a.rgba"],
    "sprite sheet": ["-o", "a.png", "--sheet"],
    "sheet of height maps": ["-o", "a.png", "--sheet", "--map=height"],
}


def render(*arguments: str) -> tuple[float, float, float]:
    """Processor seconds, and the megabytes of the process at its peak and of what it wrote."""
    with tempfile.TemporaryDirectory() as folder:
        # A child of this process would start with this process's peak.
        command = ["/usr/bin/time", "-f", "%U %S %M", BINARY, "render", *arguments]
        done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True, check=True)
        user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
        return user + system, kilobytes * 1024 / 1e6, sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6


def loops() -> None:
    for name in ("gauge", "pond", "rain"):
        clip = [name, "--duration=2", "--size=64x36", "-o", "a.rgba"]
        added = max(render(*clip, "--loop")[0] - render(*clip)[0], 0)
        row(f"`{name}`: running a 2 s `--loop` in", f"{added:.2f} s of processor time", "the same clip, not looped")

    seconds = render("caustics", "--map=normal", "--duration=1", "--fps=20", "-o", "a.rgba")[0]
    row("`caustics`: a 512x512 normal map", f"{1e3 * seconds / 20:.0f} ms of processor time")


def clip_memory() -> None:
    render("caustics", "--size=256x144", "--samples=1", "-o", "a.png")  # compiling a shader has a peak of its own
    for name, options in CLIPS.items():
        (_, short, _), (_, long, file) = (
            render("caustics", "--size=256x144", "--samples=1", "--fps=25", f"--duration={frames / 25}", *options)
            for frames in (SHORT, LONG)
        )
        row(f"`slosh render`, {name}: peak memory for {LONG} frames of 256x144",
            f"{long:.1f} MB, for a file of {file:.1f} MB", f"{short:.1f} MB for {SHORT} frames",
            "grows by less than the file and 2 MB", long - short < file + 2)
