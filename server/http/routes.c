#include <stdio.h>
#include <string.h>

#include "http/request.h"

#define QUERY_NAME(member, help)                                                                             \
    FIELD(Query, member, char[NAME_SIZE], field_text, NULL, help, .count = NAME_SIZE)
#define PICTURE_KEYS(default_samples)                                                                        \
    INTEGER(Query, width, "640", 1, 1e9, "In pixels."), INTEGER(Query, height, "360", 1, 1e9, "In pixels."), \
        INTEGER(Query, quality, "85", 1, 100, "For JPEG and WebP."),                                         \
        INTEGER(Query, samples, default_samples, 1, 4, "1 is fastest; 4 has the best edges.")
#define FPS_KEY NUMBER(Query, fps, "30", 0.1, 240, "At most this many a second.")
#define TIME_KEY NUMBER(Query, time, "0", 0, 1e12, "Scene time, in seconds.")
#define EXAMPLE_KEY QUERY_NAME(example, "A built-in scene, in place of a body.")

static const char *const asset_printings[] = {"given", "embed", "list", NULL};

static const Field list_keys[] = {INTEGER(Query, limit, "100", 1, 1000, "At most this many."),
                                  QUERY_NAME(after, "The `next` of the page before."),
                                  {0}};
static const Field post_keys[] = {EXAMPLE_KEY, QUERY_NAME(name, "The name to use, if it is free."), {0}};
static const Field put_keys[] = {EXAMPLE_KEY, {0}};
static const Field get_keys[] = {
    CHOICE(Query, assets, "\"given\"", asset_printings, "Which assets carry their data."), {0}};
static const Field frame_keys[] = {PICTURE_KEYS("4"), {0}};
static const Field render_keys[] = {PICTURE_KEYS("4"), TIME_KEY, EXAMPLE_KEY, {0}};
static const Field still_keys[] = {PICTURE_KEYS("4"), TIME_KEY, {0}};
static const Field stream_keys[] = {PICTURE_KEYS("1"), FPS_KEY, {0}};
static const Field event_keys[] = {FPS_KEY, {0}};
static const Field sample_keys[] = {
    NUMBER(Query, x, NULL, -WORLD_EDGE, WORLD_EDGE, "where to sample, in the world", .required = true),
    NUMBER(Query, y, NULL, -WORLD_EDGE, WORLD_EDGE, "Left out, the resting level."),
    {0}};

#define S "/v1/scenes/{scene}"
#define O S "/objects/{object}"

enum {
    JSON = ROUTE_JSON,
    SLOW = ROUTE_SLOW,
    SCENE = ROUTE_SCENE,
    NEW_SCENE = ROUTE_SCENE | ROUTE_CREATES,
    OBJECT = ROUTE_SCENE | ROUTE_OBJECT,
};

const Route routes[] = {
    {"POST", O "/impacts", objects_impact, OBJECT | JSON},
    {"PUT", O "/transform", objects_transform, OBJECT | JSON},
    {"POST", O "/reset", objects_reset, OBJECT | JSON},
    {"GET", O "/displacement", buffers_displacement, OBJECT},
    {"GET", O "/displacement.f32", buffers_displacement, OBJECT},
    {"GET", O "/displacement.npy", buffers_displacement, OBJECT},
    {"GET", O "/mesh.obj", buffers_mesh, OBJECT | SLOW},
    {"GET", O "/sample", buffers_sample, OBJECT, sample_keys},
    {"GET", O, objects_get, OBJECT},
    {"PUT", O, objects_put, SCENE | JSON | SLOW},
    {"PATCH", O, objects_patch, OBJECT | JSON | SLOW},
    {"DELETE", O, objects_delete, OBJECT},
    {"POST", S "/step", scenes_step, SCENE | JSON},
    {"POST", S "/commands", objects_commands, SCENE | JSON | SLOW},
    {"GET", S "/frame.png", frames_get, SCENE, frame_keys},
    {"GET", S "/frame.jpg", frames_get, SCENE, frame_keys},
    {"GET", S "/frame.webp", frames_get, SCENE, frame_keys},
    {"GET", S "/frame.rgba", frames_get, SCENE, frame_keys},
    {"GET", S "/stream.mjpeg", streams_mjpeg, SCENE, stream_keys},
    {"GET", S "/events", streams_events, SCENE, event_keys},
    {"GET", S "/assets/{name}", files_get_asset, SCENE | SLOW},
    {"PUT", S "/assets/{name}", files_put_asset, SCENE | SLOW, NULL, files_decode_asset},
    {"DELETE", S "/assets/{name}", files_delete_asset, SCENE | SLOW},
    {"GET", S "/snapshot", files_get_snapshot, SCENE | SLOW},
    {"PUT", S "/snapshot", files_put_snapshot, NEW_SCENE | SLOW, NULL, files_decode_snapshot},
    {"GET", S, scenes_get, SCENE | SLOW, get_keys},
    {"PUT", S, scenes_put, NEW_SCENE | JSON | SLOW, put_keys},
    {"PATCH", S, scenes_patch, SCENE | JSON | SLOW},
    {"DELETE", S, scenes_delete, SCENE | SLOW},
    {"GET", "/v1/scenes", scenes_list, 0, list_keys},
    {"POST", "/v1/scenes", scenes_post, NEW_SCENE | JSON | SLOW, post_keys, scenes_name},
    {"POST", "/v1/render.png", frames_render, JSON | SLOW, render_keys},
    {"POST", "/v1/render.jpg", frames_render, JSON | SLOW, render_keys},
    {"POST", "/v1/render.webp", frames_render, JSON | SLOW, render_keys},
    {"POST", "/v1/render.rgba", frames_render, JSON | SLOW, render_keys},
    {"GET", "/v1/examples", about_examples, SLOW},
    {"GET", "/v1/examples/{name}", about_example, SLOW},
    {"GET", "/v1/examples/{name}/frame.jpg", frames_example, SLOW, still_keys},
    {"GET", "/v1/info", about_info, 0},
    {"GET", "/healthz", about_health, ROUTE_PUBLIC},
    {"GET", "/readyz", frames_ready, ROUTE_PUBLIC},
    {"GET", "/metrics", about_metrics, 0},
    {"GET", "/openapi.json", about_file, 0},
    {"GET", "/scene.schema.json", about_file, 0},
    {"GET", "/", about_file, ROUTE_PUBLIC},
    {"GET", "/viewer/{name}", about_file, ROUTE_PUBLIC},
    {0},
};

typedef struct {
    const char *placeholder, *start; /* the placeholder is what follows the brace */
    size_t length;
} Capture;

static bool path_fits(const char *pattern, const char *path, Capture captures[2]) {
    captures[0] = captures[1] = (Capture){0};
    while (*pattern) {
        if (*pattern == '{') {
            *captures = (Capture){pattern + 1, path, strcspn(path, "/")};
            if (captures->length == 0)
                return false;
            path += captures++->length;
            pattern += strcspn(pattern, "}") + 1;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return *path == '\0';
}

/* Decoded, with a NUL made visible so that it cannot cut the text short. */
static const char *decode(const char *text, size_t length, Buffer *out) {
    buffer_truncate(out, 0);
    text_read_percent(text, length, out);
    for (size_t i = 0; i < out->size; i++)
        out->data[i] = out->data[i] ? out->data[i] : '?';
    return out->failed ? "" : (const char *)out->data;
}

static bool read_name(Request *request, const Capture *capture) {
    bool is_scene = text_starts_with(capture->placeholder, "scene");
    const char *what = is_scene                                           ? "scene"
                       : text_starts_with(capture->placeholder, "object") ? "object"
                                                                          : "file";
    Buffer decoded = {0};
    const char *name = decode(capture->start, capture->length, &decoded);
    bool ok = text_check_name(name, what, &request->error);
    if (ok)
        text_copy(is_scene ? request->scene_name : request->name, NAME_SIZE, name);
    else
        request->error.kind = ERROR_MALFORMED;
    buffer_free(&decoded);
    return ok;
}

static bool refuse_path(Request *request) {
    /* Compared by their last segments, which is where people slip. */
    const char *slash = strrchr(request->path, '/');
    Suggestion suggestion = {.word = slash ? slash : request->path};
    const Route *nearest = routes;
    for (const Route *route = routes; route->path; route++) {
        suggestion_offer(&suggestion, strrchr(route->path, '/'));
        nearest = suggestion.nearest == strrchr(route->path, '/') ? route : nearest;
    }
    bool near = suggestion.distance <= 3 && suggestion.nearest && suggestion.nearest[1];
    return error_set(&request->error, ERROR_NOT_FOUND,
                     "there is no route %.200s; %s%s%s/openapi.json lists them all", request->path,
                     near ? "did you mean " : "", near ? nearest->path : "", near ? "? " : "");
}

bool route_match(Request *request) {
    const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
    char allowed[64] = "";
    for (const Route *route = routes; route->path; route++) {
        Capture captures[2];
        if (!path_fits(route->path, request->path, captures))
            continue;
        if (strcmp(route->method, method) == 0) {
            request->route = route;
            return (!captures[0].start || read_name(request, &captures[0])) &&
                   (!captures[1].start || read_name(request, &captures[1]));
        }
        size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof allowed - used, "%s, %s", route->method,
                 strcmp(route->method, "GET") == 0 ? "HEAD, " : "");
    }
    if (!*allowed)
        return refuse_path(request);
    reply_header(request, "Allow", "%sOPTIONS", allowed);
    if (strcmp(method, "OPTIONS") == 0)
        return true;
    return error_set(&request->error, ERROR_METHOD, "%.20s is not allowed here; use one of %sOPTIONS", method,
                     allowed);
}

typedef struct {
    const Field *fields;
    cJSON *values;
    Buffer key, value;
    Error *error;
} QueryReading;

static bool takes_number(const Field *fields, const char *key) {
    while (fields->name && strcmp(fields->name, key) != 0)
        fields++;
    return fields->kind == &field_number || fields->kind == &field_integer;
}

static enum MHD_Result read_argument(void *context, enum MHD_ValueKind kind, const char *raw_key,
                                     const char *raw_value) {
    QueryReading *reading = context;
    const char *key = decode(raw_key, strlen(raw_key), &reading->key);
    const char *value =
        decode(raw_value ? raw_value : "", raw_value ? strlen(raw_value) : 0, &reading->value);
    if (strcmp(key, "token") == 0 || (!*key && !*value))
        return MHD_YES;
    if (json_get(reading->values, key)) {
        error_format(reading->error, ERROR_MALFORMED, "\"%.80s\" is given twice", key);
        return MHD_NO;
    }
    double number;
    bool is_number = takes_number(reading->fields, key) && text_to_double(value, &number);
    json_add(reading->values, key, is_number ? cJSON_CreateNumber(number) : cJSON_CreateString(value));
    return MHD_YES;
}

bool route_read_query(Request *request) {
    static const Field no_keys[] = {{0}};
    if (!request->route->query &&
        MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, NULL, NULL) == 0)
        return true;
    Error *error = &request->error;
    QueryReading reading = {request->route->query ? request->route->query : no_keys, cJSON_CreateObject(),
                            .error = error};
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, read_argument, &reading);
    bool ok = error->kind == ERROR_NONE &&
              fields_parse(reading.fields, reading.values, NULL, &request->query, error);
    cJSON_Delete(reading.values);
    buffer_free(&reading.key);
    buffer_free(&reading.value);
    return ok || error_set(error, ERROR_MALFORMED, "in the query: %s", error->detail);
}
