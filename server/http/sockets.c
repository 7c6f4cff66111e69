/* The listening socket, and the one request that this program makes as a client. */
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/http.h"

bool http_split_address(const char *address, char host[256], char port[8], Error *error) {
    const char *colon = strrchr(address, ':'), *digits = colon ? colon + 1 : "";
    size_t length = colon ? (size_t)(colon - address) : 0;
    if (!*digits || digits[strspn(digits, "0123456789")] || strlen(digits) > 5 ||
        strtol(digits, NULL, 10) > 65535 || length > 255)
        return error_set(error, ERROR_MALFORMED,
                         "\"%.200s\" is not HOST:PORT, such as 127.0.0.1:8470 or [::1]:8470", address);
    bool bracketed = length >= 2 && address[0] == '[' && address[length - 1] == ']';
    text_copy(host, length + 1 - (bracketed ? 2 : 0), address + bracketed);
    if (!*host)
        text_copy(host, 256, "0.0.0.0");
    text_copy(port, 8, digits);
    return true;
}

static struct addrinfo *resolve(const char *address, Error *error) {
    char host[256], port[8];
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found = NULL;
    if (!http_split_address(address, host, port, error))
        return NULL;
    int status = getaddrinfo(host, port, &hints, &found);
    if (status != 0)
        error_format(error, ERROR_NOT_FOUND, "cannot find the host %s: %s", host, gai_strerror(status));
    return status == 0 ? found : NULL;
}

static void describe(Listener *listener) {
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } bound = {.six = {0}};
    socklen_t size = sizeof bound;
    char host[64] = "", port[8] = "";
    getsockname(listener->socket, &bound.any, &size);
    getnameinfo(&bound.any, size, host, sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    bool six = bound.any.sa_family == AF_INET6;
    listener->loopback =
        six ? IN6_IS_ADDR_LOOPBACK(&bound.six.sin6_addr) : ntohl(bound.four.sin_addr.s_addr) >> 24 == 127;
    snprintf(listener->url, sizeof listener->url, six ? "http://[%s]:%s" : "http://%s:%s", host, port);
}

bool http_listen(const char *address, Listener *listener, Error *error) {
    struct addrinfo *found = resolve(address, error);
    listener->socket = -1;
    for (const struct addrinfo *each = found; each && listener->socket < 0; each = each->ai_next) {
        int descriptor = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), yes = 1;
        /* Not SO_REUSEPORT, under which a second server would silently share the port. */
        if (descriptor >= 0 && setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
            bind(descriptor, each->ai_addr, each->ai_addrlen) == 0 && listen(descriptor, SOMAXCONN) == 0) {
            listener->socket = descriptor;
            describe(listener);
        } else {
            error_format(error, ERROR_CONFLICT,
                         "cannot listen on %s: %m; choose another address with --listen", address);
            if (descriptor >= 0)
                close(descriptor);
        }
    }
    if (found)
        freeaddrinfo(found);
    return listener->socket >= 0;
}

static int connect_to(const char *address, Error *error) {
    struct addrinfo *found = resolve(address, error);
    int descriptor = -1;
    for (const struct addrinfo *each = found; each && descriptor < 0; each = each->ai_next) {
        struct timeval patience = {.tv_sec = 10};
        descriptor = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (descriptor < 0 ||
            setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0 ||
            setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) != 0 ||
            connect(descriptor, each->ai_addr, each->ai_addrlen) != 0) {
            error_format(error, ERROR_UNAVAILABLE, "cannot reach %s: %m", address);
            if (descriptor >= 0)
                close(descriptor);
            descriptor = -1;
        }
    }
    if (found)
        freeaddrinfo(found);
    return descriptor;
}

bool http_probe(const char *url, Error *error) {
    if (strstr(url, "://") && !text_starts_with(url, "http://"))
        return error_set(error, ERROR_MALFORMED, "only http:// URLs can be checked, not \"%.200s\"", url);
    const char *start = url + (text_starts_with(url, "http://") ? 7 : 0), *path = start + strcspn(start, "/");
    char address[280], answer[2048] = "";
    bool has_port = memchr(start, ':', (size_t)(path - start)) && path[-1] != ']';
    snprintf(address, sizeof address, "%.*s%s", (int)fmin((double)(path - start), 264), start,
             has_port ? "" : ":80");
    int descriptor = connect_to(address, error);
    if (descriptor < 0)
        return false;
    dprintf(descriptor, "GET %s HTTP/1.0\r\nHost: %s\r\n\r\n", strlen(path) > 1 ? path : "/readyz", address);
    size_t size = 0;
    for (ssize_t got;
         size + 1 < sizeof answer && (got = read(descriptor, answer + size, sizeof answer - 1 - size)) > 0;)
        size += (size_t)got;
    close(descriptor);
    if (text_starts_with(answer, "HTTP/1.") && text_starts_with(answer + 8, " 200"))
        return true;
    const char *body = strstr(answer, "\r\n\r\n");
    cJSON *problem = body ? cJSON_Parse(body) : NULL;
    const char *detail = cJSON_GetStringValue(json_get(problem, "detail"));
    answer[strcspn(answer, "\r\n")] = '\0';
    error_format(error, ERROR_UNAVAILABLE, "%s is not ready: %.500s", address,
                 detail ? detail
                 : size ? answer
                        : "it gave no answer");
    cJSON_Delete(problem);
    return false;
}
