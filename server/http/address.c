#include "http/address.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { MOST_PORT_DIGITS = 5, HIGHEST_PORT = 65535, LOOPBACK_NETWORK = 127 };

static bool is_port(const char *text) {
    size_t length = strlen(text);
    if (length == 0 || length > MOST_PORT_DIGITS || strspn(text, "0123456789") != length)
        return false;
    return strtol(text, NULL, 10) <= HIGHEST_PORT;
}

bool http_split_address(const char *address, char host[HTTP_HOST_SIZE], char port[HTTP_PORT_SIZE],
                        Error *error) {
    const char *colon = strrchr(address, ':');
    if (!colon || !is_port(colon + 1) || colon - address >= HTTP_HOST_SIZE)
        return error_set(error, ERROR_MALFORMED,
                         "\"%.200s\" is not HOST:PORT, such as 127.0.0.1:8470 or [::1]:8470", address);

    const char *start = address;
    const char *end = colon;
    if (end - start >= 2 && start[0] == '[' && end[-1] == ']') {
        start++;
        end--;
    }

    if (start == end)
        text_copy(host, HTTP_HOST_SIZE, "0.0.0.0");
    else
        text_copy(host, (size_t)(end - start) + 1, start);
    text_copy(port, HTTP_PORT_SIZE, colon + 1);
    return true;
}

struct addrinfo *address_resolve(const char *address, Error *error) {
    char host[HTTP_HOST_SIZE], port[HTTP_PORT_SIZE];
    if (!http_split_address(address, host, port, error))
        return NULL;

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(host, port, &hints, &found);
    if (status != 0) {
        error_format(error, ERROR_NOT_FOUND, "cannot find the host %s: %s", host, gai_strerror(status));
        return NULL;
    }
    return found;
}

bool address_is_loopback(struct in_addr address) {
    return ntohl(address.s_addr) >> 24 == LOOPBACK_NETWORK;
}
