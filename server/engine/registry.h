/* The inside of the registry, for registry.c and live.c. Its functions are declared in live.h. */
#pragma once

#include "engine/live.h"

struct Registry {
    pthread_mutex_t mutex; /* guards the slots and their reference counts */
    LiveList slots;        /* sorted by name */

    _Atomic uint64_t revision; /* the last that any scene was given */
    atomic_bool clocks_run;
    void (*on_earlier)(void *context);
    void *context;
};
