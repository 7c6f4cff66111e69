/* Who may do what: tokens, other origins' pages, and the Host header. */
#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "http/address.h"
#include "http/request.h"

#define BEARER "Bearer "

/* Takes as long for a near miss as for a wild one: its time depends only on the length of the guess. */
static bool token_matches(const char *token, const char *guess, size_t guess_length) {
    if (!token)
        return false;

    size_t length = strlen(token);
    volatile size_t difference = length ^ guess_length;
    for (size_t i = 0; i < guess_length; i++)
        difference |= (size_t)(unsigned char)(guess[i] ^ token[i % length]);
    return difference == 0;
}

/* Empty if there is none. */
static const char *bearer_token(const Request *request) {
    const char *header = request_header(request, "Authorization");
    if (!header || strncasecmp(header, BEARER, strlen(BEARER)) != 0)
        return "";

    const char *token = header + strlen(BEARER);
    return token + strspn(token, " ");
}

static bool has_read_token_in_query(const Request *request) {
    const char *raw = MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, "token");
    if (!raw)
        return false;

    Buffer guess = {0};
    text_read_percent(raw, strlen(raw), &guess);
    bool matches = token_matches(request->http->options.read_token, (const char *)guess.data, guess.size);
    buffer_free(&guess);
    return matches;
}

static bool needs_token(const Request *request) {
    if (!request->http->options.token)
        return false;
    if (request->route && (request->route->flags & ROUTE_PUBLIC))
        return false;

    /* A browser sends no token with its question about CORS. */
    return !request_method_is(request, "OPTIONS");
}

bool access_check_token(Request *request) {
    if (!needs_token(request))
        return true;

    const HttpOptions *options = &request->http->options;
    const char *guess = bearer_token(request);
    if (token_matches(options->token, guess, strlen(guess)))
        return true;

    bool may_read =
        token_matches(options->read_token, guess, strlen(guess)) || has_read_token_in_query(request);
    if (!may_read)
        return error_set(
            &request->error, ERROR_UNAUTHORIZED,
            "%s; send \"Authorization: Bearer TOKEN\". Only the read-only token may be given as ?token=",
            *guess ? "the token is wrong" : "a token is needed");

    bool only_reads = request_method_is(request, "GET") || request_method_is(request, "HEAD");
    if (!only_reads)
        return error_set(&request->error, ERROR_FORBIDDEN, "this token may only read");
    return true;
}

/* A Host header without its port and brackets. */
static void read_host_name(const char *header, char host[HTTP_HOST_SIZE]) {
    if (*header == '[') {
        text_copy(host, HTTP_HOST_SIZE, header + 1);
        host[strcspn(host, "]")] = '\0';
    } else {
        text_copy(host, HTTP_HOST_SIZE, header);
        host[strcspn(host, ":")] = '\0';
    }
}

static bool is_loopback_host(const char *header) {
    char host[HTTP_HOST_SIZE];
    read_host_name(header, host);

    struct in_addr four;
    if (inet_pton(AF_INET, host, &four) == 1)
        return address_is_loopback(four);

    struct in6_addr six;
    if (inet_pton(AF_INET6, host, &six) == 1)
        return IN6_IS_ADDR_LOOPBACK(&six);

    const char *dot = strrchr(host, '.');
    const char *last_label = dot ? dot + 1 : host;
    return strcasecmp(last_label, "localhost") == 0;
}

static bool is_allowed_origin(const Request *request, const char *origin) {
    for (const char *const *allowed = request->http->options.origins; *allowed; allowed++) {
        if (strcmp(*allowed, "*") == 0 || strcasecmp(*allowed, origin) == 0)
            return true;
    }
    return false;
}

static bool is_same_origin(const char *origin, const char *host) {
    const char *separator = strstr(origin, "://");
    return host && separator && strcasecmp(separator + strlen("://"), host) == 0;
}

bool access_check_origin(Request *request) {
    /* A page can point its own name at 127.0.0.1, and so become the same origin. */
    const char *host = request_header(request, "Host");
    bool trusts_locals = request->http->loopback && !request->http->options.token;
    if (trusts_locals && host && !is_loopback_host(host))
        return error_set(
            &request->error, ERROR_FORBIDDEN,
            "without a token this server answers only to localhost, not to Host \"%.100s\"; start it "
            "with --token-file to serve other names",
            host);

    const char *origin = request_header(request, "Origin");
    if (origin && !is_allowed_origin(request, origin) && !is_same_origin(origin, host))
        return error_set(&request->error, ERROR_FORBIDDEN,
                         "pages from \"%.100s\" may not call this server; allow them with --cors", origin);
    return true;
}

void access_add_headers(const Request *request, struct MHD_Response *response) {
    if (!*request->http->options.origins)
        return;
    MHD_add_response_header(response, "Vary", "Origin");

    const char *origin = request_header(request, "Origin");
    if (!origin || !is_allowed_origin(request, origin))
        return;
    MHD_add_response_header(response, "Access-Control-Allow-Origin", origin);
    MHD_add_response_header(response, "Access-Control-Expose-Headers",
                            "Slosh-Tick, Slosh-Range, ETag, Location, Retry-After");

    if (request_method_is(request, "OPTIONS")) {
        MHD_add_response_header(response, "Access-Control-Allow-Methods",
                                "GET, HEAD, POST, PUT, PATCH, DELETE");
        MHD_add_response_header(response, "Access-Control-Allow-Headers",
                                "Authorization, Content-Type, If-Match, If-None-Match");
        MHD_add_response_header(response, "Access-Control-Max-Age", "600");
    }
}
