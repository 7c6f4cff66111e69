/* Fields of a scene's document, set from text: `--set` on the command line, and the keys of a query.
 * Thread-safe. The thread's deadline can stop whatever makes a scene.
 *
 * A path is keys with dots between, as in objects.jar.fill, or a JSON Pointer. It may go on into a list by
 * number, and into a vector or colour by letter. A value is JSON, or else a string; null removes. Whole
 * objects and types are set first, then presets, then the rest in order. An error's detail begins with the
 * path that is to blame, if one is. */
#pragma once

#include "scene/scene.h"

/* Both are borrowed. */
typedef struct {
    const char *path, *value;
} Setting;

typedef struct {
    const Setting *items;
    size_t count;
} Settings;

/* True for a JSON Pointer, and for a path that starts with a field of the scene. `loop` is one. */
bool settings_take_path(const char *path);

/* scene_parse of the document as the settings change it. Takes `document`, which may not be NULL. */
Scene *settings_parse_scene(cJSON *document, const SceneOrigin *origin, const Settings *settings,
                            Error *error);
/* The same for a built-in scene. An unknown name is ERROR_NOT_FOUND. */
Scene *settings_load_example(const char *name, const Settings *settings, Error *error);
/* For a scene that is under way, whose motion is kept. Takes it, and returns it or a new one, or NULL. */
Scene *settings_patch_scene(Scene *scene, const Settings *settings, Error *error);

/* In scene_copy.c. */

/* A scene's document and assets, copied under its lock so that a new scene can be made outside it. */
typedef struct {
    cJSON *document;
    AssetSet assets;
} SceneCopy;

/* Call scene_copy_free in any case. */
bool scene_copy_take(SceneCopy *copy, Scene *scene, Error *error);
/* A new scene, at time 0. */
Scene *settings_parse_copy(const SceneCopy *copy, const Settings *settings, Error *error);
void scene_copy_free(SceneCopy *copy);
