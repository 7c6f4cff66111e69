/* A data directory: for each scene a checkpoint, the commands since, and where its clock stood, in SQLite.
 * One thread at a time. Failures are ERROR_STORAGE. */
#pragma once

#include "scene/snapshot.h"

typedef struct Store Store;

/* Makes the directory if need be, and refuses one that another process has open. With `sync_every_commit`, a
 * commit waits for the disk; without, it survives the process but waits for store_sync to survive a power
 * cut. */
Store *store_open(const char *directory, bool sync_every_commit, Error *error);
void store_close(Store *store);

/* Writes go between these. After any failure, call store_roll_back. Unless a transaction `only_deletes`, it
 * fails rather than use the room that is kept for those that do. */
bool store_begin(Store *store, bool only_deletes, Error *error);
bool store_commit(Store *store, Error *error);
void store_roll_back(Store *store);
bool store_sync(Store *store, Error *error);

/* Both between transactions. The first frees the room that is kept for deletes, for one that has failed. */
void store_make_room(Store *store);
/* Gives what deletes have freed back to the file system, or as much of it as takes a moment. */
void store_reclaim(Store *store);

/* Replaces all that is kept for the scene. The snapshot holds only the keys of `assets`. */
bool store_checkpoint(Store *store, const char *scene, const Buffer *snapshot, const AssetSet *assets,
                      Error *error);
bool store_commands(Store *store, const char *scene, uint64_t tick, const Buffer *json, Error *error);
bool store_clock(Store *store, const char *scene, uint64_t tick, Error *error);
bool store_delete(Store *store, const char *scene, Error *error);
/* A write that means nothing, to learn whether writes work. */
bool store_probe(Store *store, Error *error);

/* An array of the stored scenes' names, in order, or NULL. The caller frees it. */
cJSON *store_names(Store *store, Error *error);

/* A stored scene on its way back. The caller frees both members. */
typedef struct {
    Scene *scene; /* NULL if nothing is kept under that name */
    Buffer rest;  /* of its journal, still to be replayed; empty once the scene is whole */
} Replay;

/* Reads the checkpoint, and replays its journal until that ends, system_now passes `until`, or hours of work
 * lie ahead. The thread may have no deadline. Nothing needs freeing after a failure. */
bool store_load(Store *store, const char *scene, double until, Replay *replay, Error *error);
/* Replays the rest, on any thread. `wanted` is asked before each tick, and if it says no, some of the rest is
 * left. */
bool replay_finish(Replay *replay, bool (*wanted)(void *context), void *context, Error *error);
void replay_free(Replay *replay);
