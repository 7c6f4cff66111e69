/* The listening socket. */
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/address.h"

/* Fills in the rest of a listener from where its socket was really bound. */
static void describe(Listener *listener) {
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } bound = {.six = {0}};
    socklen_t size = sizeof bound;
    getsockname(listener->socket, &bound.any, &size);

    char host[64] = "", port[HTTP_PORT_SIZE] = "";
    getnameinfo(&bound.any, size, host, sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);

    if (bound.any.sa_family == AF_INET6) {
        listener->loopback = IN6_IS_ADDR_LOOPBACK(&bound.six.sin6_addr);
        snprintf(listener->url, sizeof listener->url, "http://[%s]:%s", host, port);
    } else {
        listener->loopback = address_is_loopback(bound.four.sin_addr);
        snprintf(listener->url, sizeof listener->url, "http://%s:%s", host, port);
    }
}

/* False with errno set. */
static bool bind_and_listen(int descriptor, const struct addrinfo *place) {
    /* Not SO_REUSEPORT, under which a second server would silently share the port. */
    int yes = 1;
    if (setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0)
        return false;
    if (bind(descriptor, place->ai_addr, place->ai_addrlen) != 0)
        return false;
    return listen(descriptor, SOMAXCONN) == 0;
}

/* Returns the socket, or -1. */
static int listen_at(const struct addrinfo *place, const char *address, Error *error) {
    int descriptor = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor >= 0 && bind_and_listen(descriptor, place))
        return descriptor;

    error_format(error, ERROR_CONFLICT, "cannot listen on %s: %m; choose another address with --listen",
                 address);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

bool http_listen(const char *address, Listener *listener, Error *error) {
    listener->socket = -1;
    struct addrinfo *places = address_resolve(address, error);
    if (!places)
        return false;

    for (const struct addrinfo *place = places; place && listener->socket < 0; place = place->ai_next)
        listener->socket = listen_at(place, address, error);
    freeaddrinfo(places);
    if (listener->socket < 0)
        return false;

    describe(listener);
    return true;
}
