#include "store/database.h"

#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>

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

enum { PARAMETER_SCENE = 1, PARAMETER_TICK, PARAMETER_KEY, PARAMETER_BYTES };

/* ?1 is always a scene's name, ?2 a tick, ?3 an asset's key and ?4 bytes. */
static const char *const queries[QUERY_COUNT] = {
    [QUERY_BEGIN] = "BEGIN IMMEDIATE",
    [QUERY_COMMIT] = "COMMIT",
    [QUERY_PUT_SCENE] = "REPLACE INTO scenes VALUES (?1, ?4)",
    [QUERY_PUT_CLOCK] = "REPLACE INTO clocks VALUES (?1, ?2)",
    [QUERY_PUT_COMMANDS] = "INSERT INTO journal (scene, tick, commands) VALUES (?1, ?2, ?4)",
    [QUERY_HAS_FILE] = "SELECT 1 FROM files WHERE key = ?3",
    [QUERY_PUT_FILE] = "INSERT INTO files VALUES (?3, ?4)",
    [QUERY_PUT_USE] = "INSERT OR IGNORE INTO uses VALUES (?1, ?3)",
    [QUERY_DROP_SCENE] = "DELETE FROM scenes WHERE name = ?1",
    [QUERY_DROP_CLOCK] = "DELETE FROM clocks WHERE scene = ?1",
    [QUERY_DROP_COMMANDS] = "DELETE FROM journal WHERE scene = ?1",
    [QUERY_DROP_USES] = "DELETE FROM uses WHERE scene = ?1",
    [QUERY_DROP_UNUSED_FILES] =
        "DELETE FROM files WHERE NOT EXISTS (SELECT 1 FROM uses WHERE uses.key = files.key)",
    [QUERY_NEXT_NAME] = "SELECT name FROM scenes WHERE name > ?1 ORDER BY name LIMIT 1",
    [QUERY_GET_SCENE] = "SELECT snapshot FROM scenes WHERE name = ?1",
    [QUERY_GET_CLOCK] = "SELECT tick FROM clocks WHERE scene = ?1",
    [QUERY_GET_COMMANDS] = "SELECT commands, tick FROM journal WHERE scene = ?1 ORDER BY id",
    [QUERY_GET_FILE] = "SELECT data FROM files WHERE key = ?3",
};

bool database_failed(const Store *store, Error *error) {
    const char *message = sqlite3_errmsg(store->database);
    int cause = sqlite3_system_errno(store->database);
    if (sqlite3_errcode(store->database) != SQLITE_IOERR || cause == 0)
        return error_set(error, ERROR_STORAGE, "the data directory failed: %s", message);

    errno = cause;
    return error_set(error, ERROR_STORAGE, "the data directory failed: %s: %m", message);
}

bool database_execute(Store *store, const char *sql, Error *error) {
    if (sqlite3_exec(store->database, sql, NULL, NULL, NULL) != SQLITE_OK)
        return database_failed(store, error);
    return true;
}

sqlite3_stmt *database_bind(Store *store, Query query, Parameters parameters) {
    assert(query < QUERY_COUNT);
    sqlite3_stmt *statement = store->statements[query];
    const AssetKey *key = parameters.key;
    const Buffer *bytes = parameters.bytes;

    sqlite3_bind_text(statement, PARAMETER_SCENE, parameters.scene, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, PARAMETER_TICK, (sqlite3_int64)parameters.tick);
    if (key)
        sqlite3_bind_blob(statement, PARAMETER_KEY, key, sizeof *key, SQLITE_STATIC);
    if (bytes)
        sqlite3_bind_blob64(statement, PARAMETER_BYTES, bytes->data, bytes->size, SQLITE_STATIC);
    return statement;
}

bool database_ask(Store *store, Query query, Parameters parameters, bool *found, Buffer *out, Error *error) {
    sqlite3_stmt *statement = database_bind(store, query, parameters);
    int status = sqlite3_step(statement);
    *found = status == SQLITE_ROW;

    bool ok = true;
    if (status != SQLITE_ROW && status != SQLITE_DONE) {
        ok = database_failed(store, error);
    } else if (*found && out) {
        const void *data = sqlite3_column_blob(statement, 0);
        buffer_append(out, data, (size_t)sqlite3_column_bytes(statement, 0));
        if (out->failed)
            ok = error_no_memory(error);
    }

    sqlite3_reset(statement);
    return ok;
}

bool database_run(Store *store, Query query, Parameters parameters, Error *error) {
    bool found;
    return database_ask(store, query, parameters, &found, NULL, error);
}

/* For SQL that gives one whole number. */
static bool database_number(Store *store, const char *sql, int64_t *number, Error *error) {
    sqlite3_stmt *statement = NULL;
    int status = sqlite3_prepare_v2(store->database, sql, -1, &statement, NULL);
    if (status == SQLITE_OK)
        status = sqlite3_step(statement);

    if (status == SQLITE_ROW)
        *number = sqlite3_column_int64(statement, 0);
    else
        database_failed(store, error);

    sqlite3_finalize(statement);
    return status == SQLITE_ROW;
}

static bool open_file(Store *store, const char *directory, Error *error) {
    /* With "./" in front, a relative path is never taken for a file: URI. */
    const char *prefix = directory[0] == '/' ? "" : "./";
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s/slosh.db", prefix, directory);

    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(path, &store->database, flags, NULL) != SQLITE_OK)
        return database_failed(store, error);

    /* Nobody else may open it, so SQLite need not lock and unlock the file for every commit. */
    return database_execute(store, "PRAGMA locking_mode = EXCLUSIVE", error);
}

static bool configure(Store *store, bool sync_every_commit, Error *error) {
    const char *settings = "PRAGMA journal_mode = WAL;"
                           "PRAGMA temp_store = MEMORY;"
                           "PRAGMA journal_size_limit = 8388608";
    if (!database_execute(store, settings, error))
        return false;

    const char *sync = sync_every_commit ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL";
    return database_execute(store, sync, error);
}

static bool prepare_statements(Store *store, Error *error) {
    for (Query query = 0; query < QUERY_COUNT; query++) {
        int status = sqlite3_prepare_v2(store->database, queries[query], -1, &store->statements[query], NULL);
        if (status != SQLITE_OK)
            return database_failed(store, error);
    }
    return true;
}

bool database_open(Store *store, const char *directory, bool sync_every_commit, Error *error) {
    if (!open_file(store, directory, error))
        return false;

    int64_t version;
    if (!database_number(store, "PRAGMA user_version", &version, error))
        return false;
    if (version > FORMAT_VERSION)
        return error_set(error, ERROR_STORAGE,
                         "%s has format version %d, from a newer Slosh; this one reads up to %d", directory,
                         (int)version, FORMAT_VERSION);

    if (!configure(store, sync_every_commit, error))
        return false;
    bool is_new = version <= 0;
    if (is_new && !database_execute(store, schema, error))
        return false;
    return prepare_statements(store, error);
}

void database_close(Store *store) {
    for (Query query = 0; query < QUERY_COUNT; query++) {
        sqlite3_finalize(store->statements[query]);
        store->statements[query] = NULL;
    }
    sqlite3_close(store->database);
    store->database = NULL;
}
