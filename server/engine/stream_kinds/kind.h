/* Kinds of stream. A kind says how a message is made from a scene, and how it is wrapped for the wire. It is
 * one file in this folder and one row of `stream_kinds`; its route and its OpenAPI entry follow from that. */
#pragma once

#include <string.h>

#include "engine/render_queue.h"
#include "engine/workers.h"

typedef struct StreamKind StreamKind;
typedef struct Channel Channel;

/* What a viewer asks for. */
typedef struct {
    const StreamKind *kind;
    FrameSpec frame; /* zero for a kind without pictures */
    double fps;
} StreamSpec;

/* What a kind sees of a channel. */
typedef struct {
    Live *live;
    StreamSpec spec;
    RenderQueue *render_queue;
    Workers *workers;
    void *state; /* the kind's own, such as an encoder */
} StreamSource;

/* One message on its way to a channel. */
typedef struct Delivery {
    StreamSource *source;
    Deadline deadline; /* also cancelled when nobody is left to send the message to */

    /* For a chained kind. */
    double time;            /* that the message stands for, on the clock of system_now. It always rises */
    bool scene_has_changed; /* since the delivery before */
    bool wants_key;         /* set when its turn comes */

    /* The kind's own, to make the message with. Both are given the deadline. */
    FrameWaiter waiter;
    Job job;
    void *data;

    /* The channel's own. */
    Channel *channel;
    uint64_t number;
    bool awaits_turn;
    struct Delivery *next;
} Delivery;

#define DELIVERY_OF(pointer, member) ((Delivery *)((char *)(pointer)-offsetof(Delivery, member)))

/* Hands over the message, which it takes; or NULL and the error. After ERROR_BUSY another message is tried,
 * and any other error ends the stream. With neither, there was nothing to send. Frees the delivery. For any
 * thread. */
void delivery_finish(Delivery *delivery, Frame *message, const Error *error);
/* Has a worker run its `job`, once all the deliveries that were ordered before it have finished. A chained
 * kind makes every message in that way. For any thread. */
void delivery_run_in_turn(Delivery *delivery);

typedef enum {
    VIEWER_ASLEEP, /* its `sleep` was called, and its `wake` will be */
    VIEWER_FIRST,  /* a message that may be from before the viewer joined */
    VIEWER_NEXT,
    VIEWER_AGAIN, /* the same message as last time: the scene is still, and the connection needs exercise */
    VIEWER_ENDED,
} ViewerNews;

/* Borrowed bytes. */
typedef struct {
    const uint8_t *data;
    size_t size;
} Piece;

static inline Piece piece_of_frame(const Frame *frame) {
    return (Piece){frame->bytes.data, frame->bytes.size};
}

static inline Piece piece_of_text(const char *text) {
    return (Piece){(const uint8_t *)text, strlen(text)};
}

/* What one viewer of a video has been sent so far. Times are on VIDEO_CLOCK. */
typedef struct {
    uint32_t frames;
    uint64_t origin; /* the time of the first */
    uint64_t end;    /* of the last, counted from there */

    /* For a player that reads whole blocks: how much of the last has been sent, and since what time. */
    size_t block_bytes;
    uint64_t block_start;
} VideoProgress;

/* The <video> elements that need a video wrapped in a way of their own. */
typedef enum { PLAYER_ANY, PLAYER_CHROMIUM, PLAYER_FIREFOX } Player;

enum { PACKET_PIECES = 5, PACKET_SCRATCH_BYTES = 128 };

/* What one viewer is sent for one message: pieces of the message, of constants, or of `scratch`. A viewer
 * keeps one packet for all its messages. */
typedef struct {
    Piece pieces[PACKET_PIECES];
    char scratch[PACKET_SCRATCH_BYTES];

    Player player;
    VideoProgress progress;
} Packet;

struct StreamKind {
    const char *name;  /* the last segment of its route */
    const char *title; /* one word, for its OpenAPI operation */
    const char *summary;
    const char *media_type;
    const OutputFormat *format; /* that its pictures are ordered in; NULL if it has none */
    int most_under_way;         /* messages that may be in the making at once */
    /* Each message needs the one before, back to a key frame. So viewers get them all, in order, starting at
     * a key frame, and never VIEWER_AGAIN. Messages are ordered for a still scene too. */
    bool chained;

    /* Refuses a locked scene whose messages would be over a limit. May be NULL. */
    bool (*check)(Scene *scene, const StreamSpec *spec, Error *error);
    /* Set up and free a channel's `state`, with the scene locked. Either may be NULL. */
    bool (*open)(StreamSource *source, Error *error);
    void (*close)(StreamSource *source);
    /* Begins a message of the locked scene, and leaves slow work to other threads. Unless it fails,
     * delivery_finish is called, at once or later. */
    bool (*order)(Delivery *delivery, Error *error);

    /* The wrappers are given a packet with no pieces left. */
    const char *opening; /* sent before the first message */
    void (*wrap)(const StreamKind *kind, const Frame *message, ViewerNews news, Packet *packet);
    /* `cause` is one line of JSON, {"detail": ...}, if the stream failed; else NULL. */
    void (*wrap_end)(const Frame *cause, Packet *packet);
};

extern const StreamKind mjpeg_stream, mpng_stream, mp4_stream, event_stream;
/* Those that have a route. Ends with NULL. */
extern const StreamKind *const stream_kinds[];
