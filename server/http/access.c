/* Who may do what: tokens, other origins' pages, and the Host header. */
#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "http/request.h"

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

bool access_check_token(Request *request) {
    const HttpOptions *options = &request->http->options;
    bool is_public = request->route && request->route->flags & ROUTE_PUBLIC;
    /* A browser sends no token with its question about CORS. */
    if (!options->token || is_public || strcmp(request->method, "OPTIONS") == 0)
        return true;
    const char *header = request_header(request, "Authorization");
    const char *guess =
        header && strncasecmp(header, "Bearer ", 7) == 0 ? header + 7 + strspn(header + 7, " ") : "";
    if (token_matches(options->token, guess, strlen(guess)))
        return true;
    if (token_matches(options->read_token, guess, strlen(guess)) || has_read_token_in_query(request))
        return strcmp(request->method, "GET") == 0 || strcmp(request->method, "HEAD") == 0 ||
               error_set(&request->error, ERROR_FORBIDDEN, "this token may only read");
    return error_set(
        &request->error, ERROR_UNAUTHORIZED,
        "%s; send \"Authorization: Bearer TOKEN\". Only the read-only token may be given as ?token=",
        *guess ? "the token is wrong" : "a token is needed");
}

static bool is_loopback_host(const char *header) {
    char host[256];
    text_copy(host, sizeof host, header + (*header == '['));
    host[strcspn(host, *header == '[' ? "]" : ":")] = '\0';
    struct in_addr four;
    struct in6_addr six;
    if (inet_pton(AF_INET, host, &four) == 1)
        return ntohl(four.s_addr) >> 24 == 127;
    if (inet_pton(AF_INET6, host, &six) == 1)
        return IN6_IS_ADDR_LOOPBACK(&six);
    const char *dot = strrchr(host, '.');
    return strcasecmp(dot ? dot + 1 : host, "localhost") == 0;
}

static bool is_allowed_origin(const Request *request, const char *origin) {
    for (const char *const *allowed = request->http->options.origins; *allowed; allowed++) {
        if (strcmp(*allowed, "*") == 0 || strcasecmp(*allowed, origin) == 0)
            return true;
    }
    return false;
}

bool access_check_origin(Request *request) {
    const char *host = request_header(request, "Host"), *origin = request_header(request, "Origin");
    /* A page can point its own name at 127.0.0.1, and so become the same origin. */
    if (host && request->http->loopback && !request->http->options.token && !is_loopback_host(host))
        return error_set(
            &request->error, ERROR_FORBIDDEN,
            "without a token this server answers only to localhost, not to Host \"%.100s\"; start it "
            "with --token-file to serve other names",
            host);
    if (!origin || is_allowed_origin(request, origin))
        return true;
    const char *after_scheme = strstr(origin, "://");
    if (host && after_scheme && strcasecmp(after_scheme + 3, host) == 0)
        return true;
    return error_set(&request->error, ERROR_FORBIDDEN,
                     "pages from \"%.100s\" may not call this server; allow them with --cors", origin);
}

void access_add_headers(const Request *request, struct MHD_Response *response) {
    if (!*request->http->options.origins)
        return;
    const char *origin = request_header(request, "Origin");
    MHD_add_response_header(response, "Vary", "Origin");
    if (!origin || !is_allowed_origin(request, origin))
        return;
    MHD_add_response_header(response, "Access-Control-Allow-Origin", origin);
    MHD_add_response_header(response, "Access-Control-Expose-Headers",
                            "Slosh-Tick, ETag, Location, Retry-After");
    if (strcmp(request->method, "OPTIONS") == 0) {
        MHD_add_response_header(response, "Access-Control-Allow-Methods",
                                "GET, HEAD, POST, PUT, PATCH, DELETE");
        MHD_add_response_header(response, "Access-Control-Allow-Headers",
                                "Authorization, Content-Type, If-Match, If-None-Match");
        MHD_add_response_header(response, "Access-Control-Max-Age", "600");
    }
}
