/* Opening a data directory, and writing to it. */
#include "store/store.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/system.h"
#include "store/database.h"

static bool lock_directory(Store *store, const char *directory, Error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lock", directory);
    store->lock_file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (store->lock_file < 0)
        return error_set(error, ERROR_STORAGE, "cannot write in the data directory %s: %m", directory);

    if (flock(store->lock_file, LOCK_EX | LOCK_NB) != 0)
        return error_set(error, ERROR_CONFLICT, "the data directory %s is in use by another slosh server",
                         directory);
    return true;
}

static bool open_parts(Store *store, const char *directory, bool sync_every_commit, Error *error) {
    if (!lock_directory(store, directory, error))
        return false;
    return database_open(store, directory, sync_every_commit, error);
}

Store *store_open(const char *directory, bool sync_every_commit, Error *error) {
    if (!system_make_directory(directory, 0700, error))
        return NULL;

    Store *store = calloc(1, sizeof *store);
    if (!store) {
        error_no_memory(error);
        return NULL;
    }

    if (!open_parts(store, directory, sync_every_commit, error)) {
        store_close(store);
        return NULL;
    }
    return store;
}

void store_close(Store *store) {
    if (!store)
        return;

    database_close(store);
    if (store->lock_file >= 0)
        close(store->lock_file);
    free(store);
}

bool store_begin(Store *store, Error *error) {
    store->files_may_be_unused = false;
    return database_run(store, QUERY_BEGIN, (Parameters){0}, error);
}

bool store_commit(Store *store, Error *error) {
    if (store->files_may_be_unused && !database_run(store, QUERY_DROP_UNUSED_FILES, (Parameters){0}, error))
        return false;
    return database_run(store, QUERY_COMMIT, (Parameters){0}, error);
}

void store_roll_back(Store *store) {
    Error ignored; /* SQLite may have rolled back by itself */
    database_execute(store, "ROLLBACK", &ignored);

    /* This lets the log start again at its beginning, which may make room. */
    store_sync(store, &ignored);
}

bool store_sync(Store *store, Error *error) {
    if (sqlite3_wal_checkpoint_v2(store->database, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL) != SQLITE_OK)
        return database_failed(store, error);
    return true;
}

static bool drop_all_but_checkpoint(Store *store, const char *scene, Error *error) {
    Parameters parameters = {.scene = scene};
    if (!database_run(store, QUERY_DROP_CLOCK, parameters, error))
        return false;
    if (!database_run(store, QUERY_DROP_COMMANDS, parameters, error))
        return false;
    if (!database_run(store, QUERY_DROP_USES, parameters, error))
        return false;

    bool used_files = sqlite3_changes(store->database) > 0;
    if (used_files)
        store->files_may_be_unused = true;
    return true;
}

/* A file is kept once, however many scenes use it. */
static bool keep_file(Store *store, const char *scene, const Asset *asset, Error *error) {
    Parameters parameters = {.scene = scene, .key = &asset->key, .bytes = &asset->file};
    bool present;
    if (!database_ask(store, QUERY_HAS_FILE, parameters, &present, NULL, error))
        return false;
    if (!present && !database_run(store, QUERY_PUT_FILE, parameters, error))
        return false;
    return database_run(store, QUERY_PUT_USE, parameters, error);
}

bool store_checkpoint(Store *store, const char *scene, const Buffer *snapshot, const AssetSet *assets,
                      Error *error) {
    if (!drop_all_but_checkpoint(store, scene, error))
        return false;
    if (!database_run(store, QUERY_PUT_SCENE, (Parameters){.scene = scene, .bytes = snapshot}, error))
        return false;

    for (size_t i = 0; i < assets->count; i++) {
        if (!keep_file(store, scene, assets->items[i].asset, error))
            return false;
    }
    return true;
}

bool store_commands(Store *store, const char *scene, uint64_t tick, const Buffer *json, Error *error) {
    Parameters parameters = {.scene = scene, .tick = tick, .bytes = json};
    return database_run(store, QUERY_PUT_COMMANDS, parameters, error);
}

bool store_clock(Store *store, const char *scene, uint64_t tick, Error *error) {
    return database_run(store, QUERY_PUT_CLOCK, (Parameters){.scene = scene, .tick = tick}, error);
}

bool store_delete(Store *store, const char *scene, Error *error) {
    if (!drop_all_but_checkpoint(store, scene, error))
        return false;
    return database_run(store, QUERY_DROP_SCENE, (Parameters){.scene = scene}, error);
}

bool store_probe(Store *store, Error *error) {
    /* No scene has the empty name. */
    if (!store_clock(store, "", 0, error))
        return false;
    return database_run(store, QUERY_DROP_CLOCK, (Parameters){.scene = ""}, error);
}
