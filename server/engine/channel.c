/* A channel's messages, from their order to its viewers. */
#include "engine/channel.h"

#include <assert.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/system.h"

/* Chrome shows a frame only when the next begins, so the last one is soon repeated. After that, a repeat each
 * second finds viewers that have gone and keeps proxies from hanging up. Both in seconds. */
#define FIRST_REPEAT 0.1
#define LATER_REPEATS 1.0

#define LEAST_SECONDS_BETWEEN_KEYS 0.5

bool channel_scene_exists(const Channel *channel) {
    const Live *live = channel->source.live;
    return live->exists && live->deletions == channel->deletions;
}

bool channel_scene_has_changed(const Channel *channel) {
    const Live *live = channel->source.live;
    const SceneStamp *ordered = &channel->ordered_stamp;
    return live->revision != ordered->revision || live->scene->tick != ordered->tick;
}

bool channel_key_is_due(const Channel *channel, double now) {
    return channel->wants_key && now >= channel->key_allowed_at;
}

static void wake_viewers(Channel *channel) {
    channel->version++;
    for (Viewer *viewer = channel->viewers; viewer; viewer = viewer->next) {
        if (viewer->asleep)
            viewer->wake(viewer);
        viewer->asleep = false;
    }
}

void channel_repeat_soon(Channel *channel) {
    /* While frames keep coming, each reveals the one before. So the next gets its time, if that is short. */
    double fps = channel->source.spec.fps;
    double interval = fps < 1 ? 0 : 1 / fps;
    channel->repeat_at = fmin(channel->repeat_at, system_now() + interval + FIRST_REPEAT);
}

void channel_repeat(Channel *channel, double now) {
    if (now < channel->repeat_at)
        return;

    channel->repeat_at = now + LATER_REPEATS;
    wake_viewers(channel);
}

void channel_cancel_messages(Channel *channel, const char *why) {
    for (Delivery *delivery = channel->deliveries; delivery; delivery = delivery->next)
        deadline_cancel(&delivery->deadline, why);
}

void channel_end(Channel *channel) {
    channel->ended = true;
    channel_cancel_messages(channel, "its stream ended");
    wake_viewers(channel);
}

/* NULL when out of memory. */
static Frame *print_cause(const Error *error) {
    Frame *cause = frame_create(0);
    if (!cause)
        return NULL;

    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "detail", error->detail);
    json_print(json, &cause->bytes);
    cJSON_Delete(json);

    frame_finish(cause);
    return cause;
}

/* A fresh deadline fails only then. */
static bool program_is_stopping(void) {
    Deadline fresh;
    deadline_start(&fresh);

    Error ignored;
    return !deadline_holds(&fresh, &ignored);
}

/* Called with the mutex. */
static void take_failure(Channel *channel, const Error *error) {
    if (channel->ended || !channel->viewers)
        return;
    if (error->kind == ERROR_BUSY) {
        channel->lost_one = true;
        return;
    }

    /* Streams end without a cause when their scene or the server goes. */
    if (channel_scene_exists(channel) && !program_is_stopping()) {
        const StreamSource *source = &channel->source;
        log_warning("%s of scene \"%s\" has ended: %s", source->spec.kind->name, source->live->name,
                    error->detail);
        channel->cause = print_cause(error);
    }
    channel_end(channel);
}

static void add_to_chain(Channel *channel, Frame *message, double time) {
    backlog_add(&channel->backlog, message, time);
    if (message->video.key) {
        channel->wants_key = false;
        channel->key_allowed_at = system_now() + LEAST_SECONDS_BETWEEN_KEYS;
    }
}

/* Called with the mutex. Returns whichever message is no longer needed, or NULL. */
static Frame *publish(Channel *channel, Frame *message, const Delivery *delivery) {
    if (delivery->number < channel->newest_number) /* it was overtaken */
        return message;
    if (channel->source.spec.kind->chained)
        add_to_chain(channel, message, delivery->time);

    Frame *older = channel->newest;
    channel->newest = message;
    channel->newest_number = delivery->number;

    channel->repeat_at = INFINITY;
    channel_repeat_soon(channel);
    wake_viewers(channel);
    return older;
}

static void add_delivery(Channel *channel, Delivery *delivery) {
    delivery->next = channel->deliveries;
    channel->deliveries = delivery;
    channel->under_way++;

    /* That may have happened since the message was found to be wanted. */
    if (channel->ended || !channel->viewers)
        channel_cancel_messages(channel, "its stream ended");
}

static void remove_delivery(Channel *channel, const Delivery *delivery) {
    Delivery **link = &channel->deliveries;
    while (*link != delivery) {
        assert(*link);
        link = &(*link)->next;
    }
    *link = delivery->next;
    channel->under_way--;
}

/* Called with the mutex. */
static void give_turn(Channel *channel) {
    Delivery *oldest = channel->deliveries;
    while (oldest && oldest->next)
        oldest = oldest->next;
    if (!oldest || !oldest->awaits_turn)
        return;

    oldest->awaits_turn = false;
    oldest->wants_key = channel_key_is_due(channel, system_now());

    /* An urgent job is never refused, and a channel has one at a time. */
    Error unused;
    oldest->job.urgent = true;
    workers_submit(channel->streams->workers, &oldest->job, &unused);
}

void delivery_run_in_turn(Delivery *delivery) {
    Channel *channel = delivery->channel;
    Streams *streams = channel->streams;

    pthread_mutex_lock(&streams->mutex);
    delivery->awaits_turn = true;
    give_turn(channel);
    pthread_mutex_unlock(&streams->mutex);
}

void delivery_finish(Delivery *delivery, Frame *message, const Error *error) {
    Channel *channel = delivery->channel;
    Streams *streams = channel->streams;
    Frame *unneeded = NULL;

    pthread_mutex_lock(&streams->mutex);
    remove_delivery(channel, delivery);
    if (message)
        unneeded = publish(channel, message, delivery);
    else if (error)
        take_failure(channel, error);

    give_turn(channel);
    pump_offer_room(channel);
    pump_poke(streams);
    pthread_mutex_unlock(&streams->mutex);

    frame_release(unneeded);
    free(delivery);
}

void channel_order_message(Channel *channel, double time) {
    Delivery *delivery = calloc(1, sizeof *delivery);
    if (!delivery)
        return;

    delivery->time = time;
    delivery->scene_has_changed = channel_scene_has_changed(channel);
    if (delivery->scene_has_changed)
        channel->changed_at = time;

    const Live *live = channel->source.live;
    channel->ordered_stamp = (SceneStamp){live->revision, live->scene->tick};
    channel->ordered_number++;

    delivery->source = &channel->source;
    delivery->channel = channel;
    delivery->number = channel->ordered_number;
    deadline_start(&delivery->deadline);
    delivery->waiter.deadline = &delivery->deadline;
    delivery->job.deadline = &delivery->deadline;

    pthread_mutex_lock(&channel->streams->mutex);
    add_delivery(channel, delivery);
    pthread_mutex_unlock(&channel->streams->mutex);

    Error error;
    if (!channel->source.spec.kind->order(delivery, &error))
        delivery_finish(delivery, NULL, &error);
}
