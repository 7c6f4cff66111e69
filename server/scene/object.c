/* Making, printing and measuring an object of any type. */
#include "scene/object.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "scene/patch.h"
#include "scene/presets.h"

enum { MOST_TYPES = 15 };

/* What a tick costs for any object, in the units of LIMIT_WORK. */
enum { OVERHEAD_WORK = 50 };

bool object_read_type(const cJSON *json, const ObjectType **type, Error *error) {
    if (!cJSON_IsObject(json))
        return error_invalid(error, "expected an object with a type, not %s", json_summary(json).text);

    const char *names[MOST_TYPES + 1] = {0};
    for (size_t i = 0; object_types[i]; i++) {
        assert(i < MOST_TYPES);
        names[i] = object_types[i]->name;
    }

    int index = 0;
    if (!field_read_choice("type", names, json_get(json, "type"), &index, error))
        return error_within(error, "type");

    *type = object_types[index];
    return true;
}

bool object_charge(Object *object, size_t bytes, Error *error) {
    if (!budget_charge(bytes, error))
        return false;

    object->charged += bytes;
    return true;
}

/* One zeroed block holds the object, its config and its state. */
static Object *allocate(const ObjectType *type, const char *name, Error *error) {
    assert(type->config_size >= sizeof(Placement));
    size_t bytes = sizeof(Object) + type->config_size + type->state_size;

    Object *object = calloc(1, bytes);
    if (!object) {
        error_no_memory(error);
        return NULL;
    }
    if (!object_charge(object, bytes, error)) {
        free(object);
        return NULL;
    }

    object->type = type;
    object->config = object + 1;
    object->state = (char *)object->config + type->config_size;
    text_copy(object->name, sizeof object->name, name);
    return object;
}

bool object_check_transform(const Object *object, const Transform *transform, Error *error) {
    if (!object->type->check_transform)
        return true;
    return object->type->check_transform(object, transform, error);
}

bool object_check_placement(const Object *object, Error *error) {
    const Placement *placement = object->config;

    Transform transform = {.rotation = placement->rotation};
    memcpy(transform.position, placement->position, sizeof transform.position);
    memcpy(transform.scale, placement->scale, sizeof transform.scale);
    return object_check_transform(object, &transform, error);
}

static bool initialise(Object *object, const cJSON *json, const AssetSet *assets, Error *error) {
    const ObjectType *type = object->type;
    if (!fields_parse(type->fields, json, NULL, object->config, error))
        return false;

    object_place(object);
    if (!type->create)
        return true;
    return type->create(object, assets, error);
}

/* Checks all but the placement. */
static Object *create_from_fields(const char *name, const cJSON *json, const AssetSet *assets, Error *error) {
    if (!text_check_name(name, "object", error))
        return NULL;

    const ObjectType *type = NULL;
    if (!object_read_type(json, &type, error))
        return NULL;

    Object *object = allocate(type, name, error);
    if (!object)
        return NULL;

    if (!initialise(object, json, assets, error)) {
        object_destroy(object);
        return NULL;
    }
    return object;
}

/* The same for JSON that may name a preset. */
static Object *create_anywhere(const char *name, const cJSON *json, const AssetSet *assets, Error *error) {
    if (!preset_is_named(json))
        return create_from_fields(name, json, assets, error);

    cJSON *fields = preset_expand(json, error);
    if (!fields)
        return NULL;

    Object *object = create_from_fields(name, fields, assets, error);
    cJSON_Delete(fields);
    return object;
}

static Object *keep_if_well_placed(Object *object, Error *error) {
    if (object && !object_check_placement(object, error)) {
        object_destroy(object);
        return NULL;
    }
    return object;
}

Object *object_create(const char *name, const cJSON *json, const AssetSet *assets, Error *error) {
    Object *object = create_anywhere(name, json, assets, error);
    return keep_if_well_placed(object, error);
}

Object *object_create_mended(const char *name, const cJSON *json, const AssetSet *assets, Error *error) {
    Object *object = create_anywhere(name, json, assets, error);
    if (object)
        object_mend_placement(object);
    return keep_if_well_placed(object, error);
}

Object *object_draft(const Object *object, Error *error) {
    size_t config_size = object->type->config_size;
    Object *draft = malloc(sizeof *draft + config_size);
    if (!draft) {
        error_no_memory(error);
        return NULL;
    }

    *draft = *object;
    draft->is_draft = true;
    draft->other_owners = 0;
    draft->config = draft + 1;
    memcpy(draft->config, object->config, config_size);
    return draft;
}

void object_inherit(Object *object, const Object *old, const cJSON *patch) {
    object->framed = old->framed;
    if (object->type != old->type)
        return;

    object->awake = old->awake;
    object_inherit_pose(object, old, patch);
    if (object->type->inherit)
        object->type->inherit(object, old);
}

void object_heed_patch(Object *object, const Object *old, const cJSON *patch) {
    if (object->type == old->type && object->type->heed_patch)
        object->type->heed_patch(object, old, patch);
}

Object *object_retain(Object *object) {
    object->other_owners++;
    return object;
}

static void release_contents(Object *object) {
    if (object->type->destroy)
        object->type->destroy(object);
    for (size_t i = 0; i < OBJECT_ASSETS; i++)
        asset_release(object->assets[i]);

    budget_refund(object->charged);
}

void object_destroy(Object *object) {
    if (!object)
        return;
    if (object->other_owners > 0) {
        object->other_owners--;
        return;
    }

    if (!object->is_draft)
        release_contents(object);
    free(object);
}

const char *object_advice(const Object *object) {
    if (!object->type->advise)
        return NULL;
    return object->type->advise(object);
}

void *object_resolve(const Object *object) {
    const ObjectType *type = object->type;
    void *config = malloc(type->config_size);
    if (!config)
        return NULL;

    memcpy(config, object->config, type->config_size);
    if (type->resolve)
        type->resolve(object, config);
    return config;
}

static cJSON *print_config(const ObjectType *type, const void *config) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "type", type->name);

    cJSON *fields = fields_print(type->fields, config);
    json_move_members(json, fields);
    cJSON_Delete(fields);
    return json;
}

cJSON *object_print_source(const Object *object) {
    return print_config(object->type, object->config);
}

cJSON *object_describe(Object *object) {
    double degrees[3];
    quaternion_to_euler(object->pose.rotation, degrees);

    cJSON *state = cJSON_CreateObject();
    json_add(state, "position", cJSON_CreateDoubleArray(object->pose.position, 3));
    json_add(state, "rotation", cJSON_CreateDoubleArray(degrees, 3));
    json_add(state, "scale", cJSON_CreateDoubleArray(object->pose.scale, 3));
    cJSON_AddBoolToObject(state, "asleep", !object->awake);
    if (object_floats(object))
        cJSON_AddBoolToObject(state, "afloat", object->afloat);

    if (object->type->describe)
        object->type->describe(object, state);
    return state;
}

cJSON *object_print_resolved(const Object *object) {
    void *config = object_resolve(object);
    if (!config)
        return NULL;

    cJSON *json = print_config(object->type, config);
    free(config);
    return json;
}

cJSON *object_print(Object *object) {
    cJSON *json = object_print_resolved(object);
    json_add(json, "state", object_describe(object));
    return json;
}

cJSON *object_print_patched(const Object *object, const cJSON *patch, Error *error) {
    cJSON *source = object_print_source(object);
    cJSON *expanded = preset_expand_patch(patch, source, error);
    if (!expanded) {
        cJSON_Delete(source);
        return NULL;
    }

    cJSON *shown = patch_names_parts(expanded) ? object_print_resolved(object) : NULL;
    cJSON *json = patch_object(source, shown, expanded);
    cJSON_Delete(shown);
    cJSON_Delete(expanded);
    if (!json)
        error_no_memory(error);
    return json;
}

Box object_world_bounds(const Object *object, const Pose *pose) {
    Box local = object->type->bounds(object);
    return box_posed(&local, pose);
}

bool object_frames_alike(const Object *object, const Object *old) {
    bool was_framed = old && old->framed;
    if (!was_framed || !object->framed)
        return was_framed == object->framed;

    Box before = object_world_bounds(old, &old->placed);
    Box after = object_world_bounds(object, &object->placed);
    return box_equal(&before, &after) && object_is_still_life(old) == object_is_still_life(object);
}

double object_work(const Object *object, double dt) {
    if (!object->type->work)
        return OVERHEAD_WORK;
    return OVERHEAD_WORK + object->type->work(object, dt);
}

double object_ticks_left(const Object *object, double dt) {
    if (!object->type->time_left)
        return INFINITY;
    return fmax(1, ceil(object->type->time_left(object) / dt));
}

bool object_wakes_others(const Object *object) {
    bool may_pour = object->type->pourable && object->type->pourable(object) > 0;
    return may_pour || object->type->step_together != NULL;
}
