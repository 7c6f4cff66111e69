/* The server itself: health, metrics, examples, and the files compiled in. */
#include <string.h>

#include "base/embedded.h"
#include "engine/metrics.h"
#include "http/request.h"
#include "scene/examples.h"

bool about_health(Request *request) {
    return reply_json(request, cJSON_Parse("{\"status\":\"alive\"}"));
}

bool about_info(Request *request) {
    const Engine *engine = request->http->engine;
    cJSON *json = engine_describe(engine->render_queue);
    cJSON_AddBoolToObject(json, "durable", engine->journal != NULL);
    cJSON *list = cJSON_AddArrayToObject(json, "routes");
    Buffer line = {0};
    for (const Route *route = routes; route->path; route++) {
        buffer_truncate(&line, 0);
        buffer_printf(&line, "%s %s", route->method, route->path);
        json_push(list, cJSON_CreateString((const char *)line.data));
    }
    buffer_free(&line);
    return reply_document(request, json);
}

bool about_metrics(Request *request) {
    request->media_type = "text/plain; version=0.0.4; charset=utf-8";
    metrics_print(&request->text);
    return true;
}

bool about_examples(Request *request) {
    cJSON *json = cJSON_CreateObject();
    json_add(json, "examples", examples_list());
    return reply_document(request, json);
}

bool about_example(Request *request) {
    cJSON *document = example_document(request->name, &request->error);
    return document && reply_document(request, document);
}

static const char *media_type_of(const char *path) {
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".svg", "image/svg+xml"},
                                           {".json", "application/json"}};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (strcmp(strrchr(path, '.'), types[i][0]) == 0)
            return types[i][1];
    }
    return "application/octet-stream";
}

bool about_file(Request *request) {
    const EmbeddedFile *file =
        request->route->flags & ROUTE_PUBLIC
            ? embedded_find("clients/web/", *request->name ? request->name : "index.html")
            : embedded_find("api", request->route->path);
    if (!file)
        return error_set(&request->error, ERROR_NOT_FOUND, "the viewer has no file \"%s\"", request->name);
    reply_header(request, "Content-Security-Policy",
                 "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'self'");
    return reply_bytes(request, media_type_of(file->path), file->data, file->size);
}
