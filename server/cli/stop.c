#include "cli/stop.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "base/limits.h"

/* Past a deadline, an alarm rings this often. It makes a read or write that a pipe blocks fail. If the job is
 * still there after ten seconds, it is stuck in a library, and the alarm ends the process. */
enum { ALARM_MICROSECONDS = 100000, MOST_RINGS = 100 };

typedef struct {
    int number;
    const char *message; /* NULL for none */
} StopSignal;

static const StopSignal stop_signals[] = {
    {SIGINT, "slosh: interrupted\n"},
    {SIGTERM, "slosh: stopped by SIGTERM\n"},
    {SIGHUP, NULL},
    {SIGPIPE, NULL}, /* the usual end of a pipeline whose reader has had enough */
};

static _Atomic(const char *) unfinished_file;
static volatile sig_atomic_t rings;

void stop_set_unfinished_file(const char *path) {
    atomic_store(&unfinished_file, path);
}

/* Safe in a signal handler. */
static void clean_up(const char *message) {
    const char *path = atomic_load(&unfinished_file);
    if (path)
        unlink(path);

    /* Standard error may be a pipe that nobody reads. */
    struct pollfd errors = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (message && poll(&errors, 1, 0) == 1 && errors.revents == POLLOUT) {
        ssize_t ignored = write(STDERR_FILENO, message, strlen(message));
        (void)ignored;
    }
}

/* Dies of the same signal, which is how a shell knows to stop its loop too. */
static void on_stop_signal(int number) {
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        if (stop_signals[i].number == number)
            clean_up(stop_signals[i].message);
    }

    signal(number, SIG_DFL);
    raise(number);

    /* The first process of a container cannot die so. It exits with the status that a shell would show. */
    enum { SIGNALLED_STATUS = 128 };
    _exit(SIGNALLED_STATUS + number);
}

static void on_alarm(int number) {
    rings++;
    if (rings <= MOST_RINGS)
        return;

    clean_up("slosh: gave up on a job that would not stop at the limit of --max-job-seconds\n");
    _exit(EXIT_FAILED);
}

/* Without SA_NODEFER, the signal that a handler raises would wait for it to return. Without SA_RESTART, a
 * handler that returns interrupts the call that was waiting. */
static void catch_signal(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_NODEFER};
    sigaction(number, &action, NULL);
}

static void mask_signals(int how) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGALRM);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        sigaddset(&set, stop_signals[i].number);
    pthread_sigmask(how, &set, NULL);
}

void stop_block_signals(void) {
    mask_signals(SIG_BLOCK);
}

void stop_catch_signals(void) {
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        struct sigaction before;
        sigaction(stop_signals[i].number, NULL, &before);
        if (before.sa_handler != SIG_IGN) /* as nohup leaves SIGHUP */
            catch_signal(stop_signals[i].number, on_stop_signal);
    }

    signal(SIGXFSZ, SIG_IGN); /* a file over its ulimit is then a failed write like any other */
    mask_signals(SIG_UNBLOCK);
}

void stop_begin_job(const Arguments *arguments, Deadline *deadline) {
    deadline_start(deadline);
    deadline_adopt(deadline);
    if (!cli_value(arguments, limits[LIMIT_JOB_SECONDS].flag)) {
        deadline->until = INFINITY;
        return;
    }

    rings = 0;
    catch_signal(SIGALRM, on_alarm);
    struct itimerval timer = {
        .it_value = {.tv_sec = (time_t)limit_of(LIMIT_JOB_SECONDS)},
        .it_interval = {.tv_usec = ALARM_MICROSECONDS},
    };
    setitimer(ITIMER_REAL, &timer, NULL);
}

void stop_end_job(void) {
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    deadline_adopt(NULL);
}
