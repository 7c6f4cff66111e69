/* What the program refuses to exceed. Set from flags before any thread starts, then only read. */
#pragma once

#include <stdint.h>

#include "base/error.h"

typedef enum {
    LIMIT_SCENES,
    LIMIT_OBJECTS,
    LIMIT_ASSETS,
    LIMIT_COMMANDS,
    LIMIT_SPRINGS,
    LIMIT_CELLS,
    LIMIT_FRAME_SIDE,
    LIMIT_IMAGE_SIDE,
    LIMIT_TRIANGLES,
    LIMIT_BODY_BYTES,
    LIMIT_JSON_VALUES,
    LIMIT_CONNECTIONS,
    LIMIT_MEMORY_BYTES,
    LIMIT_PENDING_BYTES,
    LIMIT_WORK,
    LIMIT_QUEUE,
    LIMIT_IDLE_SECONDS,
    LIMIT_REQUEST_SECONDS,
    LIMIT_JOB_SECONDS,
    LIMIT_COUNT,
} LimitId;

typedef struct {
    const char *name; /* as /v1/info lists it */
    const char *flag;
    const char *help; /* what it counts; follows a number in messages */
    int64_t value;
    int64_t most; /* that the flag may give */
} Limit;

extern Limit limits[LIMIT_COUNT];

static inline int64_t limit_of(LimitId id) {
    return limits[id].value;
}

/* False, with a message that names the limit and its flag, if `amount` is over it. */
bool limit_check(LimitId id, double amount, ErrorKind kind, Error *error);

/* The memory budget, shared by all scenes. Charge before allocating, refund after freeing. Thread-safe. */
bool budget_charge(size_t bytes, Error *error);
void budget_refund(size_t bytes);
size_t budget_used(void);
/* Lets the calling thread charge this many bytes beyond the limit, until it sets another number. */
void budget_allow_overdraft(double bytes);
