/* What streams.c, which serves viewers, shares with pump.c, which feeds their channels. Lock order: a scene's
 * lock, then the streams' mutex. */
#pragma once

#include "engine/streams.h"
#include "engine/threads.h"

/* Tells one state of a live scene from every other. */
typedef struct {
    uint64_t revision, tick;
} SceneStamp;

struct Channel {
    Streams *streams;
    StreamSource source;
    uint64_t deletions; /* of the scene's name, when the channel opened */
    Channel *next;

    /* The pump's own. A beat is one of the channel's `fps` in a second, counted on the system's clock. */
    SceneStamp ordered_stamp; /* of the last message ordered; zero if that has to be ordered again */
    uint64_t ordered_number;
    int64_t ordered_beat;
    double look_at; /* when the scene is next looked at */

    /* Guarded by the mutex. */
    Viewer *viewers;
    Frame *newest;
    uint64_t newest_number;
    uint64_t version; /* counts messages and their repeats */
    double repeat_at;
    int under_way;
    bool lost_one; /* a message could not be made */
    bool ended;
};

struct Streams {
    RenderQueue *render_queue;
    Workers *workers;
    Thread pump;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t changed;
    Channel *channels; /* others add only at the front, and only the pump removes */
    bool poked;
    bool ending;
    bool stopping;
};

/* The pump's thread. */
void pump_run(void *streams);

/* These need the mutex. */
/* Makes the pump go over the channels again. */
void pump_poke(Streams *streams);
/* Has the newest message repeated, unless another comes first. */
void channel_repeat_soon(Channel *channel);
void channel_end(Channel *channel);
