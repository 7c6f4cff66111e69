/* The thread that serves every WebSocket. It waits only in epoll, and gives each socket a short turn when its
 * connection, a channel or a worker has news for it, and a few times a second besides. */
#include <assert.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"
#include "http/socket/socket.h"

enum { MOST_EVENTS = 256 };

/* In seconds: how soon a socket notices that its time is over, or its scene is gone. */
#define SWEEP_INTERVAL 0.125

struct Hub {
    Thread thread;
    int epoll;
    int bell; /* an eventfd, for other threads to ring */

    /* The thread's own. */
    Socket *sockets;
    double sweep_at;

    /* No other lock is taken under this one. */
    pthread_mutex_t mutex;
    Socket *first_ready, *last_ready;
    size_t ready_count;
    size_t socket_count;
    bool waiting; /* in epoll, and the bell has not been rung */
    bool stopping;
};

/* Needs the mutex. */
static void ring(Hub *hub) {
    if (hub->waiting)
        eventfd_write(hub->bell, 1);
    hub->waiting = false;
}

/* Needs the mutex. */
static void make_ready(Hub *hub, Socket *socket) {
    if (socket->is_ready)
        return;

    socket->is_ready = true;
    socket->next_ready = NULL;
    if (hub->first_ready)
        hub->last_ready->next_ready = socket;
    else
        hub->first_ready = socket;
    hub->last_ready = socket;
    hub->ready_count++;
    ring(hub);
}

void hub_wake(Socket *socket) {
    Hub *hub = socket->http->hub;
    pthread_mutex_lock(&hub->mutex);
    make_ready(hub, socket);
    pthread_mutex_unlock(&hub->mutex);
}

void hub_finish_errand(Request *request) {
    Socket *socket = request->socket;
    Hub *hub = socket->http->hub;
    pthread_mutex_lock(&hub->mutex);
    socket->errand_done = true;
    make_ready(hub, socket);
    pthread_mutex_unlock(&hub->mutex);
}

static void hang_up(Socket *socket) {
    struct MHD_UpgradeResponseHandle *handle = socket->handle;
    socket_destroy(socket);
    MHD_upgrade_action(handle, MHD_UPGRADE_ACTION_CLOSE);
}

void hub_adopt(Socket *socket) {
    Hub *hub = socket->http->hub;
    pthread_mutex_lock(&hub->mutex);
    bool adopted = !hub->stopping;
    if (adopted) {
        hub->socket_count++;
        make_ready(hub, socket);
    }
    pthread_mutex_unlock(&hub->mutex);

    if (!adopted)
        hang_up(socket);
}

/* Edges are enough, since a socket remembers what it has yet to read and write. */
static void enlist(Hub *hub, Socket *socket) {
    socket->next = hub->sockets;
    socket->link_to = &hub->sockets;
    if (socket->next)
        socket->next->link_to = &socket->next;
    hub->sockets = socket;
    metric_add(METRIC_SOCKETS, 1);

    struct epoll_event wanted = {.events = EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET, .data.ptr = socket};
    if (epoll_ctl(hub->epoll, EPOLL_CTL_ADD, socket->descriptor, &wanted) != 0)
        socket->outbox.failed = true;
}

/* It has no feed or errand left to wake it. But one may just have, and then it goes after that turn. */
static void retire(Hub *hub, Socket *socket) {
    pthread_mutex_lock(&hub->mutex);
    bool has_another_turn = socket->is_ready;
    if (!has_another_turn)
        hub->socket_count--;
    pthread_mutex_unlock(&hub->mutex);
    if (has_another_turn)
        return;

    *socket->link_to = socket->next;
    if (socket->next)
        socket->next->link_to = socket->link_to;
    metric_add(METRIC_SOCKETS, -1);

    epoll_ctl(hub->epoll, EPOLL_CTL_DEL, socket->descriptor, NULL);
    hang_up(socket);
}

static void serve_first(Hub *hub) {
    pthread_mutex_lock(&hub->mutex);
    Socket *socket = hub->first_ready;
    assert(socket);
    hub->first_ready = socket->next_ready;
    hub->ready_count--;
    socket->is_ready = false;

    bool errand_done = socket->errand_done;
    socket->errand_done = false;
    pthread_mutex_unlock(&hub->mutex);

    if (!socket->link_to)
        enlist(hub, socket);

    TurnResult result = socket_take_turn(socket, errand_done);
    if (result == TURN_HAS_MORE)
        hub_wake(socket);
    else if (result == TURN_WAS_LAST)
        retire(hub, socket);
}

static void note_event(Hub *hub, const struct epoll_event *event, double now) {
    Socket *socket = event->data.ptr;
    if (!socket) {
        eventfd_t rings;
        eventfd_read(hub->bell, &rings);
        return;
    }

    if (event->events & (EPOLLRDHUP | EPOLLHUP | EPOLLERR))
        socket->left_at = fmin(socket->left_at, now);
    if (event->events & ~EPOLLOUT)
        socket->readable = true;
    if (event->events & (EPOLLOUT | EPOLLHUP | EPOLLERR))
        socket->outbox.blocked = false;
    make_ready(hub, socket);
}

/* Needs the mutex. For epoll_wait. */
static int milliseconds_to_wait(const Hub *hub) {
    if (hub->first_ready)
        return 0;
    if (!hub->sockets)
        return -1;
    return (int)ceil(fmax(hub->sweep_at - system_now(), 0) * 1000);
}

/* Needs the mutex, and lets go of it meanwhile. */
static void wait_for_news(Hub *hub) {
    int milliseconds = milliseconds_to_wait(hub);
    hub->waiting = true;
    pthread_mutex_unlock(&hub->mutex);

    struct epoll_event events[MOST_EVENTS];
    int count = epoll_wait(hub->epoll, events, MOST_EVENTS, milliseconds);
    double now = system_now();

    pthread_mutex_lock(&hub->mutex);
    hub->waiting = false;
    for (int i = 0; i < count; i++)
        note_event(hub, &events[i], now);

    if (now < hub->sweep_at)
        return;
    hub->sweep_at = now + SWEEP_INTERVAL;
    for (Socket *socket = hub->sockets; socket; socket = socket->next)
        make_ready(hub, socket);
}

static void run(void *context) {
    Hub *hub = context;
    pthread_mutex_lock(&hub->mutex);
    while (!hub->stopping || hub->socket_count > 0) {
        wait_for_news(hub);

        /* Those that become ready meanwhile wait for the next round, so that none keeps epoll from being
         * asked. */
        size_t turns = hub->ready_count;
        pthread_mutex_unlock(&hub->mutex);
        for (size_t i = 0; i < turns; i++)
            serve_first(hub);
        pthread_mutex_lock(&hub->mutex);
    }
    pthread_mutex_unlock(&hub->mutex);
}

static bool open_descriptors(Hub *hub, Error *error) {
    hub->epoll = epoll_create1(EPOLL_CLOEXEC);
    hub->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

    struct epoll_event wanted = {.events = EPOLLIN};
    if (epoll_ctl(hub->epoll, EPOLL_CTL_ADD, hub->bell, &wanted) != 0)
        return error_set(error, ERROR_INTERNAL, "cannot start serving WebSockets: %m");
    return true;
}

Hub *hub_create(Error *error) {
    Hub *hub = calloc(1, sizeof *hub);
    if (!hub) {
        error_no_memory(error);
        return NULL;
    }
    pthread_mutex_init(&hub->mutex, NULL);

    bool started = open_descriptors(hub, error);
    if (started)
        started = thread_start(&hub->thread, "sockets", PRIORITY_NORMAL, run, hub, error);
    if (!started) {
        hub_destroy(hub);
        return NULL;
    }
    return hub;
}

void hub_stop(Hub *hub) {
    pthread_mutex_lock(&hub->mutex);
    hub->stopping = true;
    ring(hub);
    pthread_mutex_unlock(&hub->mutex);

    thread_join(&hub->thread);
}

void hub_destroy(Hub *hub) {
    hub_stop(hub);

    if (hub->epoll >= 0)
        close(hub->epoll);
    if (hub->bell >= 0)
        close(hub->bell);
    pthread_mutex_destroy(&hub->mutex);
    free(hub);
}
