/* The one request that this program makes as a client: is a server ready? */
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "http/address.h"

#define SCHEME "http://"

enum { PATIENCE_SECONDS = 10, LONGEST_AUTHORITY = HTTP_HOST_SIZE + HTTP_PORT_SIZE, ANSWER_SIZE = 2048 };

/* False with errno set. */
static bool connect_patiently(int descriptor, const struct addrinfo *place) {
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    if (setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0)
        return false;
    if (setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) != 0)
        return false;
    return connect(descriptor, place->ai_addr, place->ai_addrlen) == 0;
}

/* Both return the socket, or -1. */
static int connect_to_place(const struct addrinfo *place, const char *address, Error *error) {
    int descriptor = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor >= 0 && connect_patiently(descriptor, place))
        return descriptor;

    error_format(error, ERROR_UNAVAILABLE, "cannot reach %s: %m", address);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

static int connect_to(const char *address, Error *error) {
    struct addrinfo *places = address_resolve(address, error);
    if (!places)
        return -1;

    int descriptor = -1;
    for (const struct addrinfo *place = places; place && descriptor < 0; place = place->ai_next)
        descriptor = connect_to_place(place, address, error);
    freeaddrinfo(places);
    return descriptor;
}

/* Writes the URL's HOST:PORT into `address`, and returns the path to ask for. */
static const char *split_url(const char *url, char *address, size_t address_size) {
    const char *authority = text_starts_with(url, SCHEME) ? url + strlen(SCHEME) : url;
    size_t length = strcspn(authority, "/");
    const char *path = authority + length;

    /* The colons of "[::1]" bring no port. */
    bool has_port = memchr(authority, ':', length) && path[-1] != ']';
    int kept = length < LONGEST_AUTHORITY ? (int)length : LONGEST_AUTHORITY;
    snprintf(address, address_size, "%.*s%s", kept, authority, has_port ? "" : ":80");

    return strlen(path) > 1 ? path : "/readyz";
}

/* As much as fits, as a string. */
static void read_answer(int descriptor, char answer[ANSWER_SIZE]) {
    size_t size = 0;
    while (size + 1 < ANSWER_SIZE) {
        ssize_t got = read(descriptor, answer + size, ANSWER_SIZE - 1 - size);
        if (got <= 0)
            break;
        size += (size_t)got;
    }
    answer[size] = '\0';
}

static bool is_success(const char *answer) {
    return text_starts_with(answer, "HTTP/1.") && text_starts_with(answer + strlen("HTTP/1.x"), " 200");
}

/* The reason is the problem's `detail`, or else the status line. */
static void explain_refusal(const char *address, char *answer, Error *error) {
    const char *body = strstr(answer, "\r\n\r\n");
    cJSON *problem = body ? cJSON_Parse(body) : NULL;

    const char *reason = cJSON_GetStringValue(json_get(problem, "detail"));
    if (!reason) {
        reason = *answer ? answer : "it gave no answer";
        answer[strcspn(answer, "\r\n")] = '\0';
    }

    error_format(error, ERROR_UNAVAILABLE, "%s is not ready: %.500s", address, reason);
    cJSON_Delete(problem);
}

bool http_probe(const char *url, Error *error) {
    if (strstr(url, "://") && !text_starts_with(url, SCHEME))
        return error_set(error, ERROR_MALFORMED, "only http:// URLs can be checked, not \"%.200s\"", url);

    char address[LONGEST_AUTHORITY + sizeof ":80"];
    const char *path = split_url(url, address, sizeof address);
    int descriptor = connect_to(address, error);
    if (descriptor < 0)
        return false;

    char answer[ANSWER_SIZE] = "";
    dprintf(descriptor, "GET %s HTTP/1.0\r\nHost: %s\r\n\r\n", path, address);
    read_answer(descriptor, answer);
    close(descriptor);

    if (is_success(answer))
        return true;
    explain_refusal(address, answer, error);
    return false;
}
