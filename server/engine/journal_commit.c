/* Committing records, and taking changes back when that fails. */
#include "base/log.h"
#include "base/system.h"
#include "engine/journal_parts.h"
#include "engine/metrics.h"

/* Answers the records' receipts, and frees them. `error` is NULL if they are safe. */
static void acknowledge(Record *records, const Error *error) {
    while (records) {
        Record *record = records;
        records = record->next;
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

/* With no records, it writes a probe. */
static bool write_transaction(Store *store, const Record *records, Error *error) {
    if (!store_begin(store, error))
        return false;

    if (!records && !store_probe(store, error))
        return false;
    for (const Record *record = records; record; record = record->next) {
        if (!write_record(store, record, error))
            return false;
    }

    return store_commit(store, error);
}

/* `failure` is NULL if the store works. */
static void set_failure(Journal *journal, const Error *failure) {
    pthread_mutex_lock(&journal->mutex);
    bool was_failing = journal->failing;
    journal->failing = failure != NULL;
    if (failure)
        journal->failure = *failure;
    pthread_mutex_unlock(&journal->mutex);

    if (was_failing && !failure)
        log_info("the data directory works again");
    if (!was_failing && failure)
        log_error("%s", failure->detail);
}

static bool commit(Journal *journal, const Record *records, Error *error) {
    double start = system_now();
    bool ok = write_transaction(journal->store, records, error);
    timing_record(TIMING_COMMIT, system_now() - start);

    if (!ok) {
        store_roll_back(journal->store);
        metric_add(METRIC_STORE_FAILURES, 1);
        error_format(error, ERROR_STORAGE, "%s; the change was not made", error->detail);
        set_failure(journal, error);
        return false;
    }

    journal->unsynced = true;
    set_failure(journal, NULL);
    return true;
}

bool journal_probe(Journal *journal) {
    Error error;
    return commit(journal, NULL, &error);
}

/* Puts the scene back to what is stored, and refuses the changes that were made on top of the failed one. */
static void take_back(Journal *journal, Live *live, const Error *cause) {
    live_lock(live);
    Record *later = journal_take(journal, live);

    Scene *stored;
    Error error;
    if (store_load(journal->store, live->name, &stored, &error))
        live_set_scene(live, stored);
    else
        log_error("%s; it keeps a change that was refused", error.detail);
    live->journal.entries = ENTRIES_FOR_CHECKPOINT;
    live_unlock(live);

    acknowledge(later, cause);
}

/* The journal's own records change nothing, so only scenes that a client changed go back, each once. */
static void take_back_changes(Journal *journal, const Record *records, const Error *cause) {
    for (const Record *record = records; record; record = record->next) {
        if (record->receipt)
            record->live->unsaved = true;
    }

    for (const Record *record = records; record; record = record->next) {
        if (record->live->unsaved)
            take_back(journal, record->live, cause);
        record->live->unsaved = false;
    }
}

void journal_write_queued(Journal *journal) {
    Record *records = journal_take(journal, NULL);
    if (!records)
        return;

    Error error;
    if (commit(journal, records, &error)) {
        acknowledge(records, NULL);
        return;
    }

    take_back_changes(journal, records, &error);
    journal_probe(journal); /* a large write may have failed where small ones still fit */
    acknowledge(records, &error);
}
