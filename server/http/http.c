/* The daemon, and the life of a request in it. */
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/log.h"
#include "base/system.h"
#include "http/request.h"

/* Connections past the limit are let in this far, to be told so. */
enum { SURPLUS_CONNECTIONS = 256 };

/* Everything that can be decided from the headers. */
static bool admit(Request *request) {
    if (!peer_check_limit(request) || !access_check_origin(request))
        return false;
    bool matched = route_match(request);
    if (!access_check_token(request) || !matched)
        return false;
    if (!request->route) /* OPTIONS */
        request->status = MHD_HTTP_NO_CONTENT;
    return !request->route || route_read_query(request);
}

static enum MHD_Result begin(Http *http, struct MHD_Connection *connection, const char *path,
                             const char *method, void **slot) {
    Request *request = *slot = calloc(1, sizeof *request);
    if (!request)
        return MHD_NO;
    request->http = http;
    request->connection = connection;
    request->method = method;
    request->path = path;
    request->started = system_now();
    request_init(request);
    peer_allow(connection, (double)limit_of(LIMIT_REQUEST_SECONDS));
    bool admitted = admit(request);
    const char *length_header = request_header(request, "Content-Length");
    double length = length_header ? strtod(length_header, NULL) : 0;
    Error too_large;
    bool fits = limit_check(LIMIT_BODY_BYTES, length, ERROR_TOO_LARGE, &too_large);
    if (admitted && !fits)
        request->error = too_large;
    /* Answering now closes the connection, so other refusals wait until the body has been drained. */
    return !fits || (!admitted && request_header(request, "Expect")) ? reply_send(request) : MHD_YES;
}

static void receive(Request *request, const char *data, size_t size) {
    Http *http = request->http;
    request->received += size;
    if (request->error.kind != ERROR_NONE ||
        !limit_check(LIMIT_BODY_BYTES, (double)request->received, ERROR_TOO_LARGE, &request->error))
        return;
    /* Small bodies always pass, so that large uploads cannot keep impacts out. */
    if (request->received > 65536 &&
        !limit_check(LIMIT_PENDING_BYTES, (double)http->receiving_bytes, ERROR_BUSY, &request->error))
        return;
    buffer_append(&request->body, data, size);
    if (request->body.failed)
        error_no_memory(&request->error);
    else
        http->receiving_bytes += (int64_t)size;
}

static enum MHD_Result on_request(void *http, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data, size_t *size,
                                  void **slot) {
    Request *request = *slot;
    if (!request)
        return begin(http, connection, path, method, slot);
    if (*size > 0) {
        receive(request, data, *size);
        *size = 0;
        return MHD_YES;
    }
    if (request->dispatched) { /* resumed: see all that other threads wrote */
        pthread_mutex_lock(&request->mutex);
        pthread_mutex_unlock(&request->mutex);
    } else if (request->route && request->error.kind == ERROR_NONE) {
        request->dispatched = true;
        request->http->unfinished++;
        peer_allow(connection, INFINITY);
        if (!request_dispatch(request))
            return MHD_YES;
    }
    return reply_send(request);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **slot,
                         enum MHD_RequestTerminationCode why) {
    Request *request = *slot;
    if (!request)
        return;
    *slot = NULL;
    pthread_mutex_lock(&request->mutex); /* as above, if the client left before it was answered */
    pthread_mutex_unlock(&request->mutex);
    peer_allow(connection, (double)(limit_of(LIMIT_IDLE_SECONDS) + limit_of(LIMIT_REQUEST_SECONDS)));
    request->http->unfinished -= request->dispatched;
    request_free(request);
    free(request);
}

/* Paths are split before they are decoded, so that %2F and %00 mean nothing special. */
static size_t leave_encoded(void *context, struct MHD_Connection *connection, char *text) {
    return strlen(text);
}

static void fit_connections_to_files(void) {
    enum { OWN_FILES = 64 + SURPLUS_CONNECTIONS };
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0)
        return;
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    if (files.rlim_max < (rlim_t)limit_of(LIMIT_CONNECTIONS) + OWN_FILES) {
        limits[LIMIT_CONNECTIONS].value = (int64_t)fmax(16, (double)files.rlim_max - OWN_FILES);
        log_warning("the limit on open files allows only %lld connections",
                    (long long)limit_of(LIMIT_CONNECTIONS));
    }
}

Http *http_start(Engine *engine, const Listener *listener, const HttpOptions *options, Error *error) {
    Http *http = calloc(1, sizeof *http);
    if (!http) {
        error_no_memory(error);
        return NULL;
    }
    http->engine = engine;
    http->options = *options;
    http->loopback = listener->loopback;
    pthread_mutex_init(&http->peers_mutex, NULL);
    fit_connections_to_files();
    unsigned threads = (unsigned)clamp(system_processors(CGROUP_ROOT), 2, 8);
    http->daemon = MHD_start_daemon(
        MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, http,
        MHD_OPTION_LISTEN_SOCKET, listener->socket, MHD_OPTION_THREAD_POOL_SIZE, threads,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)limit_of(LIMIT_CONNECTIONS) + SURPLUS_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)limit_of(LIMIT_IDLE_SECONDS), MHD_OPTION_NOTIFY_COMPLETED,
        on_completed, http, MHD_OPTION_NOTIFY_CONNECTION, peers_notify, http, MHD_OPTION_UNESCAPE_CALLBACK,
        leave_encoded, NULL, MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, MHD_OPTION_END);
    if (http->daemon)
        return http;
    error_format(error, ERROR_INTERNAL, "cannot start the HTTP server: %m");
    free(http);
    return NULL;
}

void http_stop(Http *http) {
    enum { GRACE_SECONDS = 2 };
    http->stopping = true;
    streams_end(http->engine->streams);
    /* Stopping with a connection suspended would abort, so held requests are waited for without limit.
     * Clients get a moment more to read their answers. */
    for (double until = system_now() + GRACE_SECONDS;
         http->held > 0 || (http->unfinished > 0 && system_now() < until);) {
        until = http->held > 0 ? system_now() + GRACE_SECONDS : until;
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    }
    MHD_stop_daemon(http->daemon);
    free(http);
}
