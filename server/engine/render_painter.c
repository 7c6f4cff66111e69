/* The one thread that draws. Between turns it also stops the frames that are no longer wanted. */
#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/render_jobs.h"

/* Seconds between looks at the deadlines, while there are jobs but none to draw. */
#define WATCH_EVERY 0.05

typedef struct {
    RenderQueue *queue;
    Renderer *renderer; /* NULL if EGL did not start */
    double rest_at;
} Painter;

/* The functions of this file are called with the mutex, unless they say otherwise. Those that call
 * pthread_mutex_unlock take it again before they return. */

static void fail(RenderQueue *queue, FrameJob *job) {
    if (job->stage == FRAME_WAITING)
        frame_job_stop_waiting(queue, job);
    job->key = 0;

    pthread_mutex_unlock(&queue->mutex);
    painting_end(job->painting);
    job->painting = NULL;
    frame_job_complete(queue, job);
    pthread_mutex_lock(&queue->mutex);
}

/* Takes a waiter whose deadline has failed off the job. NULL if there is none. */
static FrameWaiter *take_leaver(FrameJob *job, Error *why) {
    for (FrameWaiter **link = &job->waiters; *link; link = &(*link)->next) {
        FrameWaiter *waiter = *link;
        if (waiter->deadline && !deadline_holds(waiter->deadline, why)) {
            *link = waiter->next;
            return waiter;
        }
    }
    return NULL;
}

static void cancel_if_unwanted(FrameJob *job) {
    const char *why = NULL;
    if (frame_job_lost_its_scene(job))
        why = "its scene was deleted";
    else if (!job->waiters)
        why = "no one waits for it";

    if (why) {
        deadline_cancel(&job->deadline, why);
        job->key = 0; /* whoever asks from now on gets a job of their own */
    }
}

/* Lets one waiter go, or ends one job. False if there is none to. An encoder stops its own job. */
static bool stop_one(RenderQueue *queue) {
    for (FrameJob *job = queue->jobs; job; job = job->next) {
        Error why;
        FrameWaiter *leaver = take_leaver(job, &why);
        cancel_if_unwanted(job);
        if (leaver) {
            pthread_mutex_unlock(&queue->mutex);
            leaver->done(leaver, NULL, &why);
            pthread_mutex_lock(&queue->mutex);
            return true;
        }

        if (job->stage <= FRAME_DRAWING && !deadline_holds(&job->deadline, &job->error)) {
            fail(queue, job);
            return true;
        }
    }
    return false;
}

/* Clients that ask and never read must not fill the memory. Frames that are merely kept give way first. */
static bool has_room_for_frame(RenderQueue *queue, Error *error) {
    if (metric_value(METRIC_FRAME_BYTES) > limit_of(LIMIT_PENDING_BYTES))
        frame_cache_clear(&queue->cache);
    return limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY, error);
}

static bool admit(Painter *painter, FrameJob *job) {
    frame_job_stop_waiting(painter->queue, job);
    if (!painter->renderer) {
        job->error = painter->queue->egl_error;
        return false;
    }
    if (job->is_probe)
        return true;
    return has_room_for_frame(painter->queue, &job->error);
}

/* Without the mutex. */
static bool begin_painting(Renderer *renderer, FrameJob *job) {
    job->image.pixels = buffer_reuse(&job->canvas, image_bytes(&job->image));
    if (job->image.pixels)
        job->painting = painting_begin(renderer, job->view, job->spec.samples, &job->image);

    if (!job->painting)
        return error_no_memory(&job->error);
    return true;
}

/* Without the mutex. */
static void end_painting(FrameJob *job) {
    painting_end(job->painting);
    job->painting = NULL;
    view_destroy(job->view);
    job->view = NULL;

    const HalvesHooks *halves = job->spec.format->halves;
    job->parts[0] = job->image;
    job->part_count = 1;
    if (halves && halves->split(&job->image, job->spec.quality, job->parts))
        job->part_count = 2;
}

/* Without the mutex. */
static PaintingState paint(Renderer *renderer, FrameJob *job) {
    if (!job->painting && !begin_painting(renderer, job))
        return PAINTING_FAILED;

    PaintingState state = painting_take_turn(job->painting, &job->error);
    if (state == PAINTING_FINISHED)
        end_painting(job);
    return state;
}

static void give_turn(Painter *painter, FrameJob *job) {
    RenderQueue *queue = painter->queue;
    if (job->stage == FRAME_WAITING && !admit(painter, job)) {
        fail(queue, job);
        return;
    }

    pthread_mutex_unlock(&queue->mutex);
    double start = system_now();
    PaintingState state = paint(painter->renderer, job);
    double end = system_now();
    pthread_mutex_lock(&queue->mutex);

    painter->rest_at = end + REST_AFTER;
    bool may_go_on = turns_account(queue, job, end - start, state != PAINTING_UNFINISHED);
    if (state == PAINTING_FAILED || !may_go_on) {
        fail(queue, job);
    } else if (state == PAINTING_FINISHED) {
        timing_record(TIMING_DRAW, job->drawing_seconds);
        metric_add(METRIC_FRAMES_DRAWN, 1);
        job->stage = FRAME_DRAWN;
        render_encoders_wake(queue);
    }
}

static void rest(Painter *painter) {
    painter->rest_at = INFINITY;
    render_queue_free_canvases(painter->queue);

    pthread_mutex_unlock(&painter->queue->mutex);
    renderer_rest(painter->renderer);
    pthread_mutex_lock(&painter->queue->mutex);
}

static void idle(Painter *painter) {
    RenderQueue *queue = painter->queue;
    double now = system_now();
    if (queue->jobs)
        condition_wait_until(&queue->can_draw, &queue->mutex, now + WATCH_EVERY);
    else if (now < painter->rest_at)
        condition_wait_until(&queue->can_draw, &queue->mutex, painter->rest_at);
    else
        rest(painter);
}

void render_painter_run(void *context) {
    RenderQueue *queue = context;
    Painter painter = {queue, renderer_create(queue->device, &queue->info, &queue->egl_error), INFINITY};

    pthread_mutex_lock(&queue->mutex);
    queue->egl = painter.renderer ? EGL_READY : EGL_FAILED;
    pthread_cond_broadcast(&queue->started);

    while (queue->jobs || !queue->stopping) {
        if (stop_one(queue))
            continue;

        FrameJob *job = turns_choose(queue);
        if (job)
            give_turn(&painter, job);
        else
            idle(&painter);
    }

    pthread_cond_broadcast(&queue->can_encode);
    pthread_mutex_unlock(&queue->mutex);
    renderer_destroy(painter.renderer);
}
