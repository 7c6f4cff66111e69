#include "base/limits.h"

#include <assert.h>
#include <stdatomic.h>

/* Name, flag, what it counts, default, and the most that the flag may give. */
Limit limits[LIMIT_COUNT] = {
    [LIMIT_SCENES] = {"scenes", "max-scenes", "scenes", 1024, 1 << 20},
    [LIMIT_OBJECTS] = {"objects", "max-objects", "objects in a scene", 1024, 1 << 16},
    [LIMIT_ASSETS] = {"assets", "max-assets", "assets in a scene", 256, 1 << 12},
    [LIMIT_COMMANDS] = {"commands", "max-commands", "commands in a request or a timeline", 8192, 1 << 16},
    [LIMIT_SPRINGS] = {"springs", "max-springs", "springs in a water", 65537, (1 << 24) + 1},
    [LIMIT_CELLS] = {"cells", "max-cells", "cells in a basin", 1 << 20, 1 << 24},
    [LIMIT_FRAME_SIDE] = {"frame_side", "max-frame-side", "pixels on a side of a frame", 4096, 16384},
    [LIMIT_IMAGE_SIDE] = {"image_side", "max-image-side", "pixels on a side of an image", 8192, 16384},
    [LIMIT_TRIANGLES] = {"triangles", "max-triangles", "triangles in a mesh", 1000000, 1 << 26},
    [LIMIT_BODY_BYTES] = {"body_bytes", "max-body-bytes", "bytes in a request body", 32 << 20, 1 << 30},
    [LIMIT_JSON_VALUES] = {"json_values", "max-json-values", "values in a JSON text", 500000, 1 << 26},
    [LIMIT_CONNECTIONS] = {"connections", "max-connections", "open connections", 4096, 1 << 20},
    [LIMIT_MEMORY_BYTES] = {"memory_bytes", "max-memory-bytes", "bytes of memory for all scenes", 1 << 30,
                            INT64_C(1) << 46},
    [LIMIT_PENDING_BYTES] = {"pending_bytes", "max-pending-bytes",
                             "bytes waiting to be received, drawn, sent or stored", 256 << 20,
                             INT64_C(1) << 46},
    [LIMIT_WORK] = {"work", "max-work", "units of work in one step or render", INT64_C(10000000000),
                    INT64_C(1) << 52},
    [LIMIT_QUEUE] = {"queue", "max-queue", "jobs waiting in a queue", 256, 1 << 16},
    [LIMIT_IDLE_SECONDS] = {"idle_seconds", "max-idle-seconds", "seconds of silence on a connection", 60,
                            86400},
    [LIMIT_REQUEST_SECONDS] = {"request_seconds", "max-request-seconds", "seconds to send one request", 120,
                               86400},
    [LIMIT_JOB_SECONDS] = {"job_seconds", "max-job-seconds", "seconds for one job", 60, 86400},
};

/* Bytes of the memory budget that are in use. */
static atomic_size_t charged;
static _Thread_local double overdraft;

bool limit_check(LimitId id, double amount, ErrorKind kind, Error *error) {
    assert(id < LIMIT_COUNT);
    const Limit *limit = &limits[id];
    if (amount <= (double)limit->value)
        return true;

    return error_set(error, kind, "%.0f is over the limit of %lld %s (--%s)", amount, (long long)limit->value,
                     limit->help, limit->flag);
}

bool budget_charge(size_t bytes, Error *error) {
    /* If another thread came between the check and the sum, the exchange fails and reloads `before`. */
    size_t before = atomic_load(&charged);
    do {
        double after = (double)before + (double)bytes;
        if (after > (double)limit_of(LIMIT_MEMORY_BYTES) + overdraft)
            return limit_check(LIMIT_MEMORY_BYTES, after, ERROR_UNAVAILABLE, error);
    } while (!atomic_compare_exchange_weak(&charged, &before, before + bytes));
    return true;
}

void budget_refund(size_t bytes) {
    assert(bytes <= budget_used());
    atomic_fetch_sub(&charged, bytes);
}

void budget_allow_overdraft(double bytes) {
    assert(bytes >= 0);
    overdraft = bytes;
}

size_t budget_used(void) {
    return atomic_load(&charged);
}
