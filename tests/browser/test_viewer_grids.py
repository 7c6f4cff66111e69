"""A row in the viewer's table of types is all that a liquid with a 2D buffer needs."""
import pytest

from browsing import POND, spot
from harness import wait_until

# The server has no such type, so the page's own table says that the pond is 8 m by 4 m, and lies in XZ.
LAY_FLAT = """
const { OBJECT_TYPES } = await import("./viewer/object-types.js");
const { scene } = await import("./viewer/scene.js");
OBJECT_TYPES.water.liquid = () => ({ size: [8, 0, 4], spacing: 0.1 });
window.sent = [];
scene.attempt = async (action) => window.sent.push(action.body);
"""


def run_async(page, script, *arguments):
    return page.run(f"return (async () => {{ {script} }})()", *arguments)


def test_a_liquid_seen_from_above_is_splashed_at_x_and_z(page, server):
    # Straight down, 16 m by 9 m, with -z at the top of the picture.
    page.open(server.scene(POND, camera={"position": [0, 10, 0], "target": [0, 0, 0], "height": 9}))
    run_async(page, LAY_FLAT)

    page.drag(spot(3, 3))  # past its far edge
    page.drag(spot(5, 0))  # past its side
    page.drag(spot(3, 1.5), spot(3, -1))
    wait_until(lambda: len(page.run("return sent")) >= 2)

    places = [number for impact in page.run("return sent") for number in (impact["x"], impact["z"])]
    assert places == pytest.approx([3, -1.5, 3, 1], abs=0.05)


def test_a_grid_is_plotted_along_the_row_that_holds_its_peak(page, server):
    page.open(server.scene(POND))
    grid = {"count": 6, "values": [0, 0.1, 0, 0.2, -0.5, 0], "x0": -1, "dx": 1, "rows": 2, "z0": 3, "dz": 0.5}

    chart = run_async(page, 'return (await import("./viewer/charts.js")).displacementChart(arguments[0])', grid)

    assert chart["lines"] == [[[0, 0.2], [0.5, -0.5], [1, 0]]]
    assert (chart["ends"], chart["where"]) == (["−1 m", "1 m"], "z = 3.5 m")
