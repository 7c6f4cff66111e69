/* Running a route. An HTTP thread does only what is quick: anything slow, and anything that would have to
 * wait for a scene, goes to a worker while the connection is suspended. */
#include <assert.h>

#include "base/system.h"
#include "http/request.h"

/* The most that an HTTP thread parses, or copies. */
enum { QUICK_BODY_BYTES = 16384, QUICK_SCENE_BYTES = 2 << 20 };

/* How long each kind of thread waits for a scene's lock, in seconds, before it turns to other requests. */
#define HTTP_THREAD_PATIENCE 0.002
#define WORKER_PATIENCE 0.01
/* How long a deletion lets the requests before it go on, in seconds. */
#define DELETION_PATIENCE 0.1

typedef enum { RUN_FINISHED, RUN_AGAIN_ON_WORKER } RunResult;

bool request_move_to_worker(Request *request) {
    assert(!request->on_worker);
    request->wants_worker = true;
    return true;
}

bool request_scene_needs_worker(const Request *request) {
    return !request->on_worker && scene_bytes(request->scene) > QUICK_SCENE_BYTES;
}

static bool refuse_scene(Request *request) {
    return error_set(&request->error, ERROR_NOT_FOUND,
                     "there is no scene \"%s\"; GET /v1/scenes lists them, and PUT creates one",
                     request->scene_name);
}

/* Sets `live`, if the route has a scene and its name is known yet. */
static bool find_scene(Request *request) {
    unsigned flags = request->route->flags;
    if (!(flags & ROUTE_SCENE) || !*request->scene_name || request->live)
        return true;

    bool creates = flags & ROUTE_CREATES;
    request->live = registry_find(request->http->engine->registry, request->scene_name, creates);
    if (request->live)
        return true;
    if (creates)
        return error_no_memory(&request->error);
    return refuse_scene(request);
}

/* All that needs no lock. */
static bool prepare(Request *request) {
    const Route *route = request->route;
    if (!body_unpack(request))
        return body_explain_refusal(request);
    if ((route->flags & ROUTE_JSON) && !body_parse_json(request))
        return body_explain_refusal(request);
    if (route->prepare && !route->prepare(request))
        return false;

    /* The route may only now have named its scene. */
    return find_scene(request);
}

/* A scene that is set aside can only be replaced or deleted. */
static bool check_scene_is_there(Request *request) {
    unsigned flags = request->route->flags;
    if (request->scene || (flags & ROUTE_CREATES))
        return true;
    if (request->live->set_aside && (flags & ROUTE_DELETES))
        return true;

    if (!live_check_openable(request->live, &request->error))
        return false;
    return refuse_scene(request);
}

static bool handle_locked(Request *request) {
    const Route *route = request->route;
    request->scene = request->live->scene;
    if (!check_scene_is_there(request))
        return false;

    if (route->flags & ROUTE_OBJECT) {
        request->object = scene_find(request->scene, request->name);
        if (!request->object)
            return scene_refuse_name(request->scene, request->name, ERROR_NOT_FOUND, &request->error);
    }

    if (!conditions_check_scene(request))
        return false;
    return route->handle(request);
}

static double patience_for_lock(const Request *request) {
    if (request->on_worker)
        return WORKER_PATIENCE;
    return live_is_slow(request->live) ? 0 : HTTP_THREAD_PATIENCE;
}

/* A failure is left in the request, as its answer. */
static RunResult run(Request *request) {
    if (!request->prepared && !prepare(request))
        return RUN_FINISHED;
    request->prepared = true;
    request->wants_worker = false;

    if (request->live) {
        request->scene_was_busy = !live_lock_within(request->live, patience_for_lock(request));
        if (request->scene_was_busy)
            return RUN_AGAIN_ON_WORKER;
        handle_locked(request);
        live_unlock(request->live);
    } else {
        request->route->handle(request);
    }
    if (request->wants_worker)
        return RUN_AGAIN_ON_WORKER;

    if (request->after_unlock && !request_failed(request))
        request->after_unlock(request);
    if (request->text.failed && !request_failed(request))
        request_refuse_unfinished(request);
    return RUN_FINISHED;
}

static bool check_not_stopping(Request *request) {
    if (request->http->stopping)
        return error_set(&request->error, ERROR_UNAVAILABLE, "the server is stopping");
    return true;
}

/* A deletion with a condition may yet be refused, so it has to wait like any other request. */
static bool is_sure_to_delete(const Request *request) {
    if (!(request->route->flags & ROUTE_DELETES))
        return false;
    return !request_header(request, "If-Match") && !request_header(request, "If-None-Match");
}

static bool check_deadline(Request *request) {
    Error *error = &request->error;
    if (deadline_check(error))
        return true;

    /* The time went on another request's work, so this one may well succeed later. */
    if (request->scene_was_busy)
        return error_set(error, ERROR_UNAVAILABLE, "scene \"%s\" stayed busy: %s", request->scene_name,
                         error->detail);
    return false;
}

static bool run_on_worker(Job *job) {
    Request *request = REQUEST_OF(job, job);
    if (!check_not_stopping(request) || !check_deadline(request))
        return true;

    if (is_sure_to_delete(request) && system_now() - request->dispatched_at > DELETION_PATIENCE)
        watch_cancel_scene(request->http, request->scene_name, ROUTE_DELETES);
    return run(request) == RUN_FINISHED;
}

static void on_worker_done(Job *job) {
    request_release(REQUEST_OF(job, job));
}

static void hand_to_worker(Request *request) {
    request->on_worker = true;
    request->job = (Job){
        .run = run_on_worker,
        .done = on_worker_done,
        .deadline = &request->deadline,
        .scene = request->live,
    };

    /* A deletion does not queue behind the requests that it is to stop. Connections bound their number. */
    if (is_sure_to_delete(request)) {
        request->job.scene = NULL;
        request->job.urgent = true;
    }

    watch_add(request);
    request_hold(request);
    if (!workers_submit(request->http->engine->workers, &request->job, &request->error))
        request_release(request);
}

static bool is_slow(const Request *request) {
    if (request->route->flags & ROUTE_SLOW)
        return true;
    return request->body.size > QUICK_BODY_BYTES || body_is_packed(request);
}

static void start(Request *request) {
    if (!find_scene(request))
        return;
    if (is_slow(request)) {
        hand_to_worker(request);
        return;
    }

    deadline_adopt(&request->deadline);
    RunResult result = run(request);
    deadline_adopt(NULL);
    if (result == RUN_AGAIN_ON_WORKER)
        hand_to_worker(request);
}

bool request_dispatch(Request *request) {
    request->dispatched_at = system_now();
    deadline_start(&request->deadline);

    /* The hold is counted before the check, so that http_stop either waits for this request or is seen. */
    request_hold(request);
    if (check_not_stopping(request))
        start(request);
    return request_release_or_suspend(request);
}

static void start_apart(Request *request) {
    if (request_failed(request))
        return;
    if (!check_not_stopping(request))
        return;
    if (!find_scene(request))
        return;
    hand_to_worker(request);
}

void request_dispatch_apart(Request *request) {
    assert(request->finish);
    request->dispatched_at = system_now();
    deadline_start(&request->deadline);

    request_hold(request);
    start_apart(request);
    request_release(request);
}
