/* A scene's assets: raw files in and out. */
#include "http/request.h"

#define ASSET_MEDIA_TYPES "image/png image/jpeg image/webp image/gif model/obj"

static const Asset *find_asset(Request *request) {
    const NamedAsset *found = asset_set_find(&request->scene->assets, request->name);
    if (!found) {
        error_format(&request->error, ERROR_NOT_FOUND, "scene \"%s\" has no asset \"%s\"",
                     request->scene_name, request->name);
        return NULL;
    }
    return found->asset;
}

/* The scene's assets, with the request's new one under its name; or with none there, if it brought none. */
static bool copy_with_change(Request *request, AssetSet *assets) {
    if (!asset_set_copy(assets, &request->scene->assets, false, &request->error))
        return false;

    if (request->new_asset)
        return asset_set_put(assets, request->name, request->new_asset, true, &request->error);
    asset_set_remove(assets, request->name);
    return true;
}

/* The scene was valid, so if it no longer is, some object cannot do without the asset as it was. */
static bool blame_user_of_asset(Request *request) {
    Error *error = &request->error;
    if (!deadline_check(error) || error->kind != ERROR_INVALID || !*error->pointer)
        return false;

    if (request->new_asset)
        return error_set(error, ERROR_CONFLICT, "asset \"%s\" is in use at %s: %s", request->name,
                         error->pointer, error->detail);
    return error_set(error, ERROR_CONFLICT, "asset \"%s\" is in use at %s", request->name, error->pointer);
}

/* Builds the scene again around the change, so that the asset's users follow. */
static bool change_asset(Request *request) {
    AssetSet assets = {0};
    if (!copy_with_change(request, &assets)) {
        asset_set_free(&assets);
        return false;
    }

    Scene *scene = scene_patch(request->scene, NULL, &assets, &request->error);
    asset_set_free(&assets);
    if (!scene)
        return blame_user_of_asset(request);
    return request_set_scene(request, scene);
}

static bool decode_asset(Request *request) {
    request->new_asset = asset_from_file(request->body.data, request->body.size, &request->error);
    if (!request->new_asset)
        return body_explain_refusal(request);
    return true;
}

static bool put_asset(Request *request) {
    if (!asset_set_find(&request->scene->assets, request->name))
        reply_created(request, "assets");

    if (!change_asset(request))
        return false;
    return reply_json(request, asset_describe(request->new_asset));
}

static bool get_asset(Request *request) {
    const Asset *asset = find_asset(request);
    if (!asset)
        return false;
    return reply_bytes(request, asset->media_type, asset->file.data, asset->file.size);
}

static bool delete_asset(Request *request) {
    if (!find_asset(request))
        return false;

    request->status = MHD_HTTP_NO_CONTENT;
    return change_asset(request);
}

const Route asset_routes[] = {
    {"GET", ASSET_PATH, get_asset, ROUTE_SCENE | ROUTE_SLOW, .id = "getAsset",
     .summary = "The file, as it was given.", .answer = ASSET_MEDIA_TYPES},
    {"PUT", ASSET_PATH, put_asset, ROUTE_SCENE | ROUTE_SLOW, .prepare = decode_asset, .id = "putAsset",
     .summary = "Upload a " IMAGE_FORMAT_NAMES " or OBJ. Objects that use it follow.",
     .body = ASSET_MEDIA_TYPES, .answer = "asset_state", .statuses = "200 201"},
    {"DELETE", ASSET_PATH, delete_asset, ROUTE_SCENE | ROUTE_SLOW, .id = "deleteAsset",
     .summary = "Delete an asset that is not in use.", .statuses = "204"},
    {0},
};
