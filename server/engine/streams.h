/* Streams of frames or events. Viewers that want the same thing share a channel, which holds only its newest
 * message: a slow viewer skips to that, and holds up nobody. Thread-safe. */
#pragma once

#include "engine/render_queue.h"
#include "engine/workers.h"

typedef struct Streams Streams;
typedef struct Channel Channel;

typedef struct {
    bool events;
    FrameSpec frame; /* zero for events */
    double fps;
} StreamSpec;

/* Belongs to the caller, from streams_join to streams_leave. */
typedef struct Viewer {
    /* Both are called under one mutex, and strictly in turn. */
    void (*sleep)(struct Viewer *viewer);
    void (*wake)(struct Viewer *viewer);

    Channel *channel; /* the rest belongs to the streams */
    struct Viewer *next, **link;
    uint64_t seen, seen_message;
    bool asleep;
} Viewer;

typedef enum {
    VIEWER_ASLEEP, /* `sleep` was called, and `wake` will be */
    VIEWER_FIRST,  /* a message that may be from before the viewer joined */
    VIEWER_NEXT,
    VIEWER_AGAIN, /* the same message as last time: the scene is still, and the connection needs exercise */
    VIEWER_ENDED,
} ViewerNews;

Streams *streams_create(RenderQueue *render_queue, Workers *workers, Error *error);
/* Ends every stream, and refuses new ones. */
void streams_end(Streams *streams);
/* All viewers must have left. Waits for the messages under way. */
void streams_destroy(Streams *streams);

/* The scene must be locked. */
bool streams_join(Streams *streams, Live *live, const StreamSpec *spec, Viewer *viewer, Error *error);
void streams_leave(Streams *streams, Viewer *viewer);
/* For FIRST, NEXT and AGAIN, `*message` is a new reference. */
ViewerNews streams_next(Streams *streams, Viewer *viewer, Frame **message);
