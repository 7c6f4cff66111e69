/* The input is an asset, so pictures are reached too. A mesh is then filled and flowed over. */
#include "exercise.h"

static const char *const documents[] = {
    [ASSET_IMAGE] = "{\"objects\":{\"s\":{\"type\":\"surface\",\"mesh\":\"box\",\"material\":{\"flowmap\":{"
                    "\"asset\":\"a\"}}}}}",
    [ASSET_MESH] = "{\"objects\":{\"s\":{\"type\":\"surface\",\"mesh\":{\"asset\":\"a\"}},"
                   "\"c\":{\"type\":\"container\",\"mesh\":{\"asset\":\"a\"},\"rotation\":30}}}",
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    AssetSet assets = {0};
    Scene *scene = NULL;
    Asset *asset = asset_from_file(data, size, &error);
    if (asset && asset_set_put(&assets, "a", asset, true, &error)) {
        cJSON *document = cJSON_Parse(documents[asset->kind]);
        scene = scene_parse(document, &(SceneOrigin){.kept = &assets}, &error);
        cJSON_Delete(document);
    }
    asset_release(asset);
    asset_set_free(&assets);
    exercise_scene(scene, true, &error);
    return 0;
}
