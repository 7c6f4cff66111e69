#include "engine/journal.h"

#include <stdlib.h>

#include "base/limits.h"
#include "base/log.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"
#include "store/store.h"

/* In seconds. */
#define ROUND_EVERY 1.0
#define CHECKPOINT_EVERY 30.0
#define PROBE_EVERY 0.2

enum { ENTRIES_FOR_CHECKPOINT = 4096, CHECKPOINT_BYTES_A_ROUND = 16 << 20, CHECKPOINTS_A_ROUND = 128 };

struct Record {
    enum { RECORD_CHECKPOINT, RECORD_COMMANDS, RECORD_CLOCK, RECORD_DELETE } kind;
    Live *live;
    uint64_t tick;
    Buffer bytes;
    AssetSet assets;
    Receipt *receipt;
    Record *next;
};

struct Journal {
    Store *store;
    Registry *registry;
    Thread writer;
    bool unsynced;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t changed;
    Record *first, **last;
    size_t count, bytes;
    bool failing; /* changes are refused until a write works again */
    Error failure;
    bool stopping;
};

static Record *record_create(Journal *journal, int kind, Error *error) {
    pthread_mutex_lock(&journal->mutex);
    if (journal->failing)
        *error = journal->failure;
    bool ok =
        !journal->failing && limit_check(LIMIT_PENDING_BYTES, (double)journal->bytes, ERROR_BUSY, error);
    pthread_mutex_unlock(&journal->mutex);
    Record *record = ok ? calloc(1, sizeof *record) : NULL;
    if (record)
        record->kind = kind;
    else if (ok)
        error_no_memory(error);
    return record;
}

void record_discard(Record *record) {
    if (!record)
        return;
    live_release(record->live);
    buffer_free(&record->bytes);
    asset_set_free(&record->assets);
    free(record);
}

static Record *checked(Record *record, bool ok, Error *error) {
    if (ok && (!record->bytes.failed || error_no_memory(error)))
        return record;
    record_discard(record);
    return NULL;
}

Record *record_of_scene(Journal *journal, const Scene *scene, Error *error) {
    Record *record = record_create(journal, scene ? RECORD_CHECKPOINT : RECORD_DELETE, error);
    if (!record || !scene)
        return record;
    snapshot_write(scene, false, &record->bytes);
    return checked(record, asset_set_copy(&record->assets, &scene->assets, false, error), error);
}

Record *record_of_commands(Journal *journal, const cJSON *commands, Error *error) {
    Record *record = record_create(journal, RECORD_COMMANDS, error);
    if (record)
        json_print(commands, &record->bytes);
    return checked(record, record != NULL, error);
}

Record *record_of_clock(Journal *journal, Error *error) {
    return record_create(journal, RECORD_CLOCK, error);
}

void journal_submit(Journal *journal, Live *live, Record *record, Receipt *receipt) {
    record->live = live_retain(live);
    record->receipt = receipt;
    record->tick = live->journal.tick = live->scene ? live->scene->tick : 0;
    live->journal.entries++;
    if (record->kind == RECORD_CHECKPOINT) {
        live->journal.entries = 0;
        live->journal.checkpoint_due = system_now() + CHECKPOINT_EVERY;
    }
    pthread_mutex_lock(&journal->mutex);
    bool was_empty = !journal->first;
    *journal->last = record;
    journal->last = &record->next;
    journal->bytes += record->bytes.size;
    metric_set(METRIC_JOURNAL_QUEUE, (int64_t)++journal->count);
    pthread_mutex_unlock(&journal->mutex);
    if (was_empty)
        pthread_cond_signal(&journal->changed);
}

/* Takes the queued records of one scene, or of all. */
static Record *take_records(Journal *journal, const Live *live) {
    Record *taken = NULL, **end = &taken;
    pthread_mutex_lock(&journal->mutex);
    for (journal->last = &journal->first; *journal->last;) {
        Record *record = *journal->last;
        if (live && record->live != live) {
            journal->last = &record->next;
            continue;
        }
        *journal->last = record->next;
        journal->bytes -= record->bytes.size;
        journal->count--;
        *end = record;
        end = &record->next;
        *end = NULL;
    }
    metric_set(METRIC_JOURNAL_QUEUE, (int64_t)journal->count);
    pthread_mutex_unlock(&journal->mutex);
    return taken;
}

static void acknowledge(Record *records, const Error *error) {
    for (Record *record = records, *next; record; record = next) {
        next = record->next;
        if (record->receipt)
            record->receipt->done(record->receipt, error);
        record_discard(record);
    }
}

static bool write_record(Store *store, const Record *record, Error *error) {
    const char *name = record->live->name;
    switch (record->kind) {
    case RECORD_CHECKPOINT:
        return store_checkpoint(store, name, &record->bytes, &record->assets, error);
    case RECORD_COMMANDS:
        return store_commands(store, name, record->tick, &record->bytes, error);
    case RECORD_CLOCK:
        return store_clock(store, name, record->tick, error);
    default:
        return store_delete(store, name, error);
    }
}

/* With no records, it only learns whether the store works. */
static bool commit(Journal *journal, const Record *records, Error *error) {
    double start = system_now();
    bool ok = store_begin(journal->store, error) && (records || store_probe(journal->store, error));
    for (const Record *record = records; ok && record; record = record->next)
        ok = write_record(journal->store, record, error);
    ok = ok && store_commit(journal->store, error);
    timing_record(TIMING_COMMIT, system_now() - start);
    journal->unsynced |= ok;
    if (!ok) {
        store_roll_back(journal->store);
        metric_add(METRIC_STORE_FAILURES, 1);
        error_format(error, ERROR_STORAGE, "%s; the change was not made", error->detail);
    }
    pthread_mutex_lock(&journal->mutex);
    bool was_failing = journal->failing;
    if ((journal->failing = !ok))
        journal->failure = *error;
    pthread_mutex_unlock(&journal->mutex);
    if (was_failing && ok)
        log_info("the data directory works again");
    else if (!was_failing && !ok)
        log_error("%s", error->detail);
    return ok;
}

static void take_back(Journal *journal, Live *live, const Error *cause) {
    Scene *stored;
    Error error;
    live_lock(live);
    Record *later = take_records(journal, live);
    if (store_load(journal->store, live->name, &stored, &error))
        live_set_scene(live, stored);
    else
        log_error("%s; it keeps a change that was refused", error.detail);
    live->journal.entries = ENTRIES_FOR_CHECKPOINT;
    live_unlock(live);
    acknowledge(later, cause);
}

static void write_queued(Journal *journal) {
    Error error;
    Record *records = take_records(journal, NULL);
    if (!records || commit(journal, records, &error)) {
        acknowledge(records, NULL);
        return;
    }
    /* The journal's own records change nothing, so only scenes that a client changed go back. */
    for (Record *record = records; record; record = record->next)
        record->live->unsaved |= record->receipt != NULL;
    for (Record *record = records; record; record = record->next) {
        if (record->live->unsaved)
            take_back(journal, record->live, &error);
        record->live->unsaved = false;
    }
    Error again; /* a large write may have failed where small ones still fit */
    commit(journal, NULL, &again);
    acknowledge(records, &error);
}

/* Notes where each running clock stands, and checkpoints scenes whose journal is long or old. */
static void make_round(Journal *journal, bool last) {
    LiveList all = {0};
    registry_collect(journal->registry, "", SIZE_MAX, NULL, NULL, &all);
    size_t bytes = 0, checkpoints = 0;
    double now = system_now();
    for (size_t i = 0; i < all.count; i++) {
        Live *live = all.items[i];
        if (!live_lock_within(live, 0.001))
            continue;
        Error ignored; /* the next round tries again */
        Record *record = NULL;
        bool moved = live->scene && live->scene->tick != live->journal.tick;
        bool due =
            last || now >= live->journal.checkpoint_due || live->journal.entries >= ENTRIES_FOR_CHECKPOINT;
        bool room = last || (bytes < CHECKPOINT_BYTES_A_ROUND && checkpoints < CHECKPOINTS_A_ROUND);
        if (live->scene && (moved || live->journal.entries > 0) && due && room)
            record = record_of_scene(journal, live->scene, &ignored);
        else if (moved)
            record = record_of_clock(journal, &ignored);
        if (record) {
            bytes += record->bytes.size;
            checkpoints += record->kind == RECORD_CHECKPOINT;
            journal_submit(journal, live, record, NULL);
        }
        live_unlock(live);
        if (last && bytes >= CHECKPOINT_BYTES_A_ROUND) {
            write_queued(journal);
            bytes = 0;
        }
    }
    live_list_clear(&all);
    free(all.items);
    write_queued(journal);
    Error error;
    if (journal->unsynced && store_sync(journal->store, &error))
        journal->unsynced = false;
}

static void write_until_stopped(void *context) {
    Journal *journal = context;
    double next_round = system_now() + ROUND_EVERY;
    for (bool stopping = false; !stopping;) {
        pthread_mutex_lock(&journal->mutex);
        bool failing = journal->failing;
        if (!journal->first && !journal->stopping)
            condition_wait_until(&journal->changed, &journal->mutex,
                                 failing ? system_now() + PROBE_EVERY : next_round);
        stopping = journal->stopping;
        pthread_mutex_unlock(&journal->mutex);
        write_queued(journal);
        Error error;
        if (failing && !commit(journal, NULL, &error))
            continue;
        if (stopping || system_now() >= next_round) {
            make_round(journal, stopping);
            next_round = system_now() + ROUND_EVERY;
        }
    }
}

static bool restore_scenes(Journal *journal, Error *error) {
    char name[NAME_SIZE] = "";
    while (store_next_name(journal->store, name, error)) {
        Scene *scene;
        if (!*name)
            return true;
        if (!store_load(journal->store, name, &scene, error))
            return false;
        Live *live = registry_find(journal->registry, name, true);
        if (!live) {
            scene_destroy(scene);
            return error_no_memory(error);
        }
        live_lock(live);
        live_set_scene(live, scene);
        live->journal.entries = 1; /* the first rounds fold its journal into a checkpoint */
        live_unlock(live);
        live_release(live);
    }
    return false;
}

Journal *journal_open(const char *directory, bool sync_every_commit, Registry *registry, Error *error) {
    Journal *journal = calloc(1, sizeof *journal);
    if (!journal) {
        error_no_memory(error);
        return NULL;
    }
    journal->registry = registry;
    journal->last = &journal->first;
    pthread_mutex_init(&journal->mutex, NULL);
    condition_init(&journal->changed);
    if ((journal->store = store_open(directory, sync_every_commit, error)) &&
        restore_scenes(journal, error) &&
        thread_start(&journal->writer, "journal", PRIORITY_NORMAL, write_until_stopped, journal, error))
        return journal;
    journal_close(journal);
    return NULL;
}

void journal_close(Journal *journal) {
    if (!journal)
        return;
    pthread_mutex_lock(&journal->mutex);
    journal->stopping = true;
    pthread_cond_signal(&journal->changed);
    pthread_mutex_unlock(&journal->mutex);
    thread_join(&journal->writer);
    store_close(journal->store);
    free(journal);
}
