"""Clips by URL: how long one takes, what it holds in memory, and what it does to a live scene's frames."""
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from clip_files import GAUGE_URL, url
from harness import Server, wait_until
from measure import example, frame_ms, median_ms, milliseconds, row


def gauge(server):
    server.get(GAUGE_URL.replace("0.7", "0.3"))  # compiles the shaders
    first = milliseconds(lambda: server.get(GAUGE_URL))
    again = median_ms(lambda: server.get(GAUGE_URL), 9)
    size = len(server.get(GAUGE_URL).body)
    row("a 2 s looping GIF of `gauge` by URL, 640x360", f"{first:.0f} ms, {size // 1000} kB; again, {again:.1f} ms")


def neighbour(server):
    scene = example(server, "pond", clock="manual")
    alone = frame_ms(scene, rounds=15)
    with ThreadPoolExecutor(1) as pool:
        clip = pool.submit(server.get, url("render.gif", example="lagoon", duration=6))
        wait_until(lambda: server.metric("exports") == 1)
        beside = frame_ms(scene, rounds=15)
        assert not clip.done()
    row("a 720p JPEG of `pond` while a GIF is made", f"{beside:.0f} ms", f"alone, {alone:.0f} ms")


def peak_and_file_bytes(file, seconds):
    """The most that a fresh server held while it made one clip."""
    with Server() as server:
        size = len(server.post(url(file, example="gauge", width=64, height=80, fps=25, duration=seconds)).body)
        status = Path(f"/proc/{server.process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1]), size


def memory(file):
    short_peak, short_size = peak_and_file_bytes(file, 2)
    long_peak, long_size = peak_and_file_bytes(file, 24)
    grown, file_grown = (long_peak - short_peak) / 1e6, (long_size - short_size) / 1e6
    row(f"the server's peak memory for `{file}`, 600 frames against 50", f"{grown:+.1f} MB",
        f"the file, {file_grown:+.1f} MB; keeping the frames, {550 * 64 * 80 * 4 / 1e6:+.1f} MB")


def clips():
    with Server() as server:
        gauge(server)
        neighbour(server)
    for file in ("render.gif", "render.apng", "render.webp", "sheet.png"):
        memory(file)
