/* Commands: the one form in which routes, batches, timelines and the journal change a scene's objects. */
#pragma once

#include "scene/scene.h"

typedef enum { OP_IMPACT, OP_TRANSFORM, OP_RESET, OP_PUT, OP_PATCH, OP_DELETE } CommandOp;

/* By CommandOp; ends with NULL. */
extern const char *const command_ops[];

typedef struct {
    CommandOp op;
    const char *object; /* borrowed from the JSON, as `value` is */
    const cJSON *value;
    Object *made; /* for put and patch; owned until the command is applied */
    union {
        Transform transform;
        double impact[IMPACT_BYTES / sizeof(double)];
    };
} Command;

typedef struct {
    size_t count, created;
    int64_t springs_hit;
    bool counts_springs; /* some impact was on a type that does */
} CommandResults;

/* Applies a JSON array of commands, all or none. A pointer in an error begins with the command's index. */
bool commands_apply(Scene *scene, const cJSON *array, CommandResults *results, Error *error);
/* One command of a timeline. It may carry `at`, and never moves an automatic camera. */
bool command_play(Scene *scene, const cJSON *json, Error *error);

/* The two halves of reading one. `target` is the object it names, and may be NULL only for put. */
bool command_read_head(const cJSON *json, Command *command, Error *error);
bool command_read_rest(const cJSON *json, bool timed, const Object *target, const AssetSet *assets,
                       Command *command, Error *error);
