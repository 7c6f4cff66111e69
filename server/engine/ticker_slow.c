/* A runner that has one slow scene to itself, at the lowest priority. */
#include "base/system.h"
#include "engine/ticker_parts.h"

/* In seconds. A scene goes back to the shared runner after this long without a costly turn. */
#define QUIET_SPELL 3.0
/* A request may wake or delete the scene at any time, so it is looked at this often. */
#define LOOK_EVERY 0.01
/* How long the scene's lock stays free after a turn: always, and at most for someone who has asked for it. */
#define SHORTEST_PAUSE 0.00025
#define LONGEST_COURTESY 0.025

typedef struct {
    double last_costly; /* when its last costly turn ended */
    double next_note;   /* when the journal should next hear of it */
    bool behind;        /* it is counted in the ticker's `scenes_behind` */
} Pace;

static void set_behind(Ticker *ticker, Pace *pace, bool behind) {
    if (behind != pace->behind)
        atomic_fetch_add(&ticker->scenes_behind, behind ? 1 : -1);
    pace->behind = behind;
}

/* Priority alone would not do: enough threads of low priority outweigh one of high. So n scenes that cannot
 * keep up take p/n of a processor each. After working for t, that is a pause of t (n/p - 1). */
static double fair_pause(const Ticker *ticker, const Turn *turn) {
    if (!turn->behind)
        return 0;
    double scenes_a_processor = (double)ticker->scenes_behind / ticker->processors;
    return turn->processor_seconds * (scenes_a_processor - 1);
}

/* Needs the scene locked, and its clock running. Returns how long to pause afterwards. */
static double take_turn(Runner *runner, Pace *pace) {
    Ticker *ticker = runner->ticker;
    Live *live = runner->own;

    /* The journal's own thread would seldom find this scene unlocked. */
    if (ticker->journal && system_now() >= pace->next_note) {
        journal_keep_up(ticker->journal, live);
        pace->next_note = system_now() + JOURNAL_NOTE_EVERY;
    }

    live->wanted = false;
    Turn turn = turn_take(runner, live);
    set_behind(ticker, pace, turn.behind);
    if (turn_was_costly(&turn) || turn_is_expected_slow(live))
        pace->last_costly = system_now();

    double pause = fmax(SHORTEST_PAUSE, fair_pause(ticker, &turn));
    if (live->wanted)
        pause = fmax(pause, fmin(LONGEST_COURTESY, turn.seconds / 2));
    return pause;
}

/* A scene that is deleted meanwhile cuts it short. */
static void pause_until(Ticker *ticker, const Live *live, double until) {
    uint64_t deletions = live->deletions;
    pthread_mutex_lock(&ticker->mutex);
    while (!ticker->stopping && live->deletions == deletions && system_now() < until)
        condition_wait_until(&ticker->wakes_slow, &ticker->mutex, fmin(until, system_now() + LOOK_EVERY));
    pthread_mutex_unlock(&ticker->mutex);
}

void ticker_run_slow(Runner *runner) {
    Ticker *ticker = runner->ticker;
    Live *live = runner->own;
    Pace pace = {.last_costly = system_now()};

    bool stays = true;
    while (stays && !ticker->stopping) {
        if (!live_lock_within(live, LOOK_EVERY))
            continue;

        double pause = 0;
        if (live->rate > 0)
            pause = take_turn(runner, &pace);
        stays = live->rate > 0 && system_now() < pace.last_costly + QUIET_SPELL;
        live_unlock(live);

        double now = system_now();
        if (stays)
            pause_until(ticker, live, fmax(now + pause, fmin(live->due, now + LOOK_EVERY)));
    }

    set_behind(ticker, &pace, false);
    live->ticked_by = TICKED_BY_NONE;
    ticker_wake(ticker);
    live_release(live);
}
