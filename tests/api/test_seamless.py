"""Under `seamless`, a scene repeats, and moves on without a jump as it does."""
import numpy as np
import pytest

LOOP_TICKS = 100
SPLASH = [{"at": 0.3, "op": "impact", "object": "o", "x": 1}]
KNOCK = [{"at": 0.3, "op": "impact", "object": "o", "impulse": [1, 0, 0.5]}]


def pattern(**material):
    return {"type": "pattern", "material": material}


CASES = {
    "plain water": ({"type": "water", "swell": {"height": 0.1}, "material": {"caustics": 1}}, []),
    "rain": ({"type": "water", "preset": "lake", "rain": 7.3}, []),
    **{name: ({"type": "water", "preset": name}, SPLASH) for name in ("lake", "sea", "swamp", "lava")},
    "classic": ({"type": "container", "wobble": {"max": 0.2}}, KNOCK),
    "physical": ({"type": "container", "wobble": {"model": "physical", "damping_ratio": 0.2}}, KNOCK),
    "surface": ({"type": "surface", "mesh": {"shape": "plane", "segments": 24}}, []),
    "quick surface": ({"type": "surface", "mesh": {"shape": "plane", "segments": 24},
                       "material": {"flow_loop_length": 0.7, "voronoi_speed": 2}}, []),
    "caustics": (pattern(mode="caustics", speed=0.1), []),
    "backwards": (pattern(mode="edges", motion="linear", speed=-1.7, desync=5), []),
    "hashed": (pattern(motion="smooth", speed=1.3, dimensions=3, cell_size=0.004) | {"rotation": [50, 40, 0]}, []),
    "swaying": (pattern(scroll=[0.4, -0.2]), []),
    "through": (pattern(scroll=[0, 0, 0.4], dimensions=3), []),
    "travelling": (pattern(mode="caustics", scroll=[1.3, 0], period=4), []),
}


def frames_at(scene, ticks):
    for tick in ticks:
        scene.step(tick - scene.tick())
        yield scene.frame(160, 90, samples=1)


@pytest.mark.parametrize("name", CASES)
def test_it_repeats_with_no_jump(server, name):
    object, timeline = CASES[name]
    scene = server.scene({"o": object}, timeline=timeline, loop=2, seamless=True)
    start = 15 * LOOP_TICKS
    ticks = [start + offset for offset in (-2, -1, 0, 1, 40, LOOP_TICKS, LOOP_TICKS + 40)]
    before_last, last, first, second, middle, first_again, middle_again = frames_at(scene, ticks)

    # A drop may land a tick sooner in one round than in the next.
    motion = abs(middle - first).mean()
    assert motion > 0.05
    assert max(abs(first_again - first).mean(), abs(middle_again - middle).mean()) < 0.02 * motion
    neighbours = max(abs(last - before_last).mean(), abs(second - first).mean())
    assert abs(first - last).mean() <= 1.3 * neighbours


@pytest.mark.parametrize("name", ["plain water", "surface", "caustics", "swaying"])
def test_without_it_a_loop_repeats_only_the_timeline(server, name):
    scene = server.scene({"o": CASES[name][0]}, loop=2)
    first, again = frames_at(scene, [LOOP_TICKS, 2 * LOOP_TICKS])
    assert abs(again - first).mean() > 0.3


def test_a_rate_goes_to_the_nearest_whole_cycles_and_never_to_none(server):
    def turns_a_loop(speed):
        water = {"type": "water", "springs": 257, "swell": {"height": 0.1, "length": 4, "speed": speed}}
        scene = server.scene({"w": water}, loop=2, seamless=True)
        before = np.fft.rfft(scene.displacement("w")[:-1] * np.hanning(256))[4]
        scene.step(5)
        after = np.fft.rfft(scene.displacement("w")[:-1] * np.hanning(256))[4]
        return np.angle(before / after) / (2 * np.pi) * 20

    assert [turns_a_loop(speed) for speed in (0.01, 4.6, 5.2, -2.4)] == pytest.approx([1, 2, 3, -1], abs=0.05)
