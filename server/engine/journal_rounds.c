/* The writer's thread. Between commits it makes rounds of the scenes: it notes where each running clock
 * stands, and checkpoints scenes whose journal is long or old. */
#include "base/system.h"
#include "engine/journal_parts.h"

/* In seconds. */
#define ROUND_EVERY 1.0
#define PROBE_EVERY 0.2
#define LOCK_WAIT 0.001

/* Clients' changes wait for a round, so it takes on only so much. */
enum { CHECKPOINT_BYTES_A_ROUND = 16 << 20, CHECKPOINTS_A_ROUND = 128 };

typedef struct {
    double now;
    bool last; /* the server is stopping, so every scene that has changed is checkpointed */
    size_t bytes, checkpoints;
} Round;

static bool has_moved(const Live *live) {
    return live->scene->tick != live->journal.tick;
}

static bool wants_checkpoint(const Live *live, const Round *round) {
    if (!has_moved(live) && live->journal.entries == 0)
        return false;
    if (round->last)
        return true;
    if (round->bytes >= CHECKPOINT_BYTES_A_ROUND || round->checkpoints >= CHECKPOINTS_A_ROUND)
        return false;
    return round->now >= live->journal.checkpoint_due || live->journal.entries >= ENTRIES_FOR_CHECKPOINT;
}

/* Needs the scene locked. */
static void visit(Journal *journal, Live *live, Round *round) {
    if (!live->scene)
        return;

    Error ignored; /* the next round tries again */
    Record *record = NULL;
    if (wants_checkpoint(live, round))
        record = record_of_scene(journal, live->scene, &ignored);
    else if (has_moved(live))
        record = record_of_clock(journal, &ignored);
    if (!record)
        return;

    round->bytes += record->bytes.size;
    if (record->kind == RECORD_CHECKPOINT)
        round->checkpoints++;
    journal_submit(journal, live, record, NULL);
}

static void make_round(Journal *journal, bool last) {
    Round round = {.now = system_now(), .last = last};
    LiveList all = registry_all(journal->registry);
    for (size_t i = 0; i < all.count; i++) {
        if (!live_lock_within(all.items[i], LOCK_WAIT))
            continue;
        visit(journal, all.items[i], &round);
        live_unlock(all.items[i]);

        if (last && round.bytes >= CHECKPOINT_BYTES_A_ROUND) {
            journal_write_queued(journal);
            round.bytes = 0;
        }
    }
    live_list_free(&all);
    journal_write_queued(journal);

    if (journal->unsynced) {
        Error ignored;
        journal->unsynced = !store_sync(journal->store, &ignored);
    }
}

/* Returns whether the journal is to stop. */
static bool wait_for_work(Journal *journal, double until) {
    pthread_mutex_lock(&journal->mutex);
    if (!journal->first && !journal->stopping)
        condition_wait_until(&journal->changed, &journal->mutex, until);
    bool stopping = journal->stopping;
    pthread_mutex_unlock(&journal->mutex);
    return stopping;
}

void journal_write_until_stopped(void *context) {
    Journal *journal = context;
    double next_round = system_now() + ROUND_EVERY;
    bool stopping = false;
    while (!stopping) {
        bool failing = journal->failing; /* only this thread sets it */
        stopping = wait_for_work(journal, failing ? system_now() + PROBE_EVERY : next_round);

        journal_write_queued(journal);
        if (failing && !journal_probe(journal))
            continue;

        if (stopping || system_now() >= next_round) {
            make_round(journal, stopping);
            next_round = system_now() + ROUND_EVERY;
        }
    }
}
