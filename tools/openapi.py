"""Builds the OpenAPI document around the scene schema that the program prints."""
import json
from typing import Any

Json = dict[str, Any]

SCENE = "/v1/scenes/{scene}"
OBJECT = SCENE + "/objects/{object}"
PICTURES = {"png": "image/png", "jpg": "image/jpeg", "webp": "image/webp", "rgba": "application/octet-stream"}
BYTES = "application/octet-stream"
PROBLEMS = {
    "400": "The body is not JSON, or the path or query is wrong.",
    "401": "A token is needed.",
    "403": "The token may only read, or the Origin or Host is not allowed.",
    "404": "There is no such scene, object, asset or example.",
    "409": "The scene's present state does not allow this.",
    "412": "If-Match does not hold the ETag of the scene's snapshot, or If-None-Match: * found a scene.",
    "413": "The body is over a limit.",
    "422": "The content is not allowed; `pointer` says where.",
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
             "submerged": NUMBER, "mass": NUMBER}),
        "live_object": ref("object") | {"required": ["state"], "properties": {"state": ref("object_state")}},
        "live_scene": ref("scene") | {"required": ["state", "objects", "camera"], "properties": {
            "state": record({"tick": COUNT, "time": NUMBER, "hash": TEXT | {"pattern": "^[0-9a-f]{16}$"}}),
            "objects": {"additionalProperties": ref("live_object")}}},
        "scene_list": record({"scenes": array(record({"name": TEXT})), "next": {"type": ["string", "null"]},
                              "total": COUNT}),
        "applied": record({"tick": COUNT}, {"applied": COUNT, "springs_hit": COUNT}),
        "displacement": record({"tick": COUNT, "count": COUNT, "values": array(NUMBER)},
                               {"x0": NUMBER, "dx": NUMBER}),
        "sample": record({"tick": COUNT, "displacement": NUMBER, "surface_y": NUMBER, "distance": NUMBER}),
        "asset_state": record({"media_type": TEXT, "bytes": COUNT},
                              {key: COUNT for key in ("width", "height", "vertices", "triangles")}),
        "status": record({"status": TEXT}),
        "example_list": record({"examples": array(record({"name": TEXT, "description": TEXT}))}),
        "info": record({"version": TEXT, "vector_path": TEXT, "processors": COUNT, "durable": FLAG,
                        "limits": record({name: COUNT for name in limits}), "routes": array(TEXT)},
                       {key: TEXT for key in ("device", "renderer", "gl_version", "render_error")}),
    }


def query(name: str, description: str, schema: Json, required: bool = False) -> Json:
    return {"name": name, "in": "query", "description": description, "schema": schema, "required": required}


def picture_keys(samples: int) -> list[Json]:
    side = {"type": "integer", "minimum": 1}
    return [query("width", "In pixels.", side | {"default": 640}),
            query("height", "In pixels.", side | {"default": 360}),
            query("quality", "For JPEG and WebP. WebP at 100 is lossless.", side | {"maximum": 100, "default": 85}),
            query("samples", "1 is fastest; 4 has the best edges.", {"enum": [1, 4], "default": samples})]


FPS = query("fps", "At most this many a second.", NUMBER | {"minimum": 0.1, "maximum": 240, "default": 30})
TIME = query("time", "Scene time, in seconds.", NUMBER | {"minimum": 0, "default": 0})
EXAMPLE = query("example", "Start from this built-in scene. A body is then a merge patch to it.", TEXT)
PATCH: Json = {"type": "object", "description": "An RFC 7386 merge patch. null restores a default."}


def content(body: Json | str) -> Json:
    """A schema stands for JSON, and a string for raw bytes of those media types."""
    if isinstance(body, str):
        return {media_type: {} for media_type in body.split()}
    return {"application/json": {"schema": body}}


class Routes:
    def __init__(self) -> None:
        self.paths: Json = {}

    def add(self, method: str, path: str, name: str, summary: str, answer: Json | str | None,
            body: Json | str | None = None, keys: list[Json] | None = None, statuses: str = "200",
            headers: str = "", body_optional: bool = False, public: bool = False) -> None:
        meanings = {"200": "Done.", "201": "Created.", "204": "Done.", "304": "It matches If-None-Match."}
        responses: Json = {}
        for status in statuses.split():
            responses[status] = {"description": meanings[status]}
            if answer is not None and status != "304":
                responses[status]["content"] = content(answer)
            names = headers.split() + (["Location"] if status == "201" else [])
            if names:
                responses[status]["headers"] = {header: {"required": True, "schema": TEXT} for header in names}
        problems = ["400", "401", "403", "404", "429", "503"]
        if method != "GET":
            problems += ["409", "412", "413", "422", "507"]
        elif any(key["name"] == "width" for key in keys or []):
            problems += ["422"]
        responses |= {status: {"$ref": f"#/components/responses/{status}"} for status in sorted(problems)}
        operation: Json = {"operationId": name, "summary": summary}
        if keys:
            operation["parameters"] = keys
        if body is not None:
            operation["requestBody"] = {"required": not body_optional, "content": content(body)}
        if public:
            operation["security"] = []
        entry = self.paths.setdefault(path, {})
        if "{" in path:
            entry["parameters"] = [{"name": part[1:-1], "in": "path", "required": True, "schema": ref("name")}
                                   for part in path.split("/") if part.startswith("{")]
        entry[method.lower()] = operation | {"responses": responses}


def add_scene_routes(routes: Routes) -> None:
    add, live = routes.add, ref("live_scene")
    add("GET", "/v1/scenes", "listScenes", "List scenes, in order of name.", ref("scene_list"), keys=[
        query("limit", "At most this many.", COUNT | {"minimum": 1, "maximum": 1000, "default": 100}),
        query("after", "The `next` of the page before.", TEXT)])
    add("POST", "/v1/scenes", "createScene", "Create a scene under a fresh name, given back as `name`.", live,
        ref("scene"), [EXAMPLE, query("name", "Use this name, if it is free.", TEXT)], "201", body_optional=True)
    add("PUT", SCENE, "putScene", "Create a scene, or start it afresh. Uploaded assets stay.", live, ref("scene"),
        [EXAMPLE], "200 201", body_optional=True)
    add("GET", SCENE, "getScene", "The document, with defaults and state. It can be PUT back.", live, keys=[
        query("assets", "Which assets carry their data: those the document gave, all (embed), or none (list).",
              {"enum": ["given", "embed", "list"], "default": "given"})])
    add("PATCH", SCENE, "patchScene", "Change a scene, keeping its motion.", live, PATCH)
    add("DELETE", SCENE, "deleteScene", "Delete a scene, and end its streams.", None, statuses="204")
    add("POST", SCENE + "/step", "step", "Advance a manual clock.", record({"tick": COUNT}),
        record({}, {"ticks": COUNT | {"default": 1}}), body_optional=True)
    add("POST", SCENE + "/commands", "applyCommands", "Apply commands, all or none.", ref("applied"),
        array(ref("command")))
    asset, files = SCENE + "/assets/{name}", "image/png image/jpeg model/obj"
    add("PUT", asset, "putAsset", "Upload a PNG, JPEG or OBJ. Objects that use it follow.", ref("asset_state"),
        files, statuses="200 201")
    add("GET", asset, "getAsset", "The file, as it was given.", files)
    add("DELETE", asset, "deleteAsset", "Delete an asset that is not in use.", None, statuses="204")
    add("GET", SCENE + "/snapshot", "getSnapshot", "The whole live scene as one file.", BYTES,
        headers="Slosh-Tick ETag")
    add("PUT", SCENE + "/snapshot", "putSnapshot", "Create or replace a scene from a snapshot.", live, BYTES,
        statuses="200 201")


def add_object_routes(routes: Routes) -> None:
    add, live = routes.add, ref("live_object")
    impact = {"anyOf": [ref(f"{kind}_impact") for kind in ("water", "container", "body")]}
    add("PUT", OBJECT, "putObject", "Create an object, or start it afresh.", live, ref("object"), statuses="200 201")
    add("GET", OBJECT, "getObject", "The object, with defaults and state.", live)
    add("PATCH", OBJECT, "patchObject", "Change an object, keeping its motion.", live, PATCH)
    add("DELETE", OBJECT, "deleteObject", "Delete an object.", None, statuses="204")
    add("POST", OBJECT + "/impacts", "impact", "Splash water, knock a container or push a body.", ref("applied"),
        {"anyOf": [impact, array(impact)]})
    add("PUT", OBJECT + "/transform", "transform", "Move, turn or scale an object.", ref("applied"), ref("transform"))
    add("POST", OBJECT + "/reset", "reset", "Calm an object at once.", ref("applied"))
    add("GET", OBJECT + "/displacement", "getDisplacement",
        "One value for each spring of a water, or vertex of a surface.", ref("displacement"), headers="Slosh-Tick")
    add("GET", OBJECT + "/displacement.f32", "getDisplacementF32", "The same as little-endian float32.", BYTES,
        headers="Slosh-Tick")
    add("GET", OBJECT + "/displacement.npy", "getDisplacementNpy", "The same as a NumPy file.", BYTES,
        headers="Slosh-Tick")
    add("GET", OBJECT + "/mesh.obj", "getMesh",
        "A surface's displaced mesh, in its own space and the buffer's vertex order.", "model/obj",
        headers="Slosh-Tick")
    add("GET", OBJECT + "/sample", "sample", "A water's surface at one place.", ref("sample"), keys=[
        query("x", "In the world.", NUMBER, required=True), query("y", "Left out, the resting level.", NUMBER),
        query("z", "Ignored by water that is seen from the side.", NUMBER)],
        headers="Slosh-Tick")


def add_picture_routes(routes: Routes) -> None:
    add = routes.add
    for ending, media_type in PICTURES.items():
        add("GET", f"{SCENE}/frame.{ending}", f"getFrame{ending.title()}",
            "The scene now. Top row first, straight alpha.", media_type, keys=picture_keys(4), statuses="200 304",
            headers="Slosh-Tick ETag")
        add("POST", f"/v1/render.{ending}", f"render{ending.title()}", "Draw a document. Nothing is kept.",
            media_type, ref("scene"), picture_keys(4) + [TIME, EXAMPLE], headers="Slosh-Tick", body_optional=True)
    add("GET", SCENE + "/stream.mjpeg", "streamFrames", "JPEG frames as they come, each with a Slosh-Tick.",
        "multipart/x-mixed-replace", keys=picture_keys(1) + [FPS])
    add("GET", SCENE + "/events", "streamEvents", "Server-Sent Events: `state`, `splash` and `end`.",
        "text/event-stream", keys=[FPS])


def add_server_routes(routes: Routes) -> None:
    add = routes.add
    add("GET", "/v1/examples", "listExamples", "List the built-in scenes.", ref("example_list"))
    add("GET", "/v1/examples/{name}", "getExample", "A built-in scene's document.", ref("scene"))
    add("GET", "/v1/examples/{name}/frame.jpg", "getExampleFrame", "A still of a built-in scene.", "image/jpeg",
        keys=picture_keys(4) + [TIME], headers="Slosh-Tick")
    add("GET", "/v1/info", "getInfo", "The version, renderer, limits and routes.", ref("info"))
    add("GET", "/healthz", "getHealth", "Answers while the process lives.", ref("status"), public=True)
    add("GET", "/readyz", "getReadiness", "Draws a test picture and checks it.", ref("status"), public=True)
    add("GET", "/metrics", "getMetrics", "Prometheus metrics.", "text/plain")
    add("GET", "/openapi.json", "getOpenApi", "This document.", {"type": "object"})
    add("GET", "/scene.schema.json", "getSchema", "The JSON Schema of a scene.", {"type": "object"})
    add("GET", "/", "getViewer", "The viewer.", "text/html", public=True)
    add("GET", "/viewer/{name}", "getViewerFile", "One of the viewer's files.",
        "text/html text/css text/javascript image/svg+xml", public=True)


def build(scene_schema: Json, info: Json) -> Json:
    scene = json.loads(json.dumps(scene_schema).replace("#/$defs/", "#/components/schemas/"))
    del scene["$schema"]
    definitions = scene.pop("$defs")
    routes = Routes()
    for add_routes in (add_scene_routes, add_object_routes, add_picture_routes, add_server_routes):
        add_routes(routes)
    problem = {"application/problem+json": {"schema": ref("problem")}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Slosh", "version": info["version"],
                 "description": "Water simulation and rendering. Metres, seconds and degrees; +Y is up. "
                                "A JSON body is read as JSON whatever its Content-Type."},
        "servers": [{"url": "/"}],
        "security": [{}, {"bearer": []}, {"readToken": []}],
        "paths": routes.paths,
        "components": {
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"},
                                "readToken": {"type": "apiKey", "in": "query", "name": "token"}},
            "responses": {status: {"description": text, "content": problem} for status, text in PROBLEMS.items()},
            "schemas": {"scene": scene} | definitions | answer_schemas(list(info["limits"])),
        },
    }
