/* The SQLite database behind a Store, and its statements. Private to this folder. */
#pragma once

#include <limits.h>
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
    QUERY_MARK_SOUND,
    QUERY_DROP_SCENE,
    QUERY_DROP_CLOCK,
    QUERY_DROP_COMMANDS,
    QUERY_DROP_USES,
    QUERY_DROP_UNUSED_FILES,
    QUERY_DROP_UNUSED_MARKS,
    QUERY_GET_NAMES,
    QUERY_GET_SCENE,
    QUERY_GET_CLOCK,
    QUERY_GET_COMMANDS,
    QUERY_GET_FILE,
    QUERY_COUNT_PAGES,
    QUERY_COUNT_FREE_PAGES,
    QUERY_TOTAL,
} Query;

/* Borrowed until the statement is reset. A query ignores those it has no place for. */
typedef struct {
    const char *scene;
    uint64_t tick;
    const AssetKey *key;
    const Buffer *bytes;
} Parameters;

struct Store {
    char directory[PATH_MAX];
    bool sync_every_commit;
    int lock_file;

    sqlite3 *database; /* NULL if it could not be opened again after it was replaced */
    sqlite3_stmt *statements[QUERY_TOTAL];
    /* Closing any descriptor of a file drops the process's locks on it, so this one outlives `database`. */
    int database_file;
    int64_t page_bytes;
    bool can_shrink;

    /* Of the transaction under way. */
    bool only_deletes;
    bool files_may_be_unused;

    int64_t database_bytes; /* at the last commit */
    int64_t reserve_bytes;
    bool reserve_was_released;
    int64_t pages_punched; /* how many were free when holes were last made */
    bool log_is_stuck;     /* the disk had no room to empty SQLite's log into the database */
};

typedef struct {
    char text[PATH_MAX];
} StorePath;

/* Of a file in the directory. */
StorePath store_path(const Store *store, const char *name);

/* In database.c. */
/* Opens or makes slosh.db. */
bool database_open(Store *store, Error *error);
void database_close(Store *store);

/* Describes SQLite's last failure. Returns false. */
bool database_failed(const Store *store, Error *error);

bool database_execute(Store *store, const char *sql, Error *error);
bool database_run(Store *store, Query query, Parameters parameters, Error *error);
/* Appends the first column of the first row, if there is one, to `out`, which may be NULL. */
bool database_ask(Store *store, Query query, Parameters parameters, bool *found, Buffer *out, Error *error);
/* For a query that gives one whole number. */
bool database_count(Store *store, Query query, int64_t *count, Error *error);
/* For a query with many rows. The caller steps the statement, then resets it. */
sqlite3_stmt *database_bind(Store *store, Query query, Parameters parameters);

/* In space.c. */
int64_t space_file_bytes(int file);
/* `mode` is one of SQLITE_CHECKPOINT_*. */
bool space_empty_log(Store *store, int mode, Error *error);
/* Before a transaction that may add something: false if the room kept for deletes cannot be had. */
bool space_admit_growth(Store *store, Error *error);
/* Before a commit: takes from the disk what the database will need for it. */
bool space_grow_database(Store *store, Error *error);

/* In compact.c. */
/* Between transactions. A failure is logged, and leaves the data as it is. */
void compact_if_room(Store *store);
/* Before the database is opened: completes or clears away a replacement that was under way. */
bool compact_finish(const Store *store, Error *error);

/* In holes.c. Only straight after an attempt to empty the log. */
void holes_punch(Store *store);
