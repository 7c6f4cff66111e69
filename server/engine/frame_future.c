/* Waiting for a frame, for a caller that has nothing else to do. */
#include "engine/render_queue.h"

static void fulfil(FrameWaiter *waiter, Frame *frame, const Error *error) {
    FrameFuture *future = (FrameFuture *)waiter;

    pthread_mutex_lock(&future->mutex);
    future->frame = frame;
    if (error)
        future->error = *error;
    future->done = true;
    pthread_cond_signal(&future->changed);
    pthread_mutex_unlock(&future->mutex);
}

void future_init(FrameFuture *future) {
    *future = (FrameFuture){
        .waiter.done = fulfil, .mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
}

Frame *future_wait(FrameFuture *future, Error *error) {
    pthread_mutex_lock(&future->mutex);
    while (!future->done)
        pthread_cond_wait(&future->changed, &future->mutex);
    pthread_mutex_unlock(&future->mutex);

    if (!future->frame)
        *error = future->error;
    return future->frame;
}
