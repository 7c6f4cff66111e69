/* A batch goes through two passes. The first reads every command, against the scene as the earlier ones would
 * leave it, and does all that can fail. The second applies them. Only a deadline can end that early, and a
 * batch that is long enough to meet one is undone. What each operation does in either pass is in operation.c.
 */
#include "scene/command.h"

#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "scene/undo.h"

/* A batch of no more work than this is applied within a few hundredths of a second, and is never stopped. */
#define SHORT_BATCH_WORK 2e7

typedef struct {
    Scene *scene;
    CommandSource source;
    Command *commands;
    size_t count;        /* read so far */
    size_t first_change; /* no command before this one adds, replaces or removes an object */
    size_t object_count; /* of the scene, after the commands read so far */
    double work;         /* the most that applying them may cost, in the units of LIMIT_WORK */
    Effects effects;     /* of those applied so far */
} Batch;

static bool read_operation(const cJSON *json, const Operation **operation, Error *error) {
    const char *names[OP_COUNT + 1] = {0};
    for (CommandOp op = 0; op < OP_COUNT; op++)
        names[op] = operations[op].name;

    int op = 0;
    if (!field_read_choice("op", names, json, &op, error))
        return false;

    *operation = &operations[op];
    return true;
}

bool command_read_head(const cJSON *json, CommandSource source, Command *command, Error *error) {
    *command = (Command){.source = source};
    if (!cJSON_IsObject(json))
        return error_invalid(error, "a command must be an object, not %s", json_summary(json).text);

    if (!read_operation(json_get(json, "op"), &command->operation, error))
        return error_within(error, "op");

    command->object = cJSON_GetStringValue(json_get(json, "object"));
    if (!command->object)
        return error_invalid_at(error, "object", "object is required: the name of the object to act on");
    if (!text_check_name(command->object, "object", error))
        return error_within(error, "object");
    return true;
}

bool command_refuse_object(const Command *command, const Scene *scene, Error *error) {
    scene_refuse_name(scene, command->object, ERROR_INVALID, error);
    return error_within(error, "object");
}

bool command_was_refused(const Error *error) {
    Error stop;
    return error->kind == ERROR_INVALID && deadline_check(&stop);
}

/* What a name stands for after the commands read so far. */
typedef struct {
    const Object *object; /* NULL for nothing */
    size_t since;         /* the first command that meets this object */
} Target;

static Target find_target(const Batch *batch, const char *name) {
    for (size_t i = batch->count; i > batch->first_change; i--) {
        const Command *earlier = &batch->commands[i - 1];
        if (earlier->operation->changes_object && strcmp(earlier->object, name) == 0)
            return (Target){earlier->made, .since = i};
    }
    return (Target){scene_find(batch->scene, name), .since = 0};
}

/* A draft of the target, with the fields that the commands read so far will leave it. */
static Object *foresee_target(const Batch *batch, Target target, Error *error) {
    Object *draft = object_draft(target.object, error);
    if (!draft)
        return NULL;

    for (size_t i = target.since; i < batch->count; i++) {
        const Command *earlier = &batch->commands[i];
        if (earlier->operation->foresee && strcmp(earlier->object, draft->name) == 0)
            earlier->operation->foresee(earlier, draft);
    }
    return draft;
}

static bool read_against_target(const Batch *batch, Command *command, const cJSON *json, Target target,
                                Error *error) {
    const Operation *operation = command->operation;
    const AssetSet *assets = &batch->scene->assets;
    if (!operation->reads_fields)
        return operation->read(command, json, target.object, assets, error);

    Object *draft = foresee_target(batch, target, error);
    if (!draft)
        return false;

    bool valid = operation->read(command, json, draft, assets, error);
    object_destroy(draft);
    return valid;
}

static bool make_room_for_object(Batch *batch, Error *error) {
    batch->object_count++;

    if (!limit_check(LIMIT_OBJECTS, (double)batch->object_count, ERROR_INVALID, error))
        return false;
    return scene_reserve(batch->scene, batch->object_count, error);
}

/* Adds one command to the batch. */
static bool read_command(Batch *batch, const cJSON *json, Error *error) {
    Command *command = &batch->commands[batch->count];
    if (!command_read_head(json, batch->source, command, error))
        return false;

    const Operation *operation = command->operation;
    Target target = find_target(batch, command->object);
    if (!target.object && !operation->may_create)
        return command_refuse_object(command, batch->scene, error);
    if (!target.object && !make_room_for_object(batch, error))
        return false;

    if (!read_against_target(batch, command, json, target, error))
        return false;

    /* A command may go through all of its object, as a tick does. */
    if (target.object)
        batch->work += object_work(target.object, scene_dt(batch->scene));
    if (operation->changes_object && !command->made)
        batch->object_count--;
    if (!operation->changes_object && batch->first_change == batch->count)
        batch->first_change++;
    batch->count++;
    return true;
}

static bool read_commands(Batch *batch, const cJSON *array, Error *error) {
    for (const cJSON *json = array->child; json; json = json->next) {
        if (!deadline_check(error))
            return false;
        if (!read_command(batch, json, error))
            return error_within_index(error, batch->count);
    }
    return true;
}

static void apply_command(Batch *batch, Command *command) {
    Object *target = scene_find(batch->scene, command->object);
    command->operation->apply(command, target, batch->scene, &batch->effects);
    batch->effects.results.count++;
}

/* What follows from the commands together, once all are applied. */
static void apply_effects(const Batch *batch) {
    Scene *scene = batch->scene;

    if (batch->effects.moved || batch->effects.reframe)
        scene_arrange(scene, false);

    /* A timeline moves the camera only while it has nothing to show. */
    bool camera_may_move = batch->source != FROM_TIMELINE || box_is_empty(&scene->framing.box);
    if (batch->effects.reframe && camera_may_move)
        scene_reframe(scene);

    if (batch->effects.disturbed)
        scene_disturb(scene);
    else
        scene_settle(scene);
}

static void apply_all(Batch *batch) {
    for (size_t i = 0; i < batch->count; i++)
        apply_command(batch, &batch->commands[i]);

    apply_effects(batch);
}

static bool apply_until_stopped(Batch *batch, Error *error) {
    for (size_t i = 0; i < batch->count; i++) {
        apply_command(batch, &batch->commands[i]);
        if (!deadline_check(error))
            return false;
    }

    apply_effects(batch);
    return true;
}

static bool apply_commands(Batch *batch, Error *error) {
    if (batch->work <= SHORT_BATCH_WORK) {
        apply_all(batch);
        return true;
    }

    Undo *undo = undo_begin(batch->scene, true, error);
    if (!undo)
        return false;

    bool finished = apply_until_stopped(batch, error);
    undo_end(undo, batch->scene, finished);
    return finished;
}

static void free_batch(Batch *batch) {
    for (size_t i = 0; i < batch->count; i++)
        object_destroy(batch->commands[i].made);
    free(batch->commands);
}

static bool run_batch(Scene *scene, const cJSON *array, CommandSource source, CommandResults *results,
                      Error *error) {
    if (!cJSON_IsArray(array))
        return error_invalid(error, "expected an array of commands, not %s", json_summary(array).text);

    size_t count = (size_t)cJSON_GetArraySize(array);
    if (!limit_check(LIMIT_COMMANDS, (double)count, ERROR_INVALID, error))
        return false;

    Batch batch = {.scene = scene, .source = source, .object_count = scene->object_count};
    batch.commands = calloc(count + 1, sizeof *batch.commands); /* never of size 0, which may give NULL */
    if (!batch.commands)
        return error_no_memory(error);

    bool applied = read_commands(&batch, array, error);
    if (applied)
        applied = apply_commands(&batch, error);
    if (applied)
        *results = batch.effects.results;

    free_batch(&batch);
    return applied;
}

bool commands_apply(Scene *scene, const cJSON *array, CommandResults *results, Error *error) {
    return run_batch(scene, array, FROM_CLIENT, results, error);
}

bool commands_replay(Scene *scene, const cJSON *array, Error *error) {
    CommandResults unused;
    return run_batch(scene, array, FROM_JOURNAL, &unused, error);
}

bool command_play(Scene *scene, const cJSON *json, Error *error) {
    Command command;
    Batch batch = {
        .scene = scene, .source = FROM_TIMELINE, .commands = &command, .object_count = scene->object_count};
    if (!read_command(&batch, json, error))
        return false;

    apply_all(&batch);
    return true;
}
