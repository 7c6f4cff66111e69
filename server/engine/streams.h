/* Streams of any kind. Viewers that want the same thing share a channel, which holds only its newest message:
 * a slow viewer skips to that, and holds up nobody. A channel of a chained kind holds the last second's, and
 * a viewer that falls behind those skips to a new key frame. Thread-safe. */
#pragma once

#include "engine/stream_kinds/kind.h"

typedef struct Streams Streams;

/* Belongs to the caller, from streams_join to streams_leave. */
typedef struct Viewer {
    /* Both are called under one mutex, and strictly in turn. */
    void (*sleep)(struct Viewer *viewer);
    void (*wake)(struct Viewer *viewer);
    bool is_guest; /* anyone might be it, so such viewers may open only a few channels of a scene */

    /* The rest belongs to the streams. */
    Channel *channel;
    struct Viewer *next, **link; /* `link` is the pointer that leads here */
    uint64_t seen_version;       /* of the channel; 0 before its first message */
    uint64_t seen_number;        /* of the last message it was given */
    uint64_t key_from;           /* while it awaits a key frame, the first number that will do; else 0 */
    bool asleep;
} Viewer;

Streams *streams_create(RenderQueue *render_queue, Workers *workers, Error *error);
/* Ends every stream, and refuses new ones. */
void streams_end(Streams *streams);
/* All viewers must have left. Waits for the messages under way. */
void streams_destroy(Streams *streams);

/* True if viewers of the two would share a channel. */
bool stream_specs_equal(const StreamSpec *a, const StreamSpec *b);

/* The scene must be locked. */
bool streams_join(Streams *streams, Live *live, const StreamSpec *spec, Viewer *viewer, Error *error);
void streams_leave(Streams *streams, Viewer *viewer);
/* For FIRST, NEXT and AGAIN, `*message` is a new reference. For ENDED it is one to the cause, or NULL. */
ViewerNews streams_next(Streams *streams, Viewer *viewer, Frame **message);

/* These two are for a chained kind. For any other they do nothing, and give 0. */
/* Drops the messages that the viewer has yet to take, if there are any: its next is then a key frame. */
void streams_skip(Streams *streams, Viewer *viewer);
/* The age in seconds of the oldest message that it has yet to take. 0 if there is none. */
double streams_lag(Streams *streams, const Viewer *viewer);
