/* Reading, patching and printing a whole scene. */
#include <stdlib.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "scene/patch.h"
#include "scene/presets.h"
#include "scene/scene.h"

static const char *const clocks[] = {"realtime", "manual", NULL};

const Field scene_fields[] = {
    FIELD(SceneConfig, description, char[DESCRIPTION_SIZE], field_text, NULL,
          "A line about the scene, for people.", .count = DESCRIPTION_SIZE, .basic = true),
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
          "A colour, a gradient or an image. A colour with alpha 0 gives a transparent picture.",
          .basic = true),
    SUBTREE(SceneConfig, objects, "The objects, by name.",
            .schema = "{\"type\":\"object\",\"propertyNames\":{\"$ref\":\"#/$defs/name\"},"
                      "\"additionalProperties\":{\"$ref\":\"#/$defs/object\"}}"),
    SUBTREE(SceneConfig, timeline, "Commands, each applied when the scene reaches its time, `at`.",
            .schema = "{\"type\":\"array\",\"items\":{\"$ref\":\"#/$defs/command\",\"required\":[\"at\"]}}"),
    NUMBER(SceneConfig, loop, "0", 0, 1e9, "Repeats the timeline this often. 0 plays it once.", .unit = "s"),
    BOOLEAN(SceneConfig, seamless, "false",
            "Makes all that moves by time alone repeat every `loop` seconds too."),
    SUBTREE(SceneConfig, assets, IMAGE_FORMAT_NAMES " and OBJ files, by name.",
            .schema = "{\"type\":\"object\",\"propertyNames\":{\"$ref\":\"#/$defs/name\"},"
                      "\"additionalProperties\":{\"$ref\":\"#/$defs/asset\"}}"),
    IGNORED("state", "The tick, the time, a hash of all simulation state, and the liquid that has been "
                     "poured. Read-only."),
    IGNORED("name", "The name that POST /v1/scenes gave it. Read-only."),
    IGNORED("$schema", "For editors."),
    {0},
};

static Object *parse_object(const Scene *scene, const cJSON *entry, const SceneOrigin *origin, Error *error) {
    if (origin->needs_mending)
        return object_create_mended(entry->string, entry, &scene->assets, error);
    return object_create(entry->string, entry, &scene->assets, error);
}

static bool parse_objects(Scene *scene, const cJSON *json, const SceneOrigin *origin, Error *error) {
    if (!json)
        return true;
    if (!cJSON_IsObject(json))
        return error_invalid(error, "objects must be an object of names, not %s", json_summary(json).text);

    size_t count = (size_t)cJSON_GetArraySize(json);
    if (!limit_check(LIMIT_OBJECTS, (double)count, ERROR_INVALID, error))
        return false;
    if (!scene_reserve(scene, count, error))
        return false;

    for (const cJSON *entry = json->child; entry; entry = entry->next) {
        if (!deadline_check(error))
            return false;

        Object *object = parse_object(scene, entry, origin, error);
        if (!object)
            return error_within(error, entry->string);

        object->framed = true;
        scene_put(scene, object);
    }
    return true;
}

static bool parse_assets(Scene *scene, const SceneOrigin *origin, Error *error) {
    if (origin->kept && !asset_set_copy(&scene->assets, origin->kept, true, error))
        return false;

    if (!asset_set_parse(&scene->assets, scene->config.assets, origin->kept, origin->loader, error))
        return error_within(error, "assets");
    return true;
}

static bool use_background_image(Scene *scene, Error *error) {
    const char *name = scene->config.background.image;
    if (asset_set_use(&scene->assets, name, ASSET_IMAGE, &scene->background_image, error))
        return true;

    error_prefix_key(error, "image");
    return error_within(error, "background");
}

/* Each part needs those before it. */
static bool parse_parts(Scene *scene, const cJSON *json, const SceneOrigin *origin, Error *error) {
    SceneConfig *config = &scene->config;
    if (!fields_parse(scene_fields, json, NULL, config, error))
        return false;
    if (!camera_check(&config->camera, error))
        return error_within(error, "camera");

    if (!parse_assets(scene, origin, error))
        return false;
    if (!use_background_image(scene, error))
        return false;

    if (!parse_objects(scene, config->objects, origin, error))
        return error_within(error, "objects");
    if (!timeline_parse(scene, config->timeline, origin->continues, error))
        return error_within(error, "timeline");

    /* These were borrowed from the JSON. */
    config->objects = NULL;
    config->timeline = NULL;
    config->assets = NULL;
    return true;
}

/* The scene as the document has it, before its timeline has begun. */
static Scene *build(const cJSON *json, const SceneOrigin *origin, Error *error) {
    Scene *scene = scene_create(error);
    if (!scene)
        return NULL;

    if (!parse_parts(scene, json, origin, error)) {
        scene_destroy(scene);
        return NULL;
    }

    scene_arrange(scene, true);
    scene->awake = true;
    scene_reframe(scene);
    return scene;
}

static bool begin_timeline(Scene *scene, Error *error) {
    if (!timeline_play(scene, error))
        return false;

    scene_settle(scene);
    return true;
}

/* Reviewing now spares the printing of the answer, by when the request can no longer be stopped. */
static Scene *keep_if_reviewed(Scene *scene, Error *error) {
    if (scene && !timeline_review(scene, error)) {
        scene_destroy(scene);
        return NULL;
    }
    return scene;
}

Scene *scene_parse(const cJSON *json, const SceneOrigin *origin, Error *error) {
    Scene *scene = build(json, origin, error);
    if (!scene)
        return NULL;

    if (!origin->continues && !begin_timeline(scene, error)) {
        scene_destroy(scene);
        return NULL;
    }
    return keep_if_reviewed(scene, error);
}

/* Whether an automatic camera sees no difference between the two. */
static bool frames_alike(const Scene *scene, const Scene *old) {
    for (size_t i = 0; i < old->object_count; i++) {
        const Object *before = old->objects[i];
        if (before->framed && !scene_find(scene, before->name))
            return false;
    }

    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (!object_frames_alike(object, scene_find(old, object->name)))
            return false;
    }
    return true;
}

/* A new tick rate keeps the time, so that nothing drawn from it jumps. */
static uint64_t tick_at_rate(const Scene *old, double tick_rate) {
    if (tick_rate == old->config.tick_rate)
        return old->tick;
    return (uint64_t)fmin(round(scene_time(old) * tick_rate), LAST_TICK);
}

static bool inherit_pouring(Scene *scene, const Scene *old, Error *error) {
    if (!pouring_copy(&scene->pouring, &old->pouring, error))
        return false;

    for (size_t i = 0; i < old->object_count; i++) {
        const Object *before = old->objects[i];
        const Object *object = scene_find(scene, before->name);
        if (!object || object->type != before->type)
            pouring_write_off(&scene->pouring, before);
    }
    return true;
}

static void inherit_motion(Scene *scene, const Scene *old, const cJSON *patch) {
    const cJSON *object_patches = json_get(patch, "objects");
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        const Object *before = scene_find(old, object->name);
        if (!before)
            continue;

        object_inherit(object, before, NULL);
        object_heed_patch(object, before, json_get(object_patches, object->name));
    }

    if (frames_alike(scene, old))
        scene->framing = old->framing;
    else
        scene_reframe(scene);

    scene->tick = tick_at_rate(old, scene->config.tick_rate);
    timeline_seek(scene);
    scene_disturb(scene);
}

/* The scene's own fields, with the worked-out defaults. */
static cJSON *print_resolved_fields(const Scene *scene) {
    SceneConfig config = scene->config;
    config.camera = camera_resolve(&config.camera, &scene->framing);
    return fields_print(scene_fields, &config);
}

/* Those, and its objects' fields in the same way. */
static cJSON *print_resolved(const Scene *scene) {
    cJSON *json = print_resolved_fields(scene);

    cJSON *objects = cJSON_AddObjectToObject(json, "objects");
    for (size_t i = 0; i < scene->object_count; i++)
        json_add(objects, scene->objects[i]->name, object_print_resolved(scene->objects[i]));
    return json;
}

static cJSON *patched_document(const Scene *old, const cJSON *patch, const AssetSet *assets, Error *error) {
    cJSON *document = scene_print_source(old);
    cJSON_DeleteItemFromObjectCaseSensitive(document, "assets");
    json_add(document, "assets", asset_set_print(assets, ASSETS_LISTED));

    if (!patch)
        return document;

    cJSON *expanded = preset_expand_scene_patch(patch, document, error);
    if (!expanded) {
        cJSON_Delete(document);
        return NULL;
    }

    cJSON *shown = patch_names_parts(expanded) ? print_resolved(old) : NULL;
    document = patch_document(document, shown, expanded);
    cJSON_Delete(shown);
    cJSON_Delete(expanded);
    if (!document)
        error_no_memory(error);
    return document;
}

/* An uploaded asset outlives a PUT, but not a patch that removes it. */
static bool keep_listed_assets(AssetSet *kept, const AssetSet *assets, const cJSON *document, Error *error) {
    const cJSON *listed = json_get(document, "assets");

    for (size_t i = 0; i < assets->count; i++) {
        const NamedAsset *item = &assets->items[i];
        if (!json_get(listed, item->name))
            continue;
        if (!asset_set_put(kept, item->name, item->asset, item->uploaded, error))
            return false;
    }
    return true;
}

Scene *scene_patch(const Scene *old, const cJSON *patch, const AssetSet *assets, Error *error) {
    cJSON *document = patched_document(old, patch, assets, error);
    if (!document)
        return NULL;

    AssetSet kept = {0};
    SceneOrigin origin = {.kept = &kept, .continues = !json_get(patch, "timeline")};

    Scene *scene = NULL;
    if (keep_listed_assets(&kept, assets, document, error))
        scene = build(document, &origin, error);
    if (scene && !inherit_pouring(scene, old, error)) {
        scene_destroy(scene);
        scene = NULL;
    }
    if (scene)
        inherit_motion(scene, old, patch);

    asset_set_free(&kept);
    cJSON_Delete(document);
    return keep_if_reviewed(scene, error);
}

cJSON *scene_print_source(const Scene *scene) {
    cJSON *json = fields_print(scene_fields, &scene->config);

    cJSON *objects = cJSON_AddObjectToObject(json, "objects");
    for (size_t i = 0; i < scene->object_count; i++)
        json_add(objects, scene->objects[i]->name, object_print_source(scene->objects[i]));

    json_add(json, "timeline", cJSON_Duplicate(scene->timeline.commands, true));
    json_add(json, "assets", asset_set_print(&scene->assets, ASSETS_LISTED));
    return json;
}

static cJSON *print_state(const Scene *scene) {
    cJSON *state = cJSON_CreateObject();
    cJSON_AddNumberToObject(state, "tick", (double)scene->tick);
    cJSON_AddNumberToObject(state, "time", scene_time(scene));
    json_add(state, "hash", scene_hash(scene));
    pouring_describe(&scene->pouring, state);
    return state;
}

/* A document's assets can grow, patch by patch, past what one request may carry. They are then listed, which
 * stands for the same files when the document is put back. */
static cJSON *print_assets(const Scene *scene, AssetPrinting printing, const cJSON *rest_of_document) {
    size_t uri_bytes = printing == ASSETS_AS_GIVEN ? asset_set_uri_bytes(&scene->assets) : 0;
    bool is_too_large =
        uri_bytes > 0 && uri_bytes + json_bytes(rest_of_document) > (size_t)limit_of(LIMIT_BODY_BYTES);

    return asset_set_print(&scene->assets, is_too_large ? ASSETS_LISTED : printing);
}

cJSON *scene_print(Scene *scene, AssetPrinting printing) {
    cJSON *json = print_resolved_fields(scene);

    cJSON *objects = cJSON_AddObjectToObject(json, "objects");
    for (size_t i = 0; i < scene->object_count; i++)
        json_add(objects, scene->objects[i]->name, object_print(scene->objects[i]));

    json_add(json, "timeline", timeline_print(scene));
    json_add(json, "state", print_state(scene));
    json_add(json, "assets", print_assets(scene, printing, json));
    return json;
}
