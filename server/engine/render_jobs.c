/* A job's life, from its order to its waiters. */
#include "engine/render_jobs.h"

#include <assert.h>
#include <stdlib.h>

#include "engine/metrics.h"

/* In units of LIMIT_WORK. */
#define MOST_PROBE_WORK 1e5
#define LEAST_SLOW_WORK 6e8

enum { MOST_PROBE_PIXELS = 16, LEAST_HUGE_PIXELS = 4 << 20 };

void frame_job_free(FrameJob *job) {
    assert(!job->painting);

    if (job->live)
        live_release(job->live);
    view_destroy(job->view);
    frame_release(job->frame);
    buffer_free(&job->canvas);
    buffer_free(&job->second_file);
    free(job);
}

static bool size_up(FrameJob *job, Error *error) {
    const FrameSpec *spec = &job->spec;
    double work = renderer_work(job->view, spec->width, spec->height, spec->samples);
    double pixels = (double)spec->width * spec->height;

    job->is_probe = pixels <= MOST_PROBE_PIXELS && work <= MOST_PROBE_WORK;
    job->is_huge = pixels >= LEAST_HUGE_PIXELS;
    job->is_slow = job->is_huge || work >= LEAST_SLOW_WORK;
    return renderer_check_work(work, error);
}

FrameJob *frame_job_create(View *view, const FrameSpec *spec, FrameWaiter *waiter, Error *error) {
    FrameJob *job = malloc(sizeof *job);
    if (!job) {
        view_destroy(view);
        error_no_memory(error);
        return NULL;
    }

    waiter->next = NULL;
    *job = (FrameJob){.waiters = waiter, .spec = *spec, .view = view, .frame = frame_create(view->tick)};
    deadline_start(&job->deadline);

    if (!job->frame)
        error_no_memory(error);
    if (!job->frame || !size_up(job, error)) {
        frame_job_free(job);
        return NULL;
    }
    return job;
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

void frame_job_add(RenderQueue *queue, FrameJob *job) {
    *link_to(queue, NULL) = job;
    queue->turns.last_place++;
    job->place = queue->turns.last_place;

    queue->waiting++;
    queue->waiting_bytes += job->view->bytes;
    metric_set(METRIC_RENDER_QUEUE, queue->waiting);
}

/* The smallest spare one that is large enough, but not by far. Else an empty one. A huge one that does not
 * suit is freed, since a stream would keep the painter from ever resting. */
static Buffer take_canvas(RenderQueue *queue, size_t bytes) {
    enum { MOST_TIMES_LARGER = 4 };

    Buffer *best = NULL;
    for (Buffer *spare = queue->canvases; spare < queue->canvases + COUNT_OF(queue->canvases); spare++) {
        bool suits = spare->capacity > bytes && spare->capacity / MOST_TIMES_LARGER <= bytes;
        if (suits && (!best || spare->capacity < best->capacity))
            best = spare;
        if (!suits && spare->capacity > (size_t)LEAST_HUGE_PIXELS * 4)
            buffer_free(spare);
    }
    if (!best)
        return (Buffer){0};

    Buffer taken = *best;
    *best = (Buffer){0};
    return taken;
}

/* Makes the job's canvas the first of the spare ones. If no place is empty, the job gets the oldest, to free.
 */
static void spare_canvas(RenderQueue *queue, FrameJob *job) {
    for (int i = 0; i <= queue->encoders_a_kind && job->canvas.data; i++) {
        Buffer displaced = queue->canvases[i];
        queue->canvases[i] = job->canvas;
        job->canvas = displaced;
    }
}

void render_queue_free_canvases(RenderQueue *queue) {
    for (size_t i = 0; i < COUNT_OF(queue->canvases); i++)
        buffer_free(&queue->canvases[i]);
}

void frame_job_stop_waiting(RenderQueue *queue, FrameJob *job) {
    assert(job->stage == FRAME_WAITING);
    job->stage = FRAME_DRAWING;
    job->image = (Image){.width = job->spec.width, .height = job->spec.height};
    job->canvas = take_canvas(queue, image_bytes(&job->image));

    queue->waiting--;
    queue->waiting_bytes -= job->view->bytes;
    metric_set(METRIC_RENDER_QUEUE, queue->waiting);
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

bool frame_job_lost_its_scene(const FrameJob *job) {
    return job->live && job->live->deletions != job->deletions;
}

void frame_job_complete(RenderQueue *queue, FrameJob *job) {
    if (job->error.kind != ERROR_NONE && frame_job_lost_its_scene(job))
        error_format(&job->error, ERROR_NOT_FOUND, "the frame was stopped, since its scene was deleted");

    pthread_mutex_lock(&queue->mutex);
    assert(job->stage != FRAME_WAITING);
    *link_to(queue, job) = job->next;
    if (job->error.kind == ERROR_NONE && job->key)
        frame_cache_add(&queue->cache, job->key, job->frame);

    spare_canvas(queue, job);
    if (queue->waiting > 0 || queue->stopping)
        pthread_cond_signal(&queue->can_draw);
    pthread_mutex_unlock(&queue->mutex);

    tell_waiters(job);
    frame_job_free(job);
}
