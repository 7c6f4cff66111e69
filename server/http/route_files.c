/* Assets and snapshots: raw bytes in and out. */
#include "http/request.h"
#include "scene/snapshot.h"

static const NamedAsset *find_asset(Request *request) {
    const NamedAsset *found = asset_set_find(&request->scene->assets, request->name);
    if (!found)
        error_format(&request->error, ERROR_NOT_FOUND, "scene \"%s\" has no asset \"%s\"",
                     request->scene_name, request->name);
    return found;
}

/* Builds the scene again with `asset` under the request's name, or without any, so that its users follow. */
static bool change_asset(Request *request, Asset *asset) {
    Error *error = &request->error;
    AssetSet assets = {0};
    bool ok = asset_set_copy(&assets, &request->scene->assets, false, error) &&
              (!asset || asset_set_put(&assets, request->name, asset, true, error));
    if (!asset)
        asset_set_remove(&assets, request->name);
    Scene *scene = ok ? scene_patch(request->scene, NULL, &assets, error) : NULL;
    asset_set_free(&assets);
    if (ok && !scene && error->kind == ERROR_INVALID)
        return error_set(error, ERROR_CONFLICT, "asset \"%s\" is in use at %s%s%s", request->name,
                         error->pointer, asset ? ": " : "", asset ? error->detail : "");
    return scene && request_unless(request, engine_set_scene(request->http->engine, request->live, scene,
                                                             request_receipt(request), error));
}

bool files_decode_asset(Request *request) {
    return (request->asset = asset_from_file(request->body.data, request->body.size, &request->error));
}

bool files_put_asset(Request *request) {
    if (!asset_set_find(&request->scene->assets, request->name)) {
        request->status = MHD_HTTP_CREATED;
        reply_header(request, "Location", "/v1/scenes/%s/assets/%s", request->scene_name, request->name);
    }
    return change_asset(request, request->asset) && reply_json(request, asset_describe(request->asset));
}

bool files_get_asset(Request *request) {
    const NamedAsset *found = find_asset(request);
    return found &&
           reply_bytes(request, found->asset->media_type, found->asset->file.data, found->asset->file.size);
}

bool files_delete_asset(Request *request) {
    request->status = MHD_HTTP_NO_CONTENT;
    return find_asset(request) && change_asset(request, NULL);
}

bool files_get_snapshot(Request *request) {
    char tag[48];
    request_scene_tag(request, tag);
    request->media_type = "application/octet-stream";
    reply_header(request, "ETag", "%s", tag);
    reply_tick_header(request, request->scene->tick);
    reply_header(request, "Content-Disposition", "attachment; filename=\"%s.slosh\"", request->scene_name);
    snapshot_write(request->scene, true, &request->text);
    return true;
}

bool files_decode_snapshot(Request *request) {
    return (request->made = snapshot_read(request->body.data, request->body.size, NULL, &request->error));
}

bool files_put_snapshot(Request *request) {
    Scene *scene = request->made;
    request->made = NULL;
    return request_set_scene(request, scene);
}
