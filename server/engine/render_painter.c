/* The one thread that draws. */
#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/render_jobs.h"

static void split_into_parts(FrameJob *job) {
    const HalvesHooks *halves = job->spec.format->halves;
    job->parts[0] = job->image;
    job->part_count = 1;
    if (halves && halves->split(&job->image, job->spec.quality, job->parts))
        job->part_count = 2;
}

static bool draw(RenderQueue *queue, Renderer *renderer, FrameJob *job) {
    if (!renderer) {
        job->error = queue->egl_error;
        return false;
    }
    /* Clients that ask and never read must not fill the memory. */
    if (!limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY, &job->error))
        return false;

    double start = system_now();
    job->image = (Image){.width = job->spec.width, .height = job->spec.height};
    job->image.pixels = buffer_reuse(&job->canvas, image_bytes(&job->image));
    if (!job->image.pixels)
        return error_no_memory(&job->error);

    bool drawn = renderer_draw(renderer, job->view, job->spec.samples, &job->image, &job->error);
    timing_record(TIMING_DRAW, system_now() - start);
    metric_add(METRIC_FRAMES_DRAWN, 1);
    return drawn;
}

/* NULL if there is none, or no canvas for it. Needs the mutex. */
static FrameJob *take_job(RenderQueue *queue) {
    FrameJob *job = frame_job_in_stage(queue, FRAME_WAITING);
    if (!job || queue->spare_canvases == 0)
        return NULL;

    job->stage = FRAME_DRAWING;
    queue->spare_canvases--;
    job->canvas = queue->canvases[queue->spare_canvases];

    queue->waiting--;
    queue->waiting_bytes -= job->view->bytes;
    metric_set(METRIC_RENDER_QUEUE, queue->waiting);
    return job;
}

/* Call it without the mutex. */
static void run_job(RenderQueue *queue, Renderer *renderer, FrameJob *job) {
    bool drawn = draw(queue, renderer, job);
    view_destroy(job->view);
    if (!drawn) {
        frame_job_complete(queue, job);
        return;
    }

    split_into_parts(job);
    pthread_mutex_lock(&queue->mutex);
    job->stage = FRAME_DRAWN;
    for (int i = 0; i < job->part_count; i++)
        pthread_cond_signal(&queue->can_encode);
    pthread_mutex_unlock(&queue->mutex);
}

/* Needs the mutex, and lets go of it for a while. */
static void rest(RenderQueue *queue, Renderer *renderer) {
    for (int i = 0; i < queue->spare_canvases; i++)
        buffer_free(&queue->canvases[i]);

    pthread_mutex_unlock(&queue->mutex);
    if (renderer)
        renderer_rest(renderer);
    pthread_mutex_lock(&queue->mutex);
}

void render_painter_run(void *context) {
    RenderQueue *queue = context;
    Renderer *renderer = renderer_create(queue->device, &queue->info, &queue->egl_error);

    pthread_mutex_lock(&queue->mutex);
    queue->egl = renderer ? EGL_READY : EGL_FAILED;
    pthread_cond_broadcast(&queue->started);

    double rest_at = INFINITY;
    while (queue->jobs || !queue->stopping) {
        FrameJob *job = take_job(queue);
        if (job) {
            pthread_mutex_unlock(&queue->mutex);
            run_job(queue, renderer, job);
            rest_at = system_now() + REST_AFTER;
            pthread_mutex_lock(&queue->mutex);
        } else if (render_queue_wait_or_rest(queue, &queue->can_draw, &rest_at)) {
            rest(queue, renderer);
        }
    }

    pthread_cond_broadcast(&queue->can_encode);
    pthread_mutex_unlock(&queue->mutex);
    renderer_destroy(renderer);
}
