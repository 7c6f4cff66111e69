/* An array is a batch of commands, and anything else is a patch to the scene. */
#include "exercise.h"
#include "scene/command.h"

static const char start[] =
    "{\"objects\":{\"w\":{\"type\":\"water\",\"springs\":17},\"s\":{\"type\":\"sprite\"},"
    "\"c\":{\"type\":\"container\",\"mesh\":\"box\",\"wobble\":{\"model\":\"physical\"}},"
    "\"b\":{\"type\":\"body\",\"size\":1,\"position\":[0,2.6]}}}";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    cJSON *json = json_parse(data, size, &error);
    if (!json) {
        check_refusal(&error);
        return 0;
    }
    cJSON *document = cJSON_Parse(start);
    Scene *scene = scene_parse(document, &(SceneOrigin){0}, &error);
    cJSON_Delete(document);
    cJSON *before = scene_print(scene, ASSETS_LISTED);
    CommandResults results;
    Scene *patched = cJSON_IsArray(json) ? NULL : scene_patch(scene, json, &scene->assets, &error);
    if (patched) {
        scene_destroy(scene);
        scene = patched;
    } else if (!cJSON_IsArray(json) || !commands_apply(scene, json, &results, &error)) {
        cJSON *after = scene_print(scene, ASSETS_LISTED);
        check_refusal(&error);
        require(cJSON_Compare(before, after, true), "a refusal changes nothing");
        cJSON_Delete(after);
    }
    cJSON_Delete(before);
    cJSON_Delete(json);
    exercise_scene(scene, true, &error);
    return 0;
}
