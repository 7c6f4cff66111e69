/* Still pictures, and the readiness check, which is one. */
#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "http/request.h"
#include "scene/examples.h"

bool request_frame_spec(Request *request, FrameSpec *spec) {
    const Query *query = &request->query;
    if (!limit_check(LIMIT_FRAME_SIDE, fmax(query->width, query->height), ERROR_MALFORMED, &request->error))
        return false;
    if (query->samples != 1 && query->samples != 4)
        return error_set(&request->error, ERROR_MALFORMED, "in the query: samples must be 1 or 4, not %g",
                         query->samples);
    *spec = (FrameSpec){(int)query->width, (int)query->height, (int)query->samples, (int)query->quality,
                        &jpeg_format};
    const OutputFormat *named = format_named(strrchr(request->route->path, '.') + 1);
    if (named)
        spec->format = named;
    request->media_type = spec->format->media_type;
    return true;
}

bool frames_get(Request *request) {
    if (request_defers_large_scene(request))
        return true;
    FrameSpec spec;
    if (!request_frame_spec(request, &spec))
        return false;
    char tag[24];
    snprintf(tag, sizeof tag, "\"%016llx\"", (unsigned long long)render_queue_key(request->live, &spec));
    reply_header(request, "ETag", "%s", tag);
    reply_tick_header(request, request->scene->tick);
    const char *known = request_header(request, "If-None-Match");
    if (known && (strstr(known, tag) || strcmp(known, "*") == 0)) {
        request->status = MHD_HTTP_NOT_MODIFIED;
        request->media_type = NULL;
        return true;
    }
    return request_unless(request, render_queue_order(request->http->engine->render_queue, request->live,
                                                      &spec, request_waiter(request), &request->error));
}

/* Takes the scene. A NULL one is a failure. */
static bool render_once(Request *request, Scene *scene, const FrameSpec *spec) {
    View *view = scene ? view_at_time(scene, request->query.time, true, &request->error) : NULL;
    scene_destroy(scene);
    if (!view)
        return false;
    reply_tick_header(request, view->tick);
    return request_unless(request, render_queue_order_view(request->http->engine->render_queue, view, spec,
                                                           request_waiter(request), &request->error));
}

bool frames_render(Request *request) {
    FrameSpec spec;
    return request_frame_spec(request, &spec) &&
           render_once(request, request_read_scene(request, NULL), &spec);
}

bool frames_example(Request *request) {
    FrameSpec spec;
    return request_frame_spec(request, &spec) &&
           render_once(request, example_load(request->name, NULL, NULL, &request->error), &spec);
}

/* The probe is one pixel of red, seen only if a shader ran. */
static bool check_probe(Request *request) {
    bool drawn = memcmp(request->frame->bytes.data, "\xff\0\0\xff", 4) == 0;
    frame_release(request->frame);
    request->frame = NULL;
    request->header_count = 0;
    if (!drawn)
        return error_set(&request->error, ERROR_UNAVAILABLE, "the renderer drew a test picture wrongly");
    return reply_json(request, cJSON_Parse("{\"status\":\"ready\"}"));
}

bool frames_ready(Request *request) {
    request->json = cJSON_Parse("{\"camera\":{\"height\":0.1},\"objects\":{\"probe\":{\"type\":\"sprite\","
                                "\"material\":{\"color\":\"#f00\"}}}}");
    request->before_sending = check_probe;
    return render_once(request, request_read_scene(request, NULL), &(FrameSpec){1, 1, 1, 0, &rgba_format});
}
