/* A channel, between its viewers (streams.c) and the pump that feeds it (pump.c). Lock order: a scene's lock,
 * then the streams' mutex. */
#pragma once

#include "engine/backlog.h"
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
    bool opened_by_guest;
    Channel *next;

    /* These belong to whoever looks at the scene: the pump, or a worker while `on_worker`. A beat is one of
     * the channel's `fps` in a second, counted on the system's clock. */
    SceneStamp ordered_stamp; /* of the last message ordered; zero if that has to be ordered again */
    uint64_t ordered_number;
    int64_t ordered_beat;
    double changed_at;   /* when a message was last ordered for a change */
    double look_at;      /* when the scene is next looked at */
    bool wants_message;  /* at this look */
    bool wants_key_now;  /* at this look, without waiting for a beat */
    bool scene_is_busy;  /* it was locked at the last look */
    bool orders_quickly; /* the last order took little enough time for the pump's thread */
    Job look;
    Deadline look_deadline;

    /* Guarded by the mutex. */
    Viewer *viewers;
    Frame *newest;
    uint64_t newest_number;
    uint64_t version; /* counts messages and their repeats */
    double repeat_at;
    Backlog backlog;       /* of a chained kind */
    bool wants_key;        /* a viewer waits for one */
    double key_allowed_at; /* so that viewers who come and go cannot make every frame one */
    bool held_back;        /* no message was wanted at the last look */
    bool look_again;       /* since one may be wanted now */
    Delivery *deliveries;  /* under way, the newest first */
    int under_way;
    bool on_worker;
    bool lost_one; /* a message could not be made for now */
    bool ended;
    Frame *cause; /* of its end, if it failed */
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
/* Makes the pump go over the channels again. Needs the mutex. */
void pump_poke(Streams *streams);
/* For when a viewer has become ready, or a message is no longer under way. Needs the mutex. */
void pump_offer_room(Channel *channel);

/* Needs no lock. */
bool channel_scene_exists(const Channel *channel);

/* For these two the scene is locked, and the mutex is not held. */
bool channel_scene_has_changed(const Channel *channel);
/* Has a message of the scene made, which stands for `time`. */
void channel_order_message(Channel *channel, double time);

/* These need the mutex. */
/* Has the newest message repeated, unless another comes first. */
void channel_repeat_soon(Channel *channel);
/* Repeats it, if that is due. With none yet, that only wakes the viewers, to see if they are still there. */
void channel_repeat(Channel *channel, double now);
/* Whether a viewer waits for a key frame, and one may be made. */
bool channel_key_is_due(const Channel *channel, double now);
/* Stops the making of its messages. `why` is as for deadline_cancel. */
void channel_cancel_messages(Channel *channel, const char *why);
void channel_end(Channel *channel);
