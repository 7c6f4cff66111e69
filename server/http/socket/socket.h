/* One WebSocket. Only for the files in this folder and routes/socket.c; docs/socket.md has the protocol.
 *
 * hub.c gives every socket its turns, all on one thread, which never waits for a scene. In a turn (socket.c),
 * inbox.c reads messages, errands.c has workers carry them out as requests, and sending.c passes on what the
 * channels that feeds.c has joined have made, as fast as link.c allows. */
#pragma once

#include "http/request.h"
#include "http/socket/envelope.h"
#include "http/socket/link.h"
#include "http/socket/outbox.h"
#include "http/socket/reader.h"

/* The most that the hub's thread parses. */
enum { SMALL_MESSAGE_BYTES = 16384 };

typedef enum { FEED_PICTURES, FEED_STATE, FEED_BUFFERS, FEED_COUNT } FeedId;
typedef struct Feed Feed;

/* A message that has been received whole. */
typedef struct Incoming {
    size_t size;
    Buffer text; /* until it is parsed */
    bool opened; /* it has its envelope, or its error */
    Envelope envelope;
    Error error;
    struct Incoming *next;
} Incoming;

typedef enum {
    SOCKET_OPEN,
    SOCKET_DRAINING,  /* no more is read, but what was is carried out */
    SOCKET_ENDING,    /* it waits only for the errand under way */
    SOCKET_LINGERING, /* it has said all, and gives the client a moment to read that */
} SocketPhase;

/* Times are those of system_now. */
struct Socket {
    Http *http;
    Live *live;
    uint64_t deletions; /* of the scene's name, when the socket opened */
    Grant grant;
    Query settings;

    /* The connection. */
    struct MHD_UpgradeResponseHandle *handle;
    int descriptor;
    Buffer early; /* bytes that came with the handshake */
    size_t early_used;
    bool readable;
    bool at_end;     /* of the client's bytes */
    bool shut;       /* for writing */
    double left_at;  /* when the client hung up; else infinite */
    double heard_at; /* the last sign of life */
    double pinged_at;

    SocketPhase phase;
    Error cause; /* of its end; none if the client chose that */
    uint16_t close_code;
    double linger_from;

    /* In. */
    SocketReader reader;
    double message_began_at;
    Incoming *first, *last;
    size_t incoming_count, incoming_bytes;
    size_t reserved; /* its share of the server's `receiving_bytes` */

    /* The request under way: for the first message, unless it resizes the pictures. */
    Request *errand;
    bool errand_resizes;

    /* Out. */
    Outbox outbox;
    Link link;
    uint64_t seq; /* the last that was sent */
    Feed *feeds[FEED_COUNT];
    size_t next_feed;

    /* These belong to the errand while there is one. */
    int next_halvings;
    bool has_next_feeds;
    Feed *next_feeds[FEED_COUNT]; /* each new, one of `feeds`, or NULL */

    /* The hub's own. */
    Socket *next, **link_to; /* `link_to` is the pointer that leads here */
    Socket *next_ready;
    bool is_ready, errand_done; /* guarded by its mutex */
};

/* hub.c. These two are for any thread. */
/* Takes the socket, whose connection has been upgraded. */
void hub_adopt(Socket *socket);
/* Has the socket given a turn. */
void hub_wake(Socket *socket);
/* For an errand's `finish`. */
void hub_finish_errand(Request *request);

/* socket.c */
/* For the handshake's request, whose scene is locked. NULL with the request's error. */
Socket *socket_create(Request *request, const StreamSpec specs[FEED_COUNT]);
typedef enum { TURN_WAITS, TURN_HAS_MORE, TURN_WAS_LAST } TurnResult;
TurnResult socket_take_turn(Socket *socket, bool errand_done);
/* Begin to close it: after the messages that have come, or at once. `cause` may be NULL, and a `close_code`
 * of 0 follows from it. */
void socket_drain(Socket *socket, const Error *cause, uint16_t close_code);
void socket_end(Socket *socket, const Error *cause);
/* Takes `json`. Returns its size in bytes. */
size_t socket_send_json(Socket *socket, cJSON *json);
/* A new message, with a copy of `id`, which may be NULL. */
cJSON *socket_message(const char *type, const cJSON *id);
void socket_send_problem(Socket *socket, const char *type, const cJSON *id, const Error *error);

/* inbox.c */
bool inbox_open(Socket *socket, size_t most_bytes);
/* Both read a bounded amount, and return true if there may be more. The second throws it away. */
bool inbox_read(Socket *socket, double now);
bool inbox_discard(Socket *socket);
/* Takes `json`, which is NULL if the message's error is set. */
void inbox_open_message(Incoming *message, cJSON *json);
void inbox_acknowledge(Socket *socket, const Envelope *envelope, double now);
void inbox_remove_first(Socket *socket);
void inbox_close(Socket *socket);

/* errands.c */
/* Starts the next, if there is one and none is under way. */
void errands_start(Socket *socket, double now);
void errands_finish(Socket *socket, double now);
/* The verbs that the socket's token allows. */
cJSON *errands_allowed(const Socket *socket);

/* feeds.c */
/* These two are for any thread, with the request's scene locked. A feed that its query does not ask for has
 * no kind. The second sets `next_feeds`. */
bool feeds_read_specs(Request *request, StreamSpec specs[FEED_COUNT]);
bool feeds_prepare(Request *request, Socket *socket, const StreamSpec specs[FEED_COUNT]);
/* Puts `next_feeds`, if there are any, in the place of `feeds`. */
void feeds_commit(Socket *socket);
void feeds_leave(Socket *socket);
/* True, with how often their sides should be halved, if the pictures should change size. */
bool feeds_want_resize(const Socket *socket, int *halvings);
/* There was no room for that, so for a while they go on as they are. */
void feeds_put_off_resize(Socket *socket, double now);

/* sending.c */
/* True if it did something, and so may have more to do. */
bool feeds_send(Socket *socket, double now);

/* routes/socket.c */
extern const Field socket_keys[];
/* The values of those keys alone. The copy owns nothing. */
Query socket_settings_of(const Query *query);
/* The kind of stream that the settings' pictures come from, or NULL. */
const StreamKind *socket_picture_kind(const Query *settings);
const char *socket_format_name(const Query *settings);
