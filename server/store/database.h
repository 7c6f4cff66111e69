/* The SQLite database behind a Store, and its statements. Private to this folder. */
#pragma once

#include <sqlite3.h>

#include "store/store.h"

typedef enum {
    QUERY_BEGIN,
    QUERY_COMMIT,
    QUERY_PUT_SCENE,
    QUERY_PUT_CLOCK,
    QUERY_PUT_COMMANDS,
    QUERY_HAS_FILE,
    QUERY_PUT_FILE,
    QUERY_PUT_USE,
    QUERY_DROP_SCENE,
    QUERY_DROP_CLOCK,
    QUERY_DROP_COMMANDS,
    QUERY_DROP_USES,
    QUERY_DROP_UNUSED_FILES,
    QUERY_NEXT_NAME,
    QUERY_GET_SCENE,
    QUERY_GET_CLOCK,
    QUERY_GET_COMMANDS,
    QUERY_GET_FILE,
    QUERY_COUNT,
} Query;

/* Borrowed until the statement is reset. A query ignores those it has no place for. */
typedef struct {
    const char *scene;
    uint64_t tick;
    const AssetKey *key;
    const Buffer *bytes;
} Parameters;

struct Store {
    int lock_file;
    sqlite3 *database;
    sqlite3_stmt *statements[QUERY_COUNT];
    bool files_may_be_unused; /* since this transaction began */
};

/* Opens or makes slosh.db in the directory. Call database_close after a failure too. */
bool database_open(Store *store, const char *directory, bool sync_every_commit, Error *error);
void database_close(Store *store);

/* Describes SQLite's last failure. Returns false. */
bool database_failed(const Store *store, Error *error);

bool database_execute(Store *store, const char *sql, Error *error);
bool database_run(Store *store, Query query, Parameters parameters, Error *error);
/* Appends the first column of the first row, if there is one, to `out`, which may be NULL. */
bool database_ask(Store *store, Query query, Parameters parameters, bool *found, Buffer *out, Error *error);
/* For a query with many rows. The caller steps the statement, then resets it. */
sqlite3_stmt *database_bind(Store *store, Query query, Parameters parameters);
