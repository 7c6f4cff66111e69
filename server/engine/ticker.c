#include "engine/ticker.h"

#include <stdlib.h>

#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"

/* In seconds. One scene gets a slice, then the others have their turn. */
#define SLICE 0.002
#define SHORTEST_ROUND 0.001
/* In units of LIMIT_WORK: a few milliseconds a tick. */
#define HEAVY_WORK 3e6
/* In seconds: what the estimate can miss, such as hundreds of bodies in one heap. */
#define HEAVY_TICK 0.015

/* Heavy scenes have a lane of their own, so they make only each other late. */
typedef struct {
    Ticker *ticker;
    Thread thread;
    bool heavy, woken;
    double now, next;
} Lane;

struct Ticker {
    Registry *registry;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool stopping;
    Lane lanes[2];
};

static bool is_due(Live *live, void *context) {
    Lane *lane = context;
    double due = live->heavy == lane->heavy ? live->due : INFINITY;
    if (due > lane->now && due < lane->next)
        lane->next = due;
    return due <= lane->now;
}

static void run_owed_ticks(Lane *lane, Live *live) {
    bool heavy = live->last_tick_seconds > HEAVY_TICK || scene_work(live->scene, 1) > HEAVY_WORK;
    if (heavy != lane->heavy) {
        live->heavy = heavy;
        ticker_wake(lane->ticker);
        if (heavy)
            return;
    }
    double start = system_now(), now = start;
    int64_t owed = live_ticks_owed(live, start), most = (int64_t)ceil(TICKER_CATCH_UP * live->rate);
    if (owed > most) {
        metric_add(METRIC_DROPPED_TICKS, owed - most);
        live->beat += owed - most;
        owed = most;
    }
    for (; owed > 0 && now < start + SLICE; owed--) {
        double before = now;
        timing_record(TIMING_TICK_LATENESS, now - (double)++live->beat / live->rate);
        scene_advance(live->scene, 1);
        now = system_now();
        timing_record(TIMING_TICK, live->last_tick_seconds = now - before);
        metric_add(METRIC_TICKS, 1);
    }
}

static void run_round(Lane *lane, LiveList *due) {
    lane->now = system_now();
    lane->next = INFINITY;
    registry_collect(lane->ticker->registry, "", SIZE_MAX, is_due, lane, due);
    for (size_t i = 0; i < due->count; i++) {
        Live *live = due->items[i];
        if (live_lock_within(live, 0.0002)) { /* if a request holds it for long, its ticks catch up later */
            if (live->rate > 0)
                run_owed_ticks(lane, live);
            live_unlock(live);
        }
        lane->next = fmin(lane->next, live->due);
    }
    live_list_clear(due);
}

static void run_lane(void *context) {
    Lane *lane = context;
    Ticker *ticker = lane->ticker;
    LiveList due = {0};
    pthread_mutex_lock(&ticker->mutex);
    while (!ticker->stopping) {
        lane->woken = false;
        pthread_mutex_unlock(&ticker->mutex);
        run_round(lane, &due);
        /* A pause even when behind, or a request could never get at the scene that is too slow. */
        double earliest = fmax(lane->now + SHORTEST_ROUND, system_now() + SHORTEST_ROUND / 4);
        pthread_mutex_lock(&ticker->mutex);
        while (!ticker->stopping) {
            double deadline = fmax(lane->woken ? 0 : lane->next, earliest);
            if (system_now() >= deadline)
                break;
            condition_wait_until(&ticker->changed, &ticker->mutex, deadline);
        }
    }
    pthread_mutex_unlock(&ticker->mutex);
    free(due.items);
}

Ticker *ticker_create(Error *error) {
    Ticker *ticker = calloc(1, sizeof *ticker);
    if (!ticker) {
        error_no_memory(error);
        return NULL;
    }
    pthread_mutex_init(&ticker->mutex, NULL);
    condition_init(&ticker->changed);
    ticker->lanes[0] = (Lane){.ticker = ticker};
    ticker->lanes[1] = (Lane){.ticker = ticker, .heavy = true};
    return ticker;
}

bool ticker_start(Ticker *ticker, Registry *registry, Error *error) {
    ticker->registry = registry;
    return thread_start(&ticker->lanes[0].thread, "ticker", PRIORITY_NORMAL, run_lane, &ticker->lanes[0],
                        error) &&
           thread_start(&ticker->lanes[1].thread, "ticker-heavy", PRIORITY_LOW, run_lane, &ticker->lanes[1],
                        error);
}

void ticker_wake(void *context) {
    Ticker *ticker = context;
    pthread_mutex_lock(&ticker->mutex);
    bool asleep = !ticker->lanes[0].woken || !ticker->lanes[1].woken;
    ticker->lanes[0].woken = ticker->lanes[1].woken = true;
    pthread_mutex_unlock(&ticker->mutex);
    if (asleep)
        pthread_cond_broadcast(&ticker->changed);
}

void ticker_stop(Ticker *ticker) {
    if (!ticker)
        return;
    pthread_mutex_lock(&ticker->mutex);
    ticker->stopping = true;
    pthread_cond_broadcast(&ticker->changed);
    pthread_mutex_unlock(&ticker->mutex);
    thread_join(&ticker->lanes[0].thread);
    thread_join(&ticker->lanes[1].thread);
}

void ticker_destroy(Ticker *ticker) {
    free(ticker);
}
