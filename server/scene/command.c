/* A batch is read whole first, against the scene as its earlier commands would leave it. Everything that can
 * fail happens then, so applying it cannot. */
#include "scene/command.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

const char *const command_ops[] = {"impact", "transform", "reset", "put", "patch", "delete", NULL};

static const Field no_fields[] = {{0}};
static const Field value_fields[] = {
    SUBTREE(Command, value, "the object, or the changes to it", .required = true),
    {0},
};

bool command_read_head(const cJSON *json, Command *command, Error *error) {
    *command = (Command){.object = cJSON_GetStringValue(json_get(json, "object"))};
    if (!cJSON_IsObject(json))
        return error_invalid(error, "a command must be an object, not %s", json_summary(json).text);
    int op = 0;
    if (!field_read_choice("op", command_ops, json_get(json, "op"), &op, error))
        return error_within(error, "op");
    command->op = (CommandOp)op;
    if (!command->object)
        return error_invalid_at(error, "object", "object is required: the name of the object to act on");
    return text_check_name(command->object, "object", error) || error_within(error, "object");
}

bool command_read_rest(const cJSON *json, bool timed, const Object *target, const AssetSet *assets,
                       Command *command, Error *error) {
    const char *const head[] = {"op", "object", timed ? "at" : NULL, NULL};
    switch (command->op) {
    case OP_IMPACT:
        if (!target->type->impact)
            return error_invalid(error, "\"%s\" is a %s, which takes no impacts", target->name,
                                 target->type->name);
        return fields_parse(target->type->impact_fields, json, head, command->impact, error);
    case OP_TRANSFORM:
        return fields_parse(transform_fields, json, head, &command->transform, error) &&
               (!target->type->check_transform ||
                target->type->check_transform(target, &command->transform, error));
    case OP_PUT:
    case OP_PATCH:
        if (!fields_parse(value_fields, json, head, command, error))
            return false;
        command->made = command->op == OP_PUT ? object_create(command->object, command->value, assets, error)
                                              : object_create_patched(target, command->value, assets, error);
        return command->made || error_within(error, "value");
    default:
        return fields_parse(no_fields, json, head, command, error);
    }
}

typedef struct {
    Scene *scene;
    bool timed;
    Command *commands;
    size_t count;
    size_t first_change; /* no command before this one adds, replaces or removes an object */
    size_t object_count; /* after the commands read so far */
} Batch;

static bool changes_objects(const Command *command) {
    return command->op == OP_PUT || command->op == OP_PATCH || command->op == OP_DELETE;
}

static const Object *find_target(const Batch *batch, const char *name) {
    for (size_t i = batch->count; i-- > batch->first_change;) {
        const Command *earlier = &batch->commands[i];
        if (changes_objects(earlier) && strcmp(earlier->object, name) == 0)
            return earlier->made;
    }
    return scene_find(batch->scene, name);
}

static bool read_command(Batch *batch, const cJSON *json, Error *error) {
    Command *command = &batch->commands[batch->count];
    if (!command_read_head(json, command, error))
        return false;
    const Object *target = find_target(batch, command->object);
    if (!target && command->op != OP_PUT)
        return scene_refuse_name(batch->scene, command->object, ERROR_INVALID, error) ||
               error_within(error, "object");
    if (!target && (!limit_check(LIMIT_OBJECTS, (double)++batch->object_count, ERROR_INVALID, error) ||
                    !scene_reserve(batch->scene, batch->object_count, error)))
        return false;
    if (!command_read_rest(json, batch->timed, target, &batch->scene->assets, command, error))
        return false;
    batch->object_count -= command->op == OP_DELETE;
    batch->first_change += batch->first_change == batch->count && !changes_objects(command);
    batch->count++;
    return true;
}

/* Returns whether an automatic camera should look again. */
static bool replace_object(Scene *scene, Command *command, bool timed, CommandResults *results) {
    Object *made = command->made;
    const Object *old = scene_find(scene, command->object);
    if (command->op == OP_PATCH)
        object_inherit(made, old, command->value);
    else
        made->framed = (old && old->framed) || !(timed || made->type->passes_through);
    if (timed && old)
        made->placed = old->placed;
    bool reframe = !object_frames_alike(made, old) || box_is_empty(&scene->framing.box);
    results->created += !old;
    scene_put(scene, made);
    command->made = NULL;
    return reframe;
}

static void apply_all(Batch *batch, CommandResults *results) {
    Scene *scene = batch->scene;
    bool reframe = false, disturbed = false;
    *results = (CommandResults){.count = batch->count};
    for (Command *command = batch->commands; command < batch->commands + batch->count; command++) {
        Object *target = scene_find(scene, command->object);
        disturbed |= changes_objects(command);
        if (command->made) {
            reframe |= replace_object(scene, command, batch->timed, results);
        } else if (command->op == OP_DELETE) {
            reframe |= target->framed;
            scene_remove(scene, command->object);
        } else if (command->op == OP_IMPACT) {
            results->springs_hit += target->type->impact(target, scene, command->impact);
            results->counts_springs |= target->type->counts_springs;
        } else if (command->op == OP_TRANSFORM) {
            object_transform(target, &command->transform);
        } else if (target->type->reset) {
            target->type->reset(target);
            disturbed = true;
        }
    }
    if (reframe && (!batch->timed || box_is_empty(&scene->framing.box)))
        scene_reframe(scene);
    if (disturbed)
        scene_disturb(scene);
    else
        scene_settle(scene);
}

bool commands_apply(Scene *scene, const cJSON *array, CommandResults *results, Error *error) {
    if (!cJSON_IsArray(array))
        return error_invalid(error, "expected an array of commands, not %s", json_summary(array).text);
    int count = cJSON_GetArraySize(array);
    if (!limit_check(LIMIT_COMMANDS, count, ERROR_INVALID, error))
        return false;
    Batch batch = {.scene = scene,
                   .commands = calloc((size_t)count + 1, sizeof(Command)),
                   .object_count = scene->object_count};
    if (!batch.commands)
        return error_no_memory(error);
    bool ok = true;
    for (const cJSON *json = array->child; ok && json; json = json->next)
        ok = read_command(&batch, json, error) || error_within_index(error, batch.count);
    if (ok)
        apply_all(&batch, results);
    for (size_t i = 0; i < batch.count; i++)
        object_destroy(batch.commands[i].made);
    free(batch.commands);
    return ok;
}

bool command_play(Scene *scene, const cJSON *json, Error *error) {
    Command command;
    CommandResults results;
    Batch batch = {.scene = scene, .timed = true, .commands = &command, .object_count = scene->object_count};
    if (!read_command(&batch, json, error))
        return false;
    apply_all(&batch, &results);
    return true;
}
