/* Objects. Every change here is put into the form of commands. */
#include <string.h>

#include "http/request.h"

enum { QUICK_IMPACTS = 32 };

static bool apply(Request *request, const cJSON *commands, CommandResults *results) {
    return request_unless(request, engine_apply(request->http->engine, request->live, commands, results,
                                                request_receipt(request), &request->error));
}

static void drop_pointer_step(Error *error) {
    size_t length = *error->pointer ? 1 + strcspn(error->pointer + 1, "/") : 0;
    memmove(error->pointer, error->pointer + length, strlen(error->pointer + length) + 1);
}

static bool address(Request *request, cJSON *command, CommandOp op) {
    if (!cJSON_IsObject(command))
        return error_invalid(&request->error, "expected an object, not %s", json_summary(command).text);
    const char *taken = json_get(command, "op") ? "op" : json_get(command, "object") ? "object" : NULL;
    if (taken)
        return error_invalid_at(&request->error, taken, "unknown field \"%s\"; the path says that here",
                                taken);
    cJSON_AddItemToObjectCS(command, "op", cJSON_CreateStringReference(command_ops[op]));
    cJSON_AddItemToObjectCS(command, "object", cJSON_CreateStringReference(request->name));
    return true;
}

/* Applies the body as one command. The pointer of an error is made to fit the body again. */
static bool apply_one(Request *request, CommandOp op, CommandResults *results) {
    bool wraps = op == OP_PUT || op == OP_PATCH;
    cJSON *body = request->json, *command = wraps || !body ? cJSON_CreateObject() : body;
    request->json = cJSON_CreateArray();
    if (wraps)
        json_add(command, "value", body);
    json_push(request->json, command);
    if (!request->json || !request->json->child)
        return error_no_memory(&request->error);
    if (!address(request, request->json->child, op))
        return false;
    if (apply(request, request->json, results))
        return true;
    for (int steps = wraps ? 2 : 1; steps > 0; steps--)
        drop_pointer_step(&request->error);
    return false;
}

static bool reply_results(Request *request, const CommandResults *results, bool with_count) {
    request->media_type = "application/json";
    buffer_printf(&request->text, "{\"tick\":%llu", (unsigned long long)request->scene->tick);
    if (with_count)
        buffer_printf(&request->text, ",\"applied\":%zu", results->count);
    if (results->counts_springs)
        buffer_printf(&request->text, ",\"springs_hit\":%lld", (long long)results->springs_hit);
    buffer_text(&request->text, "}\n");
    return true;
}

bool objects_get(Request *request) {
    return reply_document(request, object_print(scene_find(request->scene, request->name)));
}

bool objects_put(Request *request) {
    CommandResults results;
    if (!request_needs_body(request) || !apply_one(request, OP_PUT, &results))
        return false;
    if (results.created) {
        request->status = MHD_HTTP_CREATED;
        reply_header(request, "Location", "/v1/scenes/%s/objects/%s", request->scene_name, request->name);
    }
    return objects_get(request);
}

bool objects_patch(Request *request) {
    CommandResults results;
    return request_needs_body(request) && apply_one(request, OP_PATCH, &results) && objects_get(request);
}

bool objects_delete(Request *request) {
    CommandResults results;
    request->status = MHD_HTTP_NO_CONTENT;
    return apply_one(request, OP_DELETE, &results);
}

bool objects_impact(Request *request) {
    CommandResults results;
    if (!request_needs_body(request))
        return false;
    if (!cJSON_IsArray(request->json))
        return apply_one(request, OP_IMPACT, &results) && reply_results(request, &results, false);
    if (!request->on_worker && cJSON_GetArraySize(request->json) > QUICK_IMPACTS)
        return request->wants_worker = true;
    size_t index = 0;
    for (cJSON *impact = request->json->child; impact; impact = impact->next, index++) {
        if (!address(request, impact, OP_IMPACT))
            return error_within_index(&request->error, index);
    }
    return apply(request, request->json, &results) && reply_results(request, &results, false);
}

bool objects_transform(Request *request) {
    CommandResults results;
    return request_needs_body(request) && apply_one(request, OP_TRANSFORM, &results) &&
           reply_results(request, &results, false);
}

bool objects_reset(Request *request) {
    CommandResults results;
    return apply_one(request, OP_RESET, &results) && reply_results(request, &results, false);
}

bool objects_commands(Request *request) {
    CommandResults results;
    return request_needs_body(request) && apply(request, request->json, &results) &&
           reply_results(request, &results, true);
}
