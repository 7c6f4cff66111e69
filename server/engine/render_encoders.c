/* The threads that encode what has been drawn. */
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/render_jobs.h"

/* Returns the part's number. Needs the mutex. */
static int begin_part(FrameJob *job) {
    int part = job->parts_begun;
    job->parts_begun++;

    if (part == 0)
        job->encoding_since = system_now();
    if (job->parts_begun == job->part_count)
        job->stage = FRAME_ENCODING;
    return part;
}

static void finish_job(RenderQueue *queue, FrameJob *job) {
    if (job->error.kind == ERROR_NONE && job->part_count == 2)
        job->spec.format->halves->join(&job->frame->bytes, &job->second_file, &job->error);

    job->frame->opaque = job->image.opaque;
    frame_finish(job->frame);
    timing_record(TIMING_ENCODE, system_now() - job->encoding_since);
    frame_job_complete(queue, job);
}

/* Whoever ends the last part finishes the job. Call it without the mutex. */
static void encode_part(RenderQueue *queue, ImageEncoder *encoder, FrameJob *job, int part) {
    Error error;
    Buffer *file = part == 0 ? &job->frame->bytes : &job->second_file;
    bool encoded =
        image_encode(encoder, &job->parts[part], job->spec.format, job->spec.quality, file, &error);

    pthread_mutex_lock(&queue->mutex);
    if (!encoded)
        job->error = error;
    job->parts_ended++;
    bool last = job->parts_ended == job->part_count;
    pthread_mutex_unlock(&queue->mutex);

    if (last)
        finish_job(queue, job);
}

void render_encoder_run(void *context) {
    RenderQueue *queue = context;
    ImageEncoder encoder = {0};
    double rest_at = INFINITY;

    pthread_mutex_lock(&queue->mutex);
    while (queue->jobs || !queue->stopping) {
        FrameJob *job = frame_job_in_stage(queue, FRAME_DRAWN);
        if (job) {
            int part = begin_part(job);
            pthread_mutex_unlock(&queue->mutex);
            encode_part(queue, &encoder, job, part);
            rest_at = system_now() + REST_AFTER;
            pthread_mutex_lock(&queue->mutex);
        } else if (render_queue_wait_or_rest(queue, &queue->can_encode, &rest_at)) {
            image_encoder_free(&encoder);
        }
    }
    pthread_mutex_unlock(&queue->mutex);

    image_encoder_free(&encoder);
}
