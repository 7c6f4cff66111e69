#include "engine/threads.h"

#include <errno.h>
#include <math.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static void *begin(void *argument) {
    Thread *thread = argument;
    pthread_setname_np(pthread_self(), thread->name);
    if (thread->priority == PRIORITY_LOW) /* on Linux, niceness belongs to a thread */
        setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, (id_t)gettid()) + 10);
    thread->run(thread->context);
    return NULL;
}

bool thread_start(Thread *thread, const char *name, Priority priority, void (*run)(void *), void *context,
                  Error *error) {
    *thread = (Thread){.name = name, .priority = priority, .run = run, .context = context};
    errno = pthread_create(&thread->id, NULL, begin, thread);
    thread->running = errno == 0;
    return thread->running || error_set(error, ERROR_UNAVAILABLE, "cannot start the %s thread: %m", name);
}

void thread_join(Thread *thread) {
    if (thread->running)
        pthread_join(thread->id, NULL);
    thread->running = false;
}

static struct timespec timespec_of(double seconds) {
    return (struct timespec){(time_t)seconds, (long)((seconds - floor(seconds)) * 1e9)};
}

void condition_init(pthread_cond_t *condition) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

void condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline) {
    struct timespec until = timespec_of(fmin(deadline, 2e9));
    pthread_cond_timedwait(condition, mutex, &until);
}

bool mutex_lock_within(pthread_mutex_t *mutex, double seconds) {
    if (pthread_mutex_trylock(mutex) == 0)
        return true;
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until = timespec_of((double)until.tv_sec + (double)until.tv_nsec * 1e-9 + seconds);
    return pthread_mutex_timedlock(mutex, &until) == 0;
}
