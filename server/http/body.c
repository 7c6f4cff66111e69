/* Receiving a request's body, within the limits. */
#include <stdlib.h>

#include "base/limits.h"
#include "http/request.h"

/* Bodies up to this size always pass, so that large uploads cannot keep impacts out. */
enum { SMALL_BODY_BYTES = 65536 };

bool body_check_length(const Request *request, Error *error) {
    const char *header = request_header(request, "Content-Length");
    double length = header ? strtod(header, NULL) : 0;
    return limit_check(LIMIT_BODY_BYTES, length, ERROR_TOO_LARGE, error);
}

static bool check_room(Request *request) {
    if (!limit_check(LIMIT_BODY_BYTES, (double)request->received, ERROR_TOO_LARGE, &request->error))
        return false;
    if (request->received <= SMALL_BODY_BYTES)
        return true;
    return limit_check(LIMIT_PENDING_BYTES, (double)request->http->receiving_bytes, ERROR_BUSY,
                       &request->error);
}

void body_receive(Request *request, const char *data, size_t size) {
    request->received += size;
    if (request_failed(request) || !check_room(request))
        return;

    buffer_append(&request->body, data, size);
    if (request->body.failed)
        error_no_memory(&request->error);
    else
        request->http->receiving_bytes += (int64_t)size;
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

void body_free(Request *request) {
    request->http->receiving_bytes -= (int64_t)request->body.size;
    buffer_free(&request->body);
}
