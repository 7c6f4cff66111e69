/* The pump: one thread that orders each channel's messages in time with its scene, and takes them in. */
#include <assert.h>
#include <stdlib.h>

#include "base/system.h"
#include "engine/channel.h"

/* All in seconds. */
#define AFTER_TICK 0.001    /* beats fall just after the ticker's, so that each finds a new tick */
#define LOOK_AGAIN 0.002    /* when one did not, in a running scene */
#define LOCK_PATIENCE 0.001 /* with a busy scene, while the other channels wait */
#define LONGEST_WAIT 0.25   /* between looks at whether the scene is still there */
#define ROUNDING_ROOM 1e-6  /* so that the pump never comes just before a beat */
/* Chrome shows a frame only when the next begins, so the last one is soon repeated. After that, a repeat each
 * second finds viewers that have gone and keeps proxies from hanging up. */
#define FIRST_REPEAT 0.1
#define LATER_REPEATS 1.0

void pump_poke(Streams *streams) {
    streams->poked = true;
    pthread_cond_signal(&streams->changed);
}

static void wake_viewers(Channel *channel) {
    channel->version++;
    for (Viewer *viewer = channel->viewers; viewer; viewer = viewer->next) {
        if (viewer->asleep)
            viewer->wake(viewer);
        viewer->asleep = false;
    }
}

void channel_end(Channel *channel) {
    channel->ended = true;
    wake_viewers(channel);
}

void channel_repeat_soon(Channel *channel) {
    /* While frames keep coming, each reveals the one before. So the next gets its time, if that is short. */
    double fps = channel->source.spec.fps;
    double interval = fps < 1 ? 0 : 1 / fps;
    channel->repeat_at = fmin(channel->repeat_at, system_now() + interval + FIRST_REPEAT);
}

/* Called with the mutex. Returns whichever message is no longer needed, or NULL. */
static Frame *publish(Channel *channel, Frame *message, uint64_t number) {
    if (number < channel->newest_number) /* it was overtaken */
        return message;

    Frame *older = channel->newest;
    channel->newest = message;
    channel->newest_number = number;

    channel->repeat_at = INFINITY;
    channel_repeat_soon(channel);
    wake_viewers(channel);
    return older;
}

void delivery_finish(Delivery *delivery, Frame *message, const Error *error) {
    Channel *channel = delivery->channel;
    Streams *streams = channel->streams;
    Frame *unneeded = NULL;

    pthread_mutex_lock(&streams->mutex);
    if (message)
        unneeded = publish(channel, message, delivery->number);
    else
        channel->lost_one = true;

    assert(channel->under_way > 0);
    channel->under_way--;
    pump_poke(streams);
    pthread_mutex_unlock(&streams->mutex);

    frame_release(unneeded);
    free(delivery);
}

/* The scene is locked. */
static bool scene_has_changed(const Channel *channel) {
    const Live *live = channel->source.live;
    const SceneStamp *ordered = &channel->ordered_stamp;
    return live->revision != ordered->revision || live->scene->tick != ordered->tick;
}

/* The scene is locked, and the mutex is not held. */
static void order_message(Channel *channel, int64_t beat) {
    channel->ordered_beat = beat;
    Delivery *delivery = malloc(sizeof *delivery);
    if (!delivery)
        return;

    const Live *live = channel->source.live;
    channel->ordered_stamp = (SceneStamp){live->revision, live->scene->tick};
    channel->ordered_number++;
    *delivery = (Delivery){.source = &channel->source, .channel = channel, .number = channel->ordered_number};

    pthread_mutex_lock(&channel->streams->mutex);
    channel->under_way++;
    pthread_mutex_unlock(&channel->streams->mutex);

    Error error;
    if (!channel->source.spec.kind->order(delivery, &error))
        delivery_finish(delivery, NULL, &error);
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

/* Orders a message if one is `wanted` and due. Called without the mutex. False once the scene is gone. */
static bool look_at_scene(Channel *channel, bool wanted, double now) {
    Live *live = channel->source.live;
    if (!live_lock_within(live, LOCK_PATIENCE)) {
        channel->look_at = now + LOOK_AGAIN;
        return true;
    }

    bool exists = live->scene && live->deletions == channel->deletions;
    int64_t beat = (int64_t)((now - AFTER_TICK) * channel->source.spec.fps);
    if (exists && wanted && beat != channel->ordered_beat && scene_has_changed(channel))
        order_message(channel, beat);

    channel->look_at = time_of_next_look(channel, beat, now);
    live_unlock(live);
    return exists;
}

/* Nothing is made while every viewer is still busy with an earlier message. */
static bool wants_message(const Channel *channel) {
    if (channel->under_way >= channel->source.spec.kind->most_under_way)
        return false;

    for (const Viewer *viewer = channel->viewers; viewer; viewer = viewer->next) {
        if (viewer->asleep || viewer->seen_version == 0)
            return true;
    }
    return false;
}

/* Lets go of the mutex for a while. */
static void feed(Channel *channel, double now) {
    if (channel->lost_one)
        channel->ordered_stamp = (SceneStamp){0};
    channel->lost_one = false;
    bool wanted = wants_message(channel);

    pthread_mutex_unlock(&channel->streams->mutex);
    bool exists = look_at_scene(channel, wanted, now);
    pthread_mutex_lock(&channel->streams->mutex);

    if (!exists)
        channel_end(channel);
}

/* Returns when the channel next needs attention. */
static double serve(Channel *channel, double now) {
    if (channel->ended || !channel->viewers)
        return INFINITY;

    if (now >= channel->look_at)
        feed(channel, now);
    if (now >= channel->repeat_at) {
        channel->repeat_at = now + LATER_REPEATS;
        wake_viewers(channel);
    }
    return fmin(channel->look_at, channel->repeat_at);
}

/* Scene locks come before the mutex, so this one is only tried. False if the channel has to stay for now. */
static bool close_if_unused(Channel *channel) {
    StreamSource *source = &channel->source;
    if (channel->viewers || channel->under_way > 0)
        return false;
    if (!live_lock_within(source->live, 0))
        return false;

    if (source->spec.kind->close)
        source->spec.kind->close(source);
    live_unlock(source->live);

    live_release(source->live);
    frame_release(channel->newest);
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
