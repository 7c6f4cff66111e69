/* Records, and the queue in which they wait for the writer. */
#include "engine/journal.h"

#include <stdlib.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/journal_parts.h"
#include "engine/metrics.h"

/* In seconds. */
#define CHECKPOINT_EVERY 30.0

static bool start(Journal *journal, const char *directory, bool sync_every_commit, Error *error) {
    journal->store = store_open(directory, sync_every_commit, error);
    if (!journal->store)
        return false;
    if (!journal_restore_scenes(journal, error))
        return false;
    return thread_start(&journal->writer, "journal", PRIORITY_NORMAL, journal_write_until_stopped, journal,
                        error);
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

    if (!start(journal, directory, sync_every_commit, error)) {
        journal_close(journal);
        return NULL;
    }
    return journal;
}

void journal_close(Journal *journal) {
    if (!journal)
        return;

    pthread_mutex_lock(&journal->mutex);
    journal->stopping = true;
    pthread_cond_signal(&journal->changed);
    pthread_mutex_unlock(&journal->mutex);
    thread_join(&journal->writer);

    journal_abandon_replays(journal);
    store_close(journal->store);
    free(journal);
}

void journal_hurry(Journal *journal) {
    pthread_mutex_lock(&journal->mutex);
    journal->hurried = true;
    pthread_cond_signal(&journal->changed);
    pthread_mutex_unlock(&journal->mutex);
}

static bool admit_record(Journal *journal, Purpose purpose, Error *error) {
    pthread_mutex_lock(&journal->mutex);
    bool refused = journal->failing && purpose != PURPOSE_DELETE;
    if (refused)
        *error = journal->failure;
    size_t queued_bytes = journal->bytes;
    pthread_mutex_unlock(&journal->mutex);

    if (refused)
        return false;
    return limit_check(LIMIT_PENDING_BYTES, (double)queued_bytes, ERROR_BUSY, error);
}

static Record *record_create(Journal *journal, RecordKind kind, Purpose purpose, Error *error) {
    if (!admit_record(journal, purpose, error))
        return NULL;

    Record *record = calloc(1, sizeof *record);
    if (!record) {
        error_no_memory(error);
        return NULL;
    }
    record->kind = kind;
    record->purpose = purpose;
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

static bool fill_checkpoint(Record *record, const Scene *scene, Error *error) {
    snapshot_write(scene, false, &record->bytes);
    if (record->bytes.failed)
        return error_no_memory(error);
    return asset_set_copy(&record->assets, &scene->assets, false, error);
}

Record *record_of_scene(Journal *journal, Purpose purpose, const Scene *scene, Error *error) {
    if (!scene)
        return record_create(journal, RECORD_DELETE, purpose, error);

    Record *record = record_create(journal, RECORD_CHECKPOINT, purpose, error);
    if (!record)
        return NULL;

    if (!fill_checkpoint(record, scene, error)) {
        record_discard(record);
        return NULL;
    }
    return record;
}

Record *record_of_commands(Journal *journal, Purpose purpose, const cJSON *commands, Error *error) {
    Record *record = record_create(journal, RECORD_COMMANDS, purpose, error);
    if (!record)
        return NULL;

    json_print(commands, &record->bytes);
    if (record->bytes.failed) {
        record_discard(record);
        error_no_memory(error);
        return NULL;
    }
    return record;
}

Record *record_of_clock(Journal *journal, Purpose purpose, Error *error) {
    return record_create(journal, RECORD_CLOCK, purpose, error);
}

static void enqueue(Journal *journal, Record *record) {
    pthread_mutex_lock(&journal->mutex);
    bool was_empty = !journal->first;
    *journal->last = record;
    journal->last = &record->next;
    journal->bytes += record->bytes.size;
    journal->count++;
    metric_set(METRIC_JOURNAL_QUEUE, (int64_t)journal->count);
    pthread_mutex_unlock(&journal->mutex);

    if (was_empty)
        pthread_cond_signal(&journal->changed);
}

void journal_submit(Journal *journal, Live *live, Record *record, Receipt *receipt) {
    record->live = live_retain(live);
    record->receipt = receipt;
    record->tick = live->scene ? live->scene->tick : 0;

    live->journal.tick = record->tick;
    if (record->kind == RECORD_CHECKPOINT) {
        live->journal.entries = 0;
        live->journal.replay_seconds = 0;
        live->journal.checkpoint_due = system_now() + CHECKPOINT_EVERY;
    } else {
        live->journal.entries++;
    }

    enqueue(journal, record);
}

Record *records_take(Record **list, const Live *live) {
    Record *taken = NULL;
    Record **taken_end = &taken;
    Record **link = list;
    while (*link) {
        Record *record = *link;
        if (live && record->live != live) {
            link = &record->next;
            continue;
        }

        *link = record->next;
        record->next = NULL;
        *taken_end = record;
        taken_end = &record->next;
    }
    return taken;
}

Record *journal_take(Journal *journal, const Live *live) {
    pthread_mutex_lock(&journal->mutex);
    Record *taken = records_take(&journal->first, live);
    for (const Record *record = taken; record; record = record->next) {
        journal->bytes -= record->bytes.size;
        journal->count--;
    }
    metric_set(METRIC_JOURNAL_QUEUE, (int64_t)journal->count);

    journal->last = &journal->first;
    while (*journal->last)
        journal->last = &(*journal->last)->next;
    pthread_mutex_unlock(&journal->mutex);

    return taken;
}
