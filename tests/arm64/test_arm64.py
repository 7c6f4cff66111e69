"""The arm64 build, under qemu-user with Debian 12's arm64 Mesa, draws what the native build draws."""
import numpy as np

from harness import ROOT, decode, slosh

SYSROOT = ROOT / "build-tests/arm64-root"
PROGRAM = ROOT / "build-tests/arm64/slosh"
WIDTH, HEIGHT = 320, 180


def emulated(*arguments):
    # qemu's default processor signs every pointer, which is slow to emulate.
    return slosh("-L", SYSROOT, "-cpu", "cortex-a72", PROGRAM, *arguments, binary="qemu-aarch64",
                 env={"MESA_SHADER_CACHE_DIR": str(PROGRAM.parent / "shader-cache")})


def potion(run, samples):
    return decode(run("render", "potion", "--size", f"{WIDTH}x{HEIGHT}", "--time", 1, "--samples", samples,
                      "--device", "software", "-o", "-").stdout)


def differences(a, b):
    return np.abs(a - b).max(axis=2)


def test_one_sample_gives_the_native_picture():
    wrong = differences(potion(emulated, 1), potion(slosh, 1)) > 2
    assert wrong.mean() < 0.002


def test_four_samples_give_the_native_picture_with_smooth_edges():
    """Mesa 22.3 cannot multisample there, so edges are smoothed another way, and are not the same to a level."""
    smooth, jagged = potion(slosh, 4), potion(slosh, 1)
    edges = differences(smooth, jagged) > 16
    assert edges.sum() > 100

    errors = differences(potion(emulated, 4), smooth)

    assert errors.mean() < 1.5 and (errors > 48).mean() < 0.002
    assert errors[edges].mean() < 0.6 * differences(jagged, smooth)[edges].mean()
