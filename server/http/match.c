/* Finds a request's route, and reads the names in its path. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "http/request.h"

enum { MOST_CAPTURES = 2, ALLOWED_SIZE = 64 };

/* The segments of a path that a route's placeholders stand for. */
typedef struct {
    struct {
        const char *placeholder; /* from its opening brace on */
        const char *start;
        size_t length;
    } items[MOST_CAPTURES];
    size_t count;
} Captures;

const char *url_decode(const char *text, size_t length, Buffer *out) {
    buffer_truncate(out, 0);
    text_read_percent(text, length, out);
    if (out->failed)
        return "";

    for (size_t i = 0; i < out->size; i++) {
        if (out->data[i] == '\0')
            out->data[i] = '?';
    }
    return (const char *)out->data;
}

static bool path_fits(const char *pattern, const char *path, Captures *captures) {
    captures->count = 0;
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern != *path)
                return false;
            pattern++;
            path++;
            continue;
        }

        size_t length = strcspn(path, "/");
        if (length == 0)
            return false;

        assert(captures->count < MOST_CAPTURES);
        captures->items[captures->count].placeholder = pattern;
        captures->items[captures->count].start = path;
        captures->items[captures->count].length = length;
        captures->count++;

        pattern += strcspn(pattern, "}") + 1;
        path += length;
    }

    /* One trailing slash is overlooked. */
    return *path == '\0' || (strcmp(path, "/") == 0 && path[-1] != '/');
}

static bool read_name(Request *request, const char *placeholder, const char *name) {
    const char *what = "file";
    char *destination = request->name;
    if (text_starts_with(placeholder, "{scene}")) {
        what = "scene";
        destination = request->scene_name;
    } else if (text_starts_with(placeholder, "{object}")) {
        what = "object";
    }

    if (!text_check_name(name, what, &request->error)) {
        request->error.kind = ERROR_MALFORMED;
        return false;
    }
    text_copy(destination, NAME_SIZE, name);
    return true;
}

static bool read_names(Request *request, const Captures *captures) {
    Buffer scratch = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < captures->count; i++) {
        const char *name = url_decode(captures->items[i].start, captures->items[i].length, &scratch);
        ok = read_name(request, captures->items[i].placeholder, name);
    }
    buffer_free(&scratch);
    return ok;
}

/* With its slash. */
static const char *last_segment(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash : path;
}

/* Paths are compared by their last segments, which is where people slip. NULL if none is near. */
static const Route *nearest_route(const char *path) {
    Suggestion suggestion = {.word = last_segment(path)};
    const Route *nearest = NULL;
    for (const Route *route = routes_all(); route->path; route++) {
        const char *segment = last_segment(route->path);
        suggestion_offer(&suggestion, segment);
        if (suggestion.nearest == segment)
            nearest = route;
    }

    if (!nearest || !suggestion_is_near(&suggestion) || strcmp(nearest->path, "/") == 0)
        return NULL;
    return nearest;
}

static bool refuse_path(Request *request) {
    if (strstr(request->path, "//"))
        return error_set(&request->error, ERROR_NOT_FOUND,
                         "there is no route %.200s: it has two slashes in a row, so a name may be missing, "
                         "or a base URL end with a slash",
                         request->path);

    const Route *nearest = nearest_route(request->path);
    if (nearest)
        return error_set(&request->error, ERROR_NOT_FOUND,
                         "there is no route %.200s; did you mean %s? /openapi.json lists them all",
                         request->path, nearest->path);
    return error_set(&request->error, ERROR_NOT_FOUND,
                     "there is no route %.200s; /openapi.json lists them all", request->path);
}

/* Each method in the list is followed by a comma, ready for OPTIONS at the end. */
static void list_method(char allowed[ALLOWED_SIZE], const char *method) {
    size_t used = strlen(allowed);
    snprintf(allowed + used, ALLOWED_SIZE - used, "%s, ", strcmp(method, "GET") == 0 ? "GET, HEAD" : method);
}

bool route_match(Request *request) {
    const char *method = request_method_is(request, "HEAD") ? "GET" : request->method;
    char allowed[ALLOWED_SIZE] = "";
    for (const Route *route = routes_all(); route->path; route++) {
        Captures captures;
        if (!path_fits(route->path, request->path, &captures))
            continue;
        if (strcmp(route->method, method) == 0) {
            request->route = route;
            return read_names(request, &captures);
        }
        list_method(allowed, route->method);
    }

    if (!*allowed)
        return refuse_path(request);

    reply_header(request, "Allow", "%sOPTIONS", allowed);
    if (request_method_is(request, "OPTIONS"))
        return true;
    return error_set(&request->error, ERROR_METHOD, "%.20s is not allowed here; use one of %sOPTIONS", method,
                     allowed);
}
