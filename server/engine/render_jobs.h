/* The inside of the render queue. render_queue.c takes jobs in; render_painter.c draws them, a turn at a
 * time, as render_turns.c chooses; render_encoders.c encodes them; and render_jobs.c hands them out. */
#pragma once

#include "engine/frame_cache.h"
#include "engine/render_queue.h"
#include "engine/threads.h"

enum { MOST_ENCODERS = 16, MOST_ENCODERS_A_KIND = 4, MOST_PARTS = 2 };

/* Seconds without a frame, after which a thread gives back its scratch memory. */
#define REST_AFTER 3.0

typedef enum { FRAME_WAITING, FRAME_DRAWING, FRAME_DRAWN, FRAME_ENCODING } FrameStage;

/* One frame on its way. The queue's mutex guards the first two groups; the rest belongs to whichever threads
 * work on it at its stage. */
typedef struct FrameJob {
    FrameStage stage;
    uint64_t key; /* 0 if the frame is not shared */
    FrameWaiter *waiters;
    struct FrameJob *next;

    uint64_t place; /* in the line of waiting jobs */
    bool is_slow;   /* by its estimate, or by the time that it has taken */
    int parts_begun, parts_ended;

    FrameSpec spec;
    bool is_probe; /* next to no work, as a readiness check is */
    bool is_huge;  /* so many pixels that memory allows few at once */
    Deadline deadline;
    Live *live;         /* a reference, or NULL */
    uint64_t deletions; /* the live scene's, when the frame was ordered */

    View *view; /* until it is drawn */
    Painting *painting;
    double drawing_seconds;
    Buffer canvas; /* holds the image's pixels */
    Image image;

    /* A large picture may be encoded in two parts at once. */
    Image parts[MOST_PARTS];
    int part_count;
    Buffer second_file;
    double encoding_since;

    Frame *frame;
    Error error; /* ERROR_NONE until something fails */
} FrameJob;

/* How the painter's time has been shared out so far. */
typedef struct {
    uint64_t last_place;
    bool probe_was_last;
    bool oldest_was_last;
    double owed_to_quick; /* seconds, before a slow frame gets its next turn */
} Turns;

typedef enum { EGL_STARTING, EGL_READY, EGL_FAILED } EglState;

struct RenderQueue {
    const char *device;
    int encoders_a_kind;
    Thread painter;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t can_draw, can_encode, started;
    bool stopping;

    EglState egl;
    RendererInfo info;
    Error egl_error;

    FrameJob *jobs; /* oldest first */
    int waiting;
    size_t waiting_bytes; /* of their views */
    Turns turns;

    Thread encoders[MOST_ENCODERS];
    int encoder_count, idle_encoders;

    Buffer canvases[MOST_ENCODERS_A_KIND + 1]; /* spare ones, since fresh pages are slow */
    FrameCache cache;
};

/* The threads' functions. Each takes the queue. */
void render_painter_run(void *context);
void render_encoder_run(void *context);

/* These are called without the mutex. */

/* Takes the view, even on failure. Refuses too much work. */
FrameJob *frame_job_create(View *view, const FrameSpec *spec, FrameWaiter *waiter, Error *error);
/* One that is not in the queue. */
void frame_job_free(FrameJob *job);
/* With the mutex or without. */
bool frame_job_lost_its_scene(const FrameJob *job);
/* Gives its waiters the frame, or its error, and frees it. */
void frame_job_complete(RenderQueue *queue, FrameJob *job);

/* These need the mutex. */

void frame_job_add(RenderQueue *queue, FrameJob *job);
/* Moves a job on from FRAME_WAITING, and gives it a spare canvas if there is one. */
void frame_job_stop_waiting(RenderQueue *queue, FrameJob *job);
void render_queue_free_canvases(RenderQueue *queue);

/* Frames of a kind take about as long to encode, and never wait for those of another. */
bool frame_jobs_are_one_kind(const FrameJob *a, const FrameJob *b);
/* Sets an encoder to work, if any part is ready for one. */
void render_encoders_wake(RenderQueue *queue);

/* The job to draw next, which may still be waiting. NULL if none can be. */
FrameJob *turns_choose(RenderQueue *queue);
/* After a turn. False, with the job's error set, if it has proved slow and there is no room for that. */
bool turns_account(RenderQueue *queue, FrameJob *job, double seconds, bool finished);
