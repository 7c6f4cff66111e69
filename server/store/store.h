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

/* Writes go between these. After any failure, call store_roll_back. */
bool store_begin(Store *store, Error *error);
bool store_commit(Store *store, Error *error);
void store_roll_back(Store *store);
bool store_sync(Store *store, Error *error);

/* Replaces all that is kept for the scene. The snapshot holds only the keys of `assets`. */
bool store_checkpoint(Store *store, const char *scene, const Buffer *snapshot, const AssetSet *assets,
                      Error *error);
bool store_commands(Store *store, const char *scene, uint64_t tick, const Buffer *json, Error *error);
bool store_clock(Store *store, const char *scene, uint64_t tick, Error *error);
bool store_delete(Store *store, const char *scene, Error *error);
/* A write that means nothing, to learn whether writes work. */
bool store_probe(Store *store, Error *error);

/* The first stored name after `name`, written over it; empty at the end. Start with an empty one. */
bool store_next_name(Store *store, char name[NAME_SIZE], Error *error);
/* The checkpoint with its commands replayed. `*out` is NULL if nothing is kept under that name. */
bool store_load(Store *store, const char *scene, Scene **out, Error *error);
