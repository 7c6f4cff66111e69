/* Numbers for clients that draw for themselves. */
#include <stdlib.h>

#include "engine/displacement.h"
#include "http/request.h"

enum { QUICK_SAMPLE_CELLS = 1 << 16 };

static bool refuse_type(Request *request, const char *missing) {
    return error_set(&request->error, ERROR_NOT_FOUND, "\"%s\" is a %s, which has no %s", request->name,
                     request->object->type->name, missing);
}

/* Copies the object, so that `answer` can work on the request's `view` once the scene is unlocked. */
static bool answer_from_view(Request *request, Handler *answer) {
    request->view = view_of_object(request->scene, request->object, &request->error);
    if (!request->view)
        return false;

    reply_tick_header(request, request->scene->tick);
    request->after_unlock = answer;
    return true;
}

static bool answer_from_buffer(Request *request, Handler *answer) {
    const Object *object = request->object;
    const ObjectType *type = object->type;
    if (!type->displacement)
        return refuse_type(request, "displacement buffer");

    bool is_quick = type->displacement_is_quick && type->displacement_is_quick(object);
    if (!is_quick && !request->on_worker)
        return request_move_to_worker(request);
    return answer_from_view(request, answer);
}

/* The caller frees the values. */
static bool compute_displacement(Request *request, Displacement *displacement) {
    const ViewItem *item = &request->view->items[0];
    *displacement = (Displacement){0};
    if (!item->type->displacement(item, request->view, displacement))
        return request_refuse_unfinished(request);
    return true;
}

static bool reply_displacement_json(Request *request) {
    Displacement displacement;
    if (!compute_displacement(request, &displacement))
        return false;

    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)request->view->tick);
    bool printed = displacement_print(&displacement, json);
    free(displacement.values);
    if (!printed) {
        cJSON_Delete(json);
        return request_refuse_unfinished(request);
    }
    return reply_json(request, json);
}

static bool reply_displacement_file(Request *request, void (*write)(const Displacement *, Buffer *)) {
    Displacement displacement;
    if (!compute_displacement(request, &displacement))
        return false;

    request->media_type = RAW_BYTES;
    write(&displacement, &request->text);
    free(displacement.values);
    return true;
}

static bool reply_displacement_f32(Request *request) {
    return reply_displacement_file(request, displacement_write_f32);
}

static bool reply_displacement_npy(Request *request) {
    return reply_displacement_file(request, displacement_write_npy);
}

static bool reply_displacement_png(Request *request) {
    Displacement displacement;
    if (!compute_displacement(request, &displacement))
        return false;

    double range = displacement_write_png(&displacement, &request->text);
    free(displacement.values);
    reply_header(request, "Slosh-Range", RANGE_FORMAT, 0.0 - range, range);
    request->media_type = "image/png";
    return true;
}

static bool reply_normals(Request *request) {
    Displacement displacement;
    if (!compute_displacement(request, &displacement))
        return false;

    displacement_write_normals(&displacement, &request->text);
    free(displacement.values);
    request->media_type = "image/png";
    return true;
}

static bool get_displacement_json(Request *request) {
    return answer_from_buffer(request, reply_displacement_json);
}

static bool get_displacement_f32(Request *request) {
    return answer_from_buffer(request, reply_displacement_f32);
}

static bool get_displacement_npy(Request *request) {
    return answer_from_buffer(request, reply_displacement_npy);
}

static bool get_displacement_png(Request *request) {
    return answer_from_buffer(request, reply_displacement_png);
}

static bool get_normals(Request *request) {
    if (!request->object->type->buffer_is_grid)
        return refuse_type(request, "normal map");
    return answer_from_buffer(request, reply_normals);
}

static bool reply_mesh(Request *request) {
    const ViewItem *item = &request->view->items[0];
    if (!item->type->write_mesh(item, request->view, &request->text))
        return request_refuse_unfinished(request);

    request->media_type = "model/obj";
    return true;
}

static bool get_mesh(Request *request) {
    if (!request->object->type->write_mesh)
        return refuse_type(request, "displaced mesh");
    return answer_from_view(request, reply_mesh);
}

static bool reply_sample(Request *request, SurfaceSample sample, uint64_t tick) {
    double surface_y = sample.rest_y + sample.displacement;
    double y = field_given(request->query.y) ? request->query.y : sample.rest_y;

    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)tick);
    cJSON_AddNumberToObject(json, "displacement", sample.displacement);
    cJSON_AddNumberToObject(json, "surface_y", surface_y);
    cJSON_AddNumberToObject(json, "distance", y - surface_y);
    return reply_json(request, json);
}

static bool reply_sample_of_view(Request *request) {
    const ViewItem *item = &request->view->items[0];
    SurfaceSample sample = item->type->sample_view(item, request->query.x, request->query.z);
    return reply_sample(request, sample, request->view->tick);
}

static bool get_sample(Request *request) {
    const Object *object = request->object;
    const ObjectType *type = object->type;
    if (type->sample) {
        SurfaceSample sample = type->sample(object, request->scene, request->query.x, request->query.z);
        reply_tick_header(request, request->scene->tick);
        return reply_sample(request, sample, request->scene->tick);
    }
    if (!type->sample_view)
        return refuse_type(request, "surface to sample");

    /* A grid's height at one place is a sum over all of it. */
    bool is_slow = type->buffer_is_grid && type->displacement_count(object) > QUICK_SAMPLE_CELLS;
    if (is_slow && !request->on_worker)
        return request_move_to_worker(request);
    return answer_from_view(request, reply_sample_of_view);
}

const Route buffer_routes[] = {
    {"GET", OBJECT_PATH "/displacement", get_displacement_json, ROUTE_SCENE | ROUTE_OBJECT,
     .permission = MAY_WATCH, .id = "getDisplacement",
     .summary = "One value for each spring of a water, cell of a basin, or vertex of a surface.",
     .answer = "displacement", .headers = "Slosh-Tick"},
    {"GET", OBJECT_PATH "/displacement.f32", get_displacement_f32, ROUTE_SCENE | ROUTE_OBJECT,
     .permission = MAY_WATCH, .id = "getDisplacementF32", .summary = "The same as little-endian float32.",
     .answer = RAW_BYTES, .headers = "Slosh-Tick"},
    {"GET", OBJECT_PATH "/displacement.npy", get_displacement_npy, ROUTE_SCENE | ROUTE_OBJECT,
     .permission = MAY_WATCH, .id = "getDisplacementNpy", .summary = "The same as a NumPy file.",
     .answer = RAW_BYTES, .headers = "Slosh-Tick"},
    {"GET", OBJECT_PATH "/displacement.png", get_displacement_png, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_SLOW,
     .permission = MAY_WATCH, .id = "getDisplacementPng",
     .summary = "The same in 16-bit grey. Slosh-Range has the heights of black and white.",
     .answer = "image/png", .headers = "Slosh-Tick Slosh-Range"},
    {"GET", OBJECT_PATH "/normals.png", get_normals, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_SLOW,
     .permission = MAY_WATCH, .id = "getNormals", .summary = "A basin's surface as an OpenGL normal map.",
     .answer = "image/png", .headers = "Slosh-Tick"},
    {"GET", OBJECT_PATH "/mesh.obj", get_mesh, ROUTE_SCENE | ROUTE_OBJECT | ROUTE_SLOW,
     .permission = MAY_WATCH, .id = "getMesh",
     .summary = "A surface's displaced mesh, in its own space and the buffer's vertex order.",
     .answer = "model/obj", .headers = "Slosh-Tick"},
    {"GET", OBJECT_PATH "/sample", get_sample, ROUTE_SCENE | ROUTE_OBJECT, QUERY(KEY_X, KEY_Y, KEY_Z),
     .permission = MAY_WATCH, .id = "sample", .summary = "A water's or a basin's surface at one place.",
     .answer = "sample", .headers = "Slosh-Tick"},
    {0},
};
