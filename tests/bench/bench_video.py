"""H.264 streams: their size beside Motion JPEG's, their rate, and what more viewers cost."""
import time

import numpy as np

from harness import Server
from measure import HD, connect, example, processor_seconds, rate, receive, row
from video import compare_with_jpeg


def watch_video(viewers, seconds):
    """For each viewer, the moments at which a frame began to arrive."""
    arrivals, mark = {viewer: [] for viewer in viewers}, b"\0\0\0\x64moof"
    for viewer, data in receive(viewers, seconds, len(mark) - 1):
        arrivals[viewer] += [time.monotonic()] * data.count(mark)
    return list(arrivals.values())


def video_size():
    with Server() as server:
        for name in ("harbour", "pond"):
            found = compare_with_jpeg(server, name, 120)
            times = found.jpeg_bytes / found.video_bytes
            row(
                f"H.264 stream of `{name}` at 720p30: bit rate, and PSNR of luma",
                f"{found.video_bytes * 240 / 1e6:.1f} Mbit/s, {times:.1f}x less; {found.video_decibels:.1f} dB",
                f"Motion JPEG {found.jpeg_bytes * 240 / 1e6:.0f} Mbit/s; {found.jpeg_decibels:.1f} dB",
                "10x less, 36 dB",
                times >= 10 and found.video_decibels >= 36,
            )


def video_rate():
    for name, fps in ("harbour", 60), ("lagoon", 30):
        with Server() as server, connect(server, f"{example(server, name).path}/stream.mp4?{HD}&fps={fps}") as viewer:
            watch_video([viewer], 2)
            used = processor_seconds(server)
            [moments] = watch_video([viewer], 5)
            used = processor_seconds(server) - used

        gap = 1e3 * np.percentile(np.diff(moments), 99)
        row(
            f"720p H.264 stream of `{name}`",
            f"{rate(moments):.1f} frames a second; 99% within {gap:.0f} ms of the last; "
            f"{1e3 * used / len(moments):.0f} ms of processor each",
            "",
            f"a steady {fps}",
            rate(moments) >= fps - 0.5 and gap < 1500 / fps,
        )


def video_viewers():
    with Server() as server:
        path = example(server, "pond").path + "/stream.mp4"
        crowd = [connect(server, path) for _ in range(200)]
        watch_video(crowd, 2)

        encoded = server.metric("video_frames_total")
        arrivals = watch_video(crowd, 5)
        encoded = server.metric("video_frames_total") - encoded
        for viewer in crowd:
            viewer.close()

    slowest, each = min(map(rate, arrivals)), encoded / min(map(len, arrivals))
    row(
        "200 viewers of H.264 at 640x360",
        f"the slowest gets {slowest:.1f} frames a second; each frame is encoded {each:.2f} times",
        "",
        "each gets 28 or more; a frame is encoded once",
        slowest >= 28 and each < 1.05,
    )
