/* One request, from its first line to its answer, and the table of routes. Only for files in http/. */
#pragma once

#include <microhttpd.h>

#include "http/http.h"

typedef struct Request Request;
typedef struct Peer Peer;

struct Http {
    Engine *engine;
    HttpOptions options;
    bool loopback;
    struct MHD_Daemon *daemon;
    atomic_bool stopping;
    atomic_int unfinished; /* requests that have reached their route and are not yet fully answered */
    atomic_int held;       /* those among them that another thread is working on */
    _Atomic int64_t receiving_bytes;
    pthread_mutex_t peers_mutex;
    Peer *peers;
};

enum {
    ROUTE_PUBLIC = 1 << 0,  /* needs no token */
    ROUTE_JSON = 1 << 1,    /* `json` is the body, or NULL if that is empty */
    ROUTE_SLOW = 1 << 2,    /* always runs on a worker */
    ROUTE_SCENE = 1 << 3,   /* `live` is locked, and `scene` exists */
    ROUTE_CREATES = 1 << 4, /* with ROUTE_SCENE: `scene` may be NULL */
    ROUTE_OBJECT = 1 << 5,  /* with ROUTE_SCENE: `object` exists */
};

/* Returns false with `request->error` set. */
typedef bool Handler(Request *request);

typedef struct {
    const char *method, *path; /* in the path, {name} stands for one segment */
    Handler *handle;
    unsigned flags;
    const Field *query; /* NULL takes no keys */
    Handler *prepare;   /* slow work to do before the scene is locked */
} Route;

/* The values of every query key there is. Each route reads those in its own table. */
typedef struct {
    double width, height, quality, samples, fps, time, x, y, limit;
    char example[NAME_SIZE], after[NAME_SIZE], name[NAME_SIZE];
    int assets;
} Query;

struct Request {
    Http *http;
    struct MHD_Connection *connection;
    const char *method, *path; /* the path is still percent-encoded */
    double started;

    const Route *route;
    char scene_name[NAME_SIZE],
        name[NAME_SIZE]; /* `name` is an object's, an asset's, an example's or a file's */
    Query query;
    Buffer body;
    size_t received;
    cJSON *json;
    Live *live;
    Scene *scene;
    Object *object;
    Asset *asset;          /* from `prepare`; freed with the request */
    Scene *made;           /* the same */
    View *view;            /* the same */
    Handler *after_unlock; /* a handler sets this to finish its answer without holding up the scene */
    bool prepared, dispatched, on_worker;
    bool wants_worker; /* a handler sets this, and returns true, to be called again on a worker */

    unsigned status;
    const char *media_type;
    Buffer text;                   /* the answer is this, */
    Frame *frame;                  /* or this, */
    struct MHD_Response *response; /* or this */
    Handler *before_sending;       /* a last look, once other threads have done their part */
    bool endless, closes;
    struct {
        const char *name;
        char value[200];
    } headers[6];
    size_t header_count;
    Error error; /* if its kind is set, it is the answer instead */

    /* While there are holds, another thread has a part in the answer, and the connection is suspended. */
    pthread_mutex_t mutex;
    int holds;
    bool suspended;
    Error late_error; /* from the journal or the render queue */
    Job job;
    Receipt receipt;
    FrameWaiter waiter;
};

#define REQUEST_OF(pointer, member) ((Request *)((char *)(pointer)-offsetof(Request, member)))

/* routes.c. Ends with {0}. */
extern const Route routes[];
/* Finds the route, reads the names in the path, and reads the query. */
bool route_match(Request *request);
bool route_read_query(Request *request);

/* access.c */
bool access_check_origin(Request *request);
bool access_check_token(Request *request);
void access_add_headers(const Request *request, struct MHD_Response *response);

/* dispatch.c */
void request_init(Request *request);
/* Runs the route, here or on a worker. Returns false if the connection was suspended. */
bool request_dispatch(Request *request);
void request_free(Request *request);
/* Each holds the request until it is called back. If the call it was meant for fails, pass that result to
 * request_unless, which lets go again. */
Receipt *request_receipt(Request *request);
FrameWaiter *request_waiter(Request *request);
bool request_unless(Request *request, bool succeeded);

/* reply.c. Those that return a bool return true, for `return reply_...`. */
const char *request_header(const Request *request, const char *name);
void reply_header(Request *request, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void reply_tick_header(Request *request, uint64_t tick);
/* Takes `json`. The first is laid out for people; the second is one line. */
bool reply_document(Request *request, cJSON *json);
bool reply_json(Request *request, cJSON *json);
bool reply_bytes(Request *request, const char *media_type, const void *data, size_t size);
enum MHD_Result reply_send(Request *request);

/* peers.c: open connections, and how long each may take. */
void peers_notify(void *http, struct MHD_Connection *connection, void **peer,
                  enum MHD_ConnectionNotificationCode code);
bool peer_check_limit(Request *request);
/* The connection is closed if it has not moved on within `seconds`, which may be infinite. */
void peer_allow(struct MHD_Connection *connection, double seconds);

/* Handlers, by file. */
Handler scenes_list, scenes_name, scenes_post, scenes_put, scenes_get, scenes_patch, scenes_delete,
    scenes_step;
Handler objects_get, objects_put, objects_patch, objects_delete, objects_impact, objects_transform,
    objects_reset, objects_commands;
Handler buffers_displacement, buffers_sample, buffers_mesh;
Handler files_decode_asset, files_put_asset, files_get_asset, files_delete_asset, files_get_snapshot,
    files_decode_snapshot, files_put_snapshot;
Handler frames_get, frames_render, frames_example, frames_ready;
Handler streams_mjpeg, streams_events;
Handler about_health, about_info, about_metrics, about_examples, about_example, about_file;

/* Shared by handlers. */
/* The locked scene's ETag. It changes with every request that changes the scene, but not as a clock runs. */
void request_scene_tag(const Request *request, char tag[48]);
/* True, with `wants_worker` set, if the scene is too large to copy or print on an HTTP thread. */
bool request_defers_large_scene(Request *request);
bool request_needs_body(Request *request);
/* The scene that the body, or `?example=`, gives. */
Scene *request_read_scene(Request *request, const AssetSet *kept);
/* Puts `scene` in place of the locked one and answers with its document. A NULL scene is a failure. */
bool request_set_scene(Request *request, Scene *scene);
bool request_frame_spec(Request *request, FrameSpec *spec);
