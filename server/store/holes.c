/* The last resort on a full disk: turning pages of the database file that will never be read into holes.
 *
 * Slosh 0.1.0 could leave a directory with no free byte, a log too large to be emptied into the database, and
 * a database that cannot shrink. SQLite has no way out of that. But it never reads two kinds of page:
 *   - those of which a log that has not been emptied holds a later version;
 *   - the leaves of the list of free pages.
 * The layouts are those of https://www.sqlite.org/fileformat.html. Numbers are big-endian, and pages count
 * from 1. At anything unexpected this does nothing more. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "store/database.h"

/* Sizes and offsets in bytes. A frame is one page in the log, after a header of its own. */
enum {
    LOG_HEADER_SIZE = 32,
    LOG_PAGE_SIZE = 8,
    LOG_SALT = 16,
    LOG_CHECKSUM = 24,
    SALT_SIZE = 8,

    FRAME_HEADER_SIZE = 24,
    FRAME_PAGE_NUMBER = 0,
    FRAME_COMMIT_MARK = 4,
    FRAME_SALT = 8,
    FRAME_CHECKSUM = 16,

    DATABASE_FIRST_TRUNK = 32,
    TRUNK_NEXT = 0,
    TRUNK_LEAF_COUNT = 4,
    TRUNK_LEAVES = 8,
};

/* The log's first word, if its checksums add little-endian words. It is one more for big-endian ones. */
#define LOG_MAGIC 0x377f0682u

typedef struct {
    int database, log; /* files */
    size_t page_size;
    uint32_t page_count;
    off_t *in_log;  /* for each page, where its last committed version lies in the log; 0 if it has none */
    uint8_t *frame; /* room for one */
} Pages;

typedef struct {
    bool big_endian;
    uint32_t first, second;
} Checksum;

static uint32_t read_word(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static bool read_at(int file, off_t offset, uint8_t *out, size_t size) {
    return pread(file, out, size, offset) == (ssize_t)size;
}

static void checksum_add(Checksum *sum, const uint8_t *bytes, size_t size) {
    for (size_t at = 0; at < size; at += 2 * sizeof(uint32_t)) {
        uint32_t first = read_word(bytes + at);
        uint32_t second = read_word(bytes + at + sizeof(uint32_t));
        if (!sum->big_endian) {
            first = __builtin_bswap32(first);
            second = __builtin_bswap32(second);
        }
        sum->first += first + sum->second;
        sum->second += second + sum->first;
    }
}

static bool checksum_matches(const Checksum *sum, const uint8_t *stored) {
    return sum->first == read_word(stored) && sum->second == read_word(stored + sizeof(uint32_t));
}

/* Where the last commit ends. A frame counts while it has the header's salt and continues the checksum. */
static off_t find_committed_end(const Pages *pages) {
    uint8_t header[LOG_HEADER_SIZE];
    if (!read_at(pages->log, 0, header, sizeof header))
        return 0;
    Checksum sum = {.big_endian = read_word(header) != LOG_MAGIC};
    checksum_add(&sum, header, LOG_CHECKSUM);
    if (!checksum_matches(&sum, header + LOG_CHECKSUM) ||
        read_word(header + LOG_PAGE_SIZE) != pages->page_size)
        return 0;

    uint8_t *frame = pages->frame;
    size_t frame_size = FRAME_HEADER_SIZE + pages->page_size;
    off_t end = 0;
    for (off_t at = LOG_HEADER_SIZE;; at += (off_t)frame_size) {
        if (!read_at(pages->log, at, frame, frame_size))
            return end;
        if (memcmp(frame + FRAME_SALT, header + LOG_SALT, SALT_SIZE) != 0)
            return end;

        checksum_add(&sum, frame, FRAME_SALT);
        checksum_add(&sum, frame + FRAME_HEADER_SIZE, pages->page_size);
        if (!checksum_matches(&sum, frame + FRAME_CHECKSUM))
            return end;
        if (read_word(frame + FRAME_COMMIT_MARK) != 0)
            end = at + (off_t)frame_size;
    }
}

static bool index_log(Pages *pages) {
    /* What the holes take away must be in the log for good. */
    if (fsync(pages->log) != 0)
        return false;
    off_t end = find_committed_end(pages);
    if (end == 0)
        return false;

    off_t frame_size = (off_t)(FRAME_HEADER_SIZE + pages->page_size);
    for (off_t at = LOG_HEADER_SIZE; at < end; at += frame_size) {
        if (!read_at(pages->log, at, pages->frame, FRAME_HEADER_SIZE))
            return false;
        uint32_t page = read_word(pages->frame + FRAME_PAGE_NUMBER);
        if (page <= pages->page_count)
            pages->in_log[page] = at + FRAME_HEADER_SIZE;
    }
    return true;
}

static off_t offset_of(const Pages *pages, uint32_t page) {
    return (off_t)(page - 1) * (off_t)pages->page_size;
}

/* Its latest version, into `pages->frame`. */
static bool read_page(const Pages *pages, uint32_t page) {
    if (page < 1 || page > pages->page_count)
        return false;
    if (pages->in_log[page])
        return read_at(pages->log, pages->in_log[page], pages->frame, pages->page_size);
    return read_at(pages->database, offset_of(pages, page), pages->frame, pages->page_size);
}

static void punch(const Pages *pages, uint32_t page) {
    /* The first page is read before the log is. */
    if (page <= 1 || page > pages->page_count)
        return;
    fallocate(pages->database, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset_of(pages, page),
              (off_t)pages->page_size);
}

static void punch_superseded(const Pages *pages) {
    for (uint32_t page = 1; page <= pages->page_count; page++) {
        if (pages->in_log[page])
            punch(pages, page);
    }
}

/* Free pages are listed in a chain of trunks, which are free pages themselves and must stay. */
static void punch_free_leaves(const Pages *pages) {
    const uint8_t *bytes = pages->frame;
    if (!read_page(pages, 1))
        return;

    uint32_t trunk = read_word(bytes + DATABASE_FIRST_TRUNK);
    size_t most_leaves = (pages->page_size - TRUNK_LEAVES) / sizeof(uint32_t);
    for (uint32_t trunks = 0; trunks < pages->page_count; trunks++) {
        if (!read_page(pages, trunk))
            return;
        uint32_t leaves = read_word(bytes + TRUNK_LEAF_COUNT);
        if (leaves > most_leaves)
            return;

        for (uint32_t leaf = 0; leaf < leaves; leaf++)
            punch(pages, read_word(bytes + TRUNK_LEAVES + leaf * sizeof(uint32_t)));
        trunk = read_word(bytes + TRUNK_NEXT);
    }
}

static void punch_all(const Store *store, Pages *pages) {
    bool log_is_empty = space_file_bytes(pages->log) == 0;
    if (log_is_empty) {
        punch_free_leaves(pages);
        return;
    }

    /* Of any other log, SQLite may be done with a part, and read those pages from the database. */
    if (!store->log_is_stuck || !index_log(pages))
        return;
    punch_superseded(pages);
    punch_free_leaves(pages);
}

void holes_punch(Store *store) {
    Error ignored;
    int64_t page_count;
    if (!store->database || !database_count(store, QUERY_COUNT_PAGES, &page_count, &ignored))
        return;

    Pages pages = {
        .database = store->database_file,
        .log = open(store_path(store, "slosh.db-wal").text, O_RDWR | O_CLOEXEC),
        .page_size = (size_t)store->page_bytes,
        .page_count = (uint32_t)page_count,
        .in_log = calloc((size_t)page_count + 1, sizeof(off_t)),
        .frame = malloc(FRAME_HEADER_SIZE + (size_t)store->page_bytes),
    };
    if (pages.log >= 0 && pages.in_log && pages.frame)
        punch_all(store, &pages);

    if (pages.log >= 0)
        close(pages.log);
    free(pages.in_log);
    free(pages.frame);
}
