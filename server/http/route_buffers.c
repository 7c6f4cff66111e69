/* Numbers for clients that draw for themselves. */
#include <stdlib.h>
#include <string.h>

#include "engine/events.h"
#include "http/request.h"
#include "scene/surface.h"
#include "scene/water.h"

enum { QUICK_SPRINGS = 2048 };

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
    bool quick =
        object->type == &water_type && ((const WaterState *)object->state)->springs.count <= QUICK_SPRINGS;
    if (!quick && !request->on_worker)
        return request->wants_worker = true;
    return answer_from_view(request, reply_displacement);
}

static bool reply_mesh(Request *request) {
    const ViewItem *item = &request->view->items[0];
    const Mesh *mesh = &item->assets[0]->mesh;
    float(*vertices)[4] = malloc(mesh->vertex_count * sizeof *vertices);
    if (!vertices)
        return error_no_memory(&request->error);
    surface_vertices(item, request->view, vertices);
    float *positions = (float *)vertices;
    for (size_t i = 0; i < mesh->vertex_count; i++)
        memmove(positions + 3 * i, vertices[i], 3 * sizeof *positions);
    request->media_type = "model/obj";
    mesh_write_obj(mesh, positions, &request->text);
    free(vertices);
    return true;
}

bool buffers_mesh(Request *request) {
    return request->object->type == &surface_type ? answer_from_view(request, reply_mesh)
                                                  : lacks(request, "displaced mesh");
}

bool buffers_sample(Request *request) {
    const Object *water = request->object;
    if (water->type != &water_type)
        return lacks(request, "surface to sample");
    double displacement = water_sample(water, scene_time(request->scene), request->query.x);
    double level = water_layout(water->config, &water->pose, 2).level;
    double y = field_given(request->query.y) ? request->query.y : level;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)request->scene->tick);
    cJSON_AddNumberToObject(json, "displacement", displacement);
    cJSON_AddNumberToObject(json, "surface_y", level + displacement);
    cJSON_AddNumberToObject(json, "distance", y - (level + displacement));
    reply_tick_header(request, request->scene->tick);
    return reply_json(request, json);
}
