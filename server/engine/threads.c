#include "engine/threads.h"

#include <errno.h>
#include <math.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { LOW_NICENESS = 10 };

/* Stands for "never", and still fits a 32-bit time_t. */
#define LATEST_TIME 2e9

static void *begin(void *argument) {
    Thread *thread = argument;
    pthread_setname_np(pthread_self(), thread->name);

    /* On Linux, niceness belongs to a thread. */
    if (thread->priority == PRIORITY_LOW) {
        id_t self = (id_t)gettid();
        setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + LOW_NICENESS);
    }

    thread->run(thread->context);
    return NULL;
}

bool thread_start(Thread *thread, const char *name, Priority priority, void (*run)(void *), void *context,
                  Error *error) {
    *thread = (Thread){.name = name, .priority = priority, .run = run, .context = context};
    errno = pthread_create(&thread->id, NULL, begin, thread);
    if (errno != 0)
        return error_set(error, ERROR_UNAVAILABLE, "cannot start the %s thread: %m", name);

    thread->running = true;
    return true;
}

void thread_join(Thread *thread) {
    if (thread->running)
        pthread_join(thread->id, NULL);
    thread->running = false;
}

static struct timespec timespec_of(double seconds) {
    double fraction = seconds - floor(seconds);
    return (struct timespec){.tv_sec = (time_t)seconds, .tv_nsec = (long)(fraction * 1e9)};
}

void condition_init(pthread_cond_t *condition) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

void condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline) {
    struct timespec until = timespec_of(fmin(deadline, LATEST_TIME));
    pthread_cond_timedwait(condition, mutex, &until);
}

bool mutex_lock_within(pthread_mutex_t *mutex, double seconds) {
    if (pthread_mutex_trylock(mutex) == 0)
        return true;

    /* POSIX times a mutex by the wall clock only. */
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    struct timespec until = timespec_of((double)now.tv_sec + (double)now.tv_nsec * 1e-9 + seconds);
    return pthread_mutex_timedlock(mutex, &until) == 0;
}
