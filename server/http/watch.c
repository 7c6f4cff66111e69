/* Requests that may take long are kept in a list, so that their deadlines can be cancelled from outside: when
 * their client leaves, or their scene is deleted. */
#include <string.h>

#include "base/system.h"
#include "http/request.h"

void watch_add(Request *request) {
    Watch *watch = &request->watch;
    if (watch->listed)
        return;

    /* A copy, since a worker may yet be choosing the name. */
    const char *scene_name = *request->scene_name ? request->scene_name : request->query.name;
    text_copy(watch->scene_name, NAME_SIZE, scene_name);
    watch->socket = request->connection ? peer_socket(request->connection) : -1;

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

void watch_sweep(Http *http) {
    double now = system_now();

    pthread_mutex_lock(&http->watch_mutex);
    for (Watch *watch = http->watched; watch; watch = watch->next) {
        Request *request = REQUEST_OF(watch, watch);
        if (watch->socket < 0) /* a WebSocket cancels its own */
            continue;
        if (now - request->dispatched_at > YOUNG_SECONDS && peer_has_left(watch->socket, &watch->probed))
            deadline_cancel(&request->deadline, "its client left");
    }
    pthread_mutex_unlock(&http->watch_mutex);
}
