#include "engine/render_queue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/render_jobs.h"

/* A full queue is no reason to fail a readiness check. */
enum { PROBES_PAST_LIMIT = 64 };

/* llvmpipe counts processors, but knows nothing of a container's quota. */
static void set_driver_threads(int processors) {
    char count[16];
    snprintf(count, sizeof count, "%d", processors);
    setenv("LP_NUM_THREADS", count, false);
}

static bool start_threads(RenderQueue *queue, Error *error) {
    queue->encoder_count = 1; /* more are started as they are needed */
    queue->idle_encoders = 1;
    if (!thread_start(&queue->painter, "painter", PRIORITY_LOW, render_painter_run, queue, error))
        return false;
    return thread_start(&queue->encoders[0], "encoder", PRIORITY_LOW, render_encoder_run, queue, error);
}

RenderQueue *render_queue_create(const char *device, Error *error) {
    int processors = system_processors(CGROUP_ROOT);
    set_driver_threads(processors);

    RenderQueue *queue = calloc(1, sizeof *queue);
    if (!queue) {
        error_no_memory(error);
        return NULL;
    }

    queue->device = device;
    queue->encoders_a_kind = (int)clamp(processors, 2, MOST_ENCODERS_A_KIND);
    pthread_mutex_init(&queue->mutex, NULL);
    condition_init(&queue->can_draw);
    condition_init(&queue->can_encode);
    condition_init(&queue->started);

    if (!start_threads(queue, error)) {
        render_queue_destroy(queue);
        return NULL;
    }
    return queue;
}

void render_queue_destroy(RenderQueue *queue) {
    if (!queue)
        return;

    pthread_mutex_lock(&queue->mutex);
    queue->stopping = true;
    pthread_cond_signal(&queue->can_draw);
    pthread_mutex_unlock(&queue->mutex);

    thread_join(&queue->painter);
    for (int i = 0; i < queue->encoder_count; i++)
        thread_join(&queue->encoders[i]);

    render_queue_free_canvases(queue);
    frame_cache_clear(&queue->cache);
    free(queue);
}

bool render_queue_ready(RenderQueue *queue, RendererInfo *info, Error *error) {
    pthread_mutex_lock(&queue->mutex);
    while (queue->egl == EGL_STARTING)
        pthread_cond_wait(&queue->started, &queue->mutex);

    bool ready = queue->egl == EGL_READY;
    if (!ready)
        *error = queue->egl_error;
    else if (info)
        *info = queue->info;
    pthread_mutex_unlock(&queue->mutex);
    return ready;
}

uint64_t render_queue_key(const Live *live, const FrameSpec *spec) {
    const char *format = spec->format ? spec->format->name : "";
    bool lossy = spec->format && spec->format->lossy;
    int64_t parts[] = {(int64_t)live->scene->tick,
                       spec->width,
                       spec->height,
                       spec->samples,
                       (int64_t)XXH3_64bits(format, strlen(format)),
                       lossy ? spec->quality : 0};
    return XXH3_64bits_withSeed(parts, sizeof parts, live->revision) | 1;
}

static FrameJob *job_with_key(const RenderQueue *queue, uint64_t key) {
    FrameJob *job = queue->jobs;
    while (job && job->key != key)
        job = job->next;
    return job;
}

/* Needs the mutex. */
static bool has_room(const RenderQueue *queue, const FrameJob *job, Error *error) {
    if (job->is_probe)
        return limit_check(LIMIT_QUEUE, queue->waiting + 1 - PROBES_PAST_LIMIT, ERROR_BUSY, error);

    if (!limit_check(LIMIT_QUEUE, queue->waiting + 1, ERROR_BUSY, error))
        return false;
    return limit_check(LIMIT_PENDING_BYTES, (double)queue->waiting_bytes, ERROR_BUSY, error);
}

/* Takes the job, even on failure. */
static bool enqueue(RenderQueue *queue, FrameJob *job, Error *error) {
    pthread_mutex_lock(&queue->mutex);
    bool room = has_room(queue, job, error);
    if (room) {
        frame_job_add(queue, job);
        pthread_cond_signal(&queue->can_draw);
    }
    pthread_mutex_unlock(&queue->mutex);

    if (!room)
        frame_job_free(job);
    return room;
}

/* True if the frame has been made, or is being made, for someone else. */
static bool share(RenderQueue *queue, uint64_t key, FrameWaiter *waiter) {
    pthread_mutex_lock(&queue->mutex);
    Frame *frame = frame_cache_find(&queue->cache, key);
    FrameJob *job = frame ? NULL : job_with_key(queue, key);
    if (job) {
        waiter->next = job->waiters;
        job->waiters = waiter;
    }
    pthread_mutex_unlock(&queue->mutex);

    if (!frame && !job)
        return false;

    if (frame)
        waiter->done(waiter, frame, NULL);
    metric_add(METRIC_FRAMES_SHARED, 1);
    return true;
}

bool render_queue_order(RenderQueue *queue, Live *live, const FrameSpec *spec, FrameWaiter *waiter,
                        Error *error) {
    uint64_t key = render_queue_key(live, spec);
    if (share(queue, key, waiter))
        return true;

    double start = system_now();
    View *view = view_of_scene(live->scene, error);
    timing_record(TIMING_VIEW, system_now() - start);
    if (!view)
        return false;

    FrameJob *job = frame_job_create(view, spec, waiter, error);
    if (!job)
        return false;
    job->key = key;
    job->live = live_retain(live);
    job->deletions = live->deletions;
    return enqueue(queue, job, error);
}

bool render_queue_order_view(RenderQueue *queue, View *view, const FrameSpec *spec, FrameWaiter *waiter,
                             Error *error) {
    FrameJob *job = frame_job_create(view, spec, waiter, error);
    if (!job)
        return false;
    return enqueue(queue, job, error);
}
