/* Starting threads and waiting on time. Times are those of system_now. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/error.h"

typedef enum {
    PRIORITY_NORMAL,
    PRIORITY_LOW,    /* gives way to the ticker; threads that it starts inherit this */
    PRIORITY_LOWEST, /* gives way to requests and frames too */
} Priority;

typedef struct {
    pthread_t id;
    _Atomic int system_id; /* set by the thread itself */
    bool running;
    const char *name;
    Priority priority;
    void (*run)(void *context);
    void *context;
} Thread;

/* The Thread must stay where it is until it is joined. */
bool thread_start(Thread *thread, const char *name, Priority priority, void (*run)(void *), void *context,
                  Error *error);
/* Does nothing for a thread that never started. */
void thread_join(Thread *thread);

/* For a thread of normal priority that has begun to run, and has not ended. There is no way back up. */
void thread_lower(const Thread *thread, Priority priority);

/* Seconds of processor that a thread has used: one that has not ended, or the calling one. */
double thread_processor_time(const Thread *thread);
double thread_own_processor_time(void);

/* Makes a condition whose waits are timed by system_now. */
void condition_init(pthread_cond_t *condition);
/* `deadline` may be infinite. */
void condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline);
bool mutex_lock_within(pthread_mutex_t *mutex, double seconds);
