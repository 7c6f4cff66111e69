#include "engine/threads.h"

#include <errno.h>
#include <math.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* Above that of the thread that starts it. */
static const int niceness[] = {[PRIORITY_NORMAL] = 0, [PRIORITY_LOW] = 10, [PRIORITY_LOWEST] = 15};

/* What glibc gives. musl's 128 kB is too little for deep JSON and for the shader compiler. */
enum { STACK_BYTES = 8 << 20 };

/* Stands for "never", and still fits a 32-bit time_t. */
#define LATEST_TIME 2e9

void thread_lower(const Thread *thread, Priority priority) {
    /* On Linux, niceness belongs to a thread. */
    id_t id = (id_t)thread->system_id;
    setpriority(PRIO_PROCESS, id, getpriority(PRIO_PROCESS, id) + niceness[priority]);
}

static void *begin(void *argument) {
    Thread *thread = argument;
    thread->system_id = gettid();
    pthread_setname_np(pthread_self(), thread->name);
    if (thread->priority != PRIORITY_NORMAL)
        thread_lower(thread, thread->priority);

    thread->run(thread->context);
    return NULL;
}

bool thread_start(Thread *thread, const char *name, Priority priority, void (*run)(void *), void *context,
                  Error *error) {
    *thread = (Thread){.name = name, .priority = priority, .run = run, .context = context};

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int cause = pthread_create(&thread->id, &attributes, begin, thread);
    pthread_attr_destroy(&attributes);
    if (cause != 0) {
        errno = cause;
        return error_set(error, ERROR_UNAVAILABLE, "cannot start the %s thread: %m", name);
    }

    thread->running = true;
    return true;
}

void thread_join(Thread *thread) {
    if (thread->running)
        pthread_join(thread->id, NULL);
    thread->running = false;
}

static double read_clock(clockid_t clock) {
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

double thread_processor_time(const Thread *thread) {
    clockid_t clock;
    if (pthread_getcpuclockid(thread->id, &clock) != 0)
        return 0;
    return read_clock(clock);
}

double thread_own_processor_time(void) {
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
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
    if (seconds <= 0)
        return false;

    /* POSIX times a mutex by the wall clock only. */
    struct timespec until = timespec_of(read_clock(CLOCK_REALTIME) + seconds);
    return pthread_mutex_timedlock(mutex, &until) == 0;
}
