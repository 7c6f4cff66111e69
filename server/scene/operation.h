/* What each kind of command does: one row of `operations` for each. Guarded by whatever guards the scene. */
#pragma once

#include "scene/scene.h"

typedef enum { OP_IMPACT, OP_TRANSFORM, OP_RESET, OP_PUT, OP_PATCH, OP_DELETE, OP_FILL, OP_COUNT } CommandOp;

typedef enum {
    FROM_CLIENT,
    FROM_TIMELINE, /* it may carry `at`, and does not move an automatic camera */
    FROM_JOURNAL,  /* some release has accepted it, so what it makes is mended rather than refused */
} CommandSource;

/* A command that has been read. It borrows `object` and `value` from its JSON. */
typedef struct {
    const Operation *operation;
    const char *object;
    CommandSource source;
    Object *made; /* by a put or a patch; owned until the command is applied */
    union {
        const cJSON *value;
        Transform transform;
        FillChange fill;
        double impact[IMPACT_BYTES / sizeof(double)];
    };
} Command;

/* What a client is told about the commands that it sent. */
typedef struct {
    size_t count, created;
    int64_t points_hit;
    bool counts_hits; /* some impact was on a type that does */
} CommandResults;

/* What the commands applied so far add up to. */
typedef struct {
    CommandResults results;
    bool reframe;   /* an automatic camera should look again */
    bool disturbed; /* what rested on some object should look again */
    bool moved;     /* what floats should follow */
} Effects;

struct Operation {
    const char *name;
    /* Its arguments, for the schema; NULL where they depend on the object's type. */
    const Field *fields;
    bool may_create;     /* its object need not exist */
    bool reads_fields;   /* it builds on its object's fields, as earlier commands have left them */
    bool makes_object;   /* reading it sets `made` */
    bool changes_object; /* afterwards, the name stands for `made`, or for nothing if that is NULL */

    /* Reads the arguments and does all that can fail, without changing anything. `target` is the object that
     * the command names, or NULL. */
    bool (*read)(Command *command, const cJSON *json, const Object *target, const AssetSet *assets,
                 Error *error);
    /* Does to a draft what `apply` would do to the object's fields. NULL if it leaves them alone, or
     * changes the whole object. */
    void (*foresee)(const Command *command, Object *draft);
    /* Cannot fail. */
    void (*apply)(Command *command, Object *target, Scene *scene, Effects *effects);
};

extern const Operation operations[OP_COUNT];
