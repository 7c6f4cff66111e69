/* Holds a request to what its grant allows. It looks at no header, so a WebSocket's messages pass here too.
 */
#include <math.h>
#include <string.h>

#include "http/request.h"

/* With a scoped token. */
#define MOST_FPS 60
#define PIXELS_A_REQUEST 1e5 /* a picture counts as one more request for each so many */

bool scope_allows(const Grant *grant, const char *method, const Route *route) {
    if (grant->kind == GRANT_SCOPED)
        return route && (grant->permissions & route->permission) != 0;
    if (grant->kind == GRANT_READ_ONLY)
        return strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0;
    return grant->kind == GRANT_FULL;
}

static bool is_scoped(const Request *request) {
    return request->grant.kind == GRANT_SCOPED && !(request->route->flags & ROUTE_PUBLIC);
}

static bool refuse_route(Request *request) {
    if (request->grant.kind != GRANT_SCOPED)
        return error_set(&request->error, ERROR_FORBIDDEN, "this token may only read");

    unsigned needed = request->route ? request->route->permission : 0;
    if (needed == 0)
        return error_set(&request->error, ERROR_FORBIDDEN, "no scoped token reaches this route");
    return error_set(&request->error, ERROR_FORBIDDEN, "this token does not allow \"%s\"",
                     permission_names[__builtin_ctz(needed)]);
}

bool scope_check_route(Request *request) {
    if (!grant_check_expiry(&request->grant, &request->error))
        return false;
    if (!scope_allows(&request->grant, request->method, request->route))
        return refuse_route(request);
    return true;
}

/* A route without a scene in its path takes one from its query, where it could also take an example or a
 * document. */
static bool check_scene(Request *request) {
    const Query *query = &request->query;
    const char *scene = *request->scene_name ? request->scene_name : query->scene;
    if (strcmp(scene, request->grant.scene) != 0 || *query->example || query->document)
        return error_set(&request->error, ERROR_FORBIDDEN, "this token reaches only scene \"%s\"",
                         request->grant.scene);
    return true;
}

static bool check_pictures(Request *request) {
    const Query *query = &request->query;
    bool has_pictures = strcmp(query_socket_formats[query->format], "none") != 0;
    if (has_pictures && fmax(query->width, query->height) > request->grant.max_side)
        return error_set(&request->error, ERROR_FORBIDDEN,
                         "this token allows at most %u pixels on a side, not %.0fx%.0f",
                         request->grant.max_side, query->width, query->height);
    if (query->fps > MOST_FPS)
        return error_set(&request->error, ERROR_FORBIDDEN,
                         "a scoped token allows at most %d frames a second, not %g", MOST_FPS, query->fps);
    return true;
}

bool scope_check_query(Request *request) {
    if (!is_scoped(request))
        return true;
    if (!check_scene(request))
        return false;
    if (!check_pictures(request))
        return false;

    /* A stream's pictures are shared, and streams.h bounds how many streams there are. */
    const Route *route = request->route;
    bool is_one_picture = route->format && !route->stream;
    double pixels = is_one_picture ? request->query.width * request->query.height : 0;
    return guests_spend(&request->http->guests, &request->grant, route->permission,
                        1 + pixels / PIXELS_A_REQUEST, &request->error);
}

bool scope_check_body(const Request *request, double bytes, Error *error) {
    if (request->grant.kind == GRANT_SCOPED && bytes > SCOPED_BODY_BYTES)
        return error_set(error, ERROR_TOO_LARGE, "with a scoped token, a body may have %d bytes, not %.0f",
                         SCOPED_BODY_BYTES, bytes);
    return true;
}

bool scope_begin_export(Request *request) {
    if (!is_scoped(request))
        return true;

    request->counts_as_export = guests_begin_export(&request->http->guests, &request->grant, &request->error);
    return request->counts_as_export;
}

void scope_end_export(Request *request) {
    if (request->counts_as_export)
        guests_end_export(&request->http->guests, &request->grant);
    request->counts_as_export = false;
}
