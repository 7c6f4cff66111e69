"""Presets stand for ordinary fields."""
import hashlib
import json

import numpy as np
import pytest

from harness import DATA, ROOT, slosh
from pictures import ortho

FILES = {(path.parent.name, path.stem): path for path in sorted((ROOT / "api/presets").glob("*/*.json"))}
WATERS = [name for kind, name in FILES if kind == "water"]


def fields_of(server, **object):
    fields = server.scene({"o": object}).document()["objects"]["o"]
    del fields["state"]
    return fields


def test_they_are_listed_by_the_server_and_the_command(server):
    listed = server.get("/v1/presets").json["presets"]
    assert sorted((preset["type"], preset["name"]) for preset in listed) == list(FILES)
    assert {"lake", "sea", "swamp", "lava"} == set(WATERS)

    lines = slosh("presets").stdout.decode().splitlines()
    assert [line.split(maxsplit=2) for line in lines] == [[p["type"], p["name"], p["description"]] for p in listed]
    assert 'did you mean "lava"' in slosh("presets", "larva", status=1).stderr


def test_a_released_preset_never_changes():
    released = json.loads((DATA / "presets.json").read_text())
    now = {}
    for (kind, name), path in FILES.items():
        meaning = {key: value for key, value in json.loads(path.read_text()).items() if key != "description"}
        now[f"{kind}/{name}"] = hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()[:16]
    assert now == released


@pytest.mark.parametrize("kind, name", FILES)
def test_get_shows_the_fields_and_not_the_name(server, kind, name):
    fields = fields_of(server, type=kind, preset=name)
    assert "preset" not in fields
    assert fields == fields_of(server, **json.loads(slosh("presets", name).stdout))
    assert fields != fields_of(server, type=kind)


@pytest.mark.parametrize("kind, name", FILES)
def test_a_patch_from_any_other_preset_leaves_nothing_of_it(server, kind, name):
    wanted = fields_of(server, type=kind, preset=name)
    for other in (other for other_kind, other in FILES if other_kind == kind):
        scene = server.scene({"o": {"type": kind, "preset": other}})
        patched = scene.patch("o", preset=name)
        assert patched["material"] == wanted["material"]
        assert kind != "water" or patched == wanted | {"state": patched["state"]}


def test_given_fields_lie_over_it(server):
    plain = fields_of(server, type="water", preset="sea")
    mine = fields_of(server, type="water", preset="sea", spray=2, material={"water_color": "#f00"})
    assert mine == plain | {"spray": 2, "material": plain["material"] | {"water_color": "#ff0000"}}


def test_it_stands_wherever_an_object_is_put_or_patched(server):
    lava = {"type": "water", "preset": "lava"}
    wanted = fields_of(server, **lava)["material"]
    wide = {"type": "water", "width": 20}
    timeline = [{"at": 0.1, "op": "put", "object": "timed-put", "value": lava},
                {"at": 0.1, "op": "patch", "object": "timed-patch", "value": {"preset": "lava"}}]
    scene = server.scene({name: wide for name in ("patch", "command", "scene", "timed-patch")}, timeline=timeline)

    server.put(scene.of("put"), lava)
    scene.patch("patch", preset="lava")
    server.post(scene.path + "/commands", [{"op": "patch", "object": "command", "value": {"preset": "lava"}},
                                           {"op": "put", "object": "command-put", "value": lava}])
    server.patch(scene.path, {"objects": {"scene": {"preset": "lava"}, "scene-new": lava}})
    scene.step(10)

    objects = scene.document()["objects"]
    assert len(objects) == 8 and all(item["material"] == wanted for item in objects.values())


@pytest.mark.parametrize("size, ratio", [({"width": 1}, 1 / 20), ({"width": 50}, 2.5), ({"height": 1}, 1 / 5),
                                         ({"width": 200, "height": 5}, 1)])
def test_lengths_go_with_the_size_and_times_with_its_root(server, size, ratio):
    usual, sized = (fields_of(server, type="water", preset="sea", **given) for given in ({}, size))
    assert [sized["width"], sized["height"]] == [size.get("width", 20 * ratio), size.get("height", 5 * ratio)]
    assert sized["swell"]["height"] == pytest.approx(usual["swell"]["height"] * ratio, rel=1e-3)
    assert sized["material"]["detail"] == pytest.approx(usual["material"]["detail"] * ratio, rel=1e-3)
    assert sized["damping"] == pytest.approx(usual["damping"] / ratio**0.5, rel=1e-3)


def test_a_patch_keeps_a_waters_size(server):
    scene = server.scene({"w": {"type": "water", "width": 2, "height": 1}})
    patched = scene.patch("w", preset="sea")
    assert (patched["width"], patched["height"], patched["material"]["detail"]) == (2, 1, 0.1)


@pytest.mark.parametrize("name", WATERS)
@pytest.mark.parametrize("width", [0.001, 1e6])
def test_no_size_takes_a_field_out_of_its_range(server, name, width):
    assert fields_of(server, type="water", preset=name, width=width)["width"] == width


@pytest.mark.parametrize("name", WATERS)
def test_a_water_looks_alike_at_any_width(server, name):
    small, large = (server.render({"objects": {"w": {"type": "water", "preset": name, "width": width}}})
                    for width in (1, 50))
    assert abs(small - large).mean() < 1 and (small[-1, :, :3].max(axis=1) < 170).all()


@pytest.mark.parametrize("name", ["lake", "sea"])
def test_waves_travel_across_it(server, name):
    scene = server.scene({"w": {"type": "water", "preset": name, "swell": {"height": 0}, "spray": 0}})
    scene.impact("w", x=-8)
    heights = []
    for _ in range(20):
        scene.step(10)
        heights.append(abs(scene.displacement("w")[96:]).max())
    assert heights[2] < 1e-3 and max(heights) > 0.08


@pytest.mark.parametrize("name", WATERS)
def test_a_body_is_clearly_seen_under_it(server, name):
    def colours(clarity):
        water = {"type": "water", "preset": name, "material": {} if clarity is None else {"clarity": clarity}}
        red, blue = ({"type": "body", "motion": "static", "position": [x, 0], "size": 1, "material": {"color": color}}
                     for x, color in ((-1, "#e03030"), (1, "#3030e0")))
        frame = server.render({"camera": ortho(4), "objects": {"w": water, "red": red, "blue": blue}})
        return frame[90, 115, :3], frame[90, 205, :3]

    red, blue = colours(None)
    assert np.abs(red - blue).sum() > 120
    assert np.abs(red - blue).sum() > 1.5 * np.abs(np.subtract(*colours(0))).sum()


@pytest.mark.parametrize("object, detail", [
    ({"type": "water", "preset": "see"}, 'unknown water preset "see"; did you mean "sea"?'),
    ({"type": "water", "preset": "crate"}, "lake, lava, sea, swamp"),
    ({"type": "water", "preset": 3}, "preset must be a name, not 3"),
    ({"type": "sprite", "preset": "sea"}, "a sprite has no presets"),
])
def test_a_wrong_name_is_refused_and_changes_nothing(server, object, detail):
    scene = server.scene({"o": {"type": object["type"]}})
    before = scene.document()
    for method in ("PUT", "PATCH"):
        problem = server.request(method, scene.path, {"objects": {"o": object}}, status=422).json
        assert detail in problem["detail"] and problem["pointer"] == "/objects/o/preset"
    assert scene.document() == before
