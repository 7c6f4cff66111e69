#include "scene/operation.h"

#include <assert.h>

#define VALUE_HELP "the object, or the changes to it"

static const Field no_fields[] = {{0}};

static const Field put_fields[] = {
    SUBTREE(Command, value, VALUE_HELP, .required = true, .schema = "{\"$ref\":\"#/$defs/object\"}"),
    {0},
};

static const Field patch_fields[] = {
    SUBTREE(Command, value, VALUE_HELP, .required = true, .schema = "{\"type\":\"object\"}"),
    {0},
};

static const Field fill_fields[] = {
    NUMBER(FillChange, to, NULL, 0, 1, "The share to fill it to. Give this or `add`."),
    NUMBER(FillChange, add, NULL, -1, 1,
           "The share to add, counted from where a running fill is heading. It stops at 0 and 1."),
    NUMBER(FillChange, duration, "0", 0, LONGEST_GLIDE, "Glide there at an even speed. 0 jumps.",
           .unit = "s"),
    {0},
};

/* Fills `out` from the keys that are not common to all commands. */
static bool read_arguments(const Command *command, const cJSON *json, const Field *fields, void *out,
                           Error *error) {
    static const char *const common_keys[] = {"op", "object", NULL};
    static const char *const timed_keys[] = {"op", "object", "at", NULL};

    bool timed = command->source == FROM_TIMELINE;
    return fields_parse(fields, json, timed ? timed_keys : common_keys, out, error);
}

static bool read_no_arguments(Command *command, const cJSON *json, const Object *target,
                              const AssetSet *assets, Error *error) {
    return read_arguments(command, json, no_fields, command, error);
}

/* impact */

static bool read_impact(Command *command, const cJSON *json, const Object *target, const AssetSet *assets,
                        Error *error) {
    const ObjectType *type = target->type;
    if (!type->impact)
        return error_invalid(error, "\"%s\" is a %s, which takes no impacts", target->name, type->name);

    return read_arguments(command, json, type->impact_fields, command->impact, error);
}

static void apply_impact(Command *command, Object *target, Scene *scene, Effects *effects) {
    int hits = target->type->impact(target, scene, command->impact);

    effects->results.points_hit += hits;
    if (target->type->counts_hits)
        effects->results.counts_hits = true;
}

/* transform */

static bool read_transform(Command *command, const cJSON *json, const Object *target, const AssetSet *assets,
                           Error *error) {
    if (!read_arguments(command, json, transform_fields, &command->transform, error))
        return false;

    return object_check_transform(target, &command->transform, error);
}

static void foresee_transform(const Command *command, Object *draft) {
    object_transform(draft, &command->transform);
}

static void apply_transform(Command *command, Object *target, Scene *scene, Effects *effects) {
    object_transform(target, &command->transform);
    effects->moved |= object_floats(target) || target->type->arrange != NULL;
}

/* fill */

static bool read_fill(Command *command, const cJSON *json, const Object *target, const AssetSet *assets,
                      Error *error) {
    if (!target->type->fill)
        return error_invalid(error, "\"%s\" is a %s, which cannot be filled", target->name,
                             target->type->name);
    if (!read_arguments(command, json, fill_fields, &command->fill, error))
        return false;

    bool has_to = field_given(command->fill.to);
    bool has_add = field_given(command->fill.add);
    if (has_to && has_add)
        return error_invalid_at(error, "add", "a fill takes to or add, but not both");
    if (!has_to && !has_add)
        return error_invalid(error, "a fill needs to, the share to reach, or add, the share to add");
    return true;
}

static void foresee_fill(const Command *command, Object *draft) {
    draft->type->foresee_fill(draft, &command->fill);
}

static void apply_fill(Command *command, Object *target, Scene *scene, Effects *effects) {
    target->type->fill(target, scene, &command->fill);
}

/* reset */

static void apply_reset(Command *command, Object *target, Scene *scene, Effects *effects) {
    if (!target->type->reset)
        return;

    target->type->reset(target);
    effects->disturbed = true;
}

/* put and patch */

static bool make_object(Command *command, const cJSON *fields, const AssetSet *assets, Error *error) {
    if (command->source == FROM_JOURNAL)
        command->made = object_create_mended(command->object, fields, assets, error);
    else
        command->made = object_create(command->object, fields, assets, error);

    if (!command->made)
        return error_within(error, "value");
    return true;
}

static bool read_put(Command *command, const cJSON *json, const Object *target, const AssetSet *assets,
                     Error *error) {
    if (!read_arguments(command, json, put_fields, command, error))
        return false;

    return make_object(command, command->value, assets, error);
}

static bool read_patch(Command *command, const cJSON *json, const Object *target, const AssetSet *assets,
                       Error *error) {
    if (!read_arguments(command, json, patch_fields, command, error))
        return false;

    cJSON *fields = object_print_patched(target, command->value, error);
    if (!fields)
        return error_within(error, "value");

    bool made = make_object(command, fields, assets, error);
    cJSON_Delete(fields);
    return made;
}

/* Hands the object that the command made to the scene, in place of `old`, which may be NULL. */
static void install(Command *command, const Object *old, Scene *scene, Effects *effects) {
    Object *made = command->made;
    assert(made);

    if (command->source == FROM_TIMELINE && old)
        made->placed = old->placed;

    if (!object_frames_alike(made, old) || box_is_empty(&scene->framing.box))
        effects->reframe = true;
    if (!old)
        effects->results.created++;
    effects->disturbed = true;

    scene_put(scene, made);
    command->made = NULL;
}

static void apply_put(Command *command, Object *old, Scene *scene, Effects *effects) {
    bool replaces_framed = old && old->framed;
    bool only_passes = command->source == FROM_TIMELINE || command->made->type->passes_through;
    command->made->framed = replaces_framed || !only_passes;

    if (old)
        pouring_write_off(&scene->pouring, old);
    install(command, old, scene, effects);
}

static void apply_patch(Command *command, Object *old, Scene *scene, Effects *effects) {
    if (command->made->type != old->type)
        pouring_write_off(&scene->pouring, old);

    object_inherit(command->made, old, command->value);
    object_heed_patch(command->made, old, command->value);
    install(command, old, scene, effects);
}

/* delete */

static void apply_delete(Command *command, Object *target, Scene *scene, Effects *effects) {
    if (target->framed)
        effects->reframe = true;
    effects->disturbed = true;

    pouring_write_off(&scene->pouring, target);
    scene_remove(scene, command->object);
}

const Operation operations[OP_COUNT] = {
    [OP_IMPACT] = {"impact", NULL, .read = read_impact, .apply = apply_impact},
    [OP_TRANSFORM] = {"transform", transform_fields, .read = read_transform, .foresee = foresee_transform,
                      .apply = apply_transform},
    [OP_RESET] = {"reset", no_fields, .read = read_no_arguments, .apply = apply_reset},
    [OP_PUT] = {"put", put_fields, .may_create = true, .makes_object = true, .changes_object = true,
                .read = read_put, .apply = apply_put},
    [OP_PATCH] = {"patch", patch_fields, .reads_fields = true, .makes_object = true, .changes_object = true,
                  .read = read_patch, .apply = apply_patch},
    [OP_DELETE] = {"delete", no_fields, .changes_object = true, .read = read_no_arguments,
                   .apply = apply_delete},
    [OP_FILL] = {"fill", fill_fields, .read = read_fill, .foresee = foresee_fill, .apply = apply_fill},
};
