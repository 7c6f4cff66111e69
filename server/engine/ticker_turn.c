/* One scene's turn, and whether it was too slow to share a thread. */
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/ticker_parts.h"

/* In seconds. One scene gets a slice, then the others have their turn. */
#define SLICE 0.002

/* In seconds of processor time, which a busy machine does not inflate. */
#define COSTLY_TURN 0.001
#define SLOW_TICK 0.004
/* Of one processor, to keep up with its clock. */
#define SLOW_SHARE 0.2
/* In units of LIMIT_WORK: a few milliseconds a tick. */
#define SLOW_WORK 3e6

/* Returns how many ticks are still owed. */
static int64_t drop_stale_ticks(Live *live, double now) {
    int64_t owed = live_ticks_owed(live, now);
    int64_t most = (int64_t)ceil(TICKER_CATCH_UP * live->rate);
    if (owed <= most)
        return owed;

    metric_add(METRIC_DROPPED_TICKS, owed - most);
    live->beat += owed - most;
    return most;
}

/* Returns the time at which it ended. */
static double run_tick(Live *live, double start) {
    live->beat++;
    timing_record(TIMING_TICK_LATENESS, start - (double)live->beat / live->rate);

    scene_advance(live->scene, 1);

    double end = system_now();
    timing_record(TIMING_TICK, end - start);
    metric_add(METRIC_TICKS, 1);
    return end;
}

Turn turn_take(Runner *runner, Live *live) {
    Turn turn = {0};
    double start = system_now();
    double now = start;
    int64_t owed = drop_stale_ticks(live, start);

    runner->turns++;
    while (turn.ticks < owed && now < start + SLICE) {
        now = run_tick(live, now);
        turn.ticks++;
    }
    runner->turns++;

    double processor_time = thread_own_processor_time();
    turn.seconds = now - start;
    turn.processor_seconds = fmin(turn.seconds, processor_time - runner->processor_time);
    turn.behind = turn.ticks < owed;
    runner->processor_time = processor_time;
    live->journal.replay_seconds += turn.processor_seconds;
    return turn;
}

bool turn_is_expected_slow(const Live *live) {
    return scene_work(live->scene, 1) > SLOW_WORK;
}

bool turn_was_costly(const Turn *turn) {
    return turn->ticks > 0 && turn->processor_seconds >= COSTLY_TURN;
}

bool turn_was_slow(const Turn *turn, const Live *live) {
    if (!turn_was_costly(turn))
        return false;

    double each_tick = turn->processor_seconds / (double)turn->ticks;
    return each_tick > SLOW_TICK || each_tick * live->rate > SLOW_SHARE;
}
