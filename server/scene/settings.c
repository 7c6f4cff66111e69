/* Each setting becomes a merge patch, so it means what the same PATCH would. */
#include "scene/settings.h"

#include <string.h>

#include "base/deadline.h"
#include "scene/examples.h"
#include "scene/patch.h"
#include "scene/presets.h"
#include "scene/setting_path.h"

bool settings_take_path(const char *path) {
    size_t length = strcspn(path, ".");
    for (const Field *field = scene_fields; field->name; field++) {
        bool is_named = strlen(field->name) == length && strncmp(field->name, path, length) == 0;
        if (is_named && field->kind != &field_ignored)
            return true;
    }
    return *path == '/';
}

/* Blame */

static bool blame(const Setting *setting, Error *error) {
    Error cause = *error;
    error_format(error, cause.kind, "%.100s: %s", setting->path, cause.detail);
    text_copy(error->pointer, sizeof error->pointer, cause.pointer);
    return false;
}

/* How many keys the path shares with a pointer, if one leads on from the other. Otherwise 0. */
static size_t shared_keys(const SettingPath *path, const SettingPath *pointer) {
    size_t shared = path->count < pointer->count ? path->count : pointer->count;
    for (size_t i = 0; i < shared; i++) {
        if (strcmp(path->keys[i], pointer->keys[i]) != 0)
            return 0;
    }
    return shared;
}

/* Blames the setting that is nearest to the error's pointer, if any is near. */
static void find_blame(const Settings *settings, Error *error) {
    SettingPath pointer, path;
    Error unreadable;
    if (!path_read(error->pointer, &pointer, &unreadable))
        return;

    const Setting *nearest = NULL;
    size_t most_shared = 1;
    for (size_t i = 0; i < settings->count; i++) {
        if (!path_read(settings->items[i].path, &path, &unreadable))
            continue;

        size_t shared = shared_keys(&path, &pointer);
        if (shared >= most_shared) {
            most_shared = shared;
            nearest = &settings->items[i];
        }
    }

    if (nearest)
        blame(nearest, error);
}

/* From a setting to a patch */

static cJSON *unless_lost(cJSON *json, Error *error) {
    if (!json)
        error_no_memory(error);
    return json;
}

static cJSON *read_value(const char *text, Error *error) {
    static const char *const literals[] = {"true", "false", "null"};
    size_t length = strlen(text);
    if (text_valid_utf8((const uint8_t *)text, length) < length) {
        error_format(error, ERROR_INVALID, "the value is not UTF-8");
        return NULL;
    }

    double number = 0;
    if (text_to_double(text, &number))
        return unless_lost(cJSON_CreateNumber(number), error);

    bool is_json = *text == '[' || *text == '{' || *text == '"';
    for (size_t i = 0; i < COUNT_OF(literals); i++)
        is_json |= strcmp(text, literals[i]) == 0;

    if (is_json)
        return json_parse((const uint8_t *)text, length, error);
    return unless_lost(cJSON_CreateString(text), error);
}

static cJSON *make_patch(const cJSON *old, const SettingPath *path, size_t depth, const cJSON *value,
                         Error *error);

/* A merge patch replaces a list whole, so this is a changed copy. The place after the last adds an item. */
static cJSON *change_list(const cJSON *list, const SettingPath *path, size_t depth, const cJSON *value,
                          Error *error) {
    int index = path_index_at(path, depth);
    int count = cJSON_GetArraySize(list);
    if (index > count) {
        error_format(error, ERROR_INVALID, "%d is past the end of a list of %d, which counts from 0", index,
                     count);
        return NULL;
    }

    cJSON *patch = make_patch(cJSON_GetArrayItem(list, index), path, depth + 1, value, error);
    if (!patch)
        return NULL;

    cJSON *copy = cJSON_CreateArray();
    const cJSON *item = list->child;
    for (int i = 0; i <= count; i++) {
        if (i != index)
            json_push(copy, cJSON_Duplicate(item, true));
        else if (!cJSON_IsNull(patch))
            json_push(copy, json_merge_patch(cJSON_Duplicate(item, true), patch));
        item = item ? item->next : NULL;
    }

    cJSON_Delete(patch);
    return unless_lost(copy, error);
}

/* The patch to `old`, which lies `depth` keys along the path, and may be NULL. */
static cJSON *make_patch(const cJSON *old, const SettingPath *path, size_t depth, const cJSON *value,
                         Error *error) {
    if (depth == path->count)
        return unless_lost(cJSON_Duplicate(value, true), error);

    const char *key = path->keys[depth];
    if (cJSON_IsArray(old) && path_index_at(path, depth) >= 0)
        return change_list(old, path, depth, value, error);

    cJSON *inner = make_patch(json_get(old, key), path, depth + 1, value, error);
    if (!inner)
        return NULL;

    cJSON *patch = cJSON_CreateObject();
    json_add(patch, key, inner);
    return unless_lost(patch, error);
}

static cJSON *patch_of_setting(const cJSON *old, const SettingPath *path, const char *text, Error *error) {
    cJSON *value = read_value(text, error);
    if (!value)
        return NULL;

    cJSON *patch = make_patch(old, path, 0, value, error);
    cJSON_Delete(value);
    return patch;
}

/* Applying them */

/* What is being changed: a document, or else a scene that is under way. */
typedef struct {
    cJSON *document;
    const SceneOrigin *origin;
    Scene *scene;
} Subject;

/* A misspelt name would otherwise make a new object, and be refused for having no type. */
static bool check_object_exists(const cJSON *document, const SettingPath *path, Error *error) {
    const cJSON *objects = json_get(document, "objects");
    const char *name = path->keys[KEY_OF_NAME];
    if (json_get(objects, name) || path_key_is(path, KEY_OF_OBJECT, "type"))
        return true;

    Suggestion suggestion = {.word = name};
    for (const cJSON *known = cJSON_IsObject(objects) ? objects->child : NULL; known; known = known->next)
        suggestion_offer(&suggestion, known->string);

    suggestion_refuse(&suggestion, ERROR_INVALID, "object", error);
    error_prefix_key(error, name);
    return error_within(error, "objects");
}

static bool check_path(const cJSON *document, const SettingPath *path, Error *error) {
    bool into_object = path_leads_into_object(path);
    if (path_key_is(path, into_object ? KEY_OF_OBJECT : KEY_OF_SCENE, "state"))
        return error_invalid(error, "state is read-only");

    return !into_object || check_object_exists(document, path, error);
}

/* The document with its presets and defaults worked out. NULL if it is not a scene yet. */
static cJSON *work_out(const Subject *subject) {
    Error not_yet;
    Scene *scene = scene_parse(subject->document, subject->origin, &not_yet);
    if (!scene)
        return NULL;

    cJSON *shown = scene_print(scene, ASSETS_LISTED);
    scene_destroy(scene);
    return shown;
}

/* A preset that the document names is swapped for the new one, under the same fields. Any other object takes
 * the preset over its fields. */
static bool merge(Subject *subject, const SettingPath *path, const cJSON *shown, const cJSON *patch,
                  Error *error) {
    bool swaps_preset = path_sets_preset(path) && preset_is_named(path_find_parent(subject->document, path));
    cJSON *expanded = NULL;
    if (!swaps_preset) {
        expanded = preset_expand_scene_patch(patch, subject->document, error);
        if (!expanded)
            return false;
    }

    subject->document = patch_document(subject->document, shown, expanded ? expanded : patch);
    cJSON_Delete(expanded);
    if (!subject->document)
        return error_no_memory(error);
    return true;
}

static bool set_in_document(Subject *subject, const SettingPath *path, const char *value, Error *error) {
    if (!check_path(subject->document, path, error))
        return false;

    cJSON *shown = NULL;
    if (path_sets_part(path) && !path_find_parent(subject->document, path))
        shown = work_out(subject);

    cJSON *patch = patch_of_setting(shown ? shown : subject->document, path, value, error);
    bool is_set = patch != NULL;
    if (is_set)
        is_set = merge(subject, path, shown, patch, error);

    cJSON_Delete(patch);
    cJSON_Delete(shown);
    return is_set;
}

static bool set_in_scene(Subject *subject, const SettingPath *path, const char *value, Error *error) {
    cJSON *shown = scene_print(subject->scene, ASSETS_LISTED);
    cJSON *patch = NULL;
    if (check_path(shown, path, error))
        patch = patch_of_setting(shown, path, value, error);
    cJSON_Delete(shown);
    if (!patch)
        return false;

    Scene *patched = scene_patch(subject->scene, patch, &subject->scene->assets, error);
    cJSON_Delete(patch);
    if (!patched)
        return false;

    scene_destroy(subject->scene);
    subject->scene = patched;
    return true;
}

/* A preset goes under the fields that are given beside it, but a new object needs its type before that. */
typedef enum { TURN_OF_OBJECTS, TURN_OF_PRESETS, TURN_OF_FIELDS, TURN_COUNT } Turn;

static Turn turn_of(const SettingPath *path) {
    bool is_whole = path_key_is(path, KEY_OF_SCENE, "objects") && !path_leads_into_object(path);
    if (is_whole || (path_leads_into_object(path) && path_key_is(path, KEY_OF_OBJECT, "type")))
        return TURN_OF_OBJECTS;
    return path_sets_preset(path) ? TURN_OF_PRESETS : TURN_OF_FIELDS;
}

static bool set_in_turn(Subject *subject, const Setting *setting, Turn turn, Error *error) {
    SettingPath path;
    if (!path_read(setting->path, &path, error))
        return false;
    if (turn_of(&path) != turn)
        return true;

    if (subject->scene)
        return set_in_scene(subject, &path, setting->value, error);
    return set_in_document(subject, &path, setting->value, error);
}

static bool set_all(Subject *subject, const Settings *settings, Error *error) {
    for (Turn turn = 0; turn < TURN_COUNT; turn++) {
        for (size_t i = 0; i < settings->count; i++) {
            if (!deadline_check(error))
                return false;
            if (!set_in_turn(subject, &settings->items[i], turn, error))
                return blame(&settings->items[i], error);
        }
    }
    return true;
}

Scene *settings_parse_scene(cJSON *document, const SceneOrigin *origin, const Settings *settings,
                            Error *error) {
    /* A patch would make a scene of any JSON. */
    Subject subject = {.document = document, .origin = origin};
    if (cJSON_IsObject(document) && !set_all(&subject, settings, error)) {
        cJSON_Delete(subject.document);
        return NULL;
    }

    Scene *scene = scene_parse(subject.document, origin, error);
    if (!scene)
        find_blame(settings, error);

    cJSON_Delete(subject.document);
    return scene;
}

Scene *settings_load_example(const char *name, const Settings *settings, Error *error) {
    cJSON *document = example_source(name, error);
    if (!document)
        return NULL;
    return settings_parse_scene(document, &(SceneOrigin){.loader = &example_art}, settings, error);
}

Scene *settings_patch_scene(Scene *scene, const Settings *settings, Error *error) {
    Subject subject = {.scene = scene};
    if (set_all(&subject, settings, error))
        return subject.scene;

    scene_destroy(subject.scene);
    return NULL;
}
