/* The shared runner: it goes round the scenes that are due, and moves slow ones apart. */
#include "base/system.h"
#include "engine/ticker_parts.h"

/* In seconds. */
#define SHORTEST_ROUND 0.001
/* A pause even when behind, so that requests get at the scenes. */
#define SHORTEST_PAUSE 0.00025
/* If a request holds a scene for longer, its ticks catch up later. */
#define LOCK_WAIT 0.0002
/* Once a round has used this much processor, a turn need only be costly for its scene to move apart. */
#define CROWDED_ROUND 0.02

typedef struct {
    double start;
    double next_due; /* the earliest of the scenes */
    double processor_seconds;
} Round;

static bool is_shared(const Runner *runner) {
    return runner->ticker->shared == runner && !runner->ticker->stopping;
}

/* Also finds the earliest of those that are not due yet. */
static bool is_due(Live *live, void *context) {
    Round *round = context;
    if (live->ticked_by != TICKED_BY_NONE)
        return false;

    double due = live->due;
    if (due <= round->start)
        return true;
    round->next_due = fmin(round->next_due, due);
    return false;
}

/* Needs the scene locked, and its clock running. */
static void take_turn(Runner *runner, Live *live, Round *round) {
    Ticker *ticker = runner->ticker;
    if (turn_is_expected_slow(live) && ticker_move_apart(ticker, live))
        return;

    live->ticked_by = TICKED_IN_TURN;
    Turn turn = turn_take(runner, live);
    if (ticker->shared != runner) { /* the watcher found this turn too long */
        live->ticked_by = TICKED_APART;
        runner->own = live_retain(live);
        return;
    }
    live->ticked_by = TICKED_BY_NONE;

    round->processor_seconds += turn.processor_seconds;
    bool crowds = round->processor_seconds > CROWDED_ROUND && turn_was_costly(&turn);
    if (crowds || turn_was_slow(&turn, live))
        ticker_move_apart(ticker, live);
}

static Round run_round(Runner *runner, LiveList *due) {
    Round round = {.start = system_now(), .next_due = INFINITY};
    registry_collect(runner->ticker->registry, "", SIZE_MAX, is_due, &round, due);

    for (size_t i = 0; i < due->count && is_shared(runner); i++) {
        Live *live = due->items[i];
        if (live_lock_within(live, LOCK_WAIT)) {
            if (live->rate > 0 && live->ticked_by == TICKED_BY_NONE)
                take_turn(runner, live, &round);
            live_unlock(live);
        }
        round.next_due = fmin(round.next_due, live->due);
    }

    live_list_clear(due);
    return round;
}

static void rest_after(Runner *runner, const Round *round) {
    Ticker *ticker = runner->ticker;
    double earliest = fmax(round->start + SHORTEST_ROUND, system_now() + SHORTEST_PAUSE);

    pthread_mutex_lock(&ticker->mutex);
    if (!is_shared(runner)) {
        pthread_mutex_unlock(&ticker->mutex);
        return;
    }

    ticker->shared_rests = true;
    while (!ticker->stopping) {
        double until = ticker->woken ? earliest : fmax(earliest, round->next_due);
        if (system_now() >= until)
            break;
        condition_wait_until(&ticker->wakes_shared, &ticker->mutex, until);
    }
    ticker->shared_rests = false;
    ticker->woken = false;

    if (ticker->watcher_parked)
        pthread_cond_signal(&ticker->wakes_watcher);
    ticker->watcher_parked = false;
    pthread_mutex_unlock(&ticker->mutex);
}

void ticker_run_shared(Runner *runner) {
    LiveList due = {0};
    while (is_shared(runner)) {
        Round round = run_round(runner, &due);
        rest_after(runner, &round);
    }
    live_list_free(&due);

    /* A runner that took its place may have passed over the scene that this one was ticking. */
    ticker_wake(runner->ticker);
}
