/* Replacing a database that cannot shrink, as Slosh 0.1.0 made them, with a copy that can.
 *
 * The copy is written as slosh.db.new, and renamed slosh.db.ready once it is whole and on the disk. From then
 * on it is the truth, and whoever opens the directory finishes the swap. So a crash at any point loses
 * nothing. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/log.h"
#include "store/database.h"

/* For the copy's own bookkeeping. */
enum { SPARE_PAGES = 64, PAGES_A_SPARE_PAGE = 128 };

/* Of a file or a directory. */
static bool sync_path(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;

    int status = fsync(file);
    close(file);
    return status == 0;
}

static void remove_unfinished_copy(const Store *store) {
    unlink(store_path(store, "slosh.db.new").text);
    unlink(store_path(store, "slosh.db.new-journal").text);
}

bool compact_finish(const Store *store, Error *error) {
    remove_unfinished_copy(store);
    StorePath ready = store_path(store, "slosh.db.ready");
    if (access(ready.text, F_OK) != 0)
        return true;

    /* The old log goes first: it would damage the copy. */
    sync_path(store->directory);
    unlink(store_path(store, "slosh.db-wal").text);
    sync_path(store->directory);
    if (rename(ready.text, store_path(store, "slosh.db").text) != 0)
        return error_set(error, ERROR_STORAGE, "cannot rename %s: %m", ready.text);

    sync_path(store->directory);
    return true;
}

static bool has_room_for_copy(Store *store) {
    Error ignored;
    int64_t pages, free_pages;
    if (!database_count(store, QUERY_COUNT_PAGES, &pages, &ignored))
        return false;
    if (!database_count(store, QUERY_COUNT_FREE_PAGES, &free_pages, &ignored))
        return false;
    struct statvfs disk;
    if (statvfs(store->directory, &disk) != 0)
        return false;

    int64_t used = pages - free_pages;
    int64_t needed = used + used / PAGES_A_SPARE_PAGE + SPARE_PAGES;
    return (double)disk.f_bavail * (double)disk.f_frsize >= (double)(needed * store->page_bytes);
}

static bool write_copy(Store *store, Error *error) {
    StorePath copy = store_path(store, "slosh.db.new");
    char *sql = sqlite3_mprintf("PRAGMA auto_vacuum = INCREMENTAL; VACUUM INTO %Q", copy.text);
    if (!sql)
        return error_no_memory(error);
    bool written = database_execute(store, sql, error);
    sqlite3_free(sql);
    if (!written)
        return false;

    if (!sync_path(copy.text))
        return error_set(error, ERROR_STORAGE, "cannot write %s: %m", copy.text);
    if (rename(copy.text, store_path(store, "slosh.db.ready").text) != 0)
        return error_set(error, ERROR_STORAGE, "cannot rename %s: %m", copy.text);
    return true;
}

void compact_if_room(Store *store) {
    if (store->can_shrink || !has_room_for_copy(store))
        return;

    Error error;
    if (!write_copy(store, &error)) {
        remove_unfinished_copy(store);
        log_warning("the database stays as it is, and cannot shrink: %s", error.detail);
        return;
    }

    /* The copy already holds all that is in the log. */
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    database_close(store);
    if (!database_open(store, &error))
        log_error("%s", error.detail); /* the next write tries again */
}
