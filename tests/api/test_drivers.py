"""Other drivers than llvmpipe: softpipe itself, and what tests/drivers/egl_shim.c plays of the rest."""
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, SANITIZED, Server, decode, read_part, slosh
from pictures import data_uri, encode, ortho

EXAMPLES = sorted(path.stem for path in (ROOT / "api/examples").glob("*.json"))
SOFTPIPE = {"GALLIUM_DRIVER": "softpipe"}
ORB = {"background": "#000", "camera": ortho(2),
       "objects": {"orb": {"type": "surface", "mesh": "box", "rotation": 10, "material": {"displacement": 0}}}}


@pytest.fixture(scope="module")
def shim(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shim")
    subprocess.run(["cc", "-shared", "-fPIC", ROOT / "tests/drivers/egl_shim.c", "-o", folder / "libEGL.so.1"],
                   check=True)
    real = subprocess.run(["cc", "-print-file-name=libEGL.so.1"], capture_output=True, text=True, check=True)
    settings = {"LD_LIBRARY_PATH": str(folder), "SHIM_REAL": str(Path(real.stdout.strip()).resolve())}
    return settings | ({"SHIM_KEEP_LOADED": "1"} if SANITIZED else {})


@pytest.fixture(scope="module")
def softpipe():
    with Server("--device", "software", env=SOFTPIPE) as running:
        assert "softpipe" in running.get("/v1/info").body.decode()
        yield running


def example(server, name, width=96, height=54, samples=4):
    return server.render(server.get(f"/v1/examples/{name}").json, width, height, time=1, samples=samples)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_draws_on_softpipe(server, softpipe, name):
    unsmoothed = np.abs(example(softpipe, name, samples=1) - example(server, name, samples=1))
    # The two filter textures differently, and a basin's floor is all fine detail.
    allowed = 0.06 if name in ("lagoon", "fountain") else 0.02
    assert (unsmoothed.max(axis=2) > 16).mean() < allowed

    # Solids are smoothed another way there, so blocks of 6x6 pixels are compared.
    blocks = (example(softpipe, name) - example(server, name)).reshape(9, 6, 16, 6, 4).mean(axis=(1, 3))
    assert np.abs(blocks).mean() < 1.5


def test_solids_are_smoothed_without_multisampling(server, softpipe):
    smooth, jagged = (server.render(ORB, 96, 96, samples=samples) for samples in (4, 1))
    edges = np.abs(smooth - jagged).max(axis=2) > 16
    assert edges.sum() > 50

    errors = np.abs(softpipe.render(ORB, 96, 96) - smooth).max(axis=2)
    assert errors[edges].mean() < 0.25 * np.abs(jagged - smooth).max(axis=2)[edges].mean()


def test_that_smoothing_leaves_flat_things_sharp(softpipe):
    checks = np.indices((16, 16)).sum(axis=0) % 2 * 255
    tile = {"type": "sprite", "position": [0, 0, 2], "size": [0.5, 0.5], "material": {"image": "checks"}}
    scene = ORB | {"assets": {"checks": data_uri(encode(checks))}, "objects": ORB["objects"] | {"tile": tile}}
    assert np.abs(softpipe.render(scene, 64, 64)[24:40, 24:40, 0] - checks).max() <= 3


def test_a_driver_that_resolves_too_much_shows_no_other_scene(server, shim):
    secret = {"background": "#f0f", "camera": ortho(0.5), "objects": ORB["objects"]}
    with Server(env=shim | {"SHIM_RESOLVE_ALL": "1"}) as careless:
        careless.render(secret, 160, 90)
        assert (careless.render(ORB, 160, 90) == server.render(ORB, 160, 90)).all()


def scattered_solids(seed):
    chance = np.random.default_rng(seed)

    def thing():
        mesh = str(chance.choice(["sphere", "box", "flask", "goblet", "plane"]))
        kind = chance.choice([
            {"type": "container", "mesh": mesh.replace("plane", "jar"), "holds": "inside"},
            {"type": "surface", "mesh": mesh, "material": {"displacement": chance.uniform(-0.6, 0.6)}},
            {"type": "pattern", "mesh": mesh},
            {"type": "sprite", "material": {"color": "#f808"}},
        ], p=[0.4, 0.3, 0.15, 0.15])
        return kind | {"position": chance.uniform(-3, 3, 3).tolist(), "rotation": chance.uniform(0, 360, 3).tolist(),
                       "scale": np.exp(chance.uniform(-1.2, 0.8, 3)).tolist()}

    lens = {"projection": "perspective", "position": [1, 1, 5], "fov": 100}
    return {"camera": lens if seed % 2 else ortho(5), "background": "#246" if seed % 4 < 2 else "#0000",
            "objects": {f"thing-{i}": thing() for i in range(5)}}


def test_multisampling_in_patches_changes_no_pixel(server, shim):
    """Only llvmpipe does it. On a transparent background, a faint edge shows the least difference most."""
    with Server(env=shim | {"SHIM_RENDERER": "a GPU"}) as plain:
        assert "a GPU" in plain.get("/v1/info").body.decode()
        for seed in range(16):
            scene = scattered_solids(seed)
            assert (server.render(scene, 400, 225) == plain.render(scene, 400, 225)).all(), seed


def test_frames_and_pictures_larger_than_the_driver_allows_are_drawn(server, shim):
    with Server(env=shim | {"SHIM_LARGEST": "256"}) as small:
        for name in ("harbour", "potion", "caustics"):
            difference = np.abs(example(small, name, 400, 225) - example(server, name, 400, 225))
            assert difference.mean() < 6, name
        assert small.log.count("larger frames are enlarged") == 1


def test_an_enlarged_frame_keeps_its_place_and_its_alpha(shim):
    scene = {"background": "#0000", "camera": ortho(2),
             "objects": {"tile": {"type": "sprite", "position": [0.5, 0.5, 0], "material": {"color": "#ff000080"}}}}
    with Server(env=shim | {"SHIM_LARGEST": "128"}) as small:
        pixels = small.render(scene, 300, 300)

    assert np.abs(pixels[:147, 153:] - [255, 0, 0, 128]).max() <= 1
    assert pixels[153:, :, 3].max() == pixels[:, :147, 3].max() == 0


def test_a_lost_context_is_made_again_unseen(server, shim, tmp_path):
    reset = tmp_path / "reset"
    with Server(env=shim | {"SHIM_RESET_FILE": str(reset)}) as shaky:
        for name in ("pond", "potion", "pond"):
            reset.touch()
            assert (example(shaky, name) == example(server, name)).all()
            assert not reset.exists()
        assert shaky.log.count("lost its context") == 3


def test_a_stream_goes_on_over_a_lost_context(shim, tmp_path):
    reset = tmp_path / "reset"
    with Server(env=shim | {"SHIM_RESET_FILE": str(reset)}) as shaky:
        scene = shaky.scene({"p": {"type": "pattern", "material": {"motion": "smooth"}}}, clock="realtime")
        with shaky.open(scene.path + "/stream.mjpeg?width=64&height=36") as stream:
            read_part(stream)
            reset.touch()
            while reset.exists():
                read_part(stream)

            lost_at = scene.tick()
            while (part := read_part(stream))[0] <= lost_at:
                pass
            assert np.ptp(decode(part[1])[..., 0]) > 50


def test_a_driver_that_stays_away_is_reported_until_it_is_back(shim, tmp_path):
    reset, broken = tmp_path / "reset", tmp_path / "broken"
    with Server(env=shim | {"SHIM_RESET_FILE": str(reset), "SHIM_BROKEN_FILE": str(broken)}) as shaky:
        shaky.get("/readyz")
        broken.touch()
        reset.touch()
        assert "no OpenGL ES 3.0 context" in shaky.post("/v1/render.png", ORB, status=503).json["detail"]
        shaky.get("/readyz", status=503)

        broken.unlink()
        shaky.get("/readyz")


def test_a_frame_that_always_loses_the_context_is_given_up(shim, tmp_path):
    done = slosh("render", "pond", "--size", "32x18", "-o", tmp_path / "pond.png",
                 env=shim | {"SHIM_ALWAYS_RESET": "1"}, status=1)
    assert "lost its context 3 times" in done.stderr
