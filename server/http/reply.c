/* Building and sending an answer. */
#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/limits.h"
#include "base/log.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "http/request.h"

/* Answers up to this size are sent however much else lies unread. */
enum { SMALL_ANSWER_BYTES = 65536 };

static const unsigned error_statuses[] = {
    [ERROR_MALFORMED] = MHD_HTTP_BAD_REQUEST,
    [ERROR_UNAUTHORIZED] = MHD_HTTP_UNAUTHORIZED,
    [ERROR_FORBIDDEN] = MHD_HTTP_FORBIDDEN,
    [ERROR_NOT_FOUND] = MHD_HTTP_NOT_FOUND,
    [ERROR_METHOD] = MHD_HTTP_METHOD_NOT_ALLOWED,
    [ERROR_TIMEOUT] = MHD_HTTP_REQUEST_TIMEOUT,
    [ERROR_CONFLICT] = MHD_HTTP_CONFLICT,
    [ERROR_PRECONDITION] = MHD_HTTP_PRECONDITION_FAILED,
    [ERROR_TOO_LARGE] = MHD_HTTP_CONTENT_TOO_LARGE,
    [ERROR_INVALID] = MHD_HTTP_UNPROCESSABLE_CONTENT,
    [ERROR_UPGRADE] = MHD_HTTP_UPGRADE_REQUIRED,
    [ERROR_BUSY] = MHD_HTTP_TOO_MANY_REQUESTS,
    [ERROR_UNAVAILABLE] = MHD_HTTP_SERVICE_UNAVAILABLE,
    [ERROR_STORAGE] = MHD_HTTP_INSUFFICIENT_STORAGE,
    [ERROR_INTERNAL] = MHD_HTTP_INTERNAL_SERVER_ERROR,
};

void reply_header(Request *request, const char *name, const char *format, ...) {
    assert(request->header_count < MOST_REPLY_HEADERS);
    ReplyHeader *header = &request->headers[request->header_count];
    request->header_count++;

    header->name = name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(header->value, sizeof header->value, format, arguments);
    va_end(arguments);
}

void reply_tick_header(Request *request, uint64_t tick) {
    reply_header(request, "Slosh-Tick", "%llu", (unsigned long long)tick);
}

void reply_created(Request *request, const char *collection) {
    request->status = MHD_HTTP_CREATED;
    if (collection)
        reply_header(request, "Location", "/v1/scenes/%s/%s/%s", request->scene_name, collection,
                     request->name);
    else
        reply_header(request, "Location", "/v1/scenes/%s", request->scene_name);
}

bool reply_document(Request *request, cJSON *json) {
    if (!json)
        return request_refuse_unfinished(request);

    request->media_type = "application/json";
    json_print_pretty(json, &request->text);
    cJSON_Delete(json);
    return true;
}

bool reply_json(Request *request, cJSON *json) {
    if (!json)
        return request_refuse_unfinished(request);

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

static ssize_t read_nothing(void *context, uint64_t position, char *out, size_t room) {
    return MHD_CONTENT_READER_END_WITH_ERROR;
}

bool reply_without_body(Request *request, uint64_t size) {
    request->response = MHD_create_response_from_callback(size, 1, read_nothing, NULL, NULL);
    if (!request->response)
        return error_no_memory(&request->error);

    /* Chunks would leave a stray last one. Without them, the connection has to close. */
    if (size == MHD_SIZE_UNKNOWN)
        MHD_set_response_options(request->response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    return true;
}

/* What can still go wrong once the handler has succeeded. A failure is left in the request. */
static void check_answer(Request *request) {
    if (request->late_error.kind != ERROR_NONE)
        request->error = request->late_error;
    if (request->text.failed)
        error_no_memory(&request->error);
    if (request_failed(request))
        return;

    /* Large answers to reads are refused while too many others lie unread. */
    if (request->text.size > SMALL_ANSWER_BYTES && request_method_is(request, "GET")) {
        double unread = (double)metric_value(METRIC_FRAME_BYTES);
        if (!limit_check(LIMIT_PENDING_BYTES, unread, ERROR_BUSY, &request->error))
            return;
    }

    if (request->before_sending && !request->before_sending(request))
        return;
    conditions_check_answer(request);
}

/* ERROR_UNAVAILABLE, which a cancelled job gives, would tell the client to try again. */
static void blame_deletion(Request *request) {
    ErrorKind kind = request->route->flags & ROUTE_CREATES ? ERROR_CONFLICT : ERROR_NOT_FOUND;
    error_format(&request->error, kind, "the job was stopped, since scene \"%s\" was deleted",
                 request->scene_name);
}

unsigned reply_status_of(const Error *error) {
    return error_statuses[error->kind];
}

void reply_settle(Request *request) {
    scope_end_export(request);
    watch_remove(request);
    body_free(request);

    check_answer(request);
    if (request->watch.scene_deleted && request->error.kind == ERROR_UNAVAILABLE)
        blame_deletion(request);
    if (request_failed(request))
        request->status = reply_status_of(&request->error);
}

void reply_describe_problem(const Error *error, cJSON *json) {
    unsigned status = reply_status_of(error);
    cJSON_AddNumberToObject(json, "status", status);
    cJSON_AddStringToObject(json, "title", MHD_get_reason_phrase_for(status));
    cJSON_AddStringToObject(json, "detail", error->detail);
    if (*error->pointer)
        cJSON_AddStringToObject(json, "pointer", error->pointer);
}

/* Replaces whatever answer was begun with the request's error. */
static void become_problem(Request *request) {
    const Error *error = &request->error;
    *request->etag = '\0';
    request->cache_control = NULL;
    if (error->kind != ERROR_METHOD) /* which keeps its Allow */
        request->header_count = 0;
    if (error->kind == ERROR_UNAUTHORIZED)
        reply_header(request, "WWW-Authenticate", "Bearer realm=\"slosh\"");
    if (error->kind == ERROR_BUSY || error->kind == ERROR_UNAVAILABLE)
        reply_header(request, "Retry-After", "1");
    if (error->kind == ERROR_UPGRADE) {
        reply_header(request, "Upgrade", "websocket");
        reply_header(request, "Sec-WebSocket-Version", "13");
    }
    if (request->closes || request->http->stopping)
        reply_header(request, "Connection", "close");

    cJSON *problem = cJSON_CreateObject();
    reply_describe_problem(error, problem);

    buffer_free(&request->text);
    reply_json(request, problem);
    request->media_type = "application/problem+json";
}

/* Text goes out as a frame too, so that whatever waits on a slow client is counted in one place. */
static Frame *take_text_as_frame(Request *request) {
    Frame *frame = frame_create(0);
    if (!frame)
        return NULL;

    frame->bytes = request->text;
    request->text = (Buffer){0};
    frame_finish(frame);
    return frame;
}

static void release_frame(void *frame) {
    frame_release(frame);
}

/* Takes the frame, which may be NULL. */
static struct MHD_Response *response_of_frame(Frame *frame) {
    if (!frame)
        return NULL;

    struct MHD_Response *response = MHD_create_response_from_buffer_with_free_callback_cls(
        frame->bytes.size, frame->bytes.data, release_frame, frame);
    if (!response)
        frame_release(frame);
    return response;
}

/* NULL when out of memory. */
static struct MHD_Response *take_response(Request *request) {
    if (request->response && !request_failed(request)) {
        struct MHD_Response *response = request->response;
        request->response = NULL;
        return response;
    }

    if (request->frame && !request_failed(request))
        return response_of_frame(frame_retain(request->frame));
    return response_of_frame(take_text_as_frame(request));
}

static void add_headers(const Request *request, struct MHD_Response *response) {
    if (request->media_type)
        MHD_add_response_header(response, "Content-Type", request->media_type);
    MHD_add_response_header(response, "Cache-Control",
                            request->cache_control ? request->cache_control : "no-cache");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");

    if (*request->etag)
        MHD_add_response_header(response, "ETag", request->etag);
    for (size_t i = 0; i < request->header_count; i++)
        MHD_add_response_header(response, request->headers[i].name, request->headers[i].value);
    access_add_headers(request, response);
}

/* Never the query, which may hold a token. */
static void log_request(const Request *request, double seconds) {
    char method[16];
    text_copy(method, sizeof method, request->method);
    text_repair_utf8(method);

    char path[256];
    text_copy(path, sizeof path, request->path);
    text_repair_utf8(path);

    bool is_our_fault = request->status >= MHD_HTTP_INTERNAL_SERVER_ERROR;
    cJSON *fields = cJSON_CreateObject();
    cJSON_AddStringToObject(fields, "method", method);
    cJSON_AddStringToObject(fields, "path", path);
    cJSON_AddNumberToObject(fields, "status", request->status);
    cJSON_AddNumberToObject(fields, "milliseconds", round(seconds * 1e5) / 100); /* to two decimals */
    if (is_our_fault)
        cJSON_AddStringToObject(fields, "detail", request->error.detail);
    log_event(is_our_fault ? "error" : "info", "request", fields);
}

void reply_record(const Request *request) {
    double seconds = system_now() - request->started;
    timing_record(TIMING_REQUEST, seconds);

    /* The metrics for 2xx to 5xx lie side by side. A WebSocket that opens counts as a success. */
    unsigned status_class = request->status == MHD_HTTP_SWITCHING_PROTOCOLS ? 2 : request->status / 100;
    assert(status_class >= 2 && status_class <= 5);
    metric_add(METRIC_ANSWERED_2XX + (status_class - 2), 1);

    if (request->http->options.log_requests || request->error.kind == ERROR_INTERNAL)
        log_request(request, seconds);
}

enum MHD_Result reply_send(Request *request) {
    reply_settle(request);
    if (request_failed(request))
        become_problem(request);

    struct MHD_Response *response = take_response(request);
    if (!response)
        return MHD_NO;
    add_headers(request, response);

    double seconds_to_read = request->endless ? INFINITY : (double)limit_of(LIMIT_REQUEST_SECONDS);
    peer_allow(request->connection, seconds_to_read);
    enum MHD_Result result = MHD_queue_response(request->connection, request->status, response);
    MHD_destroy_response(response);

    reply_record(request);
    return result;
}
