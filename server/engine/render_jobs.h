/* The inside of the render queue. render_queue.c takes jobs in and hands frames out; in between, a job passes
 * through render_painter.c and render_encoders.c. */
#pragma once

#include "engine/frame_cache.h"
#include "engine/render_queue.h"
#include "engine/threads.h"

enum { MOST_ENCODERS = 4, MOST_PARTS = 2 };

/* Seconds without a frame, after which a thread gives back its scratch memory. */
#define REST_AFTER 3.0

typedef enum { FRAME_WAITING, FRAME_DRAWING, FRAME_DRAWN, FRAME_ENCODING } FrameStage;

/* One frame on its way. */
typedef struct FrameJob {
    FrameStage stage;
    uint64_t key; /* 0 if the frame is not shared */
    FrameSpec spec;
    FrameWaiter *waiters;
    struct FrameJob *next;

    View *view;    /* until it is drawn */
    Buffer canvas; /* holds the image's pixels */
    Image image;

    /* A large picture may be encoded in two parts at once. */
    Image parts[MOST_PARTS];
    int part_count, parts_begun, parts_ended;
    Buffer second_file;
    double encoding_since;

    Frame *frame;
    Error error; /* ERROR_NONE until something fails */
} FrameJob;

typedef enum { EGL_STARTING, EGL_READY, EGL_FAILED } EglState;

struct RenderQueue {
    const char *device;
    Thread painter;
    Thread encoders[MOST_ENCODERS];
    int encoder_count;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t can_draw, can_encode, started;
    bool stopping;

    EglState egl;
    RendererInfo info;
    Error egl_error;

    FrameJob *jobs; /* oldest first */
    int waiting;
    size_t waiting_bytes; /* of their views */

    /* Pixels travel from the painter to an encoder in these. With none spare, the painter waits. */
    Buffer canvases[MOST_ENCODERS + 1];
    int spare_canvases;

    FrameCache cache;
};

/* The threads' functions. Each takes the queue. */
void render_painter_run(void *context);
void render_encoder_run(void *context);

/* The oldest in that stage, or NULL. Needs the mutex. */
FrameJob *frame_job_in_stage(const RenderQueue *queue, FrameStage stage);
/* Gives its waiters the frame, or its error, and frees it. Call it without the mutex. */
void frame_job_complete(RenderQueue *queue, FrameJob *job);
/* Waits on the condition, with the mutex. Returns true instead, once, when `*rest_at` has passed. */
bool render_queue_wait_or_rest(RenderQueue *queue, pthread_cond_t *condition, double *rest_at);
