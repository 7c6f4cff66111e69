/* The server itself: health, metrics, examples, presets, and the files compiled in. */
#include <string.h>

#include "base/embedded.h"
#include "http/request.h"
#include "scene/examples.h"
#include "scene/presets.h"

static bool get_health(Request *request) {
    return reply_json(request, cJSON_Parse("{\"status\":\"alive\"}"));
}

static cJSON *list_routes(void) {
    cJSON *list = cJSON_CreateArray();
    Buffer line = {0};
    for (const Route *route = routes_all(); route->path; route++) {
        buffer_truncate(&line, 0);
        buffer_printf(&line, "%s %s", route->method, route->path);
        json_push(list, cJSON_CreateString((const char *)line.data));
    }
    buffer_free(&line);
    return list;
}

static bool get_info(Request *request) {
    const Engine *engine = request->http->engine;
    cJSON *json = engine_describe(engine->render_queue);
    cJSON_AddBoolToObject(json, "durable", engine->journal != NULL);
    json_add(json, "routes", list_routes());
    return reply_document(request, json);
}

static bool get_metrics(Request *request) {
    request->media_type = "text/plain; version=0.0.4; charset=utf-8";
    engine_print_metrics(request->http->engine, &request->text);
    return true;
}

static bool list_examples(Request *request) {
    cJSON *json = cJSON_CreateObject();
    json_add(json, "examples", examples_list());
    return reply_document(request, json);
}

static bool list_presets(Request *request) {
    cJSON *json = cJSON_CreateObject();
    json_add(json, "presets", presets_list());
    return reply_document(request, json);
}

static bool get_example(Request *request) {
    cJSON *document = example_document(request->name, &request->error);
    if (!document)
        return false;
    return reply_document(request, document);
}

static const char *media_type_of(const char *path) {
    static const struct {
        const char *ending, *media_type;
    } types[] = {
        {".html", "text/html; charset=utf-8"}, {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},   {".svg", "image/svg+xml"},
        {".json", "application/json"},
    };

    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < COUNT_OF(types); i++) {
        if (strcmp(ending, types[i].ending) == 0)
            return types[i].media_type;
    }
    return RAW_BYTES;
}

static bool reply_embedded(Request *request, const char *directory, const char *name) {
    const EmbeddedFile *file = embedded_find(directory, name);
    if (!file)
        return error_set(&request->error, ERROR_NOT_FOUND, "the viewer has no file \"%s\"", name);

    reply_header(request, "Content-Security-Policy",
                 "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'self'");
    return reply_bytes(request, media_type_of(file->path), file->data, file->size);
}

static bool get_api_file(Request *request) {
    return reply_embedded(request, "api", request->route->path);
}

static bool get_viewer(Request *request) {
    return reply_embedded(request, "clients/web/", "index.html");
}

static bool get_viewer_file(Request *request) {
    return reply_embedded(request, "clients/web/", request->name);
}

const Route about_routes[] = {
    {"GET", "/v1/examples", list_examples, ROUTE_SLOW, .id = "listExamples",
     .summary = "List the built-in scenes.", .answer = "example_list"},
    {"GET", "/v1/examples/{name}", get_example, ROUTE_SLOW, .id = "getExample",
     .summary = "A built-in scene's document.", .answer = "scene"},
    {"GET", "/v1/presets", list_presets, .id = "listPresets",
     .summary = "List the presets, with their fields.", .answer = "preset_list"},
    {"GET", "/v1/info", get_info, .id = "getInfo", .summary = "The version, renderer, limits and routes.",
     .answer = "info"},
    {"GET", "/healthz", get_health, ROUTE_PUBLIC, .id = "getHealth",
     .summary = "Answers while the process lives.", .answer = "status"},
    {"GET", "/metrics", get_metrics, .id = "getMetrics", .summary = "Prometheus metrics.",
     .answer = "text/plain"},
    {"GET", "/openapi.json", get_api_file, .id = "getOpenApi", .summary = "This document.",
     .answer = "any_object"},
    {"GET", "/scene.schema.json", get_api_file, .id = "getSchema", .summary = "The JSON Schema of a scene.",
     .answer = "any_object"},
    {"GET", "/", get_viewer, ROUTE_PUBLIC, .id = "getViewer", .summary = "The viewer.",
     .answer = "text/html"},
    {"GET", "/viewer/{name}", get_viewer_file, ROUTE_PUBLIC, .id = "getViewerFile",
     .summary = "One of the viewer's files.", .answer = "text/html text/css text/javascript image/svg+xml"},
    {0},
};
