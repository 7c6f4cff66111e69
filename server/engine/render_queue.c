#include "engine/render_queue.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/render_jobs.h"

/* llvmpipe counts processors, but knows nothing of a container's quota. */
static void set_driver_threads(int processors) {
    char count[16];
    snprintf(count, sizeof count, "%d", processors);
    setenv("LP_NUM_THREADS", count, false);
}

static bool start_threads(RenderQueue *queue, Error *error) {
    if (!thread_start(&queue->painter, "painter", PRIORITY_LOW, render_painter_run, queue, error))
        return false;

    for (int i = 0; i < queue->encoder_count; i++) {
        if (!thread_start(&queue->encoders[i], "encoder", PRIORITY_LOW, render_encoder_run, queue, error))
            return false;
    }
    return true;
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
    queue->encoder_count = (int)clamp(processors, 2, MOST_ENCODERS);
    queue->spare_canvases = queue->encoder_count + 1;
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

    for (int i = 0; i < queue->spare_canvases; i++)
        buffer_free(&queue->canvases[i]);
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

bool render_queue_wait_or_rest(RenderQueue *queue, pthread_cond_t *condition, double *rest_at) {
    if (system_now() >= *rest_at) {
        *rest_at = INFINITY;
        return true;
    }

    condition_wait_until(condition, &queue->mutex, *rest_at);
    return false;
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

/* What points at `job`; for NULL, the end of the list. */
static FrameJob **link_to(RenderQueue *queue, const FrameJob *job) {
    FrameJob **link = &queue->jobs;
    while (*link != job) {
        assert(*link);
        link = &(*link)->next;
    }
    return link;
}

FrameJob *frame_job_in_stage(const RenderQueue *queue, FrameStage stage) {
    FrameJob *job = queue->jobs;
    while (job && job->stage != stage)
        job = job->next;
    return job;
}

static FrameJob *job_with_key(const RenderQueue *queue, uint64_t key) {
    FrameJob *job = queue->jobs;
    while (job && job->key != key)
        job = job->next;
    return job;
}

static void job_free(FrameJob *job) {
    frame_release(job->frame);
    buffer_free(&job->second_file);
    free(job);
}

static void tell_waiters(const FrameJob *job) {
    FrameWaiter *waiter = job->waiters;
    while (waiter) {
        FrameWaiter *next = waiter->next; /* `done` may free it */
        if (job->error.kind == ERROR_NONE)
            waiter->done(waiter, frame_retain(job->frame), NULL);
        else
            waiter->done(waiter, NULL, &job->error);
        waiter = next;
    }
}

void frame_job_complete(RenderQueue *queue, FrameJob *job) {
    pthread_mutex_lock(&queue->mutex);
    *link_to(queue, job) = job->next;
    if (job->error.kind == ERROR_NONE && job->key)
        frame_cache_add(&queue->cache, job->key, job->frame);

    assert(queue->spare_canvases <= queue->encoder_count);
    queue->canvases[queue->spare_canvases] = job->canvas;
    queue->spare_canvases++;
    if (queue->waiting > 0 || queue->stopping)
        pthread_cond_signal(&queue->can_draw);
    pthread_mutex_unlock(&queue->mutex);

    tell_waiters(job);
    job_free(job);
}

/* Needs the mutex. */
static bool add_job(RenderQueue *queue, FrameJob *job, Error *error) {
    if (!limit_check(LIMIT_QUEUE, queue->waiting + 1, ERROR_BUSY, error))
        return false;
    if (!limit_check(LIMIT_PENDING_BYTES, (double)queue->waiting_bytes, ERROR_BUSY, error))
        return false;

    *link_to(queue, NULL) = job;
    queue->waiting++;
    queue->waiting_bytes += job->view->bytes;
    metric_set(METRIC_RENDER_QUEUE, queue->waiting);
    pthread_cond_signal(&queue->can_draw);
    return true;
}

/* Takes the view only on success. */
static bool try_enqueue(RenderQueue *queue, uint64_t key, View *view, const FrameSpec *spec,
                        FrameWaiter *waiter, Error *error) {
    if (!renderer_check_work(view, spec->width, spec->height, error))
        return false;

    FrameJob *job = malloc(sizeof *job);
    if (!job)
        return error_no_memory(error);
    waiter->next = NULL;
    *job = (FrameJob){
        .key = key, .spec = *spec, .waiters = waiter, .view = view, .frame = frame_create(view->tick)};
    if (!job->frame) {
        job_free(job);
        return error_no_memory(error);
    }

    pthread_mutex_lock(&queue->mutex);
    bool added = add_job(queue, job, error);
    pthread_mutex_unlock(&queue->mutex);

    if (!added)
        job_free(job);
    return added;
}

static bool enqueue(RenderQueue *queue, uint64_t key, View *view, const FrameSpec *spec, FrameWaiter *waiter,
                    Error *error) {
    bool queued = try_enqueue(queue, key, view, spec, waiter, error);
    if (!queued)
        view_destroy(view);
    return queued;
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

    return enqueue(queue, key, view, spec, waiter, error);
}

bool render_queue_order_view(RenderQueue *queue, View *view, const FrameSpec *spec, FrameWaiter *waiter,
                             Error *error) {
    return enqueue(queue, 0, view, spec, waiter, error);
}
