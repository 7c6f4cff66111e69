/* A whole live scene as one file, in and out. */
#include "http/request.h"
#include "scene/snapshot.h"

static bool get_snapshot(Request *request) {
    char tag[ETAG_SIZE];
    conditions_scene_tag(request, tag);
    reply_header(request, "ETag", "%s", tag);
    reply_tick_header(request, request->scene->tick);
    reply_header(request, "Content-Disposition", "attachment; filename=\"%s.slosh\"", request->scene_name);

    request->media_type = RAW_BYTES;
    snapshot_write(request->scene, true, &request->text);
    return true;
}

static bool decode_snapshot(Request *request) {
    request->new_scene = snapshot_read(request->body.data, request->body.size, NULL, &request->error);
    return request->new_scene != NULL;
}

static bool put_snapshot(Request *request) {
    Scene *scene = request->new_scene;
    request->new_scene = NULL;
    return scenes_replace(request, scene);
}

const Route snapshot_routes[] = {
    {"GET", SCENE_PATH "/snapshot", get_snapshot, ROUTE_SCENE | ROUTE_SLOW, .id = "getSnapshot",
     .summary = "The whole live scene as one file.", .answer = RAW_BYTES, .headers = "Slosh-Tick ETag"},
    {"PUT", SCENE_PATH "/snapshot", put_snapshot, ROUTE_SCENE | ROUTE_CREATES | ROUTE_SLOW,
     .prepare = decode_snapshot, .id = "putSnapshot", .summary = "Create or replace a scene from a snapshot.",
     .body = RAW_BYTES, .answer = "live_scene", .statuses = "200 201"},
    {0},
};
