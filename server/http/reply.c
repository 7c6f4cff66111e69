/* Building and sending an answer. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/log.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "http/request.h"

const char *request_header(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

void reply_header(Request *request, const char *name, const char *format, ...) {
    if (request->header_count == COUNT_OF(request->headers))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(request->headers[request->header_count].value, sizeof request->headers[0].value, format,
              arguments);
    va_end(arguments);
    request->headers[request->header_count++].name = name;
}

void reply_tick_header(Request *request, uint64_t tick) {
    reply_header(request, "Slosh-Tick", "%llu", (unsigned long long)tick);
}

bool reply_document(Request *request, cJSON *json) {
    request->media_type = "application/json";
    json_print_pretty(json, &request->text);
    cJSON_Delete(json);
    return true;
}

bool reply_json(Request *request, cJSON *json) {
    request->media_type = "application/json";
    json_print(json, &request->text);
    buffer_text(&request->text, "\n");
    cJSON_Delete(json);
    return true;
}

bool reply_bytes(Request *request, const char *media_type, const void *data, size_t size) {
    request->media_type = media_type;
    buffer_append(&request->text, data, size);
    return true;
}

static void become_problem(Request *request) {
    static const unsigned statuses[] = {
        [ERROR_MALFORMED] = 400,    [ERROR_UNAUTHORIZED] = 401, [ERROR_FORBIDDEN] = 403,
        [ERROR_NOT_FOUND] = 404,    [ERROR_METHOD] = 405,       [ERROR_CONFLICT] = 409,
        [ERROR_PRECONDITION] = 412, [ERROR_TOO_LARGE] = 413,    [ERROR_INVALID] = 422,
        [ERROR_BUSY] = 429,         [ERROR_UNAVAILABLE] = 503,  [ERROR_STORAGE] = 507,
        [ERROR_INTERNAL] = 500,
    };
    const Error *error = &request->error;
    request->status = statuses[error->kind];
    if (error->kind != ERROR_METHOD)
        request->header_count = 0;
    if (error->kind == ERROR_UNAUTHORIZED)
        reply_header(request, "WWW-Authenticate", "Bearer realm=\"slosh\"");
    if (error->kind == ERROR_BUSY || error->kind == ERROR_UNAVAILABLE)
        reply_header(request, "Retry-After", "1");
    if (request->closes || request->http->stopping)
        reply_header(request, "Connection", "close");
    cJSON *problem = cJSON_CreateObject();
    cJSON_AddNumberToObject(problem, "status", request->status);
    cJSON_AddStringToObject(problem, "title", MHD_get_reason_phrase_for(request->status));
    cJSON_AddStringToObject(problem, "detail", error->detail);
    if (*error->pointer)
        cJSON_AddStringToObject(problem, "pointer", error->pointer);
    buffer_free(&request->text);
    reply_json(request, problem);
    request->media_type = "application/problem+json";
}

static void release_frame(void *frame) {
    frame_release(frame);
}

/* Text goes out as a frame too, so that whatever waits on a slow client is counted in one place. */
static struct MHD_Response *take_response(Request *request) {
    bool failed = request->error.kind != ERROR_NONE;
    struct MHD_Response *response = request->response;
    if (response && !failed) {
        request->response = NULL;
        return response;
    }
    Frame *frame = request->frame && !failed ? frame_retain(request->frame) : frame_create(0);
    if (frame && frame != request->frame) {
        frame->bytes = request->text;
        request->text = (Buffer){0};
        frame_finish(frame);
    }
    response = frame ? MHD_create_response_from_buffer_with_free_callback_cls(
                           frame->bytes.size, frame->bytes.data, release_frame, frame)
                     : NULL;
    if (!response)
        frame_release(frame);
    return response;
}

/* Never the query, which may hold a token. */
static void log_request(const Request *request, double seconds) {
    char method[16], path[256];
    text_copy(method, sizeof method, request->method);
    text_copy(path, sizeof path, request->path);
    text_repair_utf8(method);
    text_repair_utf8(path);
    cJSON *fields = cJSON_CreateObject();
    cJSON_AddStringToObject(fields, "method", method);
    cJSON_AddStringToObject(fields, "path", path);
    cJSON_AddNumberToObject(fields, "status", request->status);
    cJSON_AddNumberToObject(fields, "milliseconds", round(seconds * 1e5) / 100);
    if (request->status >= 500)
        cJSON_AddStringToObject(fields, "detail", request->error.detail);
    log_event(request->status >= 500 ? "error" : "info", "request", fields);
}

enum MHD_Result reply_send(Request *request) {
    enum { SMALL_BYTES = 65536 };
    if (request->late_error.kind != ERROR_NONE)
        request->error = request->late_error;
    if (request->text.failed)
        error_no_memory(&request->error);
    /* Large answers to reads are refused while too many others lie unread. */
    if (request->error.kind == ERROR_NONE && request->text.size > SMALL_BYTES &&
        strcmp(request->method, "GET") == 0)
        limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY,
                    &request->error);
    if (request->error.kind == ERROR_NONE && request->before_sending)
        request->before_sending(request);
    if (request->error.kind != ERROR_NONE)
        become_problem(request);

    struct MHD_Response *response = take_response(request);
    if (!response)
        return MHD_NO;
    if (request->media_type)
        MHD_add_response_header(response, "Content-Type", request->media_type);
    MHD_add_response_header(response, "Cache-Control", "no-cache");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    for (size_t i = 0; i < request->header_count; i++)
        MHD_add_response_header(response, request->headers[i].name, request->headers[i].value);
    access_add_headers(request, response);
    peer_allow(request->connection, request->endless ? INFINITY : (double)limit_of(LIMIT_REQUEST_SECONDS));
    enum MHD_Result result = MHD_queue_response(request->connection, request->status, response);
    MHD_destroy_response(response);

    double seconds = system_now() - request->started;
    timing_record(TIMING_REQUEST, seconds);
    metric_add(METRIC_ANSWERED_2XX + (request->status / 100 - 2), 1);
    if (request->http->options.log_requests || request->error.kind == ERROR_INTERNAL)
        log_request(request, seconds);
    return result;
}
