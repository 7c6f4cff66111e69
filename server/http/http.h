/* The HTTP server. The only folder that knows libmicrohttpd. */
#pragma once

#include "engine/engine.h"

#define HTTP_DEFAULT_ADDRESS "127.0.0.1:8470"

enum { HTTP_HOST_SIZE = 256, HTTP_PORT_SIZE = 8 };

typedef struct Http Http;

/* The strings must outlive the server. */
typedef struct {
    const char *token;          /* NULL lets everyone in */
    const char *read_token;     /* may be NULL */
    const char *const *origins; /* that web pages may call from, or "*"; ends with NULL */
    bool log_requests;
} HttpOptions;

typedef struct {
    int socket;
    bool loopback;
    char url[128];
} Listener;

/* `address` is HOST:PORT, [IPv6]:PORT or :PORT; port 0 picks a free one. */
bool http_split_address(const char *address, char host[HTTP_HOST_SIZE], char port[HTTP_PORT_SIZE],
                        Error *error);
bool http_listen(const char *address, Listener *listener, Error *error);

/* Takes the listener's socket. */
Http *http_start(Engine *engine, const Listener *listener, const HttpOptions *options, Error *error);
/* Hangs up on clients that are taking too long over a request, and stops the jobs of those that have left.
 * Call it a few times a second. */
void http_sweep(Http *http);
/* Ends streams, cancels every deadline in the process, answers the requests under way, and frees the server.
 */
void http_stop(Http *http);

/* Every route, with its query keys, body and answer. tools/openapi.py is built on this. */
cJSON *http_describe_routes(void);

/* Asks a server whether it is ready. `url` is http://HOST:PORT, with any path in place of /readyz. */
bool http_probe(const char *url, Error *error);
