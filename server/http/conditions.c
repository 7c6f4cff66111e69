/* Conditional requests: ETags, If-Match and If-None-Match. */
#include <stdio.h>
#include <string.h>

#include "http/request.h"

void conditions_scene_tag(const Request *request, char tag[ETAG_SIZE]) {
    /* A step does not change the revision, so a manual clock's tick is part of the tag. */
    const Scene *scene = request->scene;
    uint64_t steps = scene->config.clock == CLOCK_IS_MANUAL ? scene->tick : 0;
    snprintf(tag, ETAG_SIZE, "\"%016llx-%llx\"", (unsigned long long)request->live->revision,
             (unsigned long long)steps);
}

static bool header_names_tag(const char *header, const char *tag) {
    return strcmp(header, "*") == 0 || strstr(header, tag);
}

static bool check_if_none_match(Request *request) {
    const char *header = request_header(request, "If-None-Match");
    bool only_creates = (request->route->flags & ROUTE_CREATES) && header && strcmp(header, "*") == 0;
    if (only_creates && request->scene)
        return error_set(&request->error, ERROR_PRECONDITION, "there is already a scene \"%s\"",
                         request->scene_name);
    return true;
}

static bool check_if_match(Request *request) {
    const char *header = request_header(request, "If-Match");
    if (!header)
        return true;

    if (request->scene) {
        char tag[ETAG_SIZE];
        conditions_scene_tag(request, tag);
        if (header_names_tag(header, tag))
            return true;
    }
    return error_set(&request->error, ERROR_PRECONDITION, "scene \"%s\" has changed since that ETag",
                     request->scene_name);
}

bool conditions_check_change(Request *request) {
    if (strcmp(request->route->method, "GET") == 0)
        return true;
    if (!check_if_none_match(request))
        return false;
    return check_if_match(request);
}

bool conditions_client_has(const Request *request, const char *tag) {
    const char *header = request_header(request, "If-None-Match");
    return header && header_names_tag(header, tag);
}
