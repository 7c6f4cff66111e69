#include "exercise.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "scene/snapshot.h"
#include "scene/view.h"

/* Small limits keep each input quick, and bring the refusals within reach. */
int LLVMFuzzerInitialize(int *argc, char ***argv) {
    limits[LIMIT_OBJECTS].value = 24;
    limits[LIMIT_COMMANDS].value = 32;
    limits[LIMIT_SPRINGS].value = 600;
    limits[LIMIT_IMAGE_SIDE].value = 64;
    limits[LIMIT_TRIANGLES].value = 1000;
    return 0;
}

void require(bool holds, const char *promise) {
    if (holds)
        return;
    fprintf(stderr, "broken: %s\n", promise);
    abort();
}

void check_refusal(const Error *error) {
    size_t length = strlen(error->detail);
    require(error->kind != ERROR_NONE && length > 0, "a refusal says why");
    require(text_valid_utf8((const uint8_t *)error->detail, length) == length, "a message is UTF-8");
}

static void read_everything(Scene *scene) {
    Error error;
    View *view = view_of_buffers(scene, &error);
    for (size_t i = 0; view && i < view->item_count; i++) {
        Displacement displacement = {0};
        view->items[i].type->displacement(&view->items[i], view, &displacement);
        for (size_t k = 0; k < displacement.count; k++)
            require(isfinite(displacement.values[k]), "displacements are finite");
        free(displacement.values);
    }
    view_destroy(view);
    view_destroy(view_of_scene(scene, &error));
    cJSON_Delete(scene_print(scene, ASSETS_EMBEDDED));
}

static Scene *copy_by_snapshot(const Scene *scene) {
    Buffer snapshot = {0};
    Error error = {0};
    snapshot_write(scene, true, &snapshot);
    Scene *copy = snapshot_read(snapshot.data, snapshot.size, NULL, &error);
    buffer_free(&snapshot);
    require(copy != NULL, error.detail);
    return copy;
}

void exercise_scene(Scene *scene, bool simulated, const Error *error) {
    if (!scene) {
        check_refusal(error);
    } else {
        scene_advance(scene, 3);
        read_everything(scene);
        Scene *copy = copy_by_snapshot(scene);
        scene_advance(scene, 3);
        scene_advance(copy, 3);
        cJSON *hashes[] = {scene_hash(scene), scene_hash(copy)};
        require(!simulated || cJSON_Compare(hashes[0], hashes[1], true), "a restored scene goes on alike");
        cJSON_Delete(hashes[0]);
        cJSON_Delete(hashes[1]);
        scene_destroy(copy);
    }
    scene_destroy(scene);
    require(budget_used() == 0, "all memory is refunded");
}

void exercise_asset(const uint8_t *data, size_t size, const char *with_image, const char *with_mesh) {
    Error error = {0};
    Asset *asset = asset_from_file(data, size, &error);
    if (!asset) {
        exercise_scene(NULL, true, &error);
        return;
    }

    AssetSet assets = {0};
    Scene *scene = NULL;
    if (asset_set_put(&assets, "a", asset, true, &error)) {
        cJSON *document = cJSON_Parse(asset->kind == ASSET_IMAGE ? with_image : with_mesh);
        scene = scene_parse(document, &(SceneOrigin){.kept = &assets}, &error);
        cJSON_Delete(document);
    }

    asset_release(asset);
    asset_set_free(&assets);
    exercise_scene(scene, true, &error);
}
