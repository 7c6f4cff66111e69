/* Waiting for other threads. Whoever has a part in a request's answer (a worker, the journal, the render
 * queue) has a hold on it. Its connection is suspended until the last hold is released. */
#include <assert.h>

#include "http/request.h"

void request_hold(Request *request) {
    pthread_mutex_lock(&request->mutex);
    if (request->holds == 0)
        request->http->held++;
    request->holds++;
    pthread_mutex_unlock(&request->mutex);
}

void request_release(Request *request) {
    Http *http = request->http;
    struct MHD_Connection *connection = request->connection;
    void (*finish)(Request *) = request->finish;

    pthread_mutex_lock(&request->mutex);
    assert(request->holds > 0);
    request->holds--;
    bool was_last = request->holds == 0;
    bool was_suspended = request->suspended;
    pthread_mutex_unlock(&request->mutex);
    if (!was_last)
        return;

    /* A suspended connection stays alive until this. */
    if (was_suspended)
        MHD_resume_connection(connection);
    else if (finish)
        finish(request);
    http->held--;
}

bool request_release_or_suspend(Request *request) {
    pthread_mutex_lock(&request->mutex);
    assert(request->holds > 0);
    request->holds--;

    bool ready = request->holds == 0;
    if (ready) {
        request->http->held--;
    } else {
        request->suspended = true;
        MHD_suspend_connection(request->connection);
    }
    pthread_mutex_unlock(&request->mutex);
    return ready;
}

void request_synchronize(Request *request) {
    pthread_mutex_lock(&request->mutex);
    pthread_mutex_unlock(&request->mutex);
}

static void on_receipt(Receipt *receipt, const Error *error) {
    Request *request = REQUEST_OF(receipt, receipt);
    if (error)
        request->late_error = *error;
    request_release(request);
}

static void on_frame(FrameWaiter *waiter, Frame *frame, const Error *error) {
    Request *request = REQUEST_OF(waiter, waiter);
    request->frame = frame;
    if (error)
        request->late_error = *error;
    request_release(request);
}

static Receipt *hold_for_receipt(Request *request) {
    request_hold(request);
    request->receipt.done = on_receipt;
    return &request->receipt;
}

static FrameWaiter *hold_for_frame(Request *request) {
    request_hold(request);
    watch_add(request);
    request->waiter.done = on_frame;
    request->waiter.deadline = &request->deadline;
    return &request->waiter;
}

/* A call that was refused never calls back, so its hold is released here. Returns `accepted`. */
static bool release_if_refused(Request *request, bool accepted) {
    if (!accepted)
        request_release(request);
    return accepted;
}

/* The same for a change. One that was made stands, so its answer must be finished whatever happens. */
static bool settle_change(Request *request, bool accepted) {
    if (accepted)
        deadline_adopt(NULL);
    return release_if_refused(request, accepted);
}

bool request_set_scene(Request *request, Scene *scene) {
    Receipt *receipt = hold_for_receipt(request);
    bool accepted = engine_set_scene(request->http->engine, request->live, scene, receipt, &request->error);
    return settle_change(request, accepted);
}

bool request_apply(Request *request, const cJSON *commands, CommandResults *results) {
    Receipt *receipt = hold_for_receipt(request);
    bool accepted =
        engine_apply(request->http->engine, request->live, commands, results, receipt, &request->error);
    return settle_change(request, accepted);
}

bool request_step(Request *request, double ticks) {
    Receipt *receipt = hold_for_receipt(request);
    bool accepted = engine_step(request->http->engine, request->live, ticks, receipt, &request->error);
    return settle_change(request, accepted);
}

bool request_order_frame(Request *request, const FrameSpec *spec) {
    RenderQueue *queue = request->http->engine->render_queue;
    FrameWaiter *waiter = hold_for_frame(request);
    bool accepted = render_queue_order(queue, request->live, spec, waiter, &request->error);
    return release_if_refused(request, accepted);
}

bool request_order_view(Request *request, View *view, const FrameSpec *spec) {
    RenderQueue *queue = request->http->engine->render_queue;
    FrameWaiter *waiter = hold_for_frame(request);
    bool accepted = render_queue_order_view(queue, view, spec, waiter, &request->error);
    return release_if_refused(request, accepted);
}
