"""Builds the OpenAPI document from the routes and the scene schema that the program prints.

Written here are only the shapes of plain answers, and of bodies that the scene schema lacks.
"""
import documents
import socket_messages
import states
from json_shapes import COUNT, FLAG, NUMBER, TEXT, Json, array, by_name, record, ref

SUCCESSES = {"101": "The WebSocket is open.",
             "200": "Done.", "201": "Created.", "204": "Done.", "304": "It matches If-None-Match."}
PROBLEMS = {
    "400": "The body is not JSON, or the path or query is wrong.",
    "401": "A token is needed, or this one is wrong or has expired.",
    "403": "The token does not allow this, or the Origin or Host is not allowed.",
    "404": "There is no such scene, object, asset or example.",
    "409": "The scene's present state does not allow this.",
    "412": "If-Match or If-None-Match does not hold.",
    "413": "The body is over a limit.",
    "422": "The content is not allowed, and `pointer` says where; or it is too much work.",
    "429": "A queue is full, a scoped token is over its rate, or there are too many scenes. See Retry-After.",
    "503": "Out of memory or connections, no EGL, or stopping. See Retry-After.",
    "507": "The data directory could not be written. The change was not made.",
}

# Each member of a socket's request, and the route whose body it holds.
SOCKET_REQUESTS = {"touch": "touch", "commands": "applyCommands", "step": "step"}

FIELDS_PARAMETER = {
    "name": "fields", "in": "query", "required": False, "style": "form", "explode": True,
    "description": "Each member is a key of its own, and sets that field of the scene: objects.jar.fill=0.7.",
    "schema": by_name({"anyOf": [TEXT, NUMBER, FLAG]}),
}


def atlas_schema() -> Json:
    size = {"w": COUNT, "h": COUNT}
    box = record({"x": COUNT, "y": COUNT} | size)
    frame = record({"frame": box, "rotated": FLAG, "trimmed": FLAG, "spriteSourceSize": box,
                    "sourceSize": record(size), "duration": NUMBER})
    meta = record({"app": TEXT, "image": TEXT, "format": TEXT, "size": record(size), "scale": TEXT, "fps": NUMBER})
    return record({"frames": by_name(frame), "animations": by_name(array(TEXT)), "meta": meta})


def answer_schemas(limits: list[str]) -> Json:
    return {
        "problem": record({"status": COUNT, "title": TEXT, "detail": TEXT}, {"pointer": TEXT}),
        "scene_list": record({"scenes": array(record({"name": TEXT}, {"error": TEXT})),
                              "next": {"type": ["string", "null"]}, "total": COUNT}),
        "applied": record({"tick": COUNT}, {"applied": COUNT, "springs_hit": COUNT}),
        "touched": record({"tick": COUNT, "object": {"type": ["string", "null"]}}, {"point": array(NUMBER)}),
        "picked": record({"tick": COUNT, "hits": array(record({"object": TEXT, "point": array(NUMBER)}))}),
        "sample": record({"tick": COUNT, "displacement": NUMBER, "surface_y": NUMBER, "distance": NUMBER}),
        "atlas": atlas_schema(),
        "token": record({"token": TEXT, "scene": TEXT, "allow": array(TEXT), "expires_in": COUNT, "expires_at": COUNT,
                         "max_side": COUNT, "rate": COUNT}),
        "status": record({"status": TEXT}),
        "example_list": record({"examples": array(record({"name": TEXT, "description": TEXT}))}),
        "preset_list": record({"presets": array(record({"type": TEXT, "name": TEXT, "description": TEXT,
                                                        "fields": ref("object_patch")}))}),
        "info": record({"version": TEXT, "vector_path": TEXT, "processors": COUNT, "durable": FLAG,
                        "limits": record({name: COUNT for name in limits}), "routes": array(TEXT)},
                       {key: TEXT for key in ("device", "renderer", "gl_version", "render_error")}),
    }


def inline_schemas(definitions: Json) -> Json:
    """Shapes that routes name, but that are too slight to be components."""
    impact = {"anyOf": [ref(name) for name in definitions if name.endswith("_impact")]}
    return {
        "any_object": {"type": "object", "additionalProperties": True},
        "scene_or_patch": {"anyOf": [ref("scene"), ref("scene_patch")],
                           "description": "A scene or, with `example`, a patch to that."},
        "impacts": {"anyOf": [impact, array(impact)]},
        "commands": array(ref("command")),
        "step": record({}, {"ticks": COUNT | {"description": "1 if left out."}}),
        "stepped": record({"tick": COUNT}),
    }


def content(shape: str, inline: Json) -> Json:
    """A route's `body` or `answer` is the name of a JSON schema, or the media types of raw bytes."""
    if "/" not in shape:
        return {"application/json": {"schema": inline.get(shape, ref(shape))}}
    if shape == "text/event-stream":
        return {shape: {"schema": ref("event")}}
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
        shape = "created_scene" if route["id"] == "createScene" else route["answer"]
        response["content"] = content(shape, inline)

    headers = route.get("headers", "").split()
    if status == "201":
        headers.append("Location")
    if headers:
        response["headers"] = {header.rstrip("?"): {"required": not header.endswith("?"), "schema": TEXT}
                               for header in headers}
    return response


def problem_statuses(route: Json) -> list[str]:
    statuses = {"400", "401", "403", "404", "422", "429", "503"}
    if "{scene}" in route["path"]:
        statuses |= {"409", "412"}
    if route["method"] != "GET":
        statuses |= {"409", "412", "413", "507"}
    return sorted(statuses)


def body_shape(route: Json) -> str:
    if route["body"] == "patch":
        return "object_patch" if "{object}" in route["path"] else "scene_patch"
    if route["body"] == "scene" and "example" in route.get("query", {}).get("properties", {}):
        return "scene_or_patch"
    return str(route["body"])


def operation(route: Json, inline: Json) -> Json:
    described: Json = {"operationId": route["id"], "summary": route["summary"]}
    if "query" in route:
        described["parameters"] = query_parameters(route["query"])
    if route["sets_fields"]:
        described["parameters"].append(FIELDS_PARAMETER)
    if "body" in route:
        described["requestBody"] = {"required": not route["body_optional"],
                                    "content": content(body_shape(route), inline)}
    if route["public"]:
        described["security"] = []
    if "permission" in route:
        described["description"] = f"A scoped token needs `{route['permission']}`."
        described["x-permission"] = route["permission"]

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


def socket_schemas(routes: list[Json], kinds: list[str], inline: Json) -> Json:
    socket = next(route for route in routes if route["path"].endswith("/socket"))
    bodies = {route["id"]: inline.get(route["body"], ref(route["body"])) for route in routes if "body" in route}
    requests = {member: bodies[route] for member, route in SOCKET_REQUESTS.items()}
    return socket_messages.schemas(kinds, documents.plain(documents.as_put(socket["query"])), requests)


def build(scene_schema: Json, routes: list[Json], info: Json) -> Json:
    kinds = documents.kinds_of(scene_schema)
    inline = inline_schemas(scene_schema["$defs"])
    schemas = documents.schemas(scene_schema) | states.schemas(kinds) | socket_schemas(routes, kinds, inline)
    schemas |= {route["body"]: documents.plain(documents.as_put(route["body_schema"]))
                for route in routes if "body_schema" in route}

    problem = {"application/problem+json": {"schema": ref("problem")}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Slosh", "version": info["version"],
                 "description": "Water simulation and rendering. Metres, seconds and degrees; +Y is up. "
                                "A JSON body is read as JSON whatever its Content-Type."},
        "servers": [{"url": "/"}],
        "security": [{}, {"bearer": []}, {"readToken": []}],
        "paths": paths(routes, inline),
        "components": {
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"},
                                "readToken": {"type": "apiKey", "in": "query", "name": "token"}},
            "responses": {status: {"description": text, "content": problem} for status, text in PROBLEMS.items()},
            "schemas": schemas | answer_schemas(list(info["limits"])),
        },
    }
