/* The pump: one thread that orders each channel's messages, in time with its scene. It waits for no scene,
 * and leaves the copying of a large one to a worker. */
#include <stdlib.h>

#include "base/system.h"
#include "engine/channel.h"

/* All in seconds. */
#define AFTER_TICK 0.001    /* beats fall just after the ticker's, so that each finds a new tick */
#define LOOK_AGAIN 0.002    /* when one did not, in a running scene, or the scene was busy */
#define LOCK_PATIENCE 0.001 /* with a scene that was free last time */
#define QUICK_ORDER 0.005   /* the longest that one channel may keep the others waiting */
#define LONGEST_WAIT 0.25   /* between looks at whether the scene is still there */
#define ROUNDING_ROOM 1e-6  /* so that the pump never comes just before a beat */
#define STILL_AFTER 0.1     /* without a change, when a scene counts as still */

/* Below this rate, a viewer's key frame does not wait for the next beat. */
#define LEAST_PROMPT_FPS 2.0

void pump_poke(Streams *streams) {
    streams->poked = true;
    pthread_cond_signal(&streams->changed);
}

static bool is_full(const Channel *channel) {
    return channel->under_way >= channel->source.spec.kind->most_under_way;
}

void pump_offer_room(Channel *channel) {
    if (!channel->held_back || is_full(channel))
        return;

    channel->held_back = false;
    channel->look_again = true;
    pump_poke(channel->streams);
}

/* The scene is locked. A chained kind repeats a still picture itself, but not in a beat that a change is
 * about to need. */
static bool has_news(const Channel *channel, double now) {
    if (channel_scene_has_changed(channel))
        return true;
    return channel->source.spec.kind->chained && now > channel->changed_at + STILL_AFTER;
}

/* The scene is locked. */
static void order_if_due(Channel *channel, int64_t beat, double now) {
    if (!channel->wants_message || !channel_scene_exists(channel))
        return;

    bool is_new_beat = beat != channel->ordered_beat;
    bool is_due = is_new_beat && has_news(channel, now);
    if (!is_due && !channel->wants_key_now)
        return;

    /* A message stands for the start of its beat, so that times are evenly spaced. */
    double time = now - AFTER_TICK;
    if (is_new_beat && channel->source.spec.fps >= LEAST_PROMPT_FPS)
        time = (double)beat / channel->source.spec.fps;

    double start = system_now();
    channel->ordered_beat = beat;
    channel_order_message(channel, time);
    channel->orders_quickly = system_now() - start < QUICK_ORDER;
}

/* The scene is locked. A beat that is still unserved is served as soon as the scene has ticked. */
static double time_of_next_look(const Channel *channel, int64_t beat, double now) {
    double next_beat = (double)(beat + 1) / channel->source.spec.fps + AFTER_TICK + ROUNDING_ROOM;
    double latest = fmin(next_beat, now + LONGEST_WAIT);

    const Live *live = channel->source.live;
    if (beat == channel->ordered_beat || live->rate <= 0)
        return latest;

    double next_tick = (double)(live->beat + 1) / live->rate + AFTER_TICK;
    return fmin(latest, fmax(next_tick, now + LOOK_AGAIN));
}

/* Called without the mutex. */
static void look_at_scene(Channel *channel) {
    Live *live = channel->source.live;
    double now = system_now();
    bool worth_waiting = !channel->scene_is_busy && !live_is_slow(live);
    bool locked = live_lock_within(live, worth_waiting ? LOCK_PATIENCE : 0);
    channel->scene_is_busy = !locked;
    if (!locked) {
        channel->look_at = now + LOOK_AGAIN;
        return;
    }

    int64_t beat = (int64_t)((now - AFTER_TICK) * channel->source.spec.fps);
    order_if_due(channel, beat, now);
    channel->look_at = time_of_next_look(channel, beat, now);
    live_unlock(live);
}

static Channel *channel_of_look(Job *job) {
    return (Channel *)((char *)job - offsetof(Channel, look));
}

static bool look_on_worker(Job *job) {
    Channel *channel = channel_of_look(job);
    look_at_scene(channel);
    return true;
}

static void return_to_pump(Job *job) {
    Channel *channel = channel_of_look(job);
    Streams *streams = channel->streams;

    pthread_mutex_lock(&streams->mutex);
    channel->on_worker = false;
    pump_poke(streams);
    pthread_mutex_unlock(&streams->mutex);
}

static void hand_to_worker(Channel *channel) {
    deadline_start(&channel->look_deadline);
    channel->look = (Job){
        .run = look_on_worker,
        .done = return_to_pump,
        .deadline = &channel->look_deadline,
        .urgent = true, /* a channel has one at a time */
    };

    Error ignored;
    channel->on_worker = workers_submit(channel->streams->workers, &channel->look, &ignored);
}

/* Nothing is made while every viewer is still busy with an earlier message. */
static bool wants_message(const Channel *channel) {
    if (is_full(channel))
        return false;

    for (const Viewer *viewer = channel->viewers; viewer; viewer = viewer->next) {
        if (viewer->asleep || viewer->seen_version == 0)
            return true;
    }
    return false;
}

/* May let go of the mutex for a while. */
static void feed(Channel *channel, double now) {
    if (channel->lost_one)
        channel->ordered_stamp = (SceneStamp){0};
    channel->lost_one = false;

    channel->wants_message = wants_message(channel);
    channel->held_back = !channel->wants_message;
    channel->look_again = false;

    bool beats_are_rare = channel->source.spec.fps < LEAST_PROMPT_FPS;
    channel->wants_key_now = beats_are_rare && channel->under_way == 0 && channel_key_is_due(channel, now);

    if (channel->wants_message && !channel->orders_quickly) {
        hand_to_worker(channel);
        return;
    }

    pthread_mutex_unlock(&channel->streams->mutex);
    look_at_scene(channel);
    pthread_mutex_lock(&channel->streams->mutex);
}

/* Returns when the channel next needs attention. */
static double serve(Channel *channel, double now) {
    if (!channel->ended && !channel_scene_exists(channel))
        channel_end(channel);
    if (channel->ended || !channel->viewers)
        return INFINITY;

    bool is_due = !channel->on_worker && (channel->look_again || now >= channel->look_at);
    if (is_due)
        feed(channel, now);
    channel_repeat(channel, now);

    if (channel->on_worker)
        return channel->repeat_at;
    return fmin(channel->look_at, channel->repeat_at);
}

/* Scene locks come before the mutex, so this one is only tried. False if the channel has to stay for now. */
static bool close_if_unused(Channel *channel) {
    StreamSource *source = &channel->source;
    if (channel->viewers || channel->under_way > 0 || channel->on_worker)
        return false;
    if (!live_lock_within(source->live, 0))
        return false;

    if (source->spec.kind->close)
        source->spec.kind->close(source);
    live_unlock(source->live);

    live_release(source->live);
    backlog_free(&channel->backlog);
    frame_release(channel->newest);
    frame_release(channel->cause);
    free(channel);
    return true;
}

static void close_unused_channels(Streams *streams) {
    Channel **link = &streams->channels;
    while (*link) {
        Channel *channel = *link;
        Channel *next = channel->next;
        bool closed = close_if_unused(channel);
        if (closed)
            *link = next;
        else
            link = &channel->next;
    }
}

static bool is_finished(const Streams *streams) {
    return streams->stopping && !streams->channels;
}

void pump_run(void *context) {
    Streams *streams = context;
    pthread_mutex_lock(&streams->mutex);
    while (!is_finished(streams)) {
        streams->poked = false;

        double wake_at = streams->channels ? system_now() + LONGEST_WAIT : INFINITY;
        for (Channel *channel = streams->channels; channel; channel = channel->next) {
            double needed_at = serve(channel, system_now());
            wake_at = fmin(wake_at, needed_at);
        }
        close_unused_channels(streams);

        if (!streams->poked && !is_finished(streams))
            condition_wait_until(&streams->changed, &streams->mutex, wake_at);
    }
    pthread_mutex_unlock(&streams->mutex);
}
