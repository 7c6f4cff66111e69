/* The threads that encode what has been drawn. An encoding cannot take turns, so each kind of frame may have
 * a few threads, and more are started when other kinds have taken those there are. */
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/render_jobs.h"

bool frame_jobs_are_one_kind(const FrameJob *a, const FrameJob *b) {
    if (a->is_huge || b->is_huge)
        return a->is_huge == b->is_huge;
    return a->spec.format == b->spec.format && a->is_probe == b->is_probe;
}

/* Needs the mutex. */
static int encoders_at_kind(const RenderQueue *queue, const FrameJob *job) {
    int count = 0;
    for (const FrameJob *other = queue->jobs; other; other = other->next) {
        if (frame_jobs_are_one_kind(job, other))
            count += other->parts_begun - other->parts_ended;
    }
    return count;
}

/* The oldest that has a part to begin, or NULL. Needs the mutex. */
static FrameJob *next_job(const RenderQueue *queue) {
    for (FrameJob *job = queue->jobs; job; job = job->next) {
        if (job->stage == FRAME_DRAWN && encoders_at_kind(queue, job) < queue->encoders_a_kind)
            return job;
    }
    return NULL;
}

void render_encoders_wake(RenderQueue *queue) {
    if (!next_job(queue))
        return;
    if (queue->idle_encoders > 0) {
        pthread_cond_signal(&queue->can_encode);
        return;
    }
    if (queue->encoder_count == MOST_ENCODERS)
        return;

    /* It inherits the caller's low priority. If it cannot start, the part waits for a busy one. */
    Error unused;
    Thread *thread = &queue->encoders[queue->encoder_count];
    if (thread_start(thread, "encoder", PRIORITY_NORMAL, render_encoder_run, queue, &unused)) {
        queue->encoder_count++;
        queue->idle_encoders++;
    }
}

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
    deadline_adopt(&job->deadline);
    bool encoded = deadline_check(&error);
    if (encoded)
        encoded = image_encode(encoder, &job->parts[part], job->spec.format, job->spec.quality, file, &error);
    deadline_adopt(NULL);

    bool is_top = job->part_count == 2 && part == 0;
    if (encoded && is_top && job->spec.format->halves->prepare_top)
        job->spec.format->halves->prepare_top(file);

    pthread_mutex_lock(&queue->mutex);
    if (!encoded)
        job->error = error;
    job->parts_ended++;
    bool last = job->parts_ended == job->part_count;
    queue->idle_encoders++; /* as good as: the next part is not worth a new thread */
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
        FrameJob *job = next_job(queue);
        if (job) {
            int part = begin_part(job);
            queue->idle_encoders--;
            render_encoders_wake(queue);

            pthread_mutex_unlock(&queue->mutex);
            encode_part(queue, &encoder, job, part);
            rest_at = system_now() + REST_AFTER;
            pthread_mutex_lock(&queue->mutex);
        } else if (system_now() < rest_at) {
            condition_wait_until(&queue->can_encode, &queue->mutex, rest_at);
        } else {
            image_encoder_free(&encoder);
            rest_at = INFINITY;
        }
    }
    pthread_mutex_unlock(&queue->mutex);

    image_encoder_free(&encoder);
}
