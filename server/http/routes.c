/* Joins the tables in routes/ into one, and describes it. */
#include <assert.h>
#include <ctype.h>
#include <pthread.h>
#include <stdio.h>

#include "http/http.h"
#include "http/route.h"

enum { MOST_ROUTES = 128, PATH_SIZE = 64, ID_SIZE = 32 };

/* The most frequent requests come first, since matching goes from the top. */
static const Route *const tables[] = {
    object_routes, buffer_routes, touch_routes,    scene_routes, frame_routes, render_routes, stream_routes,
    socket_routes, asset_routes,  snapshot_routes, token_routes, about_routes, embed_routes};

/* Written once, then only read. */
static struct {
    Route routes[MOST_ROUTES + 1];
    char paths[MOST_ROUTES][PATH_SIZE];
    char ids[MOST_ROUTES][ID_SIZE];
    size_t count;
} all;

/* Adds a copy of `row`, with an ending on its path and, capitalised, one on its id. */
static Route *add_route(const Route *row, const char *path_ending, const char *id_ending) {
    assert(all.count < MOST_ROUTES);
    size_t index = all.count;
    all.count++;

    char capitalised[ID_SIZE];
    text_copy(capitalised, sizeof capitalised, id_ending);
    capitalised[0] = (char)toupper((unsigned char)capitalised[0]);
    snprintf(all.paths[index], PATH_SIZE, "%s%s", row->path, path_ending);
    snprintf(all.ids[index], ID_SIZE, "%s%s", row->id, capitalised);

    Route *route = &all.routes[index];
    *route = *row;
    route->path = all.paths[index];
    route->id = all.ids[index];
    return route;
}

static void add_each_format(const Route *row) {
    for (size_t i = 0; output_formats[i]; i++) {
        const OutputFormat *format = output_formats[i];
        if (!format->encode && !(row->flags & ROUTE_EACH_OUTPUT))
            continue;

        Route *route = add_route(row, format->name, format->name);
        route->format = format;
        route->answer = format->media_type;
    }
}

static const Field picture_stream_keys[] = {MOVING_KEYS, {0}};
static const Field other_stream_keys[] = {KEY_FPS, {0}};

static void add_each_stream(const Route *row) {
    for (size_t i = 0; stream_kinds[i]; i++) {
        const StreamKind *kind = stream_kinds[i];

        Route *route = add_route(row, kind->name, kind->title);
        route->stream = kind;
        route->format = kind->format;
        route->query = kind->format ? picture_stream_keys : other_stream_keys;
        route->summary = kind->summary;
        route->answer = kind->media_type;
    }
}

static void join_tables(void) {
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const Route *row = tables[i]; row->path; row++) {
            if (row->flags & (ROUTE_EACH_FORMAT | ROUTE_EACH_OUTPUT))
                add_each_format(row);
            else if (row->flags & ROUTE_EACH_STREAM)
                add_each_stream(row);
            else
                add_route(row, "", "");
        }
    }
}

const Route *routes_all(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, join_tables);
    return all.routes;
}

static void add_text_if_any(cJSON *json, const char *key, const char *text) {
    if (text)
        cJSON_AddStringToObject(json, key, text);
}

static cJSON *describe_route(const Route *route) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "method", route->method);
    cJSON_AddStringToObject(json, "path", route->path);
    cJSON_AddStringToObject(json, "id", route->id);
    cJSON_AddStringToObject(json, "summary", route->summary);
    cJSON_AddBoolToObject(json, "public", (route->flags & ROUTE_PUBLIC) != 0);
    if (route->permission)
        cJSON_AddStringToObject(json, "permission", permission_names[__builtin_ctz(route->permission)]);

    if (route->query)
        json_add(json, "query", fields_schema(route->query));
    cJSON_AddBoolToObject(json, "sets_fields", (route->flags & ROUTE_SETS_FIELDS) != 0);
    add_text_if_any(json, "body", route->body);
    if (route->body_fields)
        json_add(json, "body_schema", fields_schema(route->body_fields));
    cJSON_AddBoolToObject(json, "body_optional", (route->flags & ROUTE_BODY_OPTIONAL) != 0);

    cJSON_AddStringToObject(json, "statuses", route->statuses ? route->statuses : "200");
    add_text_if_any(json, "answer", route->answer);
    add_text_if_any(json, "headers", route->headers);
    return json;
}

cJSON *http_describe_routes(void) {
    cJSON *list = cJSON_CreateArray();
    for (const Route *route = routes_all(); route->path; route++)
        json_push(list, describe_route(route));
    return list;
}
