/* Network addresses, for both the listener and the probe. */
#pragma once

#include <netdb.h>
#include <netinet/in.h>

#include "http/http.h"

/* The TCP addresses of HOST:PORT, for freeaddrinfo; or NULL. */
struct addrinfo *address_resolve(const char *address, Error *error);
/* Whether it lies in 127.0.0.0/8. */
bool address_is_loopback(struct in_addr address);
