/* SIGTERM and SIGINT. The server is given a moment to stop in good order, and then the process ends whatever
 * it is doing, since a tick or a replay cannot be cut short. That loses nothing: a change is committed before
 * it is acknowledged. */
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "base/deadline.h"
#include "base/log.h"
#include "base/system.h"
#include "cli/serve.h"

/* In seconds. It leaves the system time to clear the process away within two. */
#define TIME_TO_STOP 1.5

static sigset_t stop_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    return signals;
}

static void set_flag(StopWatcher *watcher, bool *flag) {
    pthread_mutex_lock(&watcher->mutex);
    *flag = true;
    pthread_cond_broadcast(&watcher->changed);
    pthread_mutex_unlock(&watcher->mutex);
}

/* Returns whether the flag was set in time. */
static bool wait_for_flag(StopWatcher *watcher, const bool *flag, double seconds) {
    double until = system_now() + seconds;
    pthread_mutex_lock(&watcher->mutex);
    while (!*flag && system_now() < until)
        condition_wait_until(&watcher->changed, &watcher->mutex, until);
    bool is_set = *flag;
    pthread_mutex_unlock(&watcher->mutex);
    return is_set;
}

static void end_process(void) {
    /* A log that nobody reads must not hold this up. */
    struct pollfd log = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&log, 1, 0) == 1)
        log_warning("exiting without waiting for the work under way; no acknowledged change is lost");
    _exit(EXIT_OK);
}

static void watch(void *context) {
    StopWatcher *watcher = context;
    sigset_t signals = stop_signals();
    int received;
    sigwait(&signals, &received);

    deadline_cancel_all();
    set_flag(watcher, &watcher->asked);
    if (!wait_for_flag(watcher, &watcher->stopped, TIME_TO_STOP))
        end_process();
}

bool stop_watcher_start(StopWatcher *watcher, Error *error) {
    sigset_t signals = stop_signals();
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    *watcher = (StopWatcher){0};
    pthread_mutex_init(&watcher->mutex, NULL);
    condition_init(&watcher->changed);
    return thread_start(&watcher->thread, "signals", PRIORITY_NORMAL, watch, watcher, error);
}

bool stop_watcher_wait(StopWatcher *watcher, double seconds) {
    return wait_for_flag(watcher, &watcher->asked, seconds);
}

void stop_watcher_end(StopWatcher *watcher) {
    set_flag(watcher, &watcher->stopped);
    kill(getpid(), SIGTERM); /* in case it still waits for one; every thread has it blocked */
    thread_join(&watcher->thread);
}
