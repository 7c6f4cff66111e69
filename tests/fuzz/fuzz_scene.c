#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    cJSON *json = json_parse(data, size, &error);
    Scene *scene = json ? scene_parse(json, &(SceneOrigin){0}, &error) : NULL;
    cJSON_Delete(json);
    exercise_scene(scene, true, &error);
    return 0;
}
