/* A few low-priority threads for whatever is too slow for an HTTP thread. Thread-safe. */
#pragma once

#include "base/error.h"

typedef struct Workers Workers;

/* Belongs to the caller, and must live until `run` has returned true. */
typedef struct Job {
    /* Returns false to go to the back of the queue and be run again. */
    bool (*run)(struct Job *job);
    struct Job *next;
} Job;

Workers *workers_create(int count, Error *error);
/* Runs what is queued first. */
void workers_destroy(Workers *workers);
/* ERROR_BUSY when LIMIT_QUEUE jobs are waiting. */
bool workers_submit(Workers *workers, Job *job, Error *error);
