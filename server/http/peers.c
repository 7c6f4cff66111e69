/* libmicrohttpd times out only silence, and makes a client past its limit wait. This hangs up on a client
 * that trickles, and tells one past our limit so. */
#include <stdlib.h>
#include <sys/socket.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "http/request.h"

struct Peer {
    int socket;
    bool surplus; /* it opened when the limit had been reached */
    _Atomic double deadline;
    Peer *next, **link;
};

static Peer *peer_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static Peer *add_peer(Http *http, struct MHD_Connection *connection) {
    Peer *peer = calloc(1, sizeof *peer);
    if (!peer)
        return NULL;
    peer->socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    peer->surplus = metric_add(METRIC_CONNECTIONS, 1) > limit_of(LIMIT_CONNECTIONS);
    peer->deadline = system_now() + (peer->surplus ? 2 : (double)limit_of(LIMIT_REQUEST_SECONDS));
    pthread_mutex_lock(&http->peers_mutex);
    if ((peer->next = http->peers))
        peer->next->link = &peer->next;
    peer->link = &http->peers;
    http->peers = peer;
    pthread_mutex_unlock(&http->peers_mutex);
    return peer;
}

void peers_notify(void *context, struct MHD_Connection *connection, void **slot,
                  enum MHD_ConnectionNotificationCode code) {
    Http *http = context;
    Peer *peer = *slot;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = add_peer(http, connection);
    } else if (peer) { /* the socket is closed only after this, so the sweep never meets a reused one */
        pthread_mutex_lock(&http->peers_mutex);
        if ((*peer->link = peer->next))
            peer->next->link = peer->link;
        pthread_mutex_unlock(&http->peers_mutex);
        metric_add(METRIC_CONNECTIONS, -1);
        free(peer);
    }
}

bool peer_check_limit(Request *request) {
    Peer *peer = peer_of(request->connection);
    if (peer && !peer->surplus)
        return true;
    request->closes = true;
    if (!peer)
        return error_no_memory(&request->error);
    return limit_check(LIMIT_CONNECTIONS, (double)limit_of(LIMIT_CONNECTIONS) + 1, ERROR_UNAVAILABLE,
                       &request->error);
}

void peer_allow(struct MHD_Connection *connection, double seconds) {
    Peer *peer = peer_of(connection);
    if (peer)
        atomic_store_explicit(&peer->deadline, isinf(seconds) ? seconds : system_now() + seconds,
                              memory_order_relaxed);
}

void http_sweep(Http *http) {
    double now = system_now();
    pthread_mutex_lock(&http->peers_mutex);
    for (Peer *peer = http->peers; peer; peer = peer->next) {
        if (now > peer->deadline)
            shutdown(peer->socket, SHUT_RDWR);
    }
    pthread_mutex_unlock(&http->peers_mutex);
}
