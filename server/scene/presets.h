/* Presets: named sets of ordinary fields, compiled in from api/presets/TYPE/NAME.json. Thread-safe.
 *
 * A file holds a `description` and the `fields`. `size` names the fields by which a user may size the object,
 * with the values that `fields` was made for. `scaled` maps a JSON Pointer into `fields` to the power of the
 * size that it goes with. `kept` lists the fields that a patch leaves as they are. */
#pragma once

#include "scene/object.h"

/* An array of {"type", "name", "description", "fields"}, in order of type and name. */
cJSON *presets_list(void);
/* An array, which is empty for a type that has none. */
cJSON *preset_names(const ObjectType *type);

static inline bool preset_is_named(const cJSON *object) {
    const cJSON *name = json_get(object, "preset");
    return name && !cJSON_IsNull(name);
}

/* A new copy of an object that names a preset, with the preset's fields under its own instead. */
cJSON *preset_expand(const cJSON *object, Error *error);
/* The same for a merge patch, which need not name one. `old` is the object that it changes, as it was set. */
cJSON *preset_expand_patch(const cJSON *patch, const cJSON *old, Error *error);
/* The same for each object in a merge patch to a scene's `document`. */
cJSON *preset_expand_scene_patch(const cJSON *patch, const cJSON *document, Error *error);
