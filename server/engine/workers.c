#include "engine/workers.h"

#include <stdlib.h>

#include "base/limits.h"
#include "engine/metrics.h"
#include "engine/threads.h"

struct Workers {
    pthread_mutex_t mutex; /* guards all but the threads */
    pthread_cond_t changed;
    Job *first, **end; /* the queue; `end` is the pointer after its last job */
    int waiting;
    bool stopping;

    int thread_count;
    Thread threads[];
};

static void enqueue(Workers *workers, Job *job) {
    job->next = NULL;
    *workers->end = job;
    workers->end = &job->next;

    workers->waiting++;
    metric_set(METRIC_WORK_QUEUE, workers->waiting);
}

static Job *dequeue(Workers *workers) {
    Job *job = workers->first;
    workers->first = job->next;
    if (!workers->first)
        workers->end = &workers->first;

    workers->waiting--;
    metric_set(METRIC_WORK_QUEUE, workers->waiting);
    return job;
}

static void work(void *context) {
    Workers *workers = context;
    pthread_mutex_lock(&workers->mutex);
    while (workers->first || !workers->stopping) {
        if (!workers->first) {
            pthread_cond_wait(&workers->changed, &workers->mutex);
            continue;
        }

        Job *job = dequeue(workers);
        pthread_mutex_unlock(&workers->mutex);
        bool finished = job->run(job);
        pthread_mutex_lock(&workers->mutex);

        if (!finished)
            enqueue(workers, job);
    }
    pthread_mutex_unlock(&workers->mutex);
}

Workers *workers_create(int count, Error *error) {
    Workers *workers = calloc(1, sizeof *workers + (size_t)count * sizeof(Thread));
    if (!workers) {
        error_no_memory(error);
        return NULL;
    }

    pthread_mutex_init(&workers->mutex, NULL);
    condition_init(&workers->changed);
    workers->end = &workers->first;
    workers->thread_count = count;

    for (int i = 0; i < count; i++) {
        if (!thread_start(&workers->threads[i], "worker", PRIORITY_LOW, work, workers, error)) {
            workers_destroy(workers);
            return NULL;
        }
    }
    return workers;
}

void workers_destroy(Workers *workers) {
    if (!workers)
        return;

    pthread_mutex_lock(&workers->mutex);
    workers->stopping = true;
    pthread_cond_broadcast(&workers->changed);
    pthread_mutex_unlock(&workers->mutex);

    for (int i = 0; i < workers->thread_count; i++)
        thread_join(&workers->threads[i]);
    free(workers);
}

bool workers_submit(Workers *workers, Job *job, Error *error) {
    pthread_mutex_lock(&workers->mutex);
    bool has_room = limit_check(LIMIT_QUEUE, workers->waiting + 1, ERROR_BUSY, error);
    if (has_room)
        enqueue(workers, job);
    pthread_mutex_unlock(&workers->mutex);

    if (has_room)
        pthread_cond_signal(&workers->changed);
    return has_room;
}
