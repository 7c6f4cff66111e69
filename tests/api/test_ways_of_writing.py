"""Values as CSS, game engines and people write them, on the server and in the schema."""
import colorsys
import json
import random

import jsonschema
import numpy as np
import pytest
from PIL import ImageColor

from harness import slosh
from pictures import data_uri, encode

VALIDATOR = jsonschema.Draft202012Validator(json.loads(slosh("schema").stdout))
PNG = encode(np.full((2, 3, 3), 200))


def accepted(server, document):
    VALIDATOR.validate(document)
    return server.put("/v1/scenes/s", {"clock": "manual"} | document).json


def refused(server, document):
    assert not VALIDATOR.is_valid(document)
    return server.put("/v1/scenes/s", document, status=422).json


def one(**fields):
    return {"objects": {"o": fields}}


def colours(server, texts):
    objects = {f"{index:04}": {"type": "sprite", "material": {"color": text}} for index, text in enumerate(texts)}
    return [sprite["material"]["color"] for sprite in accepted(server, {"objects": objects})["objects"].values()]


def test_every_css_name_in_any_case(server):
    names = sorted(ImageColor.colormap)
    assert len(names) == 148
    spelt = [(str.lower, str.upper, str.title)[index % 3](name) for index, name in enumerate(names)]
    assert colours(server, spelt) == ["#%02x%02x%02x" % ImageColor.getrgb(name) for name in names]


@pytest.mark.parametrize(
    "given, expected",
    [
        ("orange", "#ffa500"),
        ("Transparent", "#00000000"),
        ("rgb(255, 165, 0)", "#ffa500"),
        ("RGB( 255 165 0 )", "#ffa500"),
        ("rgb(100%,50%,0%)", "#ff8000"),
        ("rgb(300 -4 1.275e2)", "#ff0080"),
        ("rgb(none 255 none)", "#00ff00"),
        ("rgba(255, 0, 0, .5)", [1, 0, 0, 0.5]),
        ("rgb(255, 0, 0, 20%)", "#ff000033"),
        ("rgba(255 0 0/0.2)", "#ff000033"),
        ("rgb(255 0 0 / 7)", "#ff0000"),
        ("hsl(120, 100%, 25%)", "#008000"),
        ("hsl(-120deg 100% 50%)", "#0000ff"),
        ("HSLA(0.5TURN 100 50 / 20%)", "#00ffff33"),
        ("hsl(200grad, 100%, 50%)", "#00ffff"),
        ("hsl(3.14159265rad 100% 50%)", "#00ffff"),
        ("hsl(1e999 100% 50%)", "#ff0000"),
        ({"r": 1, "g": 0.2, "b": 0}, "#ff3300"),
        ({"a": 0.5, "b": 1, "g": 0, "r": 0}, [0, 0, 1, 0.5]),
    ],
)
def test_the_forms_of_a_colour(server, given, expected):
    pattern = {"type": "pattern", "material": {"gradient": [[0, given]]}}
    document = accepted(server, {"background": given} | one(**pattern))
    assert document["background"] == document["objects"]["o"]["material"]["gradient"][0][1] == expected


def test_hsl_agrees_with_colorsys(server):
    chance = random.Random(3)
    triples = [(chance.uniform(0, 360), chance.uniform(0, 100), chance.uniform(0, 100)) for _ in range(60)]
    expected = [colorsys.hls_to_rgb(hue / 360, light / 100, full / 100) for hue, full, light in triples]
    assert colours(server, ["hsl({} {}% {}%)".format(*triple) for triple in triples]) == [
        "#" + "".join(f"{round(255 * channel):02x}" for channel in rgb) for rgb in expected
    ]


@pytest.mark.parametrize(
    "given",
    ["", "reddish", "red ", "#12", "rgb()", "rgb(1 2)", "rgb(1, 2 3)", "rgb(1 2 3 4)", "rgb(1, 2, 3 / 1)", "rgb(1 2 3",
     "rgb(1 2 3) x", "rgb(1. 2 3)", "rgb(0x1 2 3)", "rgb(nan 2 3)", "rgb(1deg 2 3)", "hsl(1% 2% 3%)", "rgb(1,2,3,)",
     {"r": 255, "g": 0, "b": 0}, {"r": 1, "g": 0}, {"r": 1, "g": 0, "b": 0, "alpha": 1}],
)
def test_what_is_no_colour_is_refused(server, given):
    problem = refused(server, one(type="sprite", material={"color": given}))
    assert problem["pointer"].startswith("/objects/o/material/color")


def test_a_misspelt_colour_is_named(server):
    assert 'did you mean "orange"?' in refused(server, {"background": "ornge"})["detail"]


def keyed(*numbers):
    return dict(zip("xyzw", numbers))


def everything(vector):
    """Each place where several numbers stand, written by `vector`."""
    return {
        "camera": {"position": vector(1, 2, 9), "target": vector(1, 2)},
        "objects": {
            "sprite": {"type": "sprite", "position": vector(1, 2, 3), "scale": vector(2, 3), "size": vector(4, 5),
                       "rotation": vector(10, 20, 30)},
            "body": {"type": "body", "points": [vector(0, 0), vector(1, 0), vector(0, 1)], "velocity": vector(1, 2),
                     "rotation": vector(0, 0, 0.6, 0.8)},
            "jar": {"type": "container", "mesh": {"profile": [vector(1, 0), vector(1, 2)]}, "scale": vector(1, 2, 3)},
            "flow": {"type": "surface",
                     "material": {"flowmap": vector(0.5, -1), "voronoi_offset": vector(1, 2, 3, 4)}},
        },
        "timeline": [
            {"at": 0, "op": "impact", "object": "body", "impulse": vector(3, 0)},
            {"at": 0, "op": "transform", "object": "jar", "position": vector(5, 6), "scale": vector(2, 2)},
        ],
    }


def test_named_parts_stand_wherever_an_array_does(server):
    by_name = accepted(server, everything(keyed))
    in_order = accepted(server, everything(lambda *numbers: list(numbers)))
    assert by_name | {"timeline": None} == in_order | {"timeline": None}


@pytest.mark.parametrize(
    "fields, pointer",
    [
        ({"position": {"x": 1}}, "/position/y"),
        ({"position": {"x": 1, "y": 2, "w": 3}}, "/position/w"),
        ({"position": {"x": 1, "y": "up"}}, "/position/y"),
        ({"size": {"x": 1, "y": 2, "z": 3}}, "/size/z"),
        ({"rotation": {"z": 1, "w": 1}}, "/rotation/x"),
    ],
)
def test_a_missing_or_unknown_part_is_named(server, fields, pointer):
    assert refused(server, one(type="sprite", **fields))["pointer"] == "/objects/o" + pointer


QUARTER_TURN = [0, 0, 0.5**0.5, 0.5**0.5]


@pytest.mark.parametrize(
    "kind, before, change, after",
    [
        ("sprite", {"position": [5, 6, 7]}, {"position": {"x": 1}}, {"position": [1, 6, 7]}),
        ("sprite", {"position": [5, 6, 7]}, {"position": {"z": None}}, {"position": [5, 6, 0]}),
        ("sprite", {"scale": 2}, {"scale": {"y": 3}}, {"scale": [2, 3, 2]}),
        ("sprite", {}, {"size": {"x": 3}}, {"size": [3, 1]}),
        ("sprite", {"rotation": 30}, {"rotation": {"x": 10}}, {"rotation": [10, 0, 30]}),
        ("sprite", {"rotation": QUARTER_TURN}, {"rotation": {"x": 10}}, {"rotation": [10, 0, 90]}),
        ("sprite", {"rotation": QUARTER_TURN}, {"rotation": keyed(1, 2, 3)}, {"rotation": [1, 2, 3]}),
        ("sprite", {"rotation": 30}, {"rotation": keyed(*QUARTER_TURN)}, {"rotation": QUARTER_TURN}),
        ("sprite", {"material": {"color": "red"}}, {"material": {"color": {"a": 0.2}}},
         {"material": {"color": "#ff000033"}}),
        ("surface", {"material": {"flowmap": [1, 2]}}, {"material": {"flowmap": {"y": 3}}},
         {"material": {"flowmap": [1, 3]}}),
        ("surface", {"material": {"flowmap": {"asset": "a"}}}, {"material": {"flowmap": keyed(1, 0)}},
         {"material": {"flowmap": [1, 0]}}),
    ],
)
def test_a_patch_changes_only_the_parts_that_it_names(server, kind, before, change, after):
    def scene_with(fields):
        return server.scene({"o": {"type": kind} | fields}, assets={"a": data_uri(PNG)})

    expected = scene_with(after).document()["objects"]["o"] | {"state": None}
    assert scene_with(before).patch("o", **change) | {"state": None} == expected
    patched = server.patch(scene_with(before).path, {"objects": {"o": change}}).json
    assert patched["objects"]["o"] | {"state": None} == expected


def test_a_patch_names_parts_of_the_camera_the_background_and_an_example(server):
    scene = server.scene({"o": {"type": "sprite"}}, background={"top": "red", "bottom": "blue"})
    assert server.patch(scene.path, {"camera": {"position": {"x": 2}}}).json["camera"]["position"] == [2, 0, 10]
    for change, expected in [
        ({"top": {"g": 1}}, {"top": "#ffff00", "bottom": "#0000ff"}),
        ({"r": 0, "g": 1, "b": 0}, "#00ff00"),
        ({"a": 0}, "#00ff0000"),
    ]:
        assert server.patch(scene.path, {"background": change}).json["background"] == expected

    name, whole = next(iter(server.put(scene.path + "?example=pond").json["objects"].items()))
    moved = server.put(scene.path + "?example=pond", {"objects": {name: {"position": {"x": 42}}}}).json
    assert moved["objects"][name]["position"] == [42, *whole["position"][1:]]


def test_an_asset_may_be_a_bare_data_uri_or_path(server, tmp_path):
    document = one(type="sprite", material={"image": "sky"})
    assert accepted(server, document | {"assets": {"sky": data_uri(PNG)}})["objects"]["o"]["size"] == [1.5, 1]
    assert refused(server, {"assets": {"sky": 3}})["pointer"] == "/assets/sky"
    problem = server.put("/v1/scenes/s", {"assets": {"sky": "a.png"}}, status=422).json
    assert problem["pointer"] == "/assets/sky" and "opens no paths" in problem["detail"]

    (tmp_path / "a.png").write_bytes(PNG)
    (tmp_path / "scene.json").write_text(json.dumps(document | {"assets": {"sky": "a.png"}}))
    slosh("check", tmp_path / "scene.json")


@pytest.mark.parametrize("kind", ["sprite", "container", "surface", "pattern", "body"])
def test_every_type_but_water_has_foreground(server, kind):
    assert accepted(server, one(type=kind, foreground=True))["objects"]["o"]["foreground"] is True
    assert accepted(server, one(type=kind))["objects"]["o"]["foreground"] is False
    assert refused(server, one(type="water", foreground=True))["pointer"] == "/objects/o/foreground"
