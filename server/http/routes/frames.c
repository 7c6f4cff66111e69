/* Still pictures, and the readiness check, which is one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "http/request.h"
#include "scene/examples.h"

bool frames_read_spec(Request *request, FrameSpec *spec) {
    const Query *query = &request->query;
    if (!limit_check(LIMIT_FRAME_SIDE, fmax(query->width, query->height), ERROR_MALFORMED, &request->error))
        return false;

    *spec = (FrameSpec){
        .width = (int)query->width,
        .height = (int)query->height,
        .samples = (int)query->samples,
        .quality = (int)query->quality,
        .format = request->route->format,
    };
    return true;
}

/* A frame's ETag is "KEY-SIZE", in hex. A 304 has to give the frame's size or else close the connection, and
 * this way it can do the first without drawing. */
static bool finish_tag(Request *request) {
    size_t used = strlen(request->etag);
    snprintf(request->etag + used, ETAG_SIZE - used, "%zx\"", request->frame->bytes.size);
    return true;
}

static bool get_frame(Request *request) {
    if (request_scene_needs_worker(request))
        return request_move_to_worker(request);

    FrameSpec spec;
    if (!frames_read_spec(request, &spec))
        return false;

    request->media_type = spec.format->media_type;
    reply_tick_header(request, request->scene->tick);

    char tag_start[ETAG_SIZE];
    snprintf(tag_start, sizeof tag_start, "\"%016llx-",
             (unsigned long long)render_queue_key(request->live, &spec));
    if (conditions_find_known(request, tag_start, request->etag)) {
        uint32_t size = (uint32_t)strtoul(request->etag + strlen(tag_start), NULL, 16);
        return reply_without_body(request, size);
    }

    text_copy(request->etag, ETAG_SIZE, tag_start);
    request->before_sending = finish_tag;
    return request_order_frame(request, &spec);
}

bool frames_draw_once(Request *request, Scene *scene, const FrameSpec *spec) {
    if (!scene)
        return false;

    View *view = view_at_time(scene, request->query.time, true, &request->error);
    scene_destroy(scene);
    if (!view)
        return false;

    request->media_type = spec->format->media_type;
    reply_tick_header(request, view->tick);
    return request_order_view(request, view, spec);
}

static bool render_example(Request *request) {
    FrameSpec spec;
    if (!frames_read_spec(request, &spec))
        return false;

    Scene *scene = example_load(request->name, NULL, NULL, &request->error);
    return frames_draw_once(request, scene, &spec);
}

/* The test picture is one pixel of a red sprite, which is seen only if a shader ran. */
static const char test_scene[] =
    "{\"camera\":{\"height\":0.1},"
    "\"objects\":{\"probe\":{\"type\":\"sprite\",\"material\":{\"color\":\"#f00\"}}}}";
static const FrameSpec test_spec = {.width = 1, .height = 1, .samples = 1, .format = &rgba_format};
static const uint8_t test_pixel[] = {255, 0, 0, 255};

/* Replaces the test picture with a verdict on it. */
static bool check_test_picture(Request *request) {
    bool is_right = memcmp(request->frame->bytes.data, test_pixel, sizeof test_pixel) == 0;
    frame_release(request->frame);
    request->frame = NULL;
    request->header_count = 0;

    if (!is_right)
        return error_set(&request->error, ERROR_UNAVAILABLE, "the renderer drew a test picture wrongly");
    return reply_json(request, cJSON_Parse("{\"status\":\"ready\"}"));
}

static bool get_readiness(Request *request) {
    request->json = cJSON_Parse(test_scene);
    request->before_sending = check_test_picture;

    Scene *scene = scenes_read_body(request, NULL);
    return frames_draw_once(request, scene, &test_spec);
}

const Route frame_routes[] = {
    {"GET", SCENE_PATH "/frame.", get_frame, ROUTE_EACH_FORMAT | ROUTE_SCENE | ROUTE_CACHE_BUSTERS,
     QUERY(STILL_KEYS), .permission = MAY_WATCH, .id = "getFrame",
     .summary = "The scene now. Top row first, straight alpha.", .statuses = "200 304",
     .headers = "Slosh-Tick ETag"},
    {"GET", "/v1/examples/{name}/frame.jpg", render_example, ROUTE_SLOW, QUERY(STILL_KEYS, KEY_TIME),
     .format = &jpeg_format, .id = "getExampleFrame", .summary = "A still of a built-in scene.",
     .answer = "image/jpeg", .headers = "Slosh-Tick"},
    {"GET", "/v1/examples/{name}/frame.webp", render_example, ROUTE_SLOW, QUERY(STILL_KEYS, KEY_TIME),
     .format = &webp_format, .id = "getExampleFrameWebp", .summary = "The same, with its transparency.",
     .answer = "image/webp", .headers = "Slosh-Tick"},
    {"GET", "/readyz", get_readiness, ROUTE_PUBLIC, .id = "getReadiness",
     .summary = "Draws a test picture and checks it.", .answer = "status"},
    {0},
};
