#include "scene/patch.h"

#include <string.h>

#include "scene/fields/keyed.h"
#include "scene/scene.h"

bool patch_names_parts(const cJSON *patch) {
    if (!cJSON_IsObject(patch))
        return false;
    if (keyed_has_any(patch, "xyzw") || keyed_has_any(patch, "rgba"))
        return true;

    for (const cJSON *member = patch->child; member; member = member->next) {
        if (patch_names_parts(member))
            return true;
    }
    return false;
}

/* NULL unless the JSON names a type. */
static const ObjectType *type_named_in(const cJSON *json) {
    const char *name = cJSON_GetStringValue(json_get(json, "type"));
    for (size_t i = 0; name && object_types[i]; i++) {
        if (strcmp(object_types[i]->name, name) == 0)
            return object_types[i];
    }
    return NULL;
}

static void prepare_object(cJSON *target, const cJSON *shown, const cJSON *patch) {
    const ObjectType *type = type_named_in(json_get(patch, "type") ? patch : target);
    if (type)
        fields_prepare_patch(type->fields, target, shown, patch);
}

static void prepare_document(cJSON *target, const cJSON *shown, const cJSON *patch) {
    fields_prepare_patch(scene_fields, target, shown, patch);

    const cJSON *changes = json_get(patch, "objects");
    cJSON *object;
    cJSON_ArrayForEach (object, json_get(target, "objects")) {
        const cJSON *change = json_get(changes, object->string);
        if (change)
            prepare_object(object, json_get(json_get(shown, "objects"), object->string), change);
    }
}

cJSON *patch_object(cJSON *target, const cJSON *shown, const cJSON *patch) {
    if (patch_names_parts(patch))
        prepare_object(target, shown ? shown : target, patch);
    return json_merge_patch(target, patch);
}

cJSON *patch_document(cJSON *target, const cJSON *shown, const cJSON *patch) {
    if (patch_names_parts(patch))
        prepare_document(target, shown ? shown : target, patch);
    return json_merge_patch(target, patch);
}
