/* The render queue turns views into frames: one thread draws while others encode. A frame of a live scene is
 * made once for each state, size and format, and shared. Costly frames take turns with the others. A frame
 * is stopped at LIMIT_JOB_SECONDS, when no one waits for it, when its scene is deleted, and by
 * deadline_cancel_all. Thread-safe. */
#pragma once

#include "base/deadline.h"
#include "engine/frame.h"
#include "engine/live.h"
#include "render/renderer.h"

typedef struct RenderQueue RenderQueue;

/* Belongs to the caller, and must live until `done` is called, which may be at once or on another thread.
 * `done` gets a reference of its own, or NULL and the error. It may not take a scene's lock. */
typedef struct FrameWaiter {
    void (*done)(struct FrameWaiter *waiter, Frame *frame, const Error *error);
    const Deadline *deadline; /* once it fails, `done` soon gets its error. May be NULL */
    struct FrameWaiter *next;
} FrameWaiter;

/* Call before any other thread starts, since it sets the driver's thread count in the environment. EGL starts
 * in the background. */
RenderQueue *render_queue_create(const char *device, Error *error);
/* Finishes what is queued first. */
void render_queue_destroy(RenderQueue *queue);
/* Waits for EGL to start. False, with the reason, if it did not. `info` may be NULL. */
bool render_queue_ready(RenderQueue *queue, RendererInfo *info, Error *error);

/* Names the frame that a locked scene would give now. Never 0. */
uint64_t render_queue_key(const Live *live, const FrameSpec *spec);
/* On failure `done` is not called. The scene must be locked. */
bool render_queue_order(RenderQueue *queue, Live *live, const FrameSpec *spec, FrameWaiter *waiter,
                        Error *error);
/* The same for a view, which it takes even on failure. The frame is not shared. */
bool render_queue_order_view(RenderQueue *queue, View *view, const FrameSpec *spec, FrameWaiter *waiter,
                             Error *error);

/* For a caller that has nothing else to do: order with `&future.waiter`, then wait. */
typedef struct {
    FrameWaiter waiter;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool done;
    Frame *frame;
    Error error;
} FrameFuture;

void future_init(FrameFuture *future);
Frame *future_wait(FrameFuture *future, Error *error);
