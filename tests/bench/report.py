"""Prints the table of docs/performance.md. Arguments name the parts to run; with none, all."""
import re
import resource
import sys
from pathlib import Path

from bench_basin import basin
from bench_clips import clips
from bench_drops import drops
from bench_frames import frames, png, process
from bench_loops import clip_memory, loops
from bench_pouring import pouring
from bench_scaling import scaling
from bench_server import asleep, awake, churn, impacts, isolation, stream, viewers
from bench_simulation import bodies, liquid, springs
from bench_socket import sockets
from bench_stalls import stalls
from bench_thumbnails import thumbnails
from bench_video import video_rate, video_size, video_viewers
from harness import slosh

ALL = [
    frames, thumbnails, png, process,
    stream, video_size, video_rate, viewers, video_viewers, sockets,
    loops, clips, clip_memory,
    springs, liquid, bodies, drops, pouring, basin,
    impacts, awake, isolation, stalls, asleep, churn, scaling,
]
PARTS = {part.__name__: part for part in ALL}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit("the parts are: " + " ".join(PARTS))
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    print(
        *re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[:1],
        slosh("info").stdout.decode(),
        sep="\n"
    )
    print("| Work | Slosh | Baseline | Target | Met |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
