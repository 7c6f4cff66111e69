/* Receiving a request's body, within the limits, and explaining one that a shell or curl has spoilt. */
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "http/request.h"

enum {
    /* Bodies up to this size always pass, so that large uploads cannot keep impacts out. */
    SMALL_BODY_BYTES = 65536,
    LONGEST_FILE_NAME = 200,
    LONGEST_ENDING = 5,
};

static bool check_size(const Request *request, double bytes, Error *error) {
    if (!scope_check_body(request, bytes, error))
        return false;

    const Route *route = request->route;
    bool is_over = bytes > (double)limit_of(LIMIT_BODY_BYTES);
    if (is_over && route && route->check_large_body && !request_failed(request))
        return route->check_large_body(request, bytes, error);
    return limit_check(LIMIT_BODY_BYTES, bytes, ERROR_TOO_LARGE, error);
}

bool body_check_length(const Request *request, Error *error) {
    const char *header = request_header(request, "Content-Length");
    double length = header ? strtod(header, NULL) : 0;
    return check_size(request, length, error);
}

bool body_reserve(Request *request, size_t bytes) {
    /* Only the others count, so that a body of any allowed size gets its turn. */
    Http *http = request->http;
    double others = (double)http->receiving_bytes - (double)request->reserved;
    if (bytes > SMALL_BODY_BYTES && !limit_check(LIMIT_PENDING_BYTES, others, ERROR_BUSY, &request->error))
        return false;

    http->receiving_bytes += (int64_t)bytes - (int64_t)request->reserved;
    request->reserved = bytes;
    return true;
}

static bool keep(Request *request, const char *data, size_t size) {
    size_t total = request->body.size + size;
    if (!check_size(request, (double)total, &request->error))
        return false;
    if (!body_reserve(request, total))
        return false;

    buffer_append(&request->body, data, size);
    if (request->body.failed)
        return error_no_memory(&request->error);
    return true;
}

void body_receive(Request *request, const char *data, size_t size) {
    if (request_failed(request))
        return;

    bool kept = keep(request, data, size);
    if (!kept)
        body_free(request);
}

bool body_parse_json(Request *request) {
    if (request->body.size == 0)
        return true;

    request->json = json_parse(request->body.data, request->body.size, &request->error);
    return request->json != NULL;
}

bool body_require_json(Request *request) {
    if (!request->json)
        return error_set(&request->error, ERROR_MALFORMED, "the body is empty; this route needs JSON");
    return true;
}

/* Such as "a.jpg" or "@scenes/pond.json". */
static bool is_file_name(const Buffer *body) {
    const char *text = (const char *)body->data;
    if (body->size > LONGEST_FILE_NAME || text_valid_utf8(body->data, body->size) != body->size)
        return false;
    if (strcspn(text, " \t\r\n{[\"'=") != body->size)
        return false;

    const char *dot = strrchr(text, '.');
    if (!dot || dot == text)
        return false;
    size_t ending = strspn(dot + 1, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return ending > 0 && ending <= LONGEST_ENDING && dot[1 + ending] == '\0';
}

/* `curl -d @file` drops every line break, and what follows a NUL in each line. */
static bool was_spoilt_by_curl(const Request *request) {
    const char *type = request_header(request, "Content-Type");
    if (!type || !text_starts_with(type, "application/x-www-form-urlencoded"))
        return false;

    const char *text = (const char *)request->body.data;
    if (strcspn(text, "\r\n") != request->body.size)
        return false;
    if (!(request->route->flags & ROUTE_JSON) || body_is_packed(request))
        return true;

    /* JSON misses its line breaks only where they end a comment. */
    return text_starts_with(text, "//") || strstr(text, " //") || strstr(text, "\t//");
}

bool body_explain_refusal(Request *request) {
    Error *error = &request->error;
    bool blames_content = error->kind == ERROR_MALFORMED || error->kind == ERROR_INVALID;
    if (!blames_content || request->body.size == 0)
        return false;

    if (is_file_name(&request->body)) {
        const char *name = (const char *)request->body.data;
        return error_set(error, error->kind,
                         "the body is a file's name, not its content; with curl, use --data-binary @%s",
                         name + strspn(name, "@"));
    }
    if (was_spoilt_by_curl(request))
        return error_set(error, error->kind,
                         "the body has no line breaks or zero bytes, which curl -d drops: use --data-binary "
                         "@FILE. As it came: %s",
                         error->detail);
    return false;
}

void body_free(Request *request) {
    request->http->receiving_bytes -= (int64_t)request->reserved;
    request->reserved = 0;
    buffer_free(&request->body);
}
