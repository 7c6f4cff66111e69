#include "store/database.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1 };
enum { AUTO_VACUUM_INCREMENTAL = 2 };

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
static const char *const queries[QUERY_TOTAL] = {
    [QUERY_BEGIN] = "BEGIN IMMEDIATE",
    [QUERY_COMMIT] = "COMMIT",
    [QUERY_PUT_SCENE] = "REPLACE INTO scenes VALUES (?1, ?4)",
    [QUERY_PUT_CLOCK] = "REPLACE INTO clocks VALUES (?1, ?2)",
    [QUERY_PUT_COMMANDS] = "INSERT INTO journal (scene, tick, commands) VALUES (?1, ?2, ?4)",
    [QUERY_HAS_FILE] = "SELECT 1 FROM files WHERE key = ?3 AND (key IN sound_files OR data = ?4)",
    [QUERY_PUT_FILE] = "REPLACE INTO files VALUES (?3, ?4)",
    [QUERY_PUT_USE] = "INSERT OR IGNORE INTO uses VALUES (?1, ?3)",
    [QUERY_MARK_SOUND] = "INSERT OR IGNORE INTO sound_files VALUES (?3)",
    [QUERY_DROP_SCENE] = "DELETE FROM scenes WHERE name = ?1",
    [QUERY_DROP_CLOCK] = "DELETE FROM clocks WHERE scene = ?1",
    [QUERY_DROP_COMMANDS] = "DELETE FROM journal WHERE scene = ?1",
    [QUERY_DROP_USES] = "DELETE FROM uses WHERE scene = ?1",
    [QUERY_DROP_UNUSED_FILES] =
        "DELETE FROM files WHERE NOT EXISTS (SELECT 1 FROM uses WHERE uses.key = files.key)",
    [QUERY_DROP_UNUSED_MARKS] =
        "DELETE FROM sound_files WHERE NOT EXISTS (SELECT 1 FROM uses WHERE uses.key = sound_files.key)",
    [QUERY_GET_NAMES] = "SELECT name FROM scenes WHERE name NOT NULL ORDER BY name",
    [QUERY_GET_SCENE] = "SELECT snapshot FROM scenes WHERE name = ?1",
    [QUERY_GET_CLOCK] = "SELECT tick FROM clocks WHERE scene = ?1",
    [QUERY_GET_COMMANDS] = "SELECT commands, tick FROM journal WHERE scene = ?1 ORDER BY id",
    [QUERY_GET_FILE] = "SELECT data FROM files WHERE key = ?3",
    [QUERY_COUNT_PAGES] = "PRAGMA page_count",
    [QUERY_COUNT_FREE_PAGES] = "PRAGMA freelist_count",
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
    assert(query < QUERY_TOTAL);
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

static bool read_number(Store *store, sqlite3_stmt *statement, int64_t *number, Error *error) {
    int status = sqlite3_step(statement);
    if (status == SQLITE_ROW)
        *number = sqlite3_column_int64(statement, 0);
    else
        database_failed(store, error);

    sqlite3_reset(statement);
    return status == SQLITE_ROW;
}

bool database_count(Store *store, Query query, int64_t *count, Error *error) {
    return read_number(store, store->statements[query], count, error);
}

static bool read_setting(Store *store, const char *pragma, int64_t *value, Error *error) {
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(store->database, pragma, -1, &statement, NULL) != SQLITE_OK) {
        database_failed(store, error);
        return false;
    }

    bool ok = read_number(store, statement, value, error);
    sqlite3_finalize(statement);
    return ok;
}

static bool open_file(Store *store, Error *error) {
    StorePath path = store_path(store, "slosh.db");
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(path.text, &store->database, flags, NULL) != SQLITE_OK)
        return database_failed(store, error);

    store->database_file = open(path.text, O_RDWR | O_CLOEXEC);
    if (store->database_file < 0)
        return error_set(error, ERROR_STORAGE, "cannot write %s: %m", path.text);

    /* Nobody else may open it, so SQLite need not lock and unlock the file for every commit. */
    return database_execute(store, "PRAGMA locking_mode = EXCLUSIVE", error);
}

static bool configure(Store *store, Error *error) {
    /* Debian's SQLite overwrites what is deleted, so that a delete would need as much room as it frees.
     * sound_files lists, in memory, the files that this process has written or found undamaged. */
    const char *settings = "PRAGMA journal_mode = WAL;"
                           "PRAGMA temp_store = MEMORY;"
                           "PRAGMA journal_size_limit = 8388608;"
                           "PRAGMA secure_delete = FAST;"
                           "CREATE TEMP TABLE sound_files (key BLOB PRIMARY KEY) WITHOUT ROWID";
    if (!database_execute(store, settings, error))
        return false;

    const char *sync = store->sync_every_commit ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL";
    return database_execute(store, sync, error);
}

static bool read_layout(Store *store, Error *error) {
    int64_t auto_vacuum;
    if (!read_setting(store, "PRAGMA auto_vacuum", &auto_vacuum, error))
        return false;

    store->can_shrink = auto_vacuum == AUTO_VACUUM_INCREMENTAL;
    store->database_bytes = space_file_bytes(store->database_file);
    store->log_is_stuck = false;
    return read_setting(store, "PRAGMA page_size", &store->page_bytes, error);
}

static bool prepare_statements(Store *store, Error *error) {
    for (Query query = 0; query < QUERY_TOTAL; query++) {
        int status = sqlite3_prepare_v2(store->database, queries[query], -1, &store->statements[query], NULL);
        if (status != SQLITE_OK)
            return database_failed(store, error);
    }
    return true;
}

static bool open_format(Store *store, Error *error) {
    int64_t version;
    if (!read_setting(store, "PRAGMA user_version", &version, error))
        return false;
    if (version > FORMAT_VERSION)
        return error_set(error, ERROR_STORAGE,
                         "%s has format version %d, from a newer Slosh; this one reads up to %d",
                         store->directory, (int)version, FORMAT_VERSION);

    /* Whether a database can shrink is settled before its first page is written. */
    bool is_new = version <= 0;
    if (is_new && !database_execute(store, "PRAGMA auto_vacuum = INCREMENTAL", error))
        return false;
    if (!configure(store, error))
        return false;
    if (is_new && !database_execute(store, schema, error))
        return false;

    if (!read_layout(store, error))
        return false;
    return prepare_statements(store, error);
}

bool database_open(Store *store, Error *error) {
    if (!compact_finish(store, error))
        return false;

    bool ok = open_file(store, error);
    if (ok)
        ok = open_format(store, error);
    if (!ok)
        database_close(store);
    return ok;
}

void database_close(Store *store) {
    for (Query query = 0; query < QUERY_TOTAL; query++) {
        sqlite3_finalize(store->statements[query]);
        store->statements[query] = NULL;
    }
    sqlite3_close(store->database);
    store->database = NULL;

    if (store->database_file >= 0)
        close(store->database_file);
    store->database_file = -1;
}
