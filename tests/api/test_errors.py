import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness import ROOT
from pictures import encode

DOCUMENT = '{\n  "description": "é 🌊",\n  "clock": "manual",\n  "objects": {"w": {"type": "water", "width": 3}}\n}\n'
SCHEMA = json.loads((ROOT / "api/scene.schema.json").read_text())


def water(**fields):
    return {"objects": {"w": {"type": "water"} | fields}}


def thing(kind, **fields):
    return {"objects": {"o": {"type": kind} | fields}}


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_byte_order_mark_and_crlf_read_as_a_clean_file(server, encoding, newline):
    clean = server.put("/v1/scenes/text", DOCUMENT.encode()).json
    saved = ("\ufeff" + DOCUMENT.replace("\n", newline)).encode(encoding)
    assert server.put("/v1/scenes/text", saved, headers={"Content-Type": "text/plain"}).json == clean
    assert clean["description"] == "é 🌊"


@pytest.mark.parametrize(
    "text, place, cause",
    [
        (b'{\r\n  "seed": 1\r\n  "loop": 2\r\n}', "line 3, column 3", "expected ','"),
        (b"{'seed': 1}", "line 1, column 2", "double quotes"),
        (b"{seed: 1}", "line 1, column 2", "double quotes"),
        (b'{"seed": 1, loop: 2}', "line 1, column 13", "double quotes"),
        ('{"é": tru}'.encode(), "line 1, column 7", "expected a value"),
        (b'{"seed": NaN}', "line 1, column 10", "expected a value"),
        (b'{"seed": 1} x', "line 1, column 13", ""),
        (b'{"seed": 1', "line 1, column 11", "ends too early"),
        (b'{"description": "caf\xe9"}', "line 1, column 21", "not UTF-8"),
        (b'{"description": "a\\u0000b"}', "line 1, column 19", "u0000"),
        (b'{"description": "C:\\pics"}', "line 1, column 21", "backslash"),
        ("{}".encode("utf-16-le"), "line 1, column 2", "byte-order mark"),
        (b"[" * 100000, "line 1, column 33", "nested"),
        (b" ", "line 1, column 1", "empty"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_syntax_error_gives_line_and_column(server, text, place, cause):
    answer = server.put("/v1/scenes/bad", text, status=400)
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert place + ":" in answer.json["detail"] and cause in answer.json["detail"]


@pytest.mark.parametrize(
    "document, pointer, hint",
    [
        (b'{"objects": {"w": {"type": "water", "width": 1, "width": 2}}}', "/objects/w/width", "duplicate"),
        (water(dampening=1), "/objects/w/dampening", 'did you mean "damping"'),
        (water(Width=1), "/objects/w/Width", 'did you mean "width"'),
        (water(damping=201), "/objects/w/damping", "from 0 to 200, not 201"),
        (water(damping="6"), "/objects/w/damping", 'a number from 0 to 200, not "6"'),
        (water(damping=None), "/objects/w/damping", "not null"),
        (b'{"gravity": 1e999}', "/gravity", "from 0 to 1000"),
        (water(springs=2.5), "/objects/w/springs", "whole number"),
        (water(position=[1]), "/objects/w/position", "2 or 3 numbers"),
        (water(position=[0, 1e7]), "/objects/w/position/1", "from -1000000 to 1000000"),
        (water(material={"water_color": "tealish"}), "/objects/w/material/water_color", "#rrggbb"),
        (water(material={"water_color": [255, 0, 0]}), "/objects/w/material/water_color/0", "from 0 to 1"),
        (water(visible=1), "/objects/w/visible", "true or false"),
        ({"objects": {"w": {"type": "watter"}}}, "/objects/w/type", 'did you mean "water"'),
        ({"objects": {"w": {}}}, "/objects/w/type", "required"),
        ({"objects": {"a/b~": {"type": "water"}}}, "/objects/a~1b~0", "letters, digits"),
        ({"objects": []}, "/objects", "an object"),
        ({"tick_rate": 9}, "/tick_rate", "from 10 to 240"),
        ({"camera": {"position": [0, 0], "target": [0, 0]}}, "/camera/target", "differ"),
        ({"background": {"image": "sky"}}, "/background/image", "unknown asset"),
        ({"assets": {"a": {"uri": "data:;base64,@@"}}}, "/assets/a/uri", "base64"),
        (water() | {"timeline": [{"op": "reset", "object": "w"}]}, "/timeline/0/at", "required"),
        (water() | {"timeline": [{"at": 1, "op": "reset", "object": "v"}]}, "/timeline/0/object", 'did you mean "w"'),
        (water() | {"timeline": [{"at": 1, "op": "impact", "object": "w"}]}, "/timeline/0/x", "required"),
        (thing("sprite", scale=0), "/objects/o/scale", "visible"),
        (thing("sprite", rotation=[0, 0, 0, 0]), "/objects/o/rotation", "quaternion"),
        (thing("container", mesh="quad"), "/objects/o/mesh", "flat"),
        (thing("container", mesh={"shape": "box", "asset": "a"}), "/objects/o/mesh", "exactly one"),
        (thing("container", mesh={"profile": [[1, 0], [-1, 1]]}), "/objects/o/mesh/profile/1/0", "radius"),
        (
            thing("surface", material={"gradient": [[0.5, "#000"], [0.2, "#fff"]]}),
            "/objects/o/material/gradient/1/0",
            "less",
        ),
        (thing("surface", material={"flowmap": "swril"}), "/objects/o/material/flowmap", 'did you mean "swirl"'),
        (thing("body", points=[[0, 0], [2, 2], [2, 0], [0, 2]]), "/objects/o/points", "crosses"),
        (thing("body", points=[[0, 0], [1, 1], [2, 2]]), "/objects/o/points", "area"),
        (thing("body", scale=[1, 2]), "/objects/o/scale", "circle"),
        (thing("body", rotation=[10, 0, 0]), "/objects/o/rotation", "about z"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_field_gives_its_pointer_and_changes_nothing(server, document, pointer, hint):
    scene = server.scene({"s": {"type": "sprite"}}, name="kept")
    before = scene.document()
    problem = server.put(scene.path, document, status=422).json
    assert (problem["status"], problem["pointer"]) == (422, pointer) and hint in problem["detail"]
    assert scene.document() == before


@pytest.mark.parametrize(
    "method, tail, body, pointer",
    [
        ("PATCH", "", {"swell": {"height": -1}}, "/swell/height"),
        ("PUT", "", {"type": "water", "width": 0}, "/width"),
        ("POST", "/impacts", {"x": 0, "radius": -1}, "/radius"),
        ("POST", "/impacts", [{"x": 0}, {"x": 0, "mode": "sub"}], "/1/mode"),
        ("POST", "/impacts", {"x": 0, "op": "delete"}, "/op"),
        ("PUT", "/transform", {"duration": -1}, "/duration"),
    ],
)
def test_a_pointer_is_into_the_body_that_was_sent(server, method, tail, body, pointer):
    scene = server.scene(**water())
    assert server.request(method, scene.of("w") + tail, body, status=422).json["pointer"] == pointer
    assert scene.state("w")["asleep"]


@pytest.mark.parametrize(
    "tail, status, hint",
    [
        ("/frame.png?widht=3", 400, 'did you mean "width"'),
        ("/frame.png?width", 400, "whole number"),
        ("/frame.png?width=0", 400, "from 1"),
        ("/frame.png?width=1&width=2", 400, "twice"),
        ("/frame.png?samples=2", 400, "1 or 4"),
        ("/frame.png?width=12px", 400, "12px"),
        ("/objects/w/sample", 400, "x is required"),
        ("/objects/w/sample?x=nan", 400, "number"),
        ("/objects/w?x=1", 400, "unknown"),
        ("/objects/w%00", 400, "name"),
        ("/objects/..%2Fw", 400, "name"),
        ("/objects/%FF%0A", 400, "name"),
        ("/objects/v", 404, 'did you mean "w"'),
        ("/frame.jpeg", 404, "frame.jpg"),
        ("/objects/w/mesh.obj", 404, "is a water"),
        ("-not/frame.png", 404, "no scene"),
    ],
)
def test_bad_paths_and_queries(server, tail, status, hint):
    assert hint in server.get(server.scene(**water()).path + tail, status=status).json["detail"]


def test_a_wrong_method_lists_the_right_ones(server):
    assert server.post("/v1/scenes/a", status=405).headers["Allow"] == "GET, HEAD, PUT, PATCH, DELETE, OPTIONS"


@pytest.mark.parametrize(
    "data, hint",
    [
        (b"", "empty"),
        (encode(np.zeros((64, 64, 3)))[:60], "PNG file is damaged"),
        (encode(np.random.default_rng(0).integers(0, 255, (64, 64, 3)), "JPEG")[:900], "JPEG file is damaged"),
        (encode(np.zeros((4, 4, 3)), "BMP"), "not a PNG, JPEG or OBJ"),
        (b"v 0 0 0\r\nv 1 0 0\r\nv 0 1 0\r\nf 1 2 9\r\n", "line 4"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_asset_names_its_fault(server, data, hint):
    assert hint in server.put(server.scene().path + "/assets/a", data, status=422).json["detail"]


def extremes(schema):
    """Values at the ends of what the schema allows."""
    kind = schema.get("x-kind")
    if "enum" in schema:
        return st.sampled_from(schema["enum"])
    if kind == "group":
        return fields_of(schema)
    if kind in ("number", "integer"):
        return st.sampled_from(
            [
                schema["minimum"],
                min(schema["maximum"], 5000 if kind == "integer" else 1e30),
                *([1e-300] if schema["minimum"] <= 0 and kind == "number" else []),
            ]
        )
    if kind in ("vector", "rotation", "scale", "size"):
        return st.lists(st.sampled_from([-1e6, -1, 1e-6, 1e-3, 1, 90, 1000, 1e6]), min_size=2, max_size=4)
    return st.nothing()


def fields_of(schema):
    options = {name: values for name, field in schema["properties"].items() if not (values := extremes(field)).is_empty}
    return st.lists(st.sampled_from(sorted(options)), max_size=5).flatmap(
        lambda names: st.fixed_dictionaries({name: options[name] for name in names})
    )


@pytest.mark.parametrize("kind", ["water", "container", "surface", "pattern", "body", "sprite"])
@given(data=st.data())
def test_extreme_values_are_refused_or_work(server, kind, data):
    fields = data.draw(fields_of(SCHEMA["$defs"][kind]))
    document = data.draw(fields_of(SCHEMA)) | {"clock": "manual", "objects": {"o": {"type": kind} | fields}}
    if server.put("/v1/scenes/extreme", document, status=(200, 201, 422)).status == 422:
        return
    server.put("/v1/scenes/extreme/objects/o/transform", {"position": [1e6, -1e6], "duration": 0.2})
    server.post("/v1/scenes/extreme/step", {"ticks": 1})
    server.get("/v1/scenes/extreme/frame.rgba?width=24&height=16")
    returned = server.get("/v1/scenes/extreme").body
    assert b"null" not in returned
    server.put("/v1/scenes/extreme/snapshot", server.get("/v1/scenes/extreme/snapshot").body)
    server.put("/v1/scenes/extreme", returned)
