/* The inside of the ticker, for ticker*.c only. */
#pragma once

#include "engine/threads.h"
#include "engine/ticker.h"

/* A thread that ticks scenes: the shared runner, or one that has a slow scene to itself. */
typedef struct Runner {
    Ticker *ticker;
    Thread thread;
    Live *own;              /* a reference; NULL for the shared runner */
    _Atomic uint64_t turns; /* begun plus ended, so it is odd during one */
    double processor_time;  /* that it had used when its last turn ended */
    bool finished;          /* it only remains to be joined; guarded by the ticker's mutex */
    struct Runner *next;
} Runner;

struct Ticker {
    Registry *registry;
    Journal *journal; /* may be NULL */
    int processors;
    atomic_int scenes_behind; /* slow scenes that cannot keep up */
    Thread watcher;

    pthread_mutex_t mutex; /* guards the rest; the atomics may be read without it */
    Runner *runners;
    Runner *_Atomic shared;
    pthread_cond_t wakes_shared, wakes_watcher, wakes_slow;
    bool woken;          /* some scene has become due sooner */
    bool shared_rests;   /* between two rounds */
    bool watcher_parked; /* until the next round */
    atomic_bool stopping;
};

/* What one scene's turn came to. */
typedef struct {
    int64_t ticks;
    double seconds;           /* on the clock */
    double processor_seconds; /* far fewer, on a busy machine */
    bool behind;              /* ticks are still owed */
} Turn;

/* In ticker_turn.c. These need the scene locked, and its clock running. */
/* Runs the ticks that are owed, for a slice of time or one tick, whichever is longer. */
Turn turn_take(Runner *runner, Live *live);
bool turn_is_expected_slow(const Live *live);
/* Whether it cost enough to matter at all, and whether enough to make other scenes late. */
bool turn_was_costly(const Turn *turn);
bool turn_was_slow(const Turn *turn, const Live *live);

/* In ticker.c. Gives a locked scene a runner of its own, if a thread can be had. */
bool ticker_move_apart(Ticker *ticker, Live *live);

/* In ticker_shared.c. Returns when the ticker stops, or has another shared runner. In that case it may have
 * left a scene in `runner->own`. */
void ticker_run_shared(Runner *runner);

/* In ticker_slow.c. Runs `runner->own` for as long as it is slow, then gives it back and releases it. */
void ticker_run_slow(Runner *runner);
