"""upload.sh --ripple."""
import subprocess

import numpy as np
import pytest

from harness import ROOT, Scene, decode, environment
from pictures import encode


def upload(server, folder, *arguments):
    return subprocess.run([ROOT / "clients/curl/upload.sh", *arguments], cwd=folder, text=True, timeout=300,
                          capture_output=True, env=environment(SLOSH_URL=server.url))


@pytest.mark.parametrize("width, height", [(128, 64), (60, 120)])
def test_a_photo_is_rippled_whole_and_upright(server, tmp_path, width, height):
    rows, columns = np.indices((height, width))
    photo = np.dstack([40 + 120 * (columns >= width / 2), 40 + 120 * (rows >= height / 2), 0 * rows + 100])
    (tmp_path / "a photo.png").write_bytes(encode(photo))
    assert upload(server, tmp_path, "--ripple", "a photo.png", "out.png").returncode == 0

    saved = decode((tmp_path / "out.png").read_bytes())[..., :3]
    step = 1280 / max(width, height)
    assert saved.shape[:2] == (round(height * step), round(width * step))
    change = np.abs(saved[(rows * step).astype(int), (columns * step).astype(int)].astype(int) - photo)
    assert np.median(change) < 12 and change.max() > 40
    assert Scene(server, "upload").document()["clock"] == "realtime"


def test_a_mesh_cannot_be_rippled(server, tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    done = upload(server, tmp_path, "--ripple", "a.obj")
    assert done.returncode == 1 and "Only an image" in done.stderr
