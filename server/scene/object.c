#include "scene/object.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

static const ObjectType *read_type(const cJSON *json, Error *error) {
    const char *names[16] = {0};
    for (size_t i = 0; object_types[i]; i++)
        names[i] = object_types[i]->name;
    int index = 0;
    if (!cJSON_IsObject(json))
        error_format(error, ERROR_INVALID, "expected an object with a type, not %s", json_summary(json).text);
    else if (field_read_choice("type", names, json_get(json, "type"), &index, error))
        return object_types[index];
    else
        error_prefix_key(error, "type");
    return NULL;
}

bool object_charge(Object *object, size_t bytes, Error *error) {
    if (!budget_charge(bytes, error))
        return false;
    object->charged += bytes;
    return true;
}

static bool initialise(Object *object, const cJSON *json, const AssetSet *assets, Error *error) {
    const ObjectType *type = object->type;
    if (!fields_parse(type->fields, json, NULL, object->config, error))
        return false;
    object_place(object);
    const Placement *placement = object->config;
    Transform transform = {.rotation = placement->rotation};
    memcpy(transform.position, placement->position, sizeof transform.position);
    memcpy(transform.scale, placement->scale, sizeof transform.scale);
    return (!type->create || type->create(object, assets, error)) &&
           (!type->check_transform || type->check_transform(object, &transform, error));
}

Object *object_create(const char *name, const cJSON *json, const AssetSet *assets, Error *error) {
    const ObjectType *type = text_check_name(name, "object", error) ? read_type(json, error) : NULL;
    if (!type)
        return NULL;
    size_t bytes = sizeof(Object) + type->config_size + type->state_size;
    Object *object = calloc(1, bytes);
    if (!object) {
        error_no_memory(error);
        return NULL;
    }
    object->type = type;
    object->config = object + 1;
    object->state = (char *)object->config + type->config_size;
    text_copy(object->name, sizeof object->name, name);
    if (object_charge(object, bytes, error) && initialise(object, json, assets, error))
        return object;
    object_destroy(object);
    return NULL;
}

Object *object_create_patched(const Object *old, const cJSON *patch, const AssetSet *assets, Error *error) {
    cJSON *json = json_merge_patch(object_print_source(old), patch);
    Object *object = object_create(old->name, json, assets, error);
    cJSON_Delete(json);
    return object;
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

void object_destroy(Object *object) {
    if (!object)
        return;
    if (object->type->destroy)
        object->type->destroy(object);
    for (size_t i = 0; i < OBJECT_ASSETS; i++)
        asset_release(object->assets[i]);
    budget_refund(object->charged);
    free(object);
}

static cJSON *print_config(const ObjectType *type, const void *config) {
    cJSON *json = cJSON_CreateObject(), *fields = fields_print(type->fields, config);
    cJSON_AddStringToObject(json, "type", type->name);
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
    if (object->type->describe)
        object->type->describe(object, state);
    return state;
}

cJSON *object_print(Object *object) {
    void *config = malloc(object->type->config_size);
    if (!config)
        return NULL;
    memcpy(config, object->config, object->type->config_size);
    if (object->type->resolve)
        object->type->resolve(object, config);
    cJSON *json = print_config(object->type, config);
    free(config);
    json_add(json, "state", object_describe(object));
    return json;
}

Box object_world_bounds(const Object *object, const Pose *pose) {
    Box local = object->type->bounds(object);
    return box_posed(&local, pose);
}

bool object_frames_alike(const Object *object, const Object *old) {
    if (!old || !old->framed || !object->framed)
        return !object->framed && !(old && old->framed);
    Box before = object_world_bounds(old, &old->placed), after = object_world_bounds(object, &object->placed);
    return box_equal(&before, &after);
}

double object_work(const Object *object, double dt) {
    enum { OVERHEAD = 50 };
    return OVERHEAD + (object->type->work ? object->type->work(object, dt) : 0);
}
