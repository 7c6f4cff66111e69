/* Opening a data directory, and writing to it. */
#include "store/store.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/system.h"
#include "store/database.h"

StorePath store_path(const Store *store, const char *name) {
    /* With "./" in front, SQLite never takes a relative path for a file: URI. */
    const char *prefix = store->directory[0] == '/' ? "" : "./";
    StorePath path;
    snprintf(path.text, sizeof path.text, "%s%s/%s", prefix, store->directory, name);
    return path;
}

static bool lock_directory(Store *store, Error *error) {
    const char *directory = store->directory;
    store->lock_file = open(store_path(store, "lock").text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (store->lock_file < 0)
        return error_set(error, ERROR_STORAGE, "cannot write in the data directory %s: %m", directory);

    if (flock(store->lock_file, LOCK_EX | LOCK_NB) != 0)
        return error_set(error, ERROR_CONFLICT, "the data directory %s is in use by another slosh server",
                         directory);
    return true;
}

static bool open_parts(Store *store, Error *error) {
    if (!lock_directory(store, error))
        return false;
    if (!database_open(store, error))
        return false;

    compact_if_room(store);
    if (!store->database)
        return database_open(store, error);
    return true;
}

Store *store_open(const char *directory, bool sync_every_commit, Error *error) {
    if (!system_make_directory(directory, 0700, error))
        return NULL;

    Store *store = calloc(1, sizeof *store);
    if (!store) {
        error_no_memory(error);
        return NULL;
    }

    text_copy(store->directory, sizeof store->directory, directory);
    store->sync_every_commit = sync_every_commit;
    store->database_file = -1;
    if (!open_parts(store, error)) {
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

bool store_begin(Store *store, bool only_deletes, Error *error) {
    if (!store->database && !database_open(store, error))
        return false;
    if (!only_deletes && !space_admit_growth(store, error))
        return false;

    store->only_deletes = only_deletes;
    store->files_may_be_unused = false;
    return database_run(store, QUERY_BEGIN, (Parameters){0}, error);
}

static bool drop_unused_files(Store *store, Error *error) {
    if (!database_run(store, QUERY_DROP_UNUSED_FILES, (Parameters){0}, error))
        return false;
    return database_run(store, QUERY_DROP_UNUSED_MARKS, (Parameters){0}, error);
}

bool store_commit(Store *store, Error *error) {
    if (store->files_may_be_unused && !drop_unused_files(store, error))
        return false;

    /* A delete goes ahead on the log's room alone: it is what makes more. */
    Error no_room;
    bool grown = space_grow_database(store, &no_room);
    if (!grown && !store->only_deletes) {
        *error = no_room;
        return false;
    }
    return database_run(store, QUERY_COMMIT, (Parameters){0}, error);
}

void store_roll_back(Store *store) {
    if (!store->database)
        return;

    Error ignored; /* SQLite may have rolled back by itself */
    database_execute(store, "ROLLBACK", &ignored);

    /* The log may be holding the room that was missing. */
    space_empty_log(store, SQLITE_CHECKPOINT_TRUNCATE, &ignored);
}

bool store_sync(Store *store, Error *error) {
    return space_empty_log(store, SQLITE_CHECKPOINT_PASSIVE, error);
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

/* A file is kept once, however many scenes use it. A damaged copy does not count, and is written over. */
static bool keep_file(Store *store, const char *scene, const Asset *asset, Error *error) {
    Parameters parameters = {.scene = scene, .key = &asset->key, .bytes = &asset->file};
    bool present;
    if (!database_ask(store, QUERY_HAS_FILE, parameters, &present, NULL, error))
        return false;
    if (!present && !database_run(store, QUERY_PUT_FILE, parameters, error))
        return false;
    if (!database_run(store, QUERY_MARK_SOUND, parameters, error))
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
