/* Makes exports on threads of their own, since they mostly wait for frames, and would hold up the workers.
 * One that has a key is made once for all who ask for it meanwhile, and is then kept for a while. It is
 * stopped at LIMIT_JOB_SECONDS, when no one waits for it, and by deadline_cancel_all. Thread-safe. */
#pragma once

#include "engine/export_cache.h"

typedef struct Exports Exports;

/* Belongs to the caller, and must live until `done` is called, which may be at once or on another thread.
 * `done` gets an export whose reference is its own, or NULL and the error. */
typedef struct ExportWaiter {
    void (*done)(struct ExportWaiter *waiter, const Export *export, const Error *error);
    const Deadline *deadline; /* once it fails, the next sweep gives `done` its error */
    struct ExportWaiter *next;
} ExportWaiter;

Exports *exports_create(RenderQueue *render_queue, Error *error);
/* No waiter may be left. Takes NULL. */
void exports_destroy(Exports *exports);

/* True if it has been made, or is being made, for someone else. Otherwise `done` is not called. */
bool exports_share(Exports *exports, ExportKey key, ExportWaiter *waiter);
/* Takes the scene, even on failure, when `done` is not called. With a NULL key, nothing is shared or kept. */
bool exports_order(Exports *exports, const ExportKey *key, Scene *scene, const ExportSpec *spec,
                   ExportWaiter *waiter, Error *error);

/* Lets go of the waiters that have given up. Call it several times a second. */
void exports_sweep(Exports *exports);
