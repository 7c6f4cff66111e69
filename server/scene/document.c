/* Reading, patching and printing a whole scene. */
#include <stdlib.h>

#include "base/limits.h"
#include "scene/scene.h"

static const char *const clocks[] = {"realtime", "manual", NULL};

const Field scene_fields[] = {
    FIELD(SceneConfig, description, char[241], field_text, NULL, "A line about the scene, for people.",
          .count = 241),
    NUMBER(SceneConfig, tick_rate, "50", 10, 240, "Ticks in one second of scene time.", .unit = "Hz"),
    CHOICE(SceneConfig, clock, "\"realtime\"", clocks,
           "realtime ticks by itself; manual moves only on step."),
    NUMBER(SceneConfig, time_scale, "1", 0, 100,
           "How fast a real-time clock runs. It never changes a tick's length; 0 pauses."),
    INTEGER(SceneConfig, seed, "0", -2147483648.0, 4294967295.0, "Picks all noise and chance."),
    NUMBER(SceneConfig, gravity, "9.81", 0, 1000, "Pulls bodies and liquid along -Y.", .unit = "m/s²"),
    GROUP(SceneConfig, camera, Camera, camera_fields,
          "What is left out frames the objects where the document places them."),
    FIELD(SceneConfig, background, Background, field_background, "{}",
          "A colour, a gradient or an image. A colour with alpha 0 gives a transparent picture."),
    SUBTREE(SceneConfig, objects, "The objects, by name.",
            .schema = "{\"type\":\"object\",\"propertyNames\":{\"$ref\":\"#/$defs/name\"},"
                      "\"additionalProperties\":{\"$ref\":\"#/$defs/object\"}}"),
    SUBTREE(SceneConfig, timeline, "Commands, each applied when the scene reaches its time, `at`.",
            .schema = "{\"type\":\"array\",\"items\":{\"$ref\":\"#/$defs/command\",\"required\":[\"at\"]}}"),
    NUMBER(SceneConfig, loop, "0", 0, 1e9, "Repeats the timeline this often. 0 plays it once.", .unit = "s"),
    SUBTREE(SceneConfig, assets, "PNG, JPEG and OBJ files, by name.",
            .schema = "{\"type\":\"object\",\"propertyNames\":{\"$ref\":\"#/$defs/name\"},"
                      "\"additionalProperties\":{\"$ref\":\"#/$defs/asset\"}}"),
    IGNORED("state", "The tick, the time and a hash of all simulation state. Read-only."),
    IGNORED("name", "The name that POST /v1/scenes gave it. Read-only."),
    IGNORED("$schema", "For editors."),
    {0},
};

static bool parse_objects(Scene *scene, const cJSON *json, Error *error) {
    if (!json)
        return true;
    if (!cJSON_IsObject(json))
        return error_invalid(error, "objects must be an object of names, not %s", json_summary(json).text);
    int count = cJSON_GetArraySize(json);
    if (!limit_check(LIMIT_OBJECTS, count, ERROR_INVALID, error) ||
        !scene_reserve(scene, (size_t)count, error))
        return false;
    for (const cJSON *entry = json->child; entry; entry = entry->next) {
        Object *object = object_create(entry->string, entry, &scene->assets, error);
        if (!object)
            return error_within(error, entry->string);
        object->framed = true;
        scene_put(scene, object);
    }
    return true;
}

static bool parse_parts(Scene *scene, const cJSON *json, const SceneOrigin *origin, Error *error) {
    SceneConfig *config = &scene->config;
    if (!fields_parse(scene_fields, json, NULL, config, error))
        return false;
    if (!camera_check(&config->camera, error))
        return error_within(error, "camera");
    if (origin->kept && !asset_set_copy(&scene->assets, origin->kept, true, error))
        return false;
    if (!asset_set_parse(&scene->assets, config->assets, origin->kept, origin->loader, error))
        return error_within(error, "assets");
    if (!asset_set_use(&scene->assets, config->background.image, ASSET_IMAGE, &scene->background_image,
                       error))
        return error_within(error, "image") || error_within(error, "background");
    if (!parse_objects(scene, config->objects, error))
        return error_within(error, "objects");
    if (!timeline_parse(scene, config->timeline, origin->continues, error))
        return error_within(error, "timeline");
    config->objects = config->timeline = config->assets = NULL;
    return true;
}

/* The scene as the document has it, before its timeline has begun. */
static Scene *build(const cJSON *json, const SceneOrigin *origin, Error *error) {
    if (!budget_charge(sizeof(Scene), error))
        return NULL;
    Scene *scene = calloc(1, sizeof *scene);
    if (!scene) {
        budget_refund(sizeof *scene);
        error_no_memory(error);
        return NULL;
    }
    if (!parse_parts(scene, json, origin, error)) {
        scene_destroy(scene);
        return NULL;
    }
    scene->awake = true;
    scene_reframe(scene);
    return scene;
}

Scene *scene_parse(const cJSON *json, const SceneOrigin *origin, Error *error) {
    Scene *scene = build(json, origin, error);
    if (scene && !origin->continues) {
        timeline_play(scene);
        scene_settle(scene);
    }
    return scene;
}

static void inherit(Scene *scene, const Scene *old) {
    bool same_framing = true;
    for (size_t i = 0; i < old->object_count; i++)
        same_framing &= !old->objects[i]->framed || scene_find(scene, old->objects[i]->name);
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        const Object *before = scene_find(old, object->name);
        if (before)
            object_inherit(object, before, NULL);
        same_framing &= object_frames_alike(object, before);
    }
    scene->framing = old->framing;
    if (!same_framing)
        scene_reframe(scene);
    /* A new tick rate keeps the time, so that nothing drawn from it jumps. */
    bool same_rate = scene->config.tick_rate == old->config.tick_rate;
    scene->tick =
        same_rate ? old->tick : (uint64_t)fmin(round(scene_time(old) * scene->config.tick_rate), LAST_TICK);
    timeline_seek(scene);
    scene_disturb(scene);
}

Scene *scene_patch(const Scene *old, const cJSON *patch, const AssetSet *assets, Error *error) {
    cJSON *json = scene_print_source(old);
    cJSON_DeleteItemFromObjectCaseSensitive(json, "assets");
    json_add(json, "assets", asset_set_print(assets, ASSETS_LISTED));
    if (patch)
        json = json_merge_patch(json, patch);
    /* An uploaded asset outlives a PUT, but not a patch that removes it. */
    AssetSet kept = {0};
    bool ok = asset_set_copy(&kept, assets, false, error);
    for (size_t i = 0; i < assets->count; i++) {
        if (!json_get(json_get(json, "assets"), assets->items[i].name))
            asset_set_remove(&kept, assets->items[i].name);
    }
    SceneOrigin origin = {.kept = &kept, .continues = !json_get(patch, "timeline")};
    Scene *scene = ok ? build(json, &origin, error) : NULL;
    asset_set_free(&kept);
    cJSON_Delete(json);
    if (scene)
        inherit(scene, old);
    return scene;
}

cJSON *scene_print_source(const Scene *scene) {
    cJSON *json = fields_print(scene_fields, &scene->config),
          *objects = cJSON_AddObjectToObject(json, "objects");
    for (size_t i = 0; i < scene->object_count; i++)
        json_add(objects, scene->objects[i]->name, object_print_source(scene->objects[i]));
    json_add(json, "timeline", cJSON_Duplicate(scene->timeline.commands, true));
    json_add(json, "assets", asset_set_print(&scene->assets, ASSETS_LISTED));
    return json;
}

cJSON *scene_print(Scene *scene, AssetPrinting printing) {
    SceneConfig config = scene->config;
    config.camera = camera_resolve(&config.camera, &scene->framing);
    cJSON *json = fields_print(scene_fields, &config), *objects = cJSON_AddObjectToObject(json, "objects");
    for (size_t i = 0; i < scene->object_count; i++)
        json_add(objects, scene->objects[i]->name, object_print(scene->objects[i]));
    json_add(json, "timeline", timeline_print(scene));
    cJSON *state = cJSON_AddObjectToObject(json, "state");
    cJSON_AddNumberToObject(state, "tick", (double)scene->tick);
    cJSON_AddNumberToObject(state, "time", scene_time(scene));
    json_add(state, "hash", scene_hash(scene));
    json_add(json, "assets", asset_set_print(&scene->assets, printing));
    return json;
}
