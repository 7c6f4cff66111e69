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

static bool has_purpose(const Record *records, Purpose purpose) {
    for (const Record *record = records; record; record = record->next) {
        if (record->purpose == purpose)
            return true;
    }
    return false;
}

static bool has_change(const Record *records) {
    return has_purpose(records, PURPOSE_CHANGE) || has_purpose(records, PURPOSE_DELETE);
}

static bool only_deletes(const Record *records) {
    return records && !has_purpose(records, PURPOSE_CHANGE) && !has_purpose(records, PURPOSE_UPKEEP);
}

/* With no records, it writes a probe. */
static bool write_transaction(Store *store, const Record *records, Error *error) {
    if (!store_begin(store, only_deletes(records), error))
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
        return false;
    }

    journal->unsynced = true;
    return true;
}

bool journal_probe(Journal *journal) {
    Error error;
    bool works = commit(journal, NULL, &error);
    set_failure(journal, works ? NULL : &error);
    return works;
}

/* Whoever hears that a delete is done may count on its room, and on writes that had stopped for want of it.
 */
static void acknowledge_committed(Journal *journal, Record *records) {
    if (has_purpose(records, PURPOSE_DELETE)) {
        store_reclaim(journal->store);
        if (journal->failing)
            journal_probe(journal);
    }
    acknowledge(records, NULL);
}

/* Puts the scene back to what is stored, and refuses the changes that were made on top of the failed one. */
static void take_back(Journal *journal, Live *live, const Error *cause) {
    live_lock(live);
    Record *later = journal_take(journal, live);
    journal_reload(journal, live);
    live_unlock(live);

    acknowledge(later, cause);
}

static void drop_upkeep(Record **records) {
    Record **link = records;
    while (*link) {
        Record *record = *link;
        if (record->purpose == PURPOSE_UPKEEP) {
            *link = record->next;
            record_discard(record);
        } else {
            link = &record->next;
        }
    }
}

/* The second try for one scene's records, with all the room that they may have. */
static void commit_alone(Journal *journal, Record *records) {
    bool changes = has_change(records);
    if (changes)
        drop_upkeep(&records);
    if (only_deletes(records))
        store_make_room(journal->store);

    Error error;
    if (commit(journal, records, &error)) {
        acknowledge_committed(journal, records);
        return;
    }

    set_failure(journal, &error);
    if (changes) {
        take_back(journal, records->live, &error);
        journal_probe(journal); /* a large write may have failed where small ones still fit */
    }
    acknowledge(records, &error);
}

void journal_write_queued(Journal *journal) {
    Record *records = journal_take(journal, NULL);
    if (!records)
        return;

    Error ignored;
    if (commit(journal, records, &ignored)) {
        acknowledge_committed(journal, records);
        return;
    }

    /* One scene's upload that does not fit must not fail another's change, least of all a delete. */
    while (records)
        commit_alone(journal, records_take(&records, records->live));
}
