/* A whole live scene as one file, in and out. */
#include "base/limits.h"
#include "http/request.h"
#include "scene/snapshot.h"

#define SNAPSHOT_START "SLOSH"

static bool get_snapshot(Request *request) {
    conditions_scene_tag(request, request->etag);
    request->outruns_etag = request->scene->config.clock != CLOCK_IS_MANUAL;
    reply_tick_header(request, request->scene->tick);
    reply_header(request, "Content-Disposition", "attachment; filename=\"%s.slosh\"", request->scene_name);

    request->media_type = RAW_BYTES;
    snapshot_write(request->scene, true, &request->text);
    return true;
}

/* A scene may grow past the size of any one request, and its snapshot has to come back in. Beyond its
 * document, it holds no more than the scene held in memory. */
static bool check_large_snapshot(const Request *request, double bytes, Error *error) {
    const Buffer *start = &request->body;
    if (start->size >= sizeof SNAPSHOT_START && !text_starts_with((const char *)start->data, SNAPSHOT_START))
        return limit_check(LIMIT_BODY_BYTES, bytes, ERROR_TOO_LARGE, error);

    double beyond_document = bytes - (double)limit_of(LIMIT_BODY_BYTES);
    if (!limit_check(LIMIT_MEMORY_BYTES, beyond_document, ERROR_TOO_LARGE, error))
        return error_set(error, ERROR_TOO_LARGE, "a snapshot of %.0f bytes cannot fit: %s", bytes,
                         error->detail);
    return true;
}

static bool decode_snapshot(Request *request) {
    request->new_scene = snapshot_read(request->body.data, request->body.size, NULL, &request->error);
    if (!request->new_scene)
        return body_explain_refusal(request);
    return true;
}

static bool put_snapshot(Request *request) {
    Scene *scene = request->new_scene;
    request->new_scene = NULL;
    return scenes_replace(request, scene);
}

const Route snapshot_routes[] = {
    {"GET", SCENE_PATH "/snapshot", get_snapshot, ROUTE_SCENE | ROUTE_SLOW, .id = "getSnapshot",
     .summary = "The whole live scene as one file.", .answer = RAW_BYTES, .statuses = "200 304",
     .headers = "Slosh-Tick ETag"},
    {"PUT", SCENE_PATH "/snapshot", put_snapshot, ROUTE_SCENE | ROUTE_CREATES | ROUTE_SLOW,
     .prepare = decode_snapshot, .check_large_body = check_large_snapshot, .id = "putSnapshot",
     .summary = "Create or replace a scene from a snapshot.", .body = RAW_BYTES, .answer = "live_scene",
     .statuses = "200 201"},
    {0},
};
