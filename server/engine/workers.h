/* Low-priority threads for whatever is too slow for an HTTP thread. A job that proves long keeps its thread,
 * and the pool gets a new one, so that short jobs do not wait behind it. Thread-safe. */
#pragma once

#include "base/deadline.h"

typedef struct Workers Workers;

/* Belongs to the caller, and must live until `done` is called. */
typedef struct Job {
    /* Runs with the job's deadline adopted. Returns false if its scene was busy, to be run again later. */
    bool (*run)(struct Job *job);
    void (*done)(struct Job *job);
    Deadline *deadline;
    /* Only compared: of the jobs that wait for one busy scene, one at a time is run again. May be NULL. */
    const void *scene;
    /* It goes to the front, and past LIMIT_QUEUE. The caller bounds how many there are. */
    bool urgent;

    /* The workers' own. */
    bool retrying;
    struct Job *next;
} Job;

/* `count` threads are kept for jobs that have not proved long. */
Workers *workers_create(int count, Error *error);
/* Runs what is queued first. */
void workers_destroy(Workers *workers);
/* ERROR_BUSY when LIMIT_QUEUE jobs are waiting, not counting those that wait for some other scene. */
bool workers_submit(Workers *workers, Job *job, Error *error);
