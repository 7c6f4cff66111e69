/* The engine: all live scenes and the threads that serve them. Every change to a scene goes through here. */
#pragma once

#include "engine/exports.h"
#include "engine/journal.h"
#include "engine/streams.h"
#include "engine/ticker.h"
#include "scene/command.h"

typedef struct {
    const char *data_directory; /* NULL keeps scenes in memory only */
    bool sync_every_commit;
    const char *device;
} EngineOptions;

typedef struct {
    Registry *registry;
    Ticker *ticker;
    RenderQueue *render_queue;
    Workers *workers;
    Streams *streams;
    Exports *exports;
    Journal *journal;                  /* NULL without a data directory */
    pthread_mutex_t scene_count_mutex; /* makes counting scenes and adding one a single step */
} Engine;

/* Restores stored scenes. Their clocks stand until engine_start_clocks. */
Engine *engine_create(const EngineOptions *options, Error *error);
bool engine_start_clocks(Engine *engine, Error *error);
/* The first step of stopping, and one that does not wait: no more ticks begin, and the journal notes the
 * clocks. */
void engine_stop_clocks(Engine *engine);
/* No request or viewer may be left. */
void engine_destroy(Engine *engine);

/* These need the scene locked, obey the thread's deadline, and change nothing on failure. On success
 * `receipt->done` is called: at once without a data directory, else from the journal's thread. The receipt
 * may be NULL. */

/* Takes `scene`, even on failure. NULL deletes. */
bool engine_set_scene(Engine *engine, Live *live, Scene *scene, Receipt *receipt, Error *error);
bool engine_apply(Engine *engine, Live *live, const cJSON *commands, CommandResults *results,
                  Receipt *receipt, Error *error);
bool engine_step(Engine *engine, Live *live, double ticks, Receipt *receipt, Error *error);

/* All of metrics_print, and a series for each scene that is set aside. */
void engine_print_metrics(Engine *engine, Buffer *out);

/* The version, the renderer or why there is none, the vector path and the limits. */
cJSON *engine_describe(RenderQueue *render_queue);
