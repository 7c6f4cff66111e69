/* Objects. Every change here is put into the form of commands. */
#include <string.h>

#include "http/request.h"

/* More impacts than this in one request leave the HTTP thread. */
enum { QUICK_IMPACTS = 32 };

/* "/0/value/size" becomes "/value/size". */
static void drop_first_pointer_step(Error *error) {
    if (!*error->pointer)
        return;

    const char *rest = error->pointer + 1;
    rest += strcspn(rest, "/");
    memmove(error->pointer, rest, strlen(rest) + 1);
}

/* Makes a command of a body's JSON object, by adding what the path says. */
static bool add_op_and_object(Request *request, cJSON *command, CommandOp op) {
    if (!cJSON_IsObject(command))
        return error_invalid(&request->error, "expected an object, not %s", json_summary(command).text);

    static const char *const added_keys[] = {"op", "object"};
    for (size_t i = 0; i < COUNT_OF(added_keys); i++) {
        const char *key = added_keys[i];
        if (json_get(command, key))
            return error_invalid_at(&request->error, key, "unknown field \"%s\"; the path says that here",
                                    key);
    }

    cJSON_AddItemToObjectCS(command, "op", cJSON_CreateStringReference(operations[op].name));
    cJSON_AddItemToObjectCS(command, "object", cJSON_CreateStringReference(request->name));
    return true;
}

/* Applies the body, which may be absent, as one command. The request's `json` becomes a batch of that one. */
static bool apply_body(Request *request, CommandOp op, CommandResults *results) {
    bool body_is_value = op == OP_PUT || op == OP_PATCH;
    cJSON *command = request->json;
    if (body_is_value || !command)
        command = cJSON_CreateObject();
    if (body_is_value)
        json_add(command, "value", request->json);

    request->json = cJSON_CreateArray();
    json_push(request->json, command);
    if (!request->json || !request->json->child)
        return error_no_memory(&request->error);

    if (!add_op_and_object(request, command, op))
        return false;
    if (request_apply(request, request->json, results))
        return true;

    /* The pointer leads into the batch, and has to lead into the body. */
    drop_first_pointer_step(&request->error);
    if (body_is_value)
        drop_first_pointer_step(&request->error);
    return false;
}

/* Printed directly, since impacts are the most frequent requests there are. */
static bool reply_results(Request *request, const CommandResults *results, bool with_count) {
    Buffer *text = &request->text;
    buffer_printf(text, "{\"tick\":%llu", (unsigned long long)request->scene->tick);
    if (with_count)
        buffer_printf(text, ",\"applied\":%zu", results->count);
    if (results->counts_hits)
        buffer_printf(text, ",\"springs_hit\":%lld", (long long)results->points_hit);
    buffer_text(text, "}\n");

    request->media_type = "application/json";
    return true;
}

static bool apply_body_and_report(Request *request, CommandOp op) {
    CommandResults results;
    if (!apply_body(request, op, &results))
        return false;
    return reply_results(request, &results, false);
}

/* By name, since a change may have replaced the request's `object`. */
static bool get_object(Request *request) {
    Object *object = scene_find(request->scene, request->name);
    return reply_document(request, object_print(object));
}

static bool apply_body_and_print(Request *request, CommandOp op) {
    if (!body_require_json(request))
        return false;

    CommandResults results;
    if (!apply_body(request, op, &results))
        return false;

    if (results.created > 0)
        reply_created(request, "objects");
    return get_object(request);
}

static bool put_object(Request *request) {
    return apply_body_and_print(request, OP_PUT);
}

static bool patch_object(Request *request) {
    return apply_body_and_print(request, OP_PATCH);
}

static bool delete_object(Request *request) {
    request->status = MHD_HTTP_NO_CONTENT;

    CommandResults results;
    return apply_body(request, OP_DELETE, &results);
}

static bool apply_impact_list(Request *request) {
    if (!request->on_worker && cJSON_GetArraySize(request->json) > QUICK_IMPACTS)
        return request_move_to_worker(request);

    size_t index = 0;
    for (cJSON *impact = request->json->child; impact; impact = impact->next) {
        if (!add_op_and_object(request, impact, OP_IMPACT))
            return error_within_index(&request->error, index);
        index++;
    }

    CommandResults results;
    if (!request_apply(request, request->json, &results))
        return false;
    return reply_results(request, &results, false);
}

static bool post_impacts(Request *request) {
    if (!body_require_json(request))
        return false;
    if (cJSON_IsArray(request->json))
        return apply_impact_list(request);
    return apply_body_and_report(request, OP_IMPACT);
}

static bool put_transform(Request *request) {
    if (!body_require_json(request))
        return false;
    return apply_body_and_report(request, OP_TRANSFORM);
}

static bool post_fill(Request *request) {
    if (!body_require_json(request))
        return false;
    return apply_body_and_report(request, OP_FILL);
}

static bool post_reset(Request *request) {
    return apply_body_and_report(request, OP_RESET);
}

static bool post_commands(Request *request) {
    if (!body_require_json(request))
        return false;

    CommandResults results;
    if (!request_apply(request, request->json, &results))
        return false;
    return reply_results(request, &results, true);
}

const Route object_routes[] = {
    {"POST", OBJECT_PATH "/impacts", post_impacts, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_JSON, .id = "impact",
     .summary = "Splash water, knock a container or push a body.", .body = "impacts", .answer = "applied"},
    {"PUT", OBJECT_PATH "/transform", put_transform, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_JSON,
     .id = "transform", .summary = "Move, turn or scale an object.", .body = "transform",
     .answer = "applied"},
    {"POST", OBJECT_PATH "/fill", post_fill, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_JSON, .permission = MAY_FILL,
     .id = "fill", .summary = "Raise or lower a container's liquid.", .body = "fill", .answer = "applied"},
    {"POST", OBJECT_PATH "/reset", post_reset, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_JSON, .id = "reset",
     .summary = "Calm an object at once.", .answer = "applied"},
    {"GET", OBJECT_PATH, get_object, ROUTE_SCENE | ROUTE_OBJECT, .id = "getObject",
     .summary = "The object, with defaults and state.", .answer = "live_object"},
    {"PUT", OBJECT_PATH, put_object, ROUTE_SCENE | ROUTE_JSON | ROUTE_SLOW, .id = "putObject",
     .summary = "Create an object, or start it afresh.", .body = "object", .answer = "live_object",
     .statuses = "200 201"},
    {"PATCH", OBJECT_PATH, patch_object, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_JSON | ROUTE_SLOW,
     .id = "patchObject", .summary = "Change an object, keeping its motion.", .body = "patch",
     .answer = "live_object"},
    {"DELETE", OBJECT_PATH, delete_object, ROUTE_SCENE | ROUTE_OBJECT, .id = "deleteObject",
     .summary = "Delete an object.", .statuses = "204"},
    {"POST", SCENE_PATH "/commands", post_commands, ROUTE_SCENE | ROUTE_JSON | ROUTE_SLOW,
     .id = "applyCommands", .summary = "Apply commands, all or none.", .body = "commands",
     .answer = "applied"},
    {0},
};
