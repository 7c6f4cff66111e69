/* One request, from its first line to its answer. Only for files in http/.
 *
 * http.c admits it from its headers, and body.c receives its body. dispatch.c runs its route's handler, which
 * describes the answer with the reply_ functions, and reply.c sends that. One thread at a time works on a
 * request, apart from the callbacks in holds.c. */
#pragma once

#include <microhttpd.h>

#include "base/deadline.h"
#include "http/guests.h"
#include "http/http.h"
#include "http/route.h"

enum { MOST_REPLY_HEADERS = 6, HEADER_VALUE_SIZE = 200, ETAG_SIZE = 48 };
/* The longest body, or message, that a scoped token may send. */
enum { SCOPED_BODY_BYTES = 16384 };

/* A request younger than this is carried out whether or not its client is still there. */
#define YOUNG_SECONDS 0.25

typedef struct Peer Peer;
typedef struct Hub Hub;
typedef struct Socket Socket;

/* A request's place in the list of those that may take long. */
typedef struct Watch {
    bool listed;
    char scene_name[NAME_SIZE];
    int socket;
    atomic_bool scene_deleted; /* that is why its deadline was cancelled */

    /* Guarded by the list's mutex. */
    bool probed;
    struct Watch *next, **link; /* `link` is the pointer that leads here */
} Watch;

struct Http {
    Engine *engine;
    HttpOptions options;
    bool loopback;
    struct MHD_Daemon *daemon;
    Signer signer;
    Guests guests;
    Hub *hub; /* serves the WebSockets */

    atomic_bool stopping;
    atomic_int unfinished; /* requests that have reached their route and are not yet fully answered */
    atomic_int held;       /* those among them that another thread is working on */
    _Atomic int64_t receiving_bytes;
    _Atomic size_t largest_document; /* that has been given out, in bytes */

    pthread_mutex_t peers_mutex;
    Peer *peers;
    pthread_mutex_t watch_mutex;
    Watch *watched;
};

typedef struct {
    const char *name;
    char value[HEADER_VALUE_SIZE];
} ReplyHeader;

/* It owns whatever its pointers lead to, apart from the connection's strings, the route, `socket`,
 * `scene` and `object`. */
struct Request {
    Http *http;
    struct MHD_Connection *connection;
    double started;

    /* One that came as a message on a WebSocket has these, and no connection or headers. */
    Socket *socket;
    void (*finish)(Request *request); /* for whichever thread releases the last hold */

    /* Who asks. */
    Grant grant;
    bool claims_scope;     /* it came with a scoped token, sound or not */
    bool counts_as_export; /* among that token's */

    /* What was asked. */
    const char *method;
    const char *path; /* still percent-encoded */
    bool speaks_http_1_1;
    const Route *route;
    char scene_name[NAME_SIZE];
    char name[NAME_SIZE]; /* of an object, an asset, an example or a file */
    Query query;
    Buffer body;
    size_t reserved; /* its share of `receiving_bytes` */
    cJSON *json;

    /* What it works on. */
    Live *live;
    Scene *scene;   /* valid while `live` is locked */
    Object *object; /* the same */
    Asset *new_asset;
    Scene *new_scene;
    Socket *new_socket;
    View *view;
    SceneCopy copy;
    char scene_tag[ETAG_SIZE]; /* as the request found the scene; only for a conditional one */

    /* How far it has come. */
    Deadline deadline;
    double dispatched_at;
    Watch watch;
    bool dispatched;
    bool prepared;
    bool on_worker;
    bool wants_worker;
    bool scene_was_busy;     /* at the last try */
    Handler *after_unlock;   /* a handler sets this to finish its answer without holding up the scene */
    Handler *before_sending; /* a last look, once other threads have done their part */

    /* The answer. */
    unsigned status;
    const char *media_type;
    ReplyHeader headers[MOST_REPLY_HEADERS];
    size_t header_count;
    char etag[ETAG_SIZE];
    const char *cache_control;     /* static text; NULL for no-cache */
    bool outruns_etag;             /* it changes while its ETag stays, so it is never "not modified" */
    Buffer text;                   /* its body is this, */
    Frame *frame;                  /* or this, */
    struct MHD_Response *response; /* or this */
    bool endless;
    bool closes;
    Error error; /* if its kind is set, it is the answer instead */

    /* While there are holds, another thread has a part in the answer, and the connection is suspended. */
    pthread_mutex_t mutex;
    int holds;
    bool suspended;
    Error late_error; /* from the journal or the render queue */
    Job job;
    Receipt receipt;
    FrameWaiter waiter;
    ExportWaiter export_waiter;
    Export export; /* its file is `frame` */
};

#define REQUEST_OF(pointer, member) ((Request *)((char *)(pointer)-offsetof(Request, member)))

/* request.c */
/* NULL when out of memory. */
Request *request_create(Http *http, struct MHD_Connection *connection, const char *method, const char *path);
void request_destroy(Request *request);
/* NULL if it is absent. */
const char *request_header(const Request *request, const char *name);
bool request_method_is(const Request *request, const char *method);
bool request_failed(const Request *request);
/* For work that fails without an error of its own: it was stopped, or else memory is out. Returns false. */
bool request_refuse_unfinished(Request *request);

/* match.c */
/* Sets `route` and the names. For OPTIONS on a known path, it succeeds with no route. */
bool route_match(Request *request);
/* Undoes %XX into `out`, and returns that text. A NUL becomes '?', so that it cannot cut the text short. */
const char *url_decode(const char *text, size_t length, Buffer *out);

/* query.c */
bool query_read(Request *request);
/* Blames the request's error on its query. Returns false. */
bool query_refuse(Request *request);

/* access.c */
/* Sets `grant`, and refuses what the Host, the Origin or the token rules out. `route` is set, or NULL. */
bool access_check(Request *request);
void access_add_headers(const Request *request, struct MHD_Response *response);

/* scope.c */
/* `route` may be NULL. */
bool scope_allows(const Grant *grant, const char *method, const Route *route);
bool scope_check_route(Request *request);
/* Once the query is read: a scoped token's scene, sizes and rate. The request then counts against that rate.
 */
bool scope_check_query(Request *request);
bool scope_check_body(const Request *request, double bytes, Error *error);
/* Around the making of an export. The second is harmless when repeated, or alone. */
bool scope_begin_export(Request *request);
void scope_end_export(Request *request);

/* body.c */
/* Checks Content-Length against the limit. */
bool body_check_length(const Request *request, Error *error);
/* After a failure, which is left in the request, the rest of the body is dropped. */
void body_receive(Request *request, const char *data, size_t size);
/* Counts the body as `bytes` long among all that are pending. */
bool body_reserve(Request *request, size_t bytes);
bool body_parse_json(Request *request);
/* Fails unless there is `json`. */
bool body_require_json(Request *request);
/* Adds to the error of a body that could not be read what may have spoilt it. Returns false. */
bool body_explain_refusal(Request *request);
void body_free(Request *request);

/* unpack.c */
bool body_is_packed(const Request *request);
/* Replaces a compressed body, or a form, with its content. */
bool body_unpack(Request *request);

/* conditions.c */
/* The locked scene's ETag. It changes with every request that changes the scene, but not as a clock runs. */
void conditions_scene_tag(const Request *request, char tag[ETAG_SIZE]);
/* Before the handler, with the scene locked: refuses a change whose conditions do not hold. */
bool conditions_check_scene(Request *request);
/* After it: turns the answer to a read into 304 or 412, if its conditions say so. */
bool conditions_check_answer(Request *request);
/* Finds a tag in If-None-Match that begins with `start`. */
bool conditions_find_known(const Request *request, const char *start, char tag[ETAG_SIZE]);

/* dispatch.c */
/* Runs the route, here or on a worker. Returns false if the connection was suspended. */
bool request_dispatch(Request *request);
/* For a request with `finish`: runs the route on a worker, unless it has failed already. */
void request_dispatch_apart(Request *request);
/* For a handler to return: it is called again, on a worker. */
bool request_move_to_worker(Request *request);
/* True on an HTTP thread if the locked scene is too large to copy or print there. */
bool request_scene_needs_worker(const Request *request);

/* watch.c */
/* Both are harmless when repeated. The request must be removed before its socket is closed. */
void watch_add(Request *request);
void watch_remove(Request *request);
/* Cancels a scene's requests, apart from those whose route has any of `spared_flags`. */
void watch_cancel_scene(Http *http, const char *scene_name, unsigned spared_flags);
/* Cancels the requests whose clients have left. */
void watch_sweep(Http *http);

/* holds.c */
void request_hold(Request *request);
/* Once the last hold is gone, the request may be freed at any moment. */
void request_release(Request *request);
/* The HTTP thread's release. If other holds remain, suspends the connection and returns false. */
bool request_release_or_suspend(Request *request);
/* Makes visible all that the threads which held it have written. */
void request_synchronize(Request *request);
/* As the engine_ functions of the same names. The answer waits until the change is safe. Once it is made,
 * the rest of the handler is never stopped. */
bool request_set_scene(Request *request, Scene *scene);
bool request_apply(Request *request, const cJSON *commands, CommandResults *results);
bool request_step(Request *request, double ticks);
/* The answer waits for a frame of the locked scene, or of a view, which is taken even on failure. */
bool request_order_frame(Request *request, const FrameSpec *spec);
bool request_order_view(Request *request, View *view, const FrameSpec *spec);

/* reply.c. Those that return a bool are for a handler to return. */
void reply_header(Request *request, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void reply_tick_header(Request *request, uint64_t tick);
/* 201, with the Location of the scene; or of the request's `name` in its `collection`, such as "objects". */
void reply_created(Request *request, const char *collection);
/* Both take `json`, and fail if it is NULL. The first is laid out for people; the second is one line. */
bool reply_document(Request *request, cJSON *json);
bool reply_json(Request *request, cJSON *json);
bool reply_bytes(Request *request, const char *media_type, const void *data, size_t size);
/* For HEAD and 304: the answer stands for a body of `size` bytes, or MHD_SIZE_UNKNOWN, that is not made. */
bool reply_without_body(Request *request, uint64_t size);
enum MHD_Result reply_send(Request *request);
/* The parts of that which a WebSocket shares. The first gives the request its final error and status. */
void reply_settle(Request *request);
void reply_record(const Request *request);
unsigned reply_status_of(const Error *error);
/* Adds `status`, `title`, `detail` and any `pointer`. */
void reply_describe_problem(const Error *error, cJSON *json);

/* peers.c: open connections, and how long each may take. */
void peers_notify(void *http, struct MHD_Connection *connection, void **peer,
                  enum MHD_ConnectionNotificationCode code);
bool peer_check_limit(Request *request);
/* The connection is closed if it has not moved on within `seconds`, which may be infinite. */
void peer_allow(struct MHD_Connection *connection, double seconds);
int peer_socket(struct MHD_Connection *connection);
/* For a connection with nothing to send. `*probed` starts false, and is kept from one call to the next. */
bool peer_has_left(int socket, bool *probed);
/* Hangs up on those whose time is over. */
void peers_sweep(Http *http);

/* socket/hub.c */
Hub *hub_create(Error *error);
/* Once the server is `stopping`: waits until every socket has closed. Later ones are hung up on. */
void hub_stop(Hub *hub);
void hub_destroy(Hub *hub);

/* socket/socket.c */
/* Takes NULL. */
void socket_destroy(Socket *socket);

/* routes/scenes.c */
/* The scene that the body, or `?example=`, gives; or NULL. `kept` is as in SceneOrigin. */
Scene *scenes_read_body(Request *request, const AssetSet *kept);
/* Takes `scene`, puts it in place of the locked one, and answers with its document. */
bool scenes_replace(Request *request, Scene *scene);

/* routes/frames.c */
/* The picture that the route's format and the query ask for. */
bool frames_read_spec(Request *request, FrameSpec *spec);
/* Answers with a scene that is not live, at the query's `time`. Takes the scene; NULL is a failure. */
bool frames_draw_once(Request *request, Scene *scene, const FrameSpec *spec);
