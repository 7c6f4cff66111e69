/* Room on the disk. SQLite writes a change to its log first and to the database later, so even a delete needs
 * room, and a log that cannot be emptied never gives any back. Hence three rules:
 *   - the database grows before a commit, so that the log can always be emptied into it;
 *   - a reserve file holds room that only deletes may use;
 *   - pages that fall free are cut off the database. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.h"
#include "store/database.h"

/* A delete rewrites the lists of free pages, which come to about 1/450 of what it frees. */
enum { LEAST_RESERVE_BYTES = 1 << 20, DATABASE_BYTES_A_RESERVE_BYTE = 128 };
enum { RESERVE_PIECE_BYTES = 1 << 15 };

/* Fewer free pages are left for the next writes. */
enum { PAGES_WORTH_RECLAIMING = 64 };

/* In seconds. Clients' changes wait meanwhile. */
#define LONGEST_RECLAIM 0.25

static bool is_out_of_room(int cause) {
    return cause == ENOSPC || cause == EDQUOT;
}

static bool refuse_for(int cause, Error *error) {
    errno = cause;
    return error_set(error, ERROR_STORAGE, "the data directory failed: %m");
}

int64_t space_file_bytes(int file) {
    struct stat status;
    if (fstat(file, &status) != 0)
        return 0;
    return status.st_size;
}

/* Piece by piece, so that it holds what it can even when it cannot have all. Returns 0 or an errno. */
static int grow_reserve(Store *store, int64_t wanted) {
    int file = open(store_path(store, "reserve").text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return errno;

    int cause = 0;
    while (cause == 0 && store->reserve_bytes < wanted) {
        cause = posix_fallocate(file, store->reserve_bytes, RESERVE_PIECE_BYTES);
        if (cause == 0)
            store->reserve_bytes += RESERVE_PIECE_BYTES;
    }

    close(file);
    return cause;
}

static bool fill_reserve(Store *store, Error *error) {
    int64_t wanted = LEAST_RESERVE_BYTES + store->database_bytes / DATABASE_BYTES_A_RESERVE_BYTE;
    if (store->reserve_bytes >= wanted)
        return true;

    int cause = grow_reserve(store, wanted);
    if (is_out_of_room(cause))
        return refuse_for(cause, error);

    /* A file system that cannot keep room for another reason is used without. */
    if (cause != 0)
        store->reserve_bytes = wanted;
    return true;
}

static void release_reserve(Store *store) {
    unlink(store_path(store, "reserve").text);
    store->reserve_bytes = 0;
    store->reserve_was_released = true;
}

bool space_empty_log(Store *store, int mode, Error *error) {
    if (!store->database)
        return error_set(error, ERROR_STORAGE, "the data directory failed: its database is not open");

    int status = sqlite3_wal_checkpoint_v2(store->database, NULL, mode, NULL, NULL);
    store->log_is_stuck = status == SQLITE_FULL;
    if (status != SQLITE_OK)
        return database_failed(store, error);
    return true;
}

bool space_admit_growth(Store *store, Error *error) {
    /* The log may be holding room that the reserve gave up. */
    bool needs_log_emptied = store->log_is_stuck || store->reserve_was_released;
    if (needs_log_emptied && !space_empty_log(store, SQLITE_CHECKPOINT_TRUNCATE, error))
        return false;

    store->reserve_was_released = false;
    return fill_reserve(store, error);
}

bool space_grow_database(Store *store, Error *error) {
    int64_t pages;
    if (!database_count(store, QUERY_COUNT_PAGES, &pages, error))
        return false;
    store->database_bytes = pages * store->page_bytes;

    int64_t size = space_file_bytes(store->database_file);
    if (store->database_bytes <= size)
        return true;

    int cause = posix_fallocate(store->database_file, size, store->database_bytes - size);
    if (!is_out_of_room(cause) && cause != EFBIG)
        return true;

    /* Part of it may have been granted. */
    if (ftruncate(store->database_file, size) != 0)
        cause = errno;
    return refuse_for(cause, error);
}

void store_make_room(Store *store) {
    release_reserve(store);

    Error ignored;
    space_empty_log(store, SQLITE_CHECKPOINT_TRUNCATE, &ignored);
    if (store->log_is_stuck || !store->can_shrink)
        holes_punch(store);
}

static int64_t free_pages(Store *store) {
    Error ignored;
    int64_t pages = 0;
    if (store->database)
        database_count(store, QUERY_COUNT_FREE_PAGES, &pages, &ignored);
    return pages;
}

/* Pages from the end of the database move into free ones, by way of the log. */
static bool shrink_one_step(Store *store) {
    Error ignored;
    if (!database_execute(store, "PRAGMA incremental_vacuum(1024)", &ignored)) {
        store_make_room(store);
        /* So few that the reserve holds them, with the pages that point at them. */
        if (!database_execute(store, "PRAGMA incremental_vacuum(64)", &ignored))
            return false;
    }
    return space_empty_log(store, SQLITE_CHECKPOINT_TRUNCATE, &ignored);
}

static void shrink(Store *store) {
    double until = system_now() + LONGEST_RECLAIM;
    while (free_pages(store) > 0 && system_now() < until) {
        if (!shrink_one_step(store))
            return;
    }
}

/* Free pages become holes in the file, until that has made room for a copy that can shrink. */
static void reclaim_unshrinkable(Store *store, int64_t pages) {
    if (pages == store->pages_punched)
        return;
    store->pages_punched = pages;

    store_make_room(store);
    compact_if_room(store);
}

void store_reclaim(Store *store) {
    int64_t pages = free_pages(store);
    if (pages >= PAGES_WORTH_RECLAIMING) {
        if (store->can_shrink)
            shrink(store);
        else
            reclaim_unshrinkable(store, pages);
    }

    /* At once, before another program takes the room. If that fails, the next write tries again. */
    Error ignored;
    if (store->reserve_was_released)
        space_admit_growth(store, &ignored);
}
