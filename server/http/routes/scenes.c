/* Whole scenes: listing, creating, reading, patching, deleting and stepping them. */
#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "http/request.h"
#include "scene/examples.h"

/* A step that may cost more, in units of LIMIT_WORK, leaves the HTTP thread. */
#define QUICK_WORK 1e6

/* How much a document may grow between a GET and a PUT, by edits and another layout. */
#define ROOM_FOR_EDITS 1.125

enum { FRESH_NAME_DIGITS = 16 };

Scene *scenes_read_body(Request *request, const AssetSet *kept) {
    /* With an example, a body is a patch to it. */
    const char *example = request->query.example;
    if (*example)
        return example_load(example, request->json, kept, &request->error);

    if (!body_require_json(request))
        return NULL;
    return scene_parse(request->json, &(SceneOrigin){.kept = kept}, &request->error);
}

/* Takes `scene`; NULL is a failure. */
static bool install(Request *request, Scene *scene) {
    if (!scene)
        return false;

    if (!request->live->exists)
        reply_created(request, NULL);
    return request_set_scene(request, scene);
}

bool scenes_replace(Request *request, Scene *scene) {
    if (!install(request, scene))
        return false;
    return reply_document(request, scene_print(scene, ASSETS_LISTED));
}

static cJSON *describe_entry(Live *live) {
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", live->name);

    Error error;
    if (!live_check_openable(live, &error))
        cJSON_AddStringToObject(entry, "error", error.detail);
    return entry;
}

static bool list_scenes(Request *request) {
    /* One more than a page tells whether there is a next. */
    size_t limit = (size_t)request->query.limit;
    LiveList page = {0};
    registry_collect(request->http->engine->registry, request->query.after, limit + 1, NULL, NULL, &page);

    cJSON *json = cJSON_CreateObject();
    cJSON *scenes = cJSON_AddArrayToObject(json, "scenes");
    for (size_t i = 0; i < page.count && i < limit; i++)
        json_push(scenes, describe_entry(page.items[i]));

    if (page.count > limit)
        cJSON_AddStringToObject(json, "next", page.items[limit - 1]->name);
    else
        cJSON_AddNullToObject(json, "next");

    int64_t total = metric_value(METRIC_SCENES) + metric_value(METRIC_SCENES_SET_ASIDE);
    cJSON_AddNumberToObject(json, "total", (double)total);

    live_list_free(&page);
    return reply_document(request, json);
}

static bool choose_name(Request *request) {
    const char *wished = request->query.name;
    if (!*wished)
        return system_random_hex(request->scene_name, FRESH_NAME_DIGITS + 1, &request->error);

    if (!text_check_name(wished, "scene", &request->error))
        return query_refuse(request);
    text_copy(request->scene_name, NAME_SIZE, wished);
    return true;
}

static bool create_scene(Request *request) {
    if (request->live->exists)
        return error_set(&request->error, ERROR_CONFLICT, "there is already a scene \"%s\"",
                         request->scene_name);

    Scene *scene = scenes_read_body(request, NULL);
    if (!install(request, scene))
        return false;

    cJSON *document = scene_print(scene, ASSETS_LISTED);
    cJSON_AddStringToObject(document, "name", request->scene_name);
    return reply_document(request, document);
}

static bool put_scene(Request *request) {
    const AssetSet *kept = request->scene ? &request->scene->assets : NULL;
    Scene *scene = scenes_read_body(request, kept);
    return scenes_replace(request, scene);
}

static void note_document_size(Http *http, size_t size) {
    size_t largest = http->largest_document;
    while (size > largest) {
        /* A failure brings `largest` up to date. */
        bool stored = atomic_compare_exchange_weak(&http->largest_document, &largest, size);
        if (stored)
            return;
    }
}

static bool get_scene(Request *request) {
    if (!timeline_review(request->scene, &request->error))
        return false;

    cJSON *document = scene_print(request->scene, (AssetPrinting)request->query.assets);
    if (!reply_document(request, document))
        return false;

    note_document_size(request->http, request->text.size);
    return true;
}

/* A document with its files may be larger than any request that built it, and has to come back in. */
static bool check_large_document(const Request *request, double bytes, Error *error) {
    if (bytes <= (double)request->http->largest_document * ROOM_FOR_EDITS)
        return true;
    return limit_check(LIMIT_BODY_BYTES, bytes, ERROR_TOO_LARGE, error);
}

static bool patch_scene(Request *request) {
    if (!body_require_json(request))
        return false;

    Scene *scene = scene_patch(request->scene, request->json, &request->scene->assets, &request->error);
    return scenes_replace(request, scene);
}

static bool delete_scene(Request *request) {
    request->status = MHD_HTTP_NO_CONTENT;
    if (!request_set_scene(request, NULL))
        return false;

    /* What works on a copy of the scene goes too. What would create it anew comes after this, and stays. */
    watch_cancel_scene(request->http, request->scene_name, ROUTE_DELETES | ROUTE_CREATES);
    return true;
}

typedef struct {
    double ticks;
} Step;

static const Field step_fields[] = {INTEGER(Step, ticks, "1", 0, 1e15, "How many."), {0}};

/* What a timeline's put or patch costs depends on the object it meets, which an estimate may not know. */
static bool is_quick_step(const Scene *scene, double ticks) {
    if (scene_work(scene, ticks) > QUICK_WORK)
        return false;
    return !timeline_makes_objects(scene, scene->tick + (uint64_t)ticks);
}

static bool step_scene(Request *request) {
    Step step = {.ticks = 1};
    if (request->json && !fields_parse(step_fields, request->json, NULL, &step, &request->error))
        return false;
    if (!request->on_worker && !is_quick_step(request->scene, step.ticks))
        return request_move_to_worker(request);

    if (!request_step(request, step.ticks))
        return false;

    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)request->live->scene->tick);
    return reply_json(request, json);
}

enum { TAKES_DOCUMENT = ROUTE_SCENE | ROUTE_CREATES | ROUTE_JSON | ROUTE_BODY_OPTIONAL | ROUTE_SLOW };

const Route scene_routes[] = {
    {"POST", SCENE_PATH "/step", step_scene, ROUTE_SCENE | ROUTE_JSON | ROUTE_BODY_OPTIONAL, .id = "step",
     .summary = "Advance a manual clock.", .body = "step", .answer = "stepped"},
    {"GET", SCENE_PATH, get_scene, ROUTE_SCENE | ROUTE_SLOW, QUERY(KEY_ASSETS), .id = "getScene",
     .summary = "The document, with defaults and state. It can be PUT back.", .answer = "live_scene"},
    {"PUT", SCENE_PATH, put_scene, TAKES_DOCUMENT, QUERY(KEY_EXAMPLE),
     .check_large_body = check_large_document, .id = "putScene",
     .summary = "Create a scene, or start it afresh. Uploaded assets stay.", .body = "scene",
     .answer = "live_scene", .statuses = "200 201"},
    {"PATCH", SCENE_PATH, patch_scene, ROUTE_SCENE | ROUTE_JSON | ROUTE_SLOW, .id = "patchScene",
     .summary = "Change a scene, keeping its motion.", .body = "patch", .answer = "live_scene"},
    {"DELETE", SCENE_PATH, delete_scene, ROUTE_SCENE | ROUTE_DELETES | ROUTE_SLOW, .id = "deleteScene",
     .summary = "Delete a scene, and end its streams.", .statuses = "204"},
    {"GET", "/v1/scenes", list_scenes, .query = QUERY(KEY_LIMIT, KEY_AFTER), .id = "listScenes",
     .summary = "List scenes, in order of name.", .answer = "scene_list"},
    {"POST", "/v1/scenes", create_scene, TAKES_DOCUMENT, QUERY(KEY_EXAMPLE, KEY_NAME), .prepare = choose_name,
     .check_large_body = check_large_document, .id = "createScene",
     .summary = "Create a scene under a fresh name, given back as `name`.", .body = "scene",
     .answer = "live_scene", .statuses = "201"},
    {0},
};
