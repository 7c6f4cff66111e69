"""The generated files are fresh, and the server does what the OpenAPI document says."""
import json
import re
from urllib.parse import parse_qsl

import jsonschema
import numpy as np
import pytest

import generate
from harness import BINARY, ROOT
from pictures import encode
from socket_client import Socket

OPENAPI = json.loads((ROOT / "api/openapi.json").read_text())
SCHEMA = json.loads((ROOT / "api/scene.schema.json").read_text())
OPERATIONS = {f"{method.upper()} {path}": operation for path, item in OPENAPI["paths"].items()
              for method, operation in item.items() if method != "parameters"}
EVERY_TYPE = {"clock": "manual", "objects": {kind: {"type": kind} for kind in
                                             ("water", "container", "surface", "pattern", "body", "sprite", "basin")}}
PNG = encode(np.zeros((2, 2, 3)))
BODIES = {"createScene": {}, "putScene": EVERY_TYPE, "patchScene": {"seed": 1}, "step": {"ticks": 2}, "putAsset": PNG,
          "applyCommands": [{"op": "impact", "object": "body", "impulse": [1, 0]}], "putObject": {"type": "body"},
          "patchObject": {"damping": 1}, "impact": {"x": 0}, "transform": {"position": [0, 1]},
          "createToken": {"scene": "s", "allow": ["watch", "fill"]}, "fill": {"add": 0.1, "duration": 1}}
BODIES["touch"] = {"u": 0.5, "v": 0.5}
OBJECTS = {"getMesh": "surface", "fill": "container", "getNormals": "basin"}
NAMES = {"getExample": "pond", "getExampleFrame": "river", "getViewerFile": "index.html"}
NAMES["getExampleFrameWebp"] = "gauge"  # which is transparent
STILLS = ("Png", "Jpg", "Rgba")


def validate(value, schema):
    jsonschema.Draft202012Validator(schema | {"components": OPENAPI["components"]}).validate(value)


def check(operation, status, headers, read_body):
    described = operation["responses"][str(status)]
    if "$ref" in described:
        described = OPENAPI["components"]["responses"][str(status)]
    assert all(name in headers for name, header in described.get("headers", {}).items() if header["required"])
    if "content" not in described:
        assert read_body() == b""
    elif headers["Content-Type"].startswith("text/event-stream"):
        assert "text/event-stream" in described["content"]  # test_real_events_fit_the_document reads them
    elif "schema" in (media := described["content"][headers["Content-Type"].split(";")[0]]):
        validate(json.loads(read_body()), media["schema"])


def test_generated_files_are_fresh():
    for path, text in generate.generate(str(BINARY)).items():
        assert path.read_text() == text, f"run tools/generate.py: {path.name} is stale"


def test_the_document_has_exactly_the_servers_routes(server):
    assert sorted(server.get("/v1/info").json["routes"]) == sorted(OPERATIONS)
    assert server.get("/openapi.json").json == OPENAPI and server.get("/scene.schema.json").json == SCHEMA


@pytest.mark.parametrize("route", OPERATIONS)
def test_real_responses_fit_the_document(server, route):
    operation, (method, path) = OPERATIONS[route], route.split()
    name = operation["operationId"]
    scene = server.scene(**EVERY_TYPE)
    scene.upload("a", PNG)
    path = path.format(scene=scene.name, object=OBJECTS.get(name, "water"), name=NAMES.get(name, "a"))
    body = server.get(path).body if name == "putSnapshot" else {} if name.startswith("render") else BODIES.get(name)
    if isinstance(body, (dict, list)):
        validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
    keys = [key for key in operation.get("parameters", []) if key["name"] != "fields"]
    query = "&".join(f"{key['name']}={key['schema'].get('default', 0)}" for key in keys
                     if key["required"] or "default" in key["schema"])
    if any(key["name"] == "duration" for key in keys):
        query += "&example=gauge" + ("" if name.endswith(STILLS) else "&duration=0.1")
    if name.startswith("stream"):
        with server.open(f"{path}?{query}") as stream:
            assert stream.status == 200
            check(operation, stream.status, stream.headers, stream.read)
    elif name == "openSocket":
        with Socket(scene, **dict(parse_qsl(query))) as socket:
            check(operation, 101, socket.headers, bytes)
    else:
        answer = server.request(method, f"{path}?{query}", body)
        check(operation, answer.status, answer.headers, lambda: answer.body)

    refusal = server.request(method, path + "?nonsense=1", body, status=400)
    check(operation, 400, refusal.headers, lambda: refusal.body)
    known = re.search("Known: (.*)", refusal.json["detail"])
    assert sorted(known[1].split(", ") if known else []) == sorted(key["name"] for key in keys)


def test_the_schema_takes_the_examples_and_refuses_mistakes():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for path in (ROOT / "api/examples").glob("*.json"):
        validator.validate(json.loads(path.read_text()))
    for wrong in ({"type": "water", "damping": 201}, {"type": "water", "fill": 1}, {"type": "sea"}, {}):
        assert not validator.is_valid({"objects": {"o": wrong}})


def test_a_folder_includes_only_those_below_it():
    order = ["base", "media", "sim", "scene", "render", "store", "engine", "http", "cli"]
    only_in = {"microhttpd": "http", "GLES3": "render", "EGL": "render", "sqlite3": "store", "chipmunk": "sim",
               "kiss_fft": "sim"}
    for path in (ROOT / "server").glob("*/**/*.[ch]"):
        text, folder = path.read_text(), path.relative_to(ROOT / "server").parts[0]
        assert all(order.index(other) <= order.index(folder) for other in re.findall(r'#include "(\w+)/', text)), path
        assert all(only_in.get(library, folder) == folder for library in re.findall(r"#include <(\w+)", text)), path
        assert "pthread_create" not in text or folder == "engine", path
