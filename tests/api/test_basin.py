import json

import numpy as np
import pytest

from harness import DATA


def heights(scene, name="b"):
    columns, rows = scene.client.get(scene.of(name)).json["cells"]
    return scene.displacement(name).reshape(rows, columns)


@pytest.mark.parametrize("tick_rate", [60, 30, 240])
@pytest.mark.parametrize("case", json.loads((DATA / "basin.json").read_text()), ids=lambda case: case["name"])
def test_matches_the_reference(server, case, tick_rate):
    scene = server.scene(**case["scene"] | {"tick_rate": tick_rate})
    scene.impact("b", **case["impact"])
    now = 0
    for tick, expected in case["displacement"].items():
        now = scene.step(int(tick) * tick_rate // case["scene"]["tick_rate"] - now)
        found = heights(scene)[case["row"], case["first_column"]:][:len(expected)]
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5)
