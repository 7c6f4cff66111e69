/* Who may do what: tokens, other origins' pages, and the Host header. */
#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "http/address.h"
#include "http/request.h"

#define BEARER "Bearer "

/* Takes as long for a near miss as for a wild one: its time depends only on the length of the guess. */
static bool token_matches(const char *token, const char *guess) {
    if (!token)
        return false;

    size_t length = strlen(token), guess_length = strlen(guess);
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

/* Empty if there is none. */
static const char *query_token(const Request *request, Buffer *text) {
    const char *raw = MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, "token");
    return raw ? url_decode(raw, strlen(raw), text) : "";
}

static bool find_grant(Request *request, const char *bearer, const char *in_query, Error *error) {
    const HttpOptions *options = &request->http->options;
    if (token_matches(options->token, bearer)) {
        request->grant.kind = GRANT_FULL;
        return true;
    }
    if (token_matches(options->read_token, bearer) || token_matches(options->read_token, in_query)) {
        request->grant.kind = GRANT_READ_ONLY;
        return true;
    }

    const char *scoped = grant_is_claimed(bearer) ? bearer : in_query;
    request->claims_scope = grant_is_claimed(scoped);
    if (request->claims_scope)
        return grant_read(&request->http->signer, scoped, &request->grant, error);

    if (options->token)
        return error_set(error, ERROR_UNAUTHORIZED,
                         "%s; send \"Authorization: Bearer TOKEN\". Only a scoped or the read-only token may "
                         "be given as ?token=",
                         *bearer ? "the token is wrong" : "a token is needed");
    request->grant.kind = GRANT_FULL;
    return true;
}

static bool needs_token(const Request *request) {
    if (request->route && (request->route->flags & ROUTE_PUBLIC))
        return false;

    /* A browser sends no token of its own with its question about CORS. */
    return !request_method_is(request, "OPTIONS");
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

/* No browser sends a scoped token unasked, so it is leave enough for any page. A page may also read why a bad
 * one is refused, and nothing else comes of such a request. */
static bool is_open_to_any_origin(const Request *request) {
    if (request->route && (request->route->flags & ROUTE_ANY_ORIGIN))
        return true;
    if (request->route && (request->route->flags & ROUTE_PUBLIC))
        return request->grant.kind == GRANT_SCOPED;
    return request->claims_scope;
}

static bool is_allowed_origin(const Request *request, const char *origin) {
    if (is_open_to_any_origin(request))
        return true;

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

static bool check_origin(Request *request) {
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
                         "pages from \"%.100s\" may not call this server; allow them with --cors, or give "
                         "them a scoped token",
                         origin);
    return true;
}

bool access_check(Request *request) {
    Buffer text = {0};
    Error refusal;
    bool has_grant = find_grant(request, bearer_token(request), query_token(request, &text), &refusal);
    buffer_free(&text);

    if (!check_origin(request))
        return false;
    if (!needs_token(request))
        return true;
    if (!has_grant) {
        request->error = refusal;
        return false;
    }
    return scope_check_route(request);
}

void access_add_headers(const Request *request, struct MHD_Response *response) {
    if (!*request->http->options.origins && !is_open_to_any_origin(request))
        return;
    MHD_add_response_header(response, "Vary", "Origin");

    const char *origin = request_header(request, "Origin");
    if (!origin || !is_allowed_origin(request, origin))
        return;
    MHD_add_response_header(response, "Access-Control-Allow-Origin", origin);
    MHD_add_response_header(response, "Access-Control-Expose-Headers",
                            "Slosh-Tick, Slosh-Range, Slosh-Frames, Slosh-Seam, ETag, Location, Retry-After");

    if (request_method_is(request, "OPTIONS")) {
        MHD_add_response_header(response, "Access-Control-Allow-Methods",
                                "GET, HEAD, POST, PUT, PATCH, DELETE");
        MHD_add_response_header(response, "Access-Control-Allow-Headers",
                                "Authorization, Content-Type, If-Match, If-None-Match");
        MHD_add_response_header(response, "Access-Control-Max-Age", "600");
    }
}
