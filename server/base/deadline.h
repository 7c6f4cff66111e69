/* Stopping long jobs. Whoever runs a job adopts its deadline, and long loops in any layer call
 * deadline_check. A job that is stopped must change nothing. All functions are thread-safe. */
#pragma once

#include <stdatomic.h>

#include "base/error.h"

typedef struct {
    double until;                    /* on the clock of system_now */
    _Atomic(const char *) cancelled; /* why, or NULL */
} Deadline;

/* LIMIT_JOB_SECONDS from now. Call it before another thread can see the deadline. */
void deadline_start(Deadline *deadline);
/* `why` is static text that follows "stopped, since", such as "its client left". The first reason stays. */
void deadline_cancel(Deadline *deadline, const char *why);
/* Cancels every deadline, for good. Safe in a signal handler. */
void deadline_cancel_all(void);

/* False once the job must stop: ERROR_INVALID past the limit, and ERROR_UNAVAILABLE when cancelled. */
bool deadline_holds(const Deadline *deadline, Error *error);

/* Makes it this thread's, and returns the one before. With NULL, the thread's work is never cut short. */
Deadline *deadline_adopt(Deadline *deadline);
/* deadline_holds for this thread's deadline. True if it has none. */
bool deadline_check(Error *error);
