"""The shapes tumbler, jar and goblet."""
import math

import pytest


def state_of(server, mesh, fill):
    vessel = {"type": "container", "mesh": mesh, "fill": fill}
    return server.scene({"vessel": vessel}).state("vessel")


@pytest.mark.parametrize("shape, floor, top", [("tumbler", -0.625, 0.625), ("jar", -0.65, 0.65), ("goblet", -0.125, 1)])
@pytest.mark.parametrize("segments", [3, 7, 48])
def test_liquid_lies_between_the_floor_and_the_brim(server, shape, floor, top, segments):
    mesh = {"shape": shape, "segments": segments}
    assert state_of(server, mesh, 0)["level"] == pytest.approx(floor, abs=1e-6)
    assert state_of(server, mesh, 1)["level"] == pytest.approx(top, abs=1e-6)


def test_a_tumbler_holds_what_its_cone_does(server):
    cone = math.pi / 3 * 1.25 * (0.4**2 + 0.4 * 0.5 + 0.5**2)
    assert state_of(server, "tumbler", 1)["volume"] == pytest.approx(cone, rel=0.01)
