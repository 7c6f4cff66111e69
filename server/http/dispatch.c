/* Running a route. An HTTP thread does only what is quick: anything slow, and anything that would have to
 * wait for a scene, goes to a worker while the connection is suspended. */
#include <stdio.h>
#include <string.h>

#include "http/request.h"

enum { QUICK_BODY_BYTES = 16384 };

static void hold(Request *request) {
    pthread_mutex_lock(&request->mutex);
    if (request->holds++ == 0)
        request->http->held++;
    pthread_mutex_unlock(&request->mutex);
}

/* Once the last hold is gone the request may be freed at any moment. */
static void let_go(Request *request) {
    pthread_mutex_lock(&request->mutex);
    bool last = --request->holds == 0, resume = last && request->suspended;
    Http *http = request->http;
    struct MHD_Connection *connection = request->connection;
    pthread_mutex_unlock(&request->mutex);
    if (resume) /* a suspended connection stays alive until this */
        MHD_resume_connection(connection);
    if (last)
        http->held--;
}

static void on_receipt(Receipt *receipt, const Error *error) {
    Request *request = REQUEST_OF(receipt, receipt);
    if (error)
        request->late_error = *error;
    let_go(request);
}

static void on_frame(FrameWaiter *waiter, Frame *frame, const Error *error) {
    Request *request = REQUEST_OF(waiter, waiter);
    request->frame = frame;
    if (error)
        request->late_error = *error;
    let_go(request);
}

Receipt *request_receipt(Request *request) {
    hold(request);
    return &request->receipt;
}

FrameWaiter *request_waiter(Request *request) {
    hold(request);
    return &request->waiter;
}

bool request_unless(Request *request, bool succeeded) {
    if (!succeeded)
        let_go(request);
    return succeeded;
}

static bool refuse_scene(Request *request) {
    return error_set(&request->error, ERROR_NOT_FOUND,
                     "there is no scene \"%s\"; GET /v1/scenes lists them, and PUT creates one",
                     request->scene_name);
}

static bool find_scene(Request *request) {
    bool creates = request->route->flags & ROUTE_CREATES;
    if (!(request->route->flags & ROUTE_SCENE) || request->live)
        return true;
    request->live = registry_find(request->http->engine->registry, request->scene_name, creates);
    return request->live || (creates ? error_no_memory(&request->error) : refuse_scene(request));
}

static bool prepare(Request *request) {
    const Route *route = request->route;
    if (request->prepared)
        return true;
    request->prepared = true;
    if (*request->scene_name && !find_scene(request))
        return false;
    if (route->flags & ROUTE_JSON && request->body.size > 0 &&
        !(request->json = json_parse(request->body.data, request->body.size, &request->error)))
        return false;
    return (!route->prepare || route->prepare(request)) && find_scene(request);
}

void request_scene_tag(const Request *request, char tag[48]) {
    uint64_t steps = request->scene->config.clock == CLOCK_IS_MANUAL ? request->scene->tick : 0;
    snprintf(tag, 48, "\"%016llx-%llx\"", (unsigned long long)request->live->revision,
             (unsigned long long)steps);
}

static bool check_preconditions(Request *request) {
    if (strcmp(request->route->method, "GET") == 0)
        return true;
    const char *absent =
        request->route->flags & ROUTE_CREATES ? request_header(request, "If-None-Match") : NULL;
    if (absent && strcmp(absent, "*") == 0 && request->scene)
        return error_set(&request->error, ERROR_PRECONDITION, "there is already a scene \"%s\"",
                         request->scene_name);
    const char *expected = request_header(request, "If-Match");
    char tag[48];
    if (expected && request->scene)
        request_scene_tag(request, tag);
    return !expected || (request->scene && (strcmp(expected, "*") == 0 || strstr(expected, tag))) ||
           error_set(&request->error, ERROR_PRECONDITION, "scene \"%s\" has changed since that ETag",
                     request->scene_name);
}

static bool handle_locked(Request *request) {
    unsigned flags = request->route->flags;
    if (!(request->scene = request->live->scene) && !(flags & ROUTE_CREATES))
        return refuse_scene(request);
    if (flags & ROUTE_OBJECT && !(request->object = scene_find(request->scene, request->name)))
        return scene_refuse_name(request->scene, request->name, ERROR_NOT_FOUND, &request->error);
    return check_preconditions(request) && request->route->handle(request);
}

/* Returns false if it has to be tried again, on a worker. */
static bool run(Request *request) {
    if (!prepare(request))
        return true;
    request->wants_worker = false;
    if (!request->live) {
        request->route->handle(request);
    } else if (live_lock_within(request->live, request->on_worker ? 0.01 : 0.002)) {
        handle_locked(request);
        live_unlock(request->live);
    } else {
        return false;
    }
    if (request->after_unlock && request->error.kind == ERROR_NONE)
        request->after_unlock(request);
    return !request->wants_worker;
}

static bool run_on_worker(Job *job) {
    Request *request = REQUEST_OF(job, job);
    if (request->http->stopping)
        error_format(&request->error, ERROR_UNAVAILABLE, "the server is stopping");
    else if (!run(request))
        return false;
    let_go(request);
    return true;
}

void request_init(Request *request) {
    pthread_mutex_init(&request->mutex, NULL);
    request->status = MHD_HTTP_OK;
    request->job.run = run_on_worker;
    request->receipt.done = on_receipt;
    request->waiter.done = on_frame;
}

bool request_dispatch(Request *request) {
    hold(request);
    /* Checked after the hold is counted, so that http_stop either waits for this request or is seen by it. */
    if (request->http->stopping) {
        error_format(&request->error, ERROR_UNAVAILABLE, "the server is stopping");
    } else if (request->route->flags & ROUTE_SLOW || request->body.size > QUICK_BODY_BYTES || !run(request)) {
        request->on_worker = true;
        hold(request);
        request_unless(request,
                       workers_submit(request->http->engine->workers, &request->job, &request->error));
    }
    pthread_mutex_lock(&request->mutex);
    bool waits = request->suspended = --request->holds > 0;
    if (waits)
        MHD_suspend_connection(request->connection);
    else
        request->http->held--;
    pthread_mutex_unlock(&request->mutex);
    return !waits;
}

void request_free(Request *request) {
    request->http->receiving_bytes -= (int64_t)request->body.size;
    buffer_free(&request->body);
    buffer_free(&request->text);
    cJSON_Delete(request->json);
    live_release(request->live);
    asset_release(request->asset);
    scene_destroy(request->made);
    view_destroy(request->view);
    frame_release(request->frame);
    if (request->response)
        MHD_destroy_response(request->response);
    pthread_mutex_destroy(&request->mutex);
}
