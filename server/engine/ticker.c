#include "engine/ticker.h"

#include <stdlib.h>

#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"

/* In seconds. One scene gets a slice, then the others have their turn. */
#define SLICE 0.002
#define SHORTEST_ROUND 0.001
/* A pause even when behind, or a request could never get at a scene that is too slow. */
#define SHORTEST_PAUSE 0.00025
/* If a request holds a scene for longer, its ticks catch up later. */
#define LOCK_WAIT 0.0002

/* In units of LIMIT_WORK: a few milliseconds a tick. */
#define HEAVY_WORK 3e6
/* In seconds: what the estimate can miss, such as hundreds of bodies in one heap. */
#define HEAVY_TICK 0.015

/* Heavy scenes have a lane of their own, so they make only each other late. */
enum { LANE_LIGHT, LANE_HEAVY, LANE_COUNT };

typedef struct {
    Ticker *ticker;
    Thread thread;
    bool heavy;
    bool woken;         /* guarded by the ticker's mutex */
    double round_start; /* of the latest round */
    double next_due;    /* the earliest of its scenes */
} Lane;

struct Ticker {
    Registry *registry;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool stopping;
    Lane lanes[LANE_COUNT];
};

/* Also finds the earliest of those that are not due yet. */
static bool is_due(Live *live, void *context) {
    Lane *lane = context;
    if (live->heavy != lane->heavy)
        return false;

    double due = live->due;
    if (due <= lane->round_start)
        return true;
    lane->next_due = fmin(lane->next_due, due);
    return false;
}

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

static void run_owed_ticks(Live *live) {
    double start = system_now();
    double now = start;
    for (int64_t owed = drop_stale_ticks(live, start); owed > 0 && now < start + SLICE; owed--) {
        live->beat++;
        timing_record(TIMING_TICK_LATENESS, now - (double)live->beat / live->rate);

        double before = now;
        scene_advance(live->scene, 1);
        now = system_now();

        live->last_tick_seconds = now - before;
        timing_record(TIMING_TICK, live->last_tick_seconds);
        metric_add(METRIC_TICKS, 1);
    }
}

/* Needs the scene locked, and its clock running. */
static void take_turn(Lane *lane, Live *live) {
    bool heavy = live->last_tick_seconds > HEAVY_TICK || scene_work(live->scene, 1) > HEAVY_WORK;
    if (heavy != lane->heavy) {
        live->heavy = heavy;
        ticker_wake(lane->ticker);
    }

    bool too_heavy_here = heavy && !lane->heavy;
    if (!too_heavy_here)
        run_owed_ticks(live);
}

static void run_round(Lane *lane, LiveList *due) {
    lane->round_start = system_now();
    lane->next_due = INFINITY;
    registry_collect(lane->ticker->registry, "", SIZE_MAX, is_due, lane, due);

    for (size_t i = 0; i < due->count; i++) {
        Live *live = due->items[i];
        if (live_lock_within(live, LOCK_WAIT)) {
            if (live->rate > 0)
                take_turn(lane, live);
            live_unlock(live);
        }
        lane->next_due = fmin(lane->next_due, live->due);
    }
    live_list_clear(due);
}

/* Returns false if the ticker is to stop. */
static bool wait_for_next_round(Lane *lane) {
    Ticker *ticker = lane->ticker;
    double earliest = fmax(lane->round_start + SHORTEST_ROUND, system_now() + SHORTEST_PAUSE);

    pthread_mutex_lock(&ticker->mutex);
    while (!ticker->stopping) {
        double until = lane->woken ? earliest : fmax(earliest, lane->next_due);
        if (system_now() >= until)
            break;
        condition_wait_until(&ticker->changed, &ticker->mutex, until);
    }
    lane->woken = false;
    bool stopping = ticker->stopping;
    pthread_mutex_unlock(&ticker->mutex);

    return !stopping;
}

static void run_lane(void *context) {
    Lane *lane = context;
    LiveList due = {0};
    while (wait_for_next_round(lane))
        run_round(lane, &due);
    live_list_free(&due);
}

Ticker *ticker_create(Error *error) {
    Ticker *ticker = calloc(1, sizeof *ticker);
    if (!ticker) {
        error_no_memory(error);
        return NULL;
    }

    pthread_mutex_init(&ticker->mutex, NULL);
    condition_init(&ticker->changed);
    ticker->lanes[LANE_LIGHT] = (Lane){.ticker = ticker};
    ticker->lanes[LANE_HEAVY] = (Lane){.ticker = ticker, .heavy = true};
    return ticker;
}

bool ticker_start(Ticker *ticker, Registry *registry, Error *error) {
    ticker->registry = registry;

    Lane *light = &ticker->lanes[LANE_LIGHT];
    if (!thread_start(&light->thread, "ticker", PRIORITY_NORMAL, run_lane, light, error))
        return false;

    Lane *heavy = &ticker->lanes[LANE_HEAVY];
    return thread_start(&heavy->thread, "ticker-heavy", PRIORITY_LOW, run_lane, heavy, error);
}

void ticker_wake(void *context) {
    Ticker *ticker = context;
    pthread_mutex_lock(&ticker->mutex);
    bool all_woken = ticker->lanes[LANE_LIGHT].woken && ticker->lanes[LANE_HEAVY].woken;
    ticker->lanes[LANE_LIGHT].woken = true;
    ticker->lanes[LANE_HEAVY].woken = true;
    pthread_mutex_unlock(&ticker->mutex);

    if (!all_woken)
        pthread_cond_broadcast(&ticker->changed);
}

void ticker_stop(Ticker *ticker) {
    if (!ticker)
        return;

    pthread_mutex_lock(&ticker->mutex);
    ticker->stopping = true;
    pthread_cond_broadcast(&ticker->changed);
    pthread_mutex_unlock(&ticker->mutex);

    for (int i = 0; i < LANE_COUNT; i++)
        thread_join(&ticker->lanes[i].thread);
}

void ticker_destroy(Ticker *ticker) {
    free(ticker);
}
