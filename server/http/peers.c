/* libmicrohttpd times out only silence, and makes a client past its limit wait. This hangs up on a client
 * that trickles, and tells one past our limit so. */
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "http/request.h"

/* How long a connection past the limit gets to send the request that will be refused, in seconds. */
#define SURPLUS_PATIENCE 2.0

/* One open connection. */
struct Peer {
    int socket;
    bool surplus; /* it opened when the limit had been reached */
    _Atomic double hang_up_at;
    Peer *next, **link; /* `link` is the pointer that leads here */
};

int peer_socket(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

/* NULL if there was no memory for one. */
static Peer *peer_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static Peer *add_peer(Http *http, struct MHD_Connection *connection) {
    Peer *peer = calloc(1, sizeof *peer);
    if (!peer)
        return NULL;

    int64_t connections = metric_add(METRIC_CONNECTIONS, 1);
    peer->socket = peer_socket(connection);
    peer->surplus = connections > limit_of(LIMIT_CONNECTIONS);
    double patience = peer->surplus ? SURPLUS_PATIENCE : (double)limit_of(LIMIT_REQUEST_SECONDS);
    peer->hang_up_at = system_now() + patience;

    pthread_mutex_lock(&http->peers_mutex);
    peer->next = http->peers;
    peer->link = &http->peers;
    if (peer->next)
        peer->next->link = &peer->next;
    http->peers = peer;
    pthread_mutex_unlock(&http->peers_mutex);
    return peer;
}

/* The socket is closed only after this, so the sweep never meets a reused one. */
static void remove_peer(Http *http, Peer *peer) {
    pthread_mutex_lock(&http->peers_mutex);
    *peer->link = peer->next;
    if (peer->next)
        peer->next->link = peer->link;
    pthread_mutex_unlock(&http->peers_mutex);

    metric_add(METRIC_CONNECTIONS, -1);
    free(peer);
}

void peers_notify(void *http, struct MHD_Connection *connection, void **peer,
                  enum MHD_ConnectionNotificationCode code) {
    if (code == MHD_CONNECTION_NOTIFY_STARTED)
        *peer = add_peer(http, connection);
    else if (*peer)
        remove_peer(http, *peer);
}

bool peer_check_limit(Request *request) {
    const Peer *peer = peer_of(request->connection);
    if (peer && !peer->surplus)
        return true;

    request->closes = true;
    if (!peer)
        return error_no_memory(&request->error);

    double one_too_many = (double)limit_of(LIMIT_CONNECTIONS) + 1;
    return limit_check(LIMIT_CONNECTIONS, one_too_many, ERROR_UNAVAILABLE, &request->error);
}

void peer_allow(struct MHD_Connection *connection, double seconds) {
    Peer *peer = peer_of(connection);
    if (!peer)
        return;

    double hang_up_at = isinf(seconds) ? INFINITY : system_now() + seconds;
    atomic_store_explicit(&peer->hang_up_at, hang_up_at, memory_order_relaxed);
}

static short socket_events(int socket) {
    struct pollfd polled = {.fd = socket, .events = POLLRDHUP};
    if (poll(&polled, 1, 0) <= 0)
        return 0;
    return polled.revents;
}

/* A client that has closed its socket looks just like one that has only finished sending and still awaits its
 * answer, until something is sent to it: the first kind then resets the connection. So it is sent one byte of
 * TCP's urgent data, which is no part of what a reader reads. A second would push the first into that. */
bool peer_has_left(int socket, bool *probed) {
    short events = socket_events(socket);
    if (events == POLLRDHUP && !*probed) {
        *probed = send(socket, "\n", 1, MSG_OOB | MSG_DONTWAIT | MSG_NOSIGNAL) == 1;
        events = socket_events(socket);
    }
    return events & (POLLERR | POLLHUP);
}

void peers_sweep(Http *http) {
    double now = system_now();

    pthread_mutex_lock(&http->peers_mutex);
    for (Peer *peer = http->peers; peer; peer = peer->next) {
        if (now > peer->hang_up_at)
            shutdown(peer->socket, SHUT_RDWR);
    }
    pthread_mutex_unlock(&http->peers_mutex);
}
