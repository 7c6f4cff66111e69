/* Conditional requests: ETags, If-Match and If-None-Match, as in RFC 9110, section 13. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "http/request.h"

/* One member of a header's list, such as W/"abc". */
typedef struct {
    const char *start; /* at its opening quote */
    size_t length;     /* with both quotes */
    bool weak;
} EntityTag;

typedef enum { COMPARE_STRONG, COMPARE_WEAK } Comparison;

void conditions_scene_tag(const Request *request, char tag[ETAG_SIZE]) {
    /* A step does not change the revision, so a manual clock's tick is part of the tag. */
    const Scene *scene = request->live->scene;
    uint64_t steps = scene->config.clock == CLOCK_IS_MANUAL ? scene->tick : 0;
    snprintf(tag, ETAG_SIZE, "\"%016llx-%llx\"", (unsigned long long)request->live->revision,
             (unsigned long long)steps);
}

/* Reads the next tag of a list, and moves `*rest` past it. False at the end. */
static bool read_tag(const char **rest, EntityTag *tag) {
    const char *opening = strchr(*rest, '"');
    const char *closing = opening ? strchr(opening + 1, '"') : NULL;
    if (!closing)
        return false;

    tag->start = opening;
    tag->length = (size_t)(closing - opening) + 1;
    tag->weak = opening - *rest >= 2 && text_starts_with(opening - 2, "W/");
    *rest = closing + 1;
    return true;
}

typedef struct {
    const char *header;
    const char *start; /* of the tag that is looked for; the whole of it, if this ends with a quote */
    Comparison comparison;
    char found[ETAG_SIZE];
} TagSearch;

static enum MHD_Result search_header(void *context, enum MHD_ValueKind kind, const char *name,
                                     const char *list) {
    TagSearch *search = context;
    if (!list || strcasecmp(name, search->header) != 0)
        return MHD_YES;

    EntityTag tag;
    while (read_tag(&list, &tag)) {
        bool comparable = !tag.weak || search->comparison == COMPARE_WEAK;
        if (comparable && tag.length < ETAG_SIZE && text_starts_with(tag.start, search->start)) {
            text_copy(search->found, tag.length + 1, tag.start);
            return MHD_NO;
        }
    }
    return MHD_YES;
}

/* A list may be spread over several headers of one name. */
static bool search_headers(const Request *request, TagSearch *search) {
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, search_header, search);
    return *search->found != '\0';
}

/* An empty tag is listed nowhere. */
static bool header_lists(const Request *request, const char *header, const char *tag, Comparison comparison) {
    TagSearch search = {.header = header, .start = tag, .comparison = comparison};
    return *tag && search_headers(request, &search);
}

static bool header_is_star(const Request *request, const char *header) {
    const char *value = request_header(request, header);
    return value && value[0] == '*' && value[1 + strspn(value + 1, " \t")] == '\0';
}

bool conditions_find_known(const Request *request, const char *start, char tag[ETAG_SIZE]) {
    TagSearch search = {.header = "If-None-Match", .start = start, .comparison = COMPARE_WEAK};
    if (!search_headers(request, &search))
        return false;

    text_copy(tag, ETAG_SIZE, search.found);
    return true;
}

/* What a request's path names, for `*`. */
typedef struct {
    const char *kind; /* with its article */
    const char *name;
    bool exists;
} Target;

static Target find_target(const Request *request) {
    const Scene *scene = request->scene;
    if (scene && text_starts_with(request->route->path, OBJECT_PATH))
        return (Target){"an object", request->name, scene_find(scene, request->name) != NULL};
    if (scene && text_starts_with(request->route->path, ASSET_PATH))
        return (Target){"an asset", request->name, asset_set_find(&scene->assets, request->name) != NULL};
    return (Target){"a scene", request->scene_name, request->live->exists};
}

static bool refuse_changed(Request *request) {
    if (text_starts_with(request_header(request, "If-Match"), "W/"))
        return error_set(&request->error, ERROR_PRECONDITION,
                         "If-Match takes only strong ETags, and one that begins with W/ is weak");
    if (!request->live)
        return error_set(&request->error, ERROR_PRECONDITION, "the answer does not have that ETag");
    return error_set(&request->error, ERROR_PRECONDITION, "scene \"%s\" has changed since that ETag",
                     request->scene_name);
}

static bool check_if_match(Request *request, const Target *target) {
    if (!request_header(request, "If-Match"))
        return true;

    if (header_is_star(request, "If-Match")) {
        if (!target->exists)
            return error_set(&request->error, ERROR_PRECONDITION,
                             "If-Match: * needs %s \"%s\", and there is none", target->kind, target->name);
        return true;
    }

    if (!header_lists(request, "If-Match", request->scene_tag, COMPARE_STRONG))
        return refuse_changed(request);
    return true;
}

static bool check_if_none_match(Request *request, const Target *target) {
    /* A route such as /step is an action, and has nothing that could exist already. */
    bool is_action = request_method_is(request, "POST") && !(request->route->flags & ROUTE_CREATES);
    if (!is_action && target->exists && header_is_star(request, "If-None-Match"))
        return error_set(&request->error, ERROR_PRECONDITION, "there is already %s \"%s\"", target->kind,
                         target->name);

    if (header_lists(request, "If-None-Match", request->scene_tag, COMPARE_WEAK))
        return error_set(&request->error, ERROR_PRECONDITION, "scene \"%s\" still has that ETag",
                         request->scene_name);
    return true;
}

static bool is_conditional(const Request *request) {
    return request_header(request, "If-Match") || request_header(request, "If-None-Match");
}

static bool is_read(const Request *request) {
    return strcmp(request->route->method, "GET") == 0;
}

bool conditions_check_scene(Request *request) {
    if (!is_conditional(request))
        return true;
    if (request->scene)
        conditions_scene_tag(request, request->scene_tag);
    if (is_read(request))
        return true;

    /* Deleting what is not there is 404, whatever the conditions. */
    Target target = find_target(request);
    if (!target.exists && request_method_is(request, "DELETE"))
        return true;

    if (!check_if_match(request, &target))
        return false;
    return check_if_none_match(request, &target);
}

static bool if_match_allows_read(const Request *request) {
    if (!request_header(request, "If-Match") || header_is_star(request, "If-Match"))
        return true;
    return header_lists(request, "If-Match", request->etag, COMPARE_STRONG) ||
           header_lists(request, "If-Match", request->scene_tag, COMPARE_STRONG);
}

static bool client_has_answer(const Request *request) {
    if (header_is_star(request, "If-None-Match"))
        return true;
    return !request->outruns_etag && header_lists(request, "If-None-Match", request->etag, COMPARE_WEAK);
}

bool conditions_check_answer(Request *request) {
    bool has_tag = request->live || *request->etag;
    if (!has_tag || !is_read(request) || request->route->stream || !is_conditional(request))
        return true;
    if (!if_match_allows_read(request))
        return refuse_changed(request);

    /* The body stays, since it gives Content-Length. libmicrohttpd does not send it. */
    if (client_has_answer(request)) {
        request->status = MHD_HTTP_NOT_MODIFIED;
        request->media_type = NULL;
    }
    return true;
}
