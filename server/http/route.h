/* Routes. One is a row in the table of a file in routes/, beside its handler. Matching, /v1/info and the
 * OpenAPI document all follow from the rows. */
#pragma once

#include "engine/streams.h"
#include "http/grant.h"
#include "http/query.h"

#define SCENE_PATH "/v1/scenes/{scene}"
#define OBJECT_PATH SCENE_PATH "/objects/{object}"
#define ASSET_PATH SCENE_PATH "/assets/{name}"

#define RAW_BYTES "application/octet-stream"

typedef struct Request Request;

enum {
    ROUTE_PUBLIC = 1 << 0,        /* needs no token */
    ROUTE_JSON = 1 << 1,          /* the request's `json` is its body, or NULL if that is empty */
    ROUTE_BODY_OPTIONAL = 1 << 2, /* for the OpenAPI document */
    ROUTE_SLOW = 1 << 3,          /* always runs on a worker */
    ROUTE_SCENE = 1 << 4,         /* `live` is locked, and `scene` exists */
    ROUTE_CREATES = 1 << 5,       /* with ROUTE_SCENE: `scene` may be NULL */
    ROUTE_OBJECT = 1 << 6,        /* with ROUTE_SCENE: `object` exists */
    ROUTE_DELETES = 1 << 7, /* with ROUTE_SCENE: stops the scene's other requests rather than wait for them */
    ROUTE_CACHE_BUSTERS = 1 << 8, /* ignores the keys that pages add to defeat a cache */
    ROUTE_ANY_ORIGIN = 1 << 9,    /* with ROUTE_PUBLIC: any page may read it */
    ROUTE_SETS_FIELDS = 1 << 10,  /* a key of its query may be the path of a scene's field */

    /* A row with one of these stands for several routes. */
    ROUTE_EACH_FORMAT = 1 << 11, /* the ending of each picture format is added to its path */
    ROUTE_EACH_STREAM = 1 << 12, /* the name of each kind of stream is */
    ROUTE_EACH_OUTPUT = 1 << 13, /* the ending of each format is, those of clips too */
};

/* Returns false with `request->error` set. */
typedef bool Handler(Request *request);

typedef struct {
    const char *method;
    const char *path; /* {scene}, {object} and {name} each stand for one segment */
    Handler *handle;
    unsigned flags;
    const Field *query; /* from QUERY; NULL takes no keys */
    Handler *prepare;   /* slow work to do before the scene is locked; may be NULL */
    /* Judges a body over LIMIT_BODY_BYTES, from its headers and then as it arrives. NULL refuses them all. */
    bool (*check_large_body)(const Request *request, double bytes, Error *error);

    unsigned permission; /* the one MAY_ bit that opens it to a scoped token; 0 if none does */

    /* Which of the several it is. */
    const OutputFormat *format;
    const StreamKind *stream;

    /* For the OpenAPI document. Lists are separated by spaces. */
    const char *id, *summary;
    const char *body, *answer; /* the name of a schema in tools/openapi.py, or media types; NULL for none */
    const Field *body_fields;  /* the schema of that `body`, if tools/openapi.py has none */
    const char *statuses;      /* of success; NULL for 200 alone */
    const char *headers;       /* that a successful answer carries; one with ? after it, not always */
} Route;

/* Each ends with {0}. */
extern const Route object_routes[], buffer_routes[], touch_routes[], scene_routes[], frame_routes[],
    render_routes[], stream_routes[], socket_routes[], asset_routes[], snapshot_routes[], token_routes[],
    about_routes[], embed_routes[];

/* All of them, with a route for each format and stream. Ends with {0}. Thread-safe. */
const Route *routes_all(void);
