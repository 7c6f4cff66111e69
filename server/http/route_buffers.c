/* Numbers for clients that draw for themselves. */
#include <stdlib.h>
#include <string.h>

#include "engine/events.h"
#include "http/request.h"

static bool lacks(Request *request, const char *what) {
    return error_set(&request->error, ERROR_NOT_FOUND, "\"%s\" is a %s, which has no %s", request->name,
                     request->object->type->name, what);
}

/* Format 1.0: the header is padded with spaces so that the data begins at byte 128. */
static void write_npy_header(size_t count, Buffer *out) {
    buffer_append(out, "\x93NUMPY\1\0\x76\0", 10);
    buffer_printf(out, "{'descr': '<f4', 'fortran_order': False, 'shape': (%zu,), }", count);
    buffer_printf(out, "%*s\n", (int)(127 - out->size), "");
}

static bool reply_displacement(Request *request) {
    const View *view = request->view;
    Displacement displacement = {0};
    if (!view->items[0].type->displacement(&view->items[0], view, &displacement))
        return error_no_memory(&request->error);
    const char *ending = strrchr(request->route->path, '.');
    if (ending) {
        if (strcmp(ending, ".npy") == 0)
            write_npy_header(displacement.count, &request->text);
        reply_bytes(request, "application/octet-stream", displacement.values,
                    displacement.count * sizeof(float));
    } else {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddNumberToObject(json, "tick", (double)view->tick);
        displacement_print(&displacement, json);
        reply_json(request, json);
    }
    free(displacement.values);
    return true;
}

static bool answer_from_view(Request *request, Handler *answer) {
    reply_tick_header(request, request->scene->tick);
    request->after_unlock = answer;
    return (request->view = view_of_object(request->scene, request->object, &request->error));
}

bool buffers_displacement(Request *request) {
    const Object *object = request->object;
    if (!object->type->displacement)
        return lacks(request, "displacement buffer");
    bool quick = object->type->displacement_is_quick && object->type->displacement_is_quick(object);
    if (!quick && !request->on_worker)
        return request->wants_worker = true;
    return answer_from_view(request, reply_displacement);
}

static bool reply_mesh(Request *request) {
    const ViewItem *item = &request->view->items[0];
    request->media_type = "model/obj";
    return item->type->write_mesh(item, request->view, &request->text) || error_no_memory(&request->error);
}

bool buffers_mesh(Request *request) {
    return request->object->type->write_mesh ? answer_from_view(request, reply_mesh)
                                             : lacks(request, "displaced mesh");
}

bool buffers_sample(Request *request) {
    const Object *water = request->object;
    if (!water->type->sample)
        return lacks(request, "surface to sample");
    SurfaceSample sample = water->type->sample(water, scene_time(request->scene), request->query.x, 0);
    double displacement = sample.displacement, level = sample.rest_y;
    double y = field_given(request->query.y) ? request->query.y : level;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)request->scene->tick);
    cJSON_AddNumberToObject(json, "displacement", displacement);
    cJSON_AddNumberToObject(json, "surface_y", level + displacement);
    cJSON_AddNumberToObject(json, "distance", y - (level + displacement));
    reply_tick_header(request, request->scene->tick);
    return reply_json(request, json);
}
