"""What a press takes hold of, and what the viewer shows of worked-out fields and state."""
from browsing import CAMERA, POND, spot
from harness import wait_until
from pictures import data_uri, torus_obj


def held_at(page, x, y):
    """The name of what a press there takes hold of, or None."""
    page.mouse("Pressed", spot(x, y))
    page.find("#picture:not([aria-busy])")
    hint = page.text("#hint")
    page.mouse("Released", spot(x, y))
    return hint.split()[1].rstrip(".") if hint.startswith("Holding") else None


def test_a_concave_body_is_picked_by_its_outline(page, server):
    hull = [[-3, 2], [-3, -1], [3, -1], [3, 2], [2, 2], [2, 0], [-2, 0], [-2, 2]]
    page.open(server.scene({
        "boat": {"type": "body", "shape": "polygon", "points": hull, "position": [1, 0, 0.1], "scale": [1, 1.5, 1]},
        "crate": {"type": "body", "size": 1, "position": [0, 0.6]},
    }, camera=CAMERA))

    places = [(0, 0.6), (2, 2), (3.5, 2.7), (1, -1), (4.5, 0)]
    assert [held_at(page, *place) for place in places] == ["crate", None, "boat", "boat", None]


def test_the_foreground_is_picked_first(page, server):
    near, far = ({"type": "container", "mesh": "box", "position": [0, 0, z], "scale": 2} for z in (3, -3))
    scene = server.scene({"near": near, "far": far}, camera=CAMERA)
    page.open(scene)
    assert held_at(page, 0, 0) == "near"

    page.choose(page.find("#subject"), "far")
    page.control("Foreground").click()
    wait_until(lambda: held_at(page, 0, 0) == "far")


def test_an_obj_is_picked_by_its_own_shape(page, server):
    ring = {"type": "container", "mesh": {"asset": "ring"}, "rotation": [90, 0, 0]}
    page.open(server.scene({"ring": ring}, camera=CAMERA, assets={"ring": data_uri(torus_obj(centre=(4, 0, -2)))}))
    assert [held_at(page, *place) for place in [(4.8, 2), (4, 2), (4.9, 2.9), (0, 0)]] == ["ring", None, None, None]


def test_a_left_out_length_shows_its_value_and_can_be_left_out_again(page, server):
    def shown():
        return page.control("Cell size value").get_attribute("value")

    scene = server.scene({"tile": {"type": "pattern", "scale": 0.2}})
    page.open(scene)
    assert shown() == "0.05"

    page.enter("Cell size value", "0.1")
    wait_until(lambda: scene.document()["objects"]["tile"]["material"]["cell_size"] == 0.1)
    page.enter("Cell size value", "")
    wait_until(lambda: shown() == "0.05")
    scene.patch("tile", scale=0.4)
    wait_until(lambda: shown() == "0.1")


def test_the_plot_says_that_a_swell_moves(page, server):
    scene = server.scene(POND, camera=CAMERA)
    page.open(scene)
    page.wait_for_text("#plot-motion", "at rest")

    scene.patch("pond", swell={"height": 0.1})
    page.wait_for_text("#plot-motion", "moving")
