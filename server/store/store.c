#include "store/store.h"

#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/system.h"
#include "scene/command.h"

enum { FORMAT_VERSION = 1 };

static const char schema[] =
    "BEGIN;"
    "CREATE TABLE scenes (name TEXT PRIMARY KEY, snapshot BLOB NOT NULL);"
    "CREATE TABLE clocks (scene TEXT PRIMARY KEY, tick INTEGER NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE journal (id INTEGER PRIMARY KEY, scene TEXT NOT NULL,"
    "                      tick INTEGER NOT NULL, commands BLOB NOT NULL);"
    "CREATE INDEX journal_by_scene ON journal (scene);"
    "CREATE TABLE files (key BLOB PRIMARY KEY, data BLOB NOT NULL);"
    "CREATE TABLE uses (scene TEXT, key BLOB, PRIMARY KEY (scene, key)) WITHOUT ROWID;"
    "CREATE INDEX uses_by_key ON uses (key);"
    "PRAGMA user_version = 1;"
    "COMMIT";

typedef enum {
    BEGIN,
    COMMIT,
    PUT_SCENE,
    PUT_CLOCK,
    PUT_COMMANDS,
    HAS_FILE,
    PUT_FILE,
    PUT_USE,
    DROP_SCENE,
    DROP_CLOCK,
    DROP_COMMANDS,
    DROP_USES,
    DROP_UNUSED_FILES,
    NEXT_NAME,
    GET_SCENE,
    GET_CLOCK,
    GET_COMMANDS,
    GET_FILE,
    QUERY_COUNT,
} Query;

/* ?1 is always a scene's name, ?2 a tick, ?3 an asset's key and ?4 bytes. */
static const char *const queries[QUERY_COUNT] = {
    [BEGIN] = "BEGIN IMMEDIATE",
    [COMMIT] = "COMMIT",
    [PUT_SCENE] = "REPLACE INTO scenes VALUES (?1, ?4)",
    [PUT_CLOCK] = "REPLACE INTO clocks VALUES (?1, ?2)",
    [PUT_COMMANDS] = "INSERT INTO journal (scene, tick, commands) VALUES (?1, ?2, ?4)",
    [HAS_FILE] = "SELECT 1 FROM files WHERE key = ?3",
    [PUT_FILE] = "INSERT INTO files VALUES (?3, ?4)",
    [PUT_USE] = "INSERT OR IGNORE INTO uses VALUES (?1, ?3)",
    [DROP_SCENE] = "DELETE FROM scenes WHERE name = ?1",
    [DROP_CLOCK] = "DELETE FROM clocks WHERE scene = ?1",
    [DROP_COMMANDS] = "DELETE FROM journal WHERE scene = ?1",
    [DROP_USES] = "DELETE FROM uses WHERE scene = ?1",
    [DROP_UNUSED_FILES] =
        "DELETE FROM files WHERE NOT EXISTS (SELECT 1 FROM uses WHERE uses.key = files.key)",
    [NEXT_NAME] = "SELECT name FROM scenes WHERE name > ?1 ORDER BY name LIMIT 1",
    [GET_SCENE] = "SELECT snapshot FROM scenes WHERE name = ?1",
    [GET_CLOCK] = "SELECT tick FROM clocks WHERE scene = ?1",
    [GET_COMMANDS] = "SELECT commands, tick FROM journal WHERE scene = ?1 ORDER BY id",
    [GET_FILE] = "SELECT data FROM files WHERE key = ?3",
};

struct Store {
    sqlite3 *database;
    sqlite3_stmt *statements[QUERY_COUNT];
    int lock;
    bool files_may_be_unused;
};

typedef struct {
    const char *scene;
    uint64_t tick;
    const AssetKey *key;
    const Buffer *bytes;
} Values;

static bool failed(const Store *store, Error *error) {
    int cause = sqlite3_errcode(store->database) == SQLITE_IOERR ? sqlite3_system_errno(store->database) : 0;
    char text[96];
    return error_set(error, ERROR_STORAGE, "the data directory failed: %s%s%s",
                     sqlite3_errmsg(store->database), cause ? ": " : "",
                     cause ? strerror_r(cause, text, sizeof text) : "");
}

/* The values must outlive the statement's use. Binding one that the query lacks does nothing. */
static sqlite3_stmt *prepare(Store *store, Query query, Values values) {
    sqlite3_stmt *statement = store->statements[query];
    sqlite3_bind_text(statement, 1, values.scene, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, (sqlite3_int64)values.tick);
    if (values.key)
        sqlite3_bind_blob(statement, 3, values.key, sizeof *values.key, SQLITE_STATIC);
    if (values.bytes)
        sqlite3_bind_blob64(statement, 4, values.bytes->data, values.bytes->size, SQLITE_STATIC);
    return statement;
}

/* Appends the first column of the first row, if there is one, to `out`, which may be NULL. */
static bool ask(Store *store, Query query, Values values, bool *found, Buffer *out, Error *error) {
    sqlite3_stmt *statement = prepare(store, query, values);
    int status = sqlite3_step(statement);
    *found = status == SQLITE_ROW;
    if (*found && out) {
        const void *data = sqlite3_column_blob(statement, 0);
        buffer_append(out, data, (size_t)sqlite3_column_bytes(statement, 0));
    }
    bool ok = *found || status == SQLITE_DONE || failed(store, error);
    sqlite3_reset(statement);
    return ok && (!out || !out->failed || error_no_memory(error));
}

static bool run(Store *store, Query query, Values values, Error *error) {
    bool found;
    return ask(store, query, values, &found, NULL, error);
}

static bool execute(Store *store, const char *sql, Error *error) {
    return sqlite3_exec(store->database, sql, NULL, NULL, NULL) == SQLITE_OK || failed(store, error);
}

static bool open_format(Store *store, const char *directory, bool sync_every_commit, Error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok =
        (sqlite3_prepare_v2(store->database, "PRAGMA user_version", -1, &statement, NULL) == SQLITE_OK &&
         sqlite3_step(statement) == SQLITE_ROW) ||
        failed(store, error);
    int version = ok ? sqlite3_column_int(statement, 0) : 0;
    sqlite3_finalize(statement);
    if (version > FORMAT_VERSION)
        return error_set(error, ERROR_STORAGE,
                         "%s has format version %d, from a newer Slosh; this one reads up to %d", directory,
                         version, FORMAT_VERSION);
    ok = ok &&
         execute(store,
                 "PRAGMA journal_mode = WAL; PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 8388608",
                 error) &&
         execute(store, sync_every_commit ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL",
                 error) &&
         (version > 0 || execute(store, schema, error));
    for (Query query = 0; ok && query < QUERY_COUNT; query++)
        ok = sqlite3_prepare_v2(store->database, queries[query], -1, &store->statements[query], NULL) ==
                 SQLITE_OK ||
             failed(store, error);
    return ok;
}

static bool open_files(Store *store, const char *directory, Error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lock", directory);
    if ((store->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600)) < 0)
        return error_set(error, ERROR_STORAGE, "cannot write in the data directory %s: %m", directory);
    if (flock(store->lock, LOCK_EX | LOCK_NB) != 0)
        return error_set(error, ERROR_CONFLICT, "the data directory %s is in use by another slosh server",
                         directory);
    snprintf(path, sizeof path, "%s%s/slosh.db", *directory == '/' ? "" : "./",
             directory); /* never a file: URI */
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    /* Nobody else may open it, so SQLite need not lock and unlock the file for every commit. */
    return (sqlite3_open_v2(path, &store->database, flags, NULL) == SQLITE_OK || failed(store, error)) &&
           execute(store, "PRAGMA locking_mode = EXCLUSIVE", error);
}

Store *store_open(const char *directory, bool sync_every_commit, Error *error) {
    if (!system_make_directory(directory, 0700, error))
        return NULL;
    Store *store = calloc(1, sizeof *store);
    if (store ? open_files(store, directory, error) && open_format(store, directory, sync_every_commit, error)
              : error_no_memory(error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(Store *store) {
    if (!store)
        return;
    for (Query query = 0; query < QUERY_COUNT; query++)
        sqlite3_finalize(store->statements[query]);
    sqlite3_close(store->database);
    if (store->lock >= 0)
        close(store->lock);
    free(store);
}

bool store_begin(Store *store, Error *error) {
    store->files_may_be_unused = false;
    return run(store, BEGIN, (Values){0}, error);
}

bool store_commit(Store *store, Error *error) {
    return (!store->files_may_be_unused || run(store, DROP_UNUSED_FILES, (Values){0}, error)) &&
           run(store, COMMIT, (Values){0}, error);
}

void store_roll_back(Store *store) {
    Error ignored; /* SQLite may have rolled back by itself */
    execute(store, "ROLLBACK", &ignored);
    store_sync(store, &ignored); /* lets the log start again at its beginning, which may make room */
}

bool store_sync(Store *store, Error *error) {
    return sqlite3_wal_checkpoint_v2(store->database, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL) ==
               SQLITE_OK ||
           failed(store, error);
}

static bool drop_all_but_checkpoint(Store *store, const char *scene, Error *error) {
    Values values = {.scene = scene};
    bool ok = run(store, DROP_CLOCK, values, error) && run(store, DROP_COMMANDS, values, error) &&
              run(store, DROP_USES, values, error);
    store->files_may_be_unused |= sqlite3_changes(store->database) > 0;
    return ok;
}

bool store_checkpoint(Store *store, const char *scene, const Buffer *snapshot, const AssetSet *assets,
                      Error *error) {
    bool ok = drop_all_but_checkpoint(store, scene, error) &&
              run(store, PUT_SCENE, (Values){.scene = scene, .bytes = snapshot}, error);
    for (size_t i = 0; ok && i < assets->count; i++) {
        const Asset *asset = assets->items[i].asset;
        Values values = {.scene = scene, .key = &asset->key, .bytes = &asset->file};
        bool present;
        ok = ask(store, HAS_FILE, values, &present, NULL, error) &&
             (present || run(store, PUT_FILE, values, error)) && run(store, PUT_USE, values, error);
    }
    return ok;
}

bool store_commands(Store *store, const char *scene, uint64_t tick, const Buffer *json, Error *error) {
    return run(store, PUT_COMMANDS, (Values){.scene = scene, .tick = tick, .bytes = json}, error);
}

bool store_clock(Store *store, const char *scene, uint64_t tick, Error *error) {
    return run(store, PUT_CLOCK, (Values){.scene = scene, .tick = tick}, error);
}

bool store_delete(Store *store, const char *scene, Error *error) {
    return drop_all_but_checkpoint(store, scene, error) &&
           run(store, DROP_SCENE, (Values){.scene = scene}, error);
}

bool store_probe(Store *store, Error *error) {
    return store_clock(store, "", 0, error) && run(store, DROP_CLOCK, (Values){.scene = ""}, error);
}

bool store_next_name(Store *store, char name[NAME_SIZE], Error *error) {
    Buffer next = {0};
    bool found, ok = ask(store, NEXT_NAME, (Values){.scene = name}, &found, &next, error);
    text_copy(name, NAME_SIZE, next.data ? (const char *)next.data : "");
    buffer_free(&next);
    return ok && (!found || text_check_name(name, "scene", error));
}

static bool fetch_file(void *store, AssetKey key, Buffer *out, Error *error) {
    bool found;
    return ask(store, GET_FILE, (Values){.key = &key}, &found, out, error) &&
           (found || error_set(error, ERROR_STORAGE, "one of its assets is missing"));
}

static void advance_to(Scene *scene, double tick) {
    if (tick > (double)scene->tick && tick <= LAST_TICK)
        scene_advance(scene, (uint64_t)tick - scene->tick);
}

static bool replay(Store *store, const char *name, Scene *scene, Error *error) {
    sqlite3_stmt *rows = prepare(store, GET_COMMANDS, (Values){.scene = name});
    int status = SQLITE_DONE;
    bool ok = true;
    while (ok && (status = sqlite3_step(rows)) == SQLITE_ROW) {
        advance_to(scene, sqlite3_column_double(rows, 1));
        const char *text = sqlite3_column_blob(rows, 0);
        cJSON *commands = cJSON_ParseWithLength(text, (size_t)sqlite3_column_bytes(rows, 0));
        CommandResults results;
        ok = commands_apply(scene, commands, &results, error);
        cJSON_Delete(commands);
    }
    ok = ok && (status == SQLITE_DONE || failed(store, error));
    sqlite3_reset(rows);
    Buffer tick = {0};
    bool found = false;
    ok = ok && ask(store, GET_CLOCK, (Values){.scene = name}, &found, &tick, error);
    if (ok && tick.data)
        advance_to(scene, strtod((const char *)tick.data, NULL));
    buffer_free(&tick);
    return ok;
}

bool store_load(Store *store, const char *scene, Scene **out, Error *error) {
    Buffer snapshot = {0};
    bool found, ok = ask(store, GET_SCENE, (Values){.scene = scene}, &found, &snapshot, error);
    *out = ok && found ? snapshot_read(snapshot.data, snapshot.size, &(AssetVault){fetch_file, store}, error)
                       : NULL;
    buffer_free(&snapshot);
    if (ok && (!found || (*out && replay(store, scene, *out, error))))
        return true;
    scene_destroy(*out);
    *out = NULL;
    return error_set(error, ERROR_STORAGE, "cannot restore scene \"%s\" from the data directory: %s", scene,
                     error->detail);
}
