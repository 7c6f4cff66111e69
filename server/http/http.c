/* The daemon, and the life of a request in it. */
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

#include "base/limits.h"
#include "base/log.h"
#include "base/system.h"
#include "http/request.h"

enum {
    SURPLUS_CONNECTIONS = 256, /* connections past the limit are let in this far, to be told so */
    OWN_FILES = 64,            /* descriptors that are not connections */
    FEWEST_CONNECTIONS = 16,
    FEWEST_THREADS = 2,
    MOST_THREADS = 8,
};

/* How long clients get to read their answers when the server stops, in seconds. */
#define STOP_GRACE 0.5

/* Everything that can be decided from the headers. */
static bool admit(Request *request) {
    if (!peer_check_limit(request))
        return false;

    /* The route says whether a token is needed, but a missing token is the error that counts. */
    bool matched = route_match(request);
    if (!access_check(request))
        return false;
    if (!matched)
        return false;

    if (!request->route) { /* OPTIONS */
        request->status = MHD_HTTP_NO_CONTENT;
        return true;
    }
    if (!query_read(request))
        return false;
    return scope_check_query(request);
}

static enum MHD_Result on_headers(Request *request) {
    peer_allow(request->connection, (double)limit_of(LIMIT_REQUEST_SECONDS));

    bool admitted = admit(request);
    Error too_large;
    bool fits = body_check_length(request, &too_large);
    if (admitted && !fits)
        request->error = too_large;

    /* Answering now closes the connection. So a refusal waits until the body has been drained, unless that is
     * too large or the client has yet to send it. */
    bool awaits_permission = request_header(request, "Expect") != NULL;
    if (!fits || (!admitted && awaits_permission))
        return reply_send(request);
    return MHD_YES;
}

static enum MHD_Result on_body_received(Request *request) {
    if (!request->route || request_failed(request))
        return reply_send(request);

    request->dispatched = true;
    request->http->unfinished++;
    peer_allow(request->connection, INFINITY);

    bool answered = request_dispatch(request);
    if (!answered)
        return MHD_YES;
    return reply_send(request);
}

/* libmicrohttpd calls this with the headers, with each piece of the body, at the body's end, and once more if
 * the connection was suspended then. */
static enum MHD_Result on_request(void *http, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data, size_t *size,
                                  void **slot) {
    Request *request = *slot;
    if (!request) {
        request = request_create(http, connection, method, path);
        if (!request)
            return MHD_NO;
        *slot = request;
        request->speaks_http_1_1 = strcmp(version, MHD_HTTP_VERSION_1_0) != 0;
        return on_headers(request);
    }

    if (*size > 0) {
        body_receive(request, data, *size);
        *size = 0;
        return MHD_YES;
    }

    if (!request->dispatched)
        return on_body_received(request);

    request_synchronize(request);
    return reply_send(request);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **slot,
                         enum MHD_RequestTerminationCode why) {
    Request *request = *slot;
    if (!request)
        return;
    *slot = NULL;

    /* The client may have left before on_request could do this. Otherwise take no lock: a WebSocket ends
     * under one of libmicrohttpd's, which suspending takes after the request's. */
    if (why != MHD_REQUEST_TERMINATED_COMPLETED_OK)
        request_synchronize(request);

    peer_allow(connection, (double)(limit_of(LIMIT_IDLE_SECONDS) + limit_of(LIMIT_REQUEST_SECONDS)));
    if (request->dispatched)
        request->http->unfinished--;
    request_destroy(request);
}

/* Paths are split before they are decoded, so that %2F and %00 mean nothing special. */
static size_t leave_encoded(void *context, struct MHD_Connection *connection, char *text) {
    return strlen(text);
}

/* Raises the limit on open files as far as it goes, and lowers that on connections if it must. */
static void fit_connections_to_files(void) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0)
        return;
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);

    double room = (double)files.rlim_max - OWN_FILES - SURPLUS_CONNECTIONS;
    if (room >= (double)limit_of(LIMIT_CONNECTIONS))
        return;

    limits[LIMIT_CONNECTIONS].value = (int64_t)fmax(FEWEST_CONNECTIONS, room);
    log_warning("the limit on open files allows only %lld connections",
                (long long)limit_of(LIMIT_CONNECTIONS));
}

static struct MHD_Daemon *start_daemon(Http *http, int socket) {
    int threads = (int)clamp(system_processors(CGROUP_ROOT), FEWEST_THREADS, MOST_THREADS);
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, socket},
        {MHD_OPTION_THREAD_POOL_SIZE, threads},
        {MHD_OPTION_CONNECTION_LIMIT, limit_of(LIMIT_CONNECTIONS) + SURPLUS_CONNECTIONS},
        {MHD_OPTION_CONNECTION_TIMEOUT, limit_of(LIMIT_IDLE_SECONDS)},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)on_completed, http},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)peers_notify, http},
        {MHD_OPTION_UNESCAPE_CALLBACK, (intptr_t)leave_encoded},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1},
        {MHD_OPTION_END},
    };

    unsigned flags = MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME | MHD_ALLOW_UPGRADE;
    return MHD_start_daemon(flags, 0, NULL, NULL, on_request, http, MHD_OPTION_ARRAY, options,
                            MHD_OPTION_END);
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
    pthread_mutex_init(&http->watch_mutex, NULL);

    pthread_mutex_init(&http->guests.mutex, NULL);
    if (signer_init(&http->signer, options->token, error))
        http->hub = hub_create(error);
    if (!http->hub) {
        free(http);
        return NULL;
    }

    fit_connections_to_files();
    http->daemon = start_daemon(http, listener->socket);
    if (!http->daemon) {
        error_format(error, ERROR_INTERNAL, "cannot start the HTTP server: %m");
        hub_destroy(http->hub);
        free(http);
        return NULL;
    }
    return http;
}

void http_sweep(Http *http) {
    peers_sweep(http);
    watch_sweep(http);
    exports_sweep(http->engine->exports);
}

/* Stopping the daemon with a connection suspended would abort, so held requests are waited for without limit.
 * Their clients then get a moment to read the answers. */
static void wait_for_requests(const Http *http) {
    const struct timespec pause = {.tv_nsec = 2000000};
    double give_up_at = system_now() + STOP_GRACE;
    for (;;) {
        if (http->held > 0)
            give_up_at = system_now() + STOP_GRACE;
        else if (http->unfinished == 0 || system_now() >= give_up_at)
            return;
        nanosleep(&pause, NULL);
    }
}

void http_stop(Http *http) {
    http->stopping = true;
    streams_end(http->engine->streams);
    deadline_cancel_all();
    wait_for_requests(http);
    hub_stop(http->hub);

    MHD_stop_daemon(http->daemon);
    hub_destroy(http->hub);
    free(http);
}
