/* Whole scenes: listing, creating, reading, patching, deleting and stepping them. */
#include <stdlib.h>

#include "base/system.h"
#include "engine/metrics.h"
#include "http/request.h"
#include "scene/examples.h"

/* A step that may cost more, in units of LIMIT_WORK, leaves the HTTP thread. */
#define QUICK_WORK 1e6

bool request_needs_body(Request *request) {
    return request->json ||
           error_set(&request->error, ERROR_MALFORMED, "the body is empty; this route needs JSON");
}

bool request_defers_large_scene(Request *request) {
    enum { QUICK_BYTES = 2 << 20 };
    return request->wants_worker = !request->on_worker && scene_bytes(request->scene) > QUICK_BYTES;
}

Scene *request_read_scene(Request *request, const AssetSet *kept) {
    const char *example = request->query.example;
    if (!*example)
        return request_needs_body(request)
                   ? scene_parse(request->json, &(SceneOrigin){.kept = kept}, &request->error)
                   : NULL;
    /* With an example, a body is a patch to it. */
    return example_load(example, request->json, kept, &request->error);
}

bool request_set_scene(Request *request, Scene *scene) {
    bool created = !request->scene;
    if (!scene || !request_unless(request, engine_set_scene(request->http->engine, request->live, scene,
                                                            request_receipt(request), &request->error)))
        return false;
    if (created) {
        request->status = MHD_HTTP_CREATED;
        reply_header(request, "Location", "/v1/scenes/%s", request->scene_name);
    }
    cJSON *document = scene_print(scene, ASSETS_LISTED);
    if (request->route->handle == scenes_post)
        cJSON_AddStringToObject(document, "name", request->scene_name);
    return reply_document(request, document);
}

bool scenes_list(Request *request) {
    LiveList page = {0};
    size_t limit = (size_t)request->query.limit;
    registry_collect(request->http->engine->registry, request->query.after, limit + 1, NULL, NULL, &page);
    cJSON *json = cJSON_CreateObject(), *scenes = cJSON_AddArrayToObject(json, "scenes");
    for (size_t i = 0; i < page.count && i < limit; i++) {
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "name", page.items[i]->name);
        json_push(scenes, entry);
    }
    json_add(json, "next",
             page.count > limit ? cJSON_CreateString(page.items[limit - 1]->name) : cJSON_CreateNull());
    cJSON_AddNumberToObject(json, "total", (double)metric_value(METRIC_SCENES));
    live_list_clear(&page);
    free(page.items);
    return reply_document(request, json);
}

bool scenes_name(Request *request) {
    if (!*request->query.name)
        return system_random_hex(request->scene_name, 17, &request->error);
    text_copy(request->scene_name, NAME_SIZE, request->query.name);
    return text_check_name(request->scene_name, "scene", &request->error) ||
           error_set(&request->error, ERROR_MALFORMED, "in the query: %s", request->error.detail);
}

bool scenes_post(Request *request) {
    if (request->scene)
        return error_set(&request->error, ERROR_CONFLICT, "there is already a scene \"%s\"",
                         request->scene_name);
    return scenes_put(request);
}

bool scenes_put(Request *request) {
    return request_set_scene(request,
                             request_read_scene(request, request->scene ? &request->scene->assets : NULL));
}

bool scenes_get(Request *request) {
    return reply_document(request, scene_print(request->scene, (AssetPrinting)request->query.assets));
}

bool scenes_patch(Request *request) {
    return request_needs_body(request) &&
           request_set_scene(
               request, scene_patch(request->scene, request->json, &request->scene->assets, &request->error));
}

bool scenes_delete(Request *request) {
    request->status = MHD_HTTP_NO_CONTENT;
    return request_unless(request, engine_set_scene(request->http->engine, request->live, NULL,
                                                    request_receipt(request), &request->error));
}

bool scenes_step(Request *request) {
    typedef struct {
        double ticks;
    } Step;
    static const Field fields[] = {INTEGER(Step, ticks, "1", 0, 1e15, "How many."), {0}};
    Step step = {1};
    if (request->json && !fields_parse(fields, request->json, NULL, &step, &request->error))
        return false;
    if (!request->on_worker && scene_work(request->scene, step.ticks) > QUICK_WORK)
        return request->wants_worker = true;
    if (!request_unless(request, engine_step(request->http->engine, request->live, step.ticks,
                                             request_receipt(request), &request->error)))
        return false;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)request->scene->tick);
    return reply_json(request, json);
}
