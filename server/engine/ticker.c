/* The ticker's threads: starting and ending runners, and the watcher that replaces a shared one that is
 * stuck. */
#include "engine/ticker.h"

#include <stdlib.h>

#include "base/system.h"
#include "engine/ticker_parts.h"

/* In seconds. The shared runner is stuck if one turn spans two looks, and used this much processor between.
 */
#define LOOK_EVERY 0.005
#define STUCK_AFTER 0.003

static void run(void *context) {
    Runner *runner = context;
    Ticker *ticker = runner->ticker;

    /* Whoever started this thread holds the mutex until the runner is in its place. */
    pthread_mutex_lock(&ticker->mutex);
    pthread_mutex_unlock(&ticker->mutex);

    if (!runner->own)
        ticker_run_shared(runner);
    if (runner->own)
        ticker_run_slow(runner);

    pthread_mutex_lock(&ticker->mutex);
    runner->finished = true;
    pthread_mutex_unlock(&ticker->mutex);
}

/* Needs the mutex. */
static void free_finished_runners(Ticker *ticker) {
    Runner **link = &ticker->runners;
    while (*link) {
        Runner *runner = *link;
        if (runner->finished && runner != ticker->shared) {
            *link = runner->next;
            thread_join(&runner->thread);
            free(runner);
        } else {
            link = &runner->next;
        }
    }
}

/* Needs the mutex. Without a scene of its own, the new runner becomes the shared one. */
static bool start_runner(Ticker *ticker, Live *own, Error *error) {
    free_finished_runners(ticker);
    Runner *runner = calloc(1, sizeof *runner);
    if (!runner)
        return error_no_memory(error);
    runner->ticker = ticker;
    runner->own = own;

    const char *name = own ? "ticker-slow" : "ticker";
    Priority priority = own ? PRIORITY_LOWEST : PRIORITY_NORMAL;
    if (!thread_start(&runner->thread, name, priority, run, runner, error)) {
        free(runner);
        return false;
    }

    runner->next = ticker->runners;
    ticker->runners = runner;
    if (!own)
        ticker->shared = runner;
    return true;
}

bool ticker_move_apart(Ticker *ticker, Live *live) {
    live_retain(live);

    Error ignored; /* the scene stays where it is */
    bool started = false;
    pthread_mutex_lock(&ticker->mutex);
    if (!ticker->stopping)
        started = start_runner(ticker, live, &ignored);
    if (started)
        live->ticked_by = TICKED_APART;
    pthread_mutex_unlock(&ticker->mutex);

    if (!started)
        live_release(live);
    return started;
}

/* What the watcher saw of the shared runner. */
typedef struct {
    uint64_t turns;
    double processor_time; /* when it first saw that turn under way */
} Sighting;

static bool is_stuck(const Runner *runner, Sighting *last) {
    uint64_t turns = runner->turns;
    bool same_turn = turns == last->turns;
    last->turns = turns;
    if (turns % 2 == 0)
        return false;

    double processor_time = thread_processor_time(&runner->thread);
    if (!same_turn)
        last->processor_time = processor_time;
    return processor_time - last->processor_time >= STUCK_AFTER;
}

/* A tick cannot be interrupted, so the stuck thread keeps its scene, and the others get a new thread. */
static void replace_shared_runner(Ticker *ticker) {
    Runner *stuck = ticker->shared;
    Error ignored; /* the next look tries again */
    if (start_runner(ticker, NULL, &ignored))
        thread_lower(&stuck->thread, PRIORITY_LOWEST);
}

static void watch(void *context) {
    Ticker *ticker = context;
    Sighting last = {0};

    pthread_mutex_lock(&ticker->mutex);
    while (!ticker->stopping) {
        if (is_stuck(ticker->shared, &last)) {
            replace_shared_runner(ticker);
            last = (Sighting){0};
        }

        ticker->watcher_parked = ticker->shared_rests;
        if (ticker->watcher_parked)
            pthread_cond_wait(&ticker->wakes_watcher, &ticker->mutex);
        if (!ticker->stopping)
            condition_wait_until(&ticker->wakes_watcher, &ticker->mutex, system_now() + LOOK_EVERY);
    }
    pthread_mutex_unlock(&ticker->mutex);
}

Ticker *ticker_create(Error *error) {
    Ticker *ticker = calloc(1, sizeof *ticker);
    if (!ticker) {
        error_no_memory(error);
        return NULL;
    }

    ticker->processors = system_processors(CGROUP_ROOT);
    pthread_mutex_init(&ticker->mutex, NULL);
    condition_init(&ticker->wakes_shared);
    condition_init(&ticker->wakes_watcher);
    condition_init(&ticker->wakes_slow);
    return ticker;
}

bool ticker_start(Ticker *ticker, Registry *registry, Journal *journal, Error *error) {
    ticker->registry = registry;
    ticker->journal = journal;

    pthread_mutex_lock(&ticker->mutex);
    bool started = start_runner(ticker, NULL, error);
    pthread_mutex_unlock(&ticker->mutex);
    if (!started)
        return false;

    return thread_start(&ticker->watcher, "ticker-watch", PRIORITY_NORMAL, watch, ticker, error);
}

void ticker_wake(void *context) {
    Ticker *ticker = context;
    pthread_mutex_lock(&ticker->mutex);
    bool already_woken = ticker->woken;
    ticker->woken = true;
    pthread_mutex_unlock(&ticker->mutex);

    if (!already_woken)
        pthread_cond_broadcast(&ticker->wakes_shared);
}

void ticker_halt(Ticker *ticker) {
    pthread_mutex_lock(&ticker->mutex);
    ticker->stopping = true;
    pthread_cond_broadcast(&ticker->wakes_shared);
    pthread_cond_broadcast(&ticker->wakes_watcher);
    pthread_cond_broadcast(&ticker->wakes_slow);
    pthread_mutex_unlock(&ticker->mutex);
}

void ticker_stop(Ticker *ticker) {
    if (!ticker)
        return;

    /* Once halted, nothing changes the list of runners. */
    ticker_halt(ticker);
    thread_join(&ticker->watcher);
    for (Runner *runner = ticker->runners; runner; runner = runner->next)
        thread_join(&runner->thread);
}

void ticker_destroy(Ticker *ticker) {
    if (!ticker)
        return;

    while (ticker->runners) {
        Runner *runner = ticker->runners;
        ticker->runners = runner->next;
        free(runner);
    }
    free(ticker);
}
