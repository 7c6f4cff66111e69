"""A client generated from the OpenAPI document is usable, and real answers fit the document."""
import json
import shutil
import subprocess

import jsonschema
import pytest

from harness import ROOT, read_event, slosh
from socket_client import Socket

OPENAPI = json.loads((ROOT / "api/openapi.json").read_text())
TOOLS = ROOT / "node_modules/.bin"


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def validator(name):
    return jsonschema.Draft202012Validator({"$ref": f"#/components/schemas/{name}",
                                            "components": OPENAPI["components"]})


def test_typescript_takes_valid_calls_and_refuses_mistakes(server, tmp_path):
    run(ROOT / "tools/node-modules", cwd=ROOT)
    (tmp_path / "node_modules").symlink_to(ROOT / "node_modules")
    shutil.copy(ROOT / "tests/clients/typescript/calls.mts", tmp_path)

    run(TOOLS / "openapi-typescript", ROOT / "api/openapi.json", "-o", "slosh.ts", cwd=tmp_path)
    run(TOOLS / "tsc", "--strict", "--target", "es2022", "--module", "nodenext", "--skipLibCheck", "calls.mts",
        cwd=tmp_path)

    assert json.loads(run("node", "calls.mjs", server.url, cwd=tmp_path)) == {
        "listed": True, "gravity": "3.0", "applied": 3, "tick": 2, "jar": ["0.50", 2, 2], "hashLength": 16,
        "picked": True, "touchedAt": 2, "allowed": ["watch", "fill"],
        "springs": True, "cells": 32 * 16, "dented": True, "width": 32, "rendered": 32 * 18 * 4, "rows": 16,
        "atlas": [32, 32], "presets": True, "health": "string", "limit": True, "refused": "/damping"}


@pytest.mark.parametrize("example", slosh("examples").stdout.decode().split())
def test_an_example_fits_as_it_is_put_patched_and_given_back(server, example):
    path = f"/v1/scenes/{example}"
    validator("scene").validate(server.get(f"/v1/examples/{example}").json)

    server.put(f"{path}?example={example}", {"clock": "manual"})
    given = server.get(path + "?assets=list").json
    for form in ("live_scene", "scene", "scene_patch"):
        validator(form).validate(given)


def test_what_is_written_in_other_ways_is_given_back_as_the_document_says(server):
    scene = server.scene({
        "a": {"type": "body", "size": 2, "rotation": 30, "scale": 2, "position": {"x": 1, "y": 2}},
        "b": {"type": "body", "points": [{"x": 0, "y": 0}, [1, 0], [0, 1]], "material": {"color": [1, 0, 0]}},
        "c": {"type": "container", "rotation": {"x": 0, "y": 0, "z": 0, "w": 1}, "mesh": {"shape": "jar"}},
        "d": {"type": "surface", "material": {"flowmap": {"x": 1, "y": 0}, "gradient": [[0, "red"], [1, "blue"]]}},
        "e": {"type": "sprite", "size": 3}, "f": {"type": "pattern"}}, background={"r": 1, "g": 0, "b": 0})
    validator("live_scene").validate(scene.document())


def test_real_events_fit_the_document(server):
    scene = server.scene({
        "sea": {"type": "water", "spray": 1, "rain": 5}, "river": {"type": "surface", "mesh": "quad"},
        "pool": {"type": "basin", "cells": [16, 16], "spray": 1, "rain": 5, "position": [50, 0, 0]},
        "leaf": {"type": "sprite", "floats_on": "pool", "position": [50, 0, 0]}, "cells": {"type": "pattern"},
        "crate": {"type": "body", "position": [0, 3.2], "velocity": [0, -5]},
        "jar": {"type": "container", "mesh": "jar", "open": True, "rotation": 120, "position": [-20, 9]}})

    with server.open(scene.path + "/events") as stream:
        events = [read_event(stream)]
        scene.impact("pool", x=50, z=0)
        scene.step(15)
        while events[-1][0] != "state" or events[-1][1]["tick"] < 15:
            events.append(read_event(stream))
        last = events[-1][1]
        server.delete(scene.path)
        events += iter(lambda: read_event(stream), None)

    for name, data in events:
        validator("event").validate({"event": name, "data": data})
    assert {name for name, _ in events} == {"state", "splash", "end"}
    assert {"body", "z"} <= {key for name, data in events if name == "splash" for key in data}
    assert last["liquid"]["streams"] and last["objects"]["leaf"]["afloat"]
    assert all(last["objects"][name]["particles"]["rain"] for name in ("sea", "pool"))


def test_real_socket_messages_fit_the_document(server):
    scene = server.scene({"sea": {"type": "water", "rain": 5}, "pool": {"type": "basin", "cells": [16, 16]},
                          "jar": {"type": "container"}})
    requests = [{"id": 1, "commands": [{"op": "impact", "object": "sea", "x": 0}]}, {"id": "two", "step": {"ticks": 9}},
                {"id": 3, "watch": {"fps": 20}}, {"commands": [{"op": "reset", "object": "absent"}]}]
    seen = set()

    def checked(message):
        validator("socket_message").validate({key: value for key, value in message.items() if key != "data"})
        return message["type"]

    with Socket(scene, format="h264", width=64, height=36, state=True, buffers=True) as socket:
        seen.add(checked(socket.hello))
        for request in requests:
            validator("socket_request").validate(request)
            socket.send(**request)
        while not seen >= {"picture", "state", "buffer", "answer", "error"}:
            seen.add(checked(socket.read()))
        server.delete(scene.path)
        checked(socket.end())


@pytest.mark.parametrize("patch, valid", [
    ({"objects": {"sea": {"swell": {"height": None}}, "gone": None}, "camera": None}, True),
    ({"objects": {"sea": {"swell": {"hight": 1}}}}, False),
    ({"objects": {"sea": {"position": {"x": 1}}}}, True),
    ({"gravity": "low"}, False),
])
def test_the_schema_of_a_patch_agrees_with_the_server(server, patch, valid):
    scene = server.scene({"sea": {"type": "water"}})
    assert validator("scene_patch").is_valid(patch) == valid
    server.patch(scene.path, patch, status=200 if valid else 422)
