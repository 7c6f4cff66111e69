"""Writes the files that follow from the program's own tables: the schema, the OpenAPI document and the reference.

usage: python3 tools/generate.py [SLOSH_BINARY]
Build again afterwards, since the first two are compiled in.
"""
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import documents
import openapi
import states
from json_shapes import Json, record

ROOT = Path(__file__).resolve().parent.parent


def laid_out(value: Any, indent: str = "") -> str:
    """JSON with whatever fits kept on one line."""
    line = json.dumps(value, ensure_ascii=False)
    if len(line) + len(indent) <= 110 or not isinstance(value, (dict, list)):
        return line
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + laid_out(item, inner) for item in value) + f"\n{indent}]"
    members = (f"{inner}{json.dumps(key)}: {laid_out(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(members) + f"\n{indent}}}"


def allowed(field: Json) -> str:
    kind = field["x-kind"]
    if "enum" in field:
        return ", ".join(f"`{choice}`" for choice in field["enum"])
    if kind in ("number", "integer"):
        text = f"{'whole, ' if kind == 'integer' else ''}{field['minimum']:.10g} to {field['maximum']:.10g}"
    else:
        text = {"color": "colour", "subtree": "", "group": ""}.get(kind, kind)
    return f"{text} {field['x-unit']}" if "x-unit" in field else text


def rows(schema: Json, prefix: str = "", skipped: tuple[str, ...] = ()) -> list[str]:
    lines = []
    for name, field in schema["properties"].items():
        if field.get("x-kind", "ignored") == "ignored" or name in skipped:
            continue
        default = field.get("default", {})
        shown = "required" if name in schema.get("required", []) else ""
        shown = shown if default == {} else f"`{json.dumps(default)}`"
        lines.append(f"| `{prefix}{name}` | {shown} | {allowed(field)} | {field['description']} |")
        for option in [field] + field.get("anyOf", []):
            if "properties" in option and field["x-kind"] in ("group", "background"):
                lines += rows(option, f"{prefix}{name}.")
    return lines


def table(lines: list[str]) -> list[str]:
    return ["| Field | Default | Allowed | Meaning |", "|---|---|---|---|", *lines, ""]


def form(schema: Json) -> str:
    if schema["type"] != "array":
        return {"integer": "whole number", "string": "text"}.get(schema["type"], str(schema["type"]))
    if "maxItems" in schema and schema["items"]["type"] == "number":
        return f"{schema['maxItems']} numbers"
    return "list"


def member_rows(schema: Json, prefix: str) -> list[str]:
    lines = []
    for name, member in schema["properties"].items():
        if "properties" in member:
            lines += member_rows(member, f"{prefix}{name}.")
        else:
            lines.append(f"| `{prefix}{name}` | {form(member)} | {member['description']} |")
    return lines


def members(schema: Json, prefix: str = "") -> list[str]:
    """A table of what an answer holds."""
    return ["| Read-only | Form | Meaning |", "|---|---|---|", *member_rows(schema, prefix), ""]


def asset_section(asset: Json) -> list[str]:
    return ["## Asset", "", 'An entry of `assets` is `{"uri": "data:image/png;base64,..."}`, or that string alone.', "",
            *table(rows(asset)), *members(states.ASSET_STATE, "state.")]


def events_section() -> list[str]:
    particles = [f"A {kind} with `spray` or `rain` has `particles`, with the lists "
                 f"{', '.join(f'`{name}`' for name in lists)}. {lists['spray']['description']}"
                 for kind, lists in states.PARTICLES.items()]
    return ["## Events", "", "`state`:", "", *members(states.STATE_EVENT),
            "`displacement` is an object, as `GET .../displacement` gives it but for `tick`. A surface's has the first "
            "two members, a water's the first four, and a basin's all.", "",
            *members(record(states.BUFFERS["basin"]), "displacement."), *particles, "",
            "`splash`:", "", *members(states.SPLASH_EVENT), "`end`:", "", *members(states.END_EVENT)]


def reference(schema: Json) -> str:
    definitions = schema["$defs"]
    types = documents.kinds_of(schema)
    common = ("position", "rotation", "scale", "visible")
    shared = {"properties": {name: definitions["sprite"]["properties"][name] for name in common}}
    lines = ["# Field reference", "",
             "Made from the program's field tables by `tools/generate.py`. [Scenes](scenes.md) says how values are "
             "written.", "", "## Scene", "", *table(rows(schema)), *members(states.SCENE_STATE, "state."),
             "## Every object", "", *table(rows(shared)), *members(record(states.EVERY_OBJECT), "state.")]
    for name in types:
        lines += [f"## `{name}`", "", definitions[name]["description"], "",
                  *table(rows(definitions[name], skipped=common))]
        if name in states.ADDED:
            lines += members(record(*states.ADDED[name]), "state.")
        if f"{name}_impact" in definitions:
            lines += ["An impact on it:", "", *table(rows(definitions[f"{name}_impact"]))]
    mesh = definitions["container"]["properties"]["mesh"]["anyOf"][1]
    lines += ["## Mesh", "", "A shape's name, or an object with these.", "", *table(rows(mesh)),
              "## Transform", "", *table(rows(definitions["transform"])),
              "## Fill", "", *table(rows(definitions["fill"])), *asset_section(definitions["asset"]),
              *events_section()]
    return "\n".join(lines)


def generate(binary: str) -> dict[Path, str]:
    schema = json.loads(subprocess.check_output([binary, "schema"]))
    routes = json.loads(subprocess.check_output([binary, "schema", "--routes"]))
    info = json.loads(subprocess.check_output([binary, "info", "--json"]))
    return {ROOT / "api/scene.schema.json": laid_out(schema) + "\n",
            ROOT / "api/openapi.json": laid_out(openapi.build(schema, routes, info)) + "\n",
            ROOT / "docs/reference.md": reference(schema)}


if __name__ == "__main__":
    for path, text in generate(sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "build/slosh")).items():
        path.write_text(text, encoding="utf-8")
