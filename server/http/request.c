#include "http/request.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/system.h"

Request *request_create(Http *http, struct MHD_Connection *connection, const char *method, const char *path) {
    Request *request = calloc(1, sizeof *request);
    if (!request)
        return NULL;

    request->http = http;
    request->connection = connection;
    request->started = system_now();
    request->method = method;
    request->path = path;
    request->status = MHD_HTTP_OK;
    pthread_mutex_init(&request->mutex, NULL);
    return request;
}

void request_destroy(Request *request) {
    assert(request->holds == 0);

    watch_remove(request);
    body_free(request);
    cJSON_Delete(request->json);

    live_release(request->live);
    scope_end_export(request);
    asset_release(request->new_asset);
    scene_destroy(request->new_scene);
    socket_destroy(request->new_socket);
    view_destroy(request->view);
    scene_copy_free(&request->copy);
    query_free(&request->query);

    buffer_free(&request->text);
    frame_release(request->frame);
    if (request->response)
        MHD_destroy_response(request->response);

    pthread_mutex_destroy(&request->mutex);
    free(request);
}

const char *request_header(const Request *request, const char *name) {
    if (!request->connection)
        return NULL;
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

bool request_method_is(const Request *request, const char *method) {
    return strcmp(request->method, method) == 0;
}

bool request_failed(const Request *request) {
    return request->error.kind != ERROR_NONE;
}

bool request_refuse_unfinished(Request *request) {
    if (!deadline_check(&request->error))
        return false;
    return error_no_memory(&request->error);
}
