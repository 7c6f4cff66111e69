/* The writer's thread. Between commits it makes rounds of the scenes: it notes where each running clock
 * stands, and checkpoints scenes whose journal is long or old. */
#include "base/system.h"
#include "engine/journal_parts.h"

/* In seconds. */
#define ROUND_EVERY 1.0
#define PROBE_EVERY 0.2
#define LOCK_WAIT 0.001

/* A scene that a restart would take longer to replay, in seconds, is checkpointed. */
#define LONGEST_REPLAY 2.0
/* A large checkpoint holds up other commits, so it has to save a second more for each this many bytes. */
#define BYTES_WORTH_A_SECOND 1e6

/* Clients' changes wait for a round, so it takes on only so much. */
enum { CHECKPOINT_BYTES_A_ROUND = 16 << 20, CHECKPOINTS_A_ROUND = 128 };

typedef enum {
    ROUND_USUAL,
    ROUND_CLOCKS, /* the server is stopping, and may have no time for more */
    ROUND_LAST,   /* every scene that has changed is checkpointed */
} RoundKind;

typedef struct {
    RoundKind kind;
    double now;
    size_t bytes, checkpoints;
} Round;

static bool has_moved(const Live *live) {
    return live->scene->tick != live->journal.tick;
}

static bool wants_checkpoint(const Live *live, const Round *round) {
    if (!has_moved(live) && live->journal.entries == 0)
        return false;
    if (round->kind != ROUND_USUAL)
        return round->kind == ROUND_LAST;
    if (round->bytes >= CHECKPOINT_BYTES_A_ROUND || round->checkpoints >= CHECKPOINTS_A_ROUND)
        return false;

    bool is_old = round->now >= live->journal.checkpoint_due;
    bool is_long = live->journal.entries >= ENTRIES_FOR_CHECKPOINT;
    double longest_replay = LONGEST_REPLAY + (double)scene_bytes(live->scene) / BYTES_WORTH_A_SECOND;
    bool is_slow = live->journal.replay_seconds > longest_replay;
    return is_old || is_long || is_slow;
}

/* Needs the scene locked. */
static void visit(Journal *journal, Live *live, Round *round) {
    if (!live->scene)
        return;

    Error ignored; /* the next round tries again */
    Record *record = NULL;
    if (wants_checkpoint(live, round))
        record = record_of_scene(journal, PURPOSE_UPKEEP, live->scene, &ignored);
    else if (has_moved(live))
        record = record_of_clock(journal, PURPOSE_UPKEEP, &ignored);
    if (!record)
        return;

    round->bytes += record->bytes.size;
    if (record->kind == RECORD_CHECKPOINT)
        round->checkpoints++;
    journal_submit(journal, live, record, NULL);
}

void journal_keep_up(Journal *journal, Live *live) {
    Round round = {.kind = ROUND_USUAL, .now = system_now()};
    visit(journal, live, &round);
}

static void make_round(Journal *journal, RoundKind kind) {
    Round round = {.kind = kind, .now = system_now()};
    LiveList all = registry_all(journal->registry);
    for (size_t i = 0; i < all.count; i++) {
        Live *live = all.items[i];
        if (!live_lock_within(live, live_is_slow(live) ? 0 : LOCK_WAIT))
            continue;
        visit(journal, live, &round);
        live_unlock(live);

        if (kind == ROUND_LAST && round.bytes >= CHECKPOINT_BYTES_A_ROUND) {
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

typedef struct {
    bool hurried, stopping;
} Requests;

static Requests wait_for_work(Journal *journal, double until) {
    pthread_mutex_lock(&journal->mutex);
    if (!journal->first && !journal->hurried && !journal->stopping)
        condition_wait_until(&journal->changed, &journal->mutex, until);
    Requests requests = {.hurried = journal->hurried, .stopping = journal->stopping};
    journal->hurried = false;
    pthread_mutex_unlock(&journal->mutex);
    return requests;
}

void journal_write_until_stopped(void *context) {
    Journal *journal = context;
    double next_round = system_now() + ROUND_EVERY;
    Requests requests = {0};
    while (!requests.stopping) {
        /* Only this thread sets `failing`, so it needs no lock to read it. */
        requests = wait_for_work(journal, journal->failing ? system_now() + PROBE_EVERY : next_round);

        journal_write_queued(journal);
        if (journal->failing) {
            store_reclaim(journal->store);
            if (!journal_probe(journal))
                continue;
        }

        if (requests.hurried || requests.stopping) {
            make_round(journal, ROUND_CLOCKS);
        } else if (system_now() >= next_round) {
            make_round(journal, ROUND_USUAL);
            store_reclaim(journal->store);
            next_round = system_now() + ROUND_EVERY;
        }
    }

    if (!journal->failing)
        make_round(journal, ROUND_LAST);
}
