/* Starting a scene afresh from a live one's document. */
#include "scene/settings.h"

bool scene_copy_take(SceneCopy *copy, Scene *scene, Error *error) {
    *copy = (SceneCopy){0};
    if (!timeline_review(scene, error))
        return false;

    copy->document = scene_print_source(scene);
    if (!copy->document)
        return error_no_memory(error);

    /* Its own timeline may name objects that are gone, which a new scene's may not. */
    cJSON_DeleteItemFromObjectCaseSensitive(copy->document, "timeline");
    json_add(copy->document, "timeline", timeline_print(scene));
    return asset_set_copy(&copy->assets, &scene->assets, false, error);
}

Scene *settings_parse_copy(const SceneCopy *copy, const Settings *settings, Error *error) {
    cJSON *document = cJSON_Duplicate(copy->document, true);
    if (!document) {
        error_no_memory(error);
        return NULL;
    }
    return settings_parse_scene(document, &(SceneOrigin){.kept = &copy->assets}, settings, error);
}

void scene_copy_free(SceneCopy *copy) {
    cJSON_Delete(copy->document);
    asset_set_free(&copy->assets);
    copy->document = NULL;
}
