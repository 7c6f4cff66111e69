"""Builds the OpenAPI document from the routes and the scene schema that the program prints.

Only the shapes of answers, and of bodies that the scene schema lacks, are written here.
"""
import json
from typing import Any

Json = dict[str, Any]

SUCCESSES = {"101": "The WebSocket is open.",
             "200": "Done.", "201": "Created.", "204": "Done.", "304": "It matches If-None-Match."}
PROBLEMS = {
    "400": "The body is not JSON, or the path or query is wrong.",
    "401": "A token is needed.",
    "403": "The token may only read, or the Origin or Host is not allowed.",
    "404": "There is no such scene, object, asset or example.",
    "409": "The scene's present state does not allow this.",
    "412": "If-Match or If-None-Match does not hold.",
    "413": "The body is over a limit.",
    "422": "The content is not allowed, and `pointer` says where; or it is too much work.",
    "429": "A queue is full, or there are too many scenes. See Retry-After.",
    "503": "Out of memory or connections, no EGL, or stopping. See Retry-After.",
    "507": "The data directory could not be written. The change was not made.",
}

NUMBER: Json = {"type": "number"}
COUNT: Json = {"type": "integer", "minimum": 0}
TEXT: Json = {"type": "string"}
FLAG: Json = {"type": "boolean"}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def array(items: Json, length: int = 0) -> Json:
    return {"type": "array", "items": items} | ({"minItems": length, "maxItems": length} if length else {})


def record(required: Json, optional: Json | None = None) -> Json:
    return {"type": "object", "required": list(required), "additionalProperties": False,
            "properties": required | (optional or {})}


def answer_schemas(limits: list[str]) -> Json:
    vector = array(NUMBER, 3)
    return {
        "problem": record({"status": COUNT, "title": TEXT, "detail": TEXT}, {"pointer": TEXT}),
        "object_state": record(
            {"position": vector, "rotation": vector, "scale": vector, "asleep": FLAG},
            {"level": NUMBER, "wobble": array(NUMBER, 2), "velocity": vector, "angular_velocity": NUMBER,
             "submerged": NUMBER, "mass": NUMBER, "drops": COUNT, "moving": FLAG, "fill": NUMBER, "volume": NUMBER,
             "color": array(NUMBER, 4), "afloat": FLAG}),
        "live_object": ref("object") | {"required": ["state"], "properties": {"state": ref("object_state")}},
        "live_scene": ref("scene") | {"required": ["state", "objects", "camera"], "properties": {
            "state": record({"tick": COUNT, "time": NUMBER, "hash": TEXT | {"pattern": "^[0-9a-f]{16}$"},
                             "liquid": record({"in_flight": NUMBER, "lost": NUMBER})}),
            "objects": {"additionalProperties": ref("live_object")}}},
        "scene_list": record({"scenes": array(record({"name": TEXT}, {"error": TEXT})),
                              "next": {"type": ["string", "null"]}, "total": COUNT}),
        "applied": record({"tick": COUNT}, {"applied": COUNT, "springs_hit": COUNT}),
        "displacement": record({"tick": COUNT, "count": COUNT, "values": array(NUMBER)},
                               {"x0": NUMBER, "dx": NUMBER, "z0": NUMBER, "dz": NUMBER, "rows": COUNT,
                                "columns": COUNT}),
        "sample": record({"tick": COUNT, "displacement": NUMBER, "surface_y": NUMBER, "distance": NUMBER}),
        "asset_state": record({"media_type": TEXT, "bytes": COUNT},
                              {key: COUNT for key in ("width", "height", "vertices", "triangles")}
                              | {"bounds": array(vector, 2)}),
        "status": record({"status": TEXT}),
        "example_list": record({"examples": array(record({"name": TEXT, "description": TEXT}))}),
        "preset_list": record({"presets": array(record({"type": TEXT, "name": TEXT, "description": TEXT,
                                                        "fields": {"type": "object"}}))}),
        "info": record({"version": TEXT, "vector_path": TEXT, "processors": COUNT, "durable": FLAG,
                        "limits": record({name: COUNT for name in limits}), "routes": array(TEXT)},
                       {key: TEXT for key in ("device", "renderer", "gl_version", "render_error")}),
    }


def inline_schemas(definitions: Json) -> Json:
    """Shapes that routes name, but that are too slight to be components."""
    impact = {"anyOf": [ref(name) for name in definitions if name.endswith("_impact")]}
    return {
        "any_object": {"type": "object"},
        "patch": {"type": "object", "description": "An RFC 7386 merge patch. null restores a default."},
        "impacts": {"anyOf": [impact, array(impact)]},
        "commands": array(ref("command")),
        "step": record({}, {"ticks": COUNT | {"default": 1}}),
        "stepped": record({"tick": COUNT}),
    }


def content(shape: str, inline: Json) -> Json:
    """A route's `body` or `answer` is the name of a JSON schema, or the media types of raw bytes."""
    if "/" not in shape:
        return {"application/json": {"schema": inline.get(shape, ref(shape))}}
    without_parameters = shape.split(";")[0]
    return {media_type: {} for media_type in without_parameters.split()}


def path_parameters(path: str) -> list[Json]:
    return [{"name": segment[1:-1], "in": "path", "required": True, "schema": ref("name")}
            for segment in path.split("/") if segment.startswith("{")]


def query_parameters(keys: Json) -> list[Json]:
    """`keys` is the schema of an object with a property for each key."""
    parameters = []
    for name, field in keys["properties"].items():
        schema = {key: value for key, value in field.items() if key not in ("description", "x-kind")}
        parameters.append({"name": name, "in": "query", "description": field["description"], "schema": schema,
                           "required": name in keys.get("required", [])})
    return parameters


def success(route: Json, status: str, inline: Json) -> Json:
    response: Json = {"description": SUCCESSES[status]}
    if "answer" in route and status != "304":
        response["content"] = content(route["answer"], inline)

    headers = route.get("headers", "").split()
    if status == "201":
        headers.append("Location")
    if headers:
        response["headers"] = {header: {"required": True, "schema": TEXT} for header in headers}
    return response


def problem_statuses(route: Json) -> list[str]:
    statuses = {"400", "401", "403", "404", "422", "429", "503"}
    if "{scene}" in route["path"]:
        statuses |= {"409", "412"}
    if route["method"] != "GET":
        statuses |= {"409", "412", "413", "507"}
    return sorted(statuses)


def operation(route: Json, inline: Json) -> Json:
    described: Json = {"operationId": route["id"], "summary": route["summary"]}
    if "query" in route:
        described["parameters"] = query_parameters(route["query"])
    if "body" in route:
        described["requestBody"] = {"required": not route["body_optional"], "content": content(route["body"], inline)}
    if route["public"]:
        described["security"] = []

    successes = {status: success(route, status, inline) for status in route["statuses"].split()}
    problems = {status: {"$ref": f"#/components/responses/{status}"} for status in problem_statuses(route)}
    return described | {"responses": successes | problems}


def paths(routes: list[Json], inline: Json) -> Json:
    described: Json = {}
    for route in sorted(routes, key=lambda route: str(route["path"])):
        entry = described.setdefault(route["path"], {})
        if "{" in route["path"]:
            entry["parameters"] = path_parameters(route["path"])
        entry[route["method"].lower()] = operation(route, inline)
    return described


def build(scene_schema: Json, routes: list[Json], info: Json) -> Json:
    scene = json.loads(json.dumps(scene_schema).replace("#/$defs/", "#/components/schemas/"))
    del scene["$schema"]
    definitions = scene.pop("$defs")

    problem = {"application/problem+json": {"schema": ref("problem")}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Slosh", "version": info["version"],
                 "description": "Water simulation and rendering. Metres, seconds and degrees; +Y is up. "
                                "A JSON body is read as JSON whatever its Content-Type."},
        "servers": [{"url": "/"}],
        "security": [{}, {"bearer": []}, {"readToken": []}],
        "paths": paths(routes, inline_schemas(definitions)),
        "components": {
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"},
                                "readToken": {"type": "apiKey", "in": "query", "name": "token"}},
            "responses": {status: {"description": text, "content": problem} for status, text in PROBLEMS.items()},
            "schemas": {"scene": scene} | definitions | answer_schemas(list(info["limits"])),
        },
    }
