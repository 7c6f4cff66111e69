/* Requests that may take long are kept in a list, so that their deadlines can be cancelled from outside: when
 * their client leaves, or their scene is deleted. */
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "base/system.h"
#include "http/request.h"

/* A request younger than this, in seconds, is carried out whether or not its client is still there. */
#define YOUNG 0.25

void watch_add(Request *request) {
    Watch *watch = &request->watch;
    if (watch->listed)
        return;

    /* A copy, since a worker may yet be choosing the name. */
    const char *scene_name = *request->scene_name ? request->scene_name : request->query.name;
    text_copy(watch->scene_name, NAME_SIZE, scene_name);
    watch->socket = peer_socket(request->connection);

    Http *http = request->http;
    pthread_mutex_lock(&http->watch_mutex);
    watch->next = http->watched;
    watch->link = &http->watched;
    if (watch->next)
        watch->next->link = &watch->next;
    http->watched = watch;
    pthread_mutex_unlock(&http->watch_mutex);
    watch->listed = true;
}

void watch_remove(Request *request) {
    Watch *watch = &request->watch;
    if (!watch->listed)
        return;
    watch->listed = false;

    pthread_mutex_lock(&request->http->watch_mutex);
    *watch->link = watch->next;
    if (watch->next)
        watch->next->link = watch->link;
    pthread_mutex_unlock(&request->http->watch_mutex);
}

void watch_cancel_scene(Http *http, const char *scene_name, unsigned spared_flags) {
    pthread_mutex_lock(&http->watch_mutex);
    for (Watch *watch = http->watched; watch; watch = watch->next) {
        Request *request = REQUEST_OF(watch, watch);
        if (strcmp(watch->scene_name, scene_name) != 0 || (request->route->flags & spared_flags))
            continue;

        watch->scene_deleted = true;
        deadline_cancel(&request->deadline, "its scene was deleted");
    }
    pthread_mutex_unlock(&http->watch_mutex);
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
static bool client_has_left(Watch *watch) {
    short events = socket_events(watch->socket);
    if (events == POLLRDHUP && !watch->probed) {
        watch->probed = send(watch->socket, "\n", 1, MSG_OOB | MSG_DONTWAIT | MSG_NOSIGNAL) == 1;
        events = socket_events(watch->socket);
    }
    return events & (POLLERR | POLLHUP);
}

void watch_sweep(Http *http) {
    double now = system_now();

    pthread_mutex_lock(&http->watch_mutex);
    for (Watch *watch = http->watched; watch; watch = watch->next) {
        Request *request = REQUEST_OF(watch, watch);
        if (now - request->dispatched_at > YOUNG && client_has_left(watch))
            deadline_cancel(&request->deadline, "its client left");
    }
    pthread_mutex_unlock(&http->watch_mutex);
}
