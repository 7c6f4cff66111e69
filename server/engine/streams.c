#include "engine/streams.h"

#include <stdlib.h>

#include "base/system.h"
#include "engine/events.h"
#include "engine/metrics.h"
#include "engine/threads.h"

/* In seconds. */
#define AFTER_TICK 0.001  /* beats fall just after the ticker's, so that each finds a new tick */
#define LOOK_AGAIN 0.002  /* when one did not, in a running scene */
#define LONGEST_WAIT 0.25 /* between looks at whether the scene is still there */
/* Chrome shows a frame only when the next begins, so the last one is soon repeated. After that, a repeat each
 * second finds viewers that have gone and keeps proxies from hanging up. */
#define FIRST_REPEAT 0.1
#define LATER_REPEATS 1.0

struct Channel {
    Streams *streams;
    Live *live;
    StreamSpec spec;
    uint64_t deletions; /* of the scene's name, when the channel opened */
    Channel *next;

    /* The pump's own. */
    uint64_t key, heard, ordered;
    int64_t beat; /* the last one served */
    double due;

    /* Guarded by the mutex. */
    Viewer *viewers;
    Frame *newest;
    uint64_t newest_number, version; /* the version also counts repeats */
    double repeat_at;
    int under_way;
    bool ended, lost_one;
};

struct Streams {
    RenderQueue *render_queue;
    Workers *workers;
    Thread pump;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    Channel *channels;
    bool ending, stopping, poked;
};

/* One message on its way to a channel. */
typedef struct {
    union {
        FrameWaiter waiter;
        Job job;
    };
    Channel *channel;
    uint64_t number;
    Bulletin bulletin;
} Delivery;

static void poke(Streams *streams) {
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

/* `message` is NULL if it could not be made. */
static void deliver(Delivery *delivery, Frame *message) {
    Channel *channel = delivery->channel;
    Streams *streams = channel->streams;
    pthread_mutex_lock(&streams->mutex);
    channel->lost_one |= !message;
    if (message && delivery->number > channel->newest_number) {
        Frame *older = channel->newest;
        channel->newest = message;
        channel->newest_number = delivery->number;
        /* While frames keep coming, each reveals the one before. */
        channel->repeat_at =
            system_now() + (channel->spec.fps < 1 ? 0 : 1 / channel->spec.fps) + FIRST_REPEAT;
        message = older;
        wake_viewers(channel);
    }
    channel->under_way--;
    poke(streams);
    pthread_mutex_unlock(&streams->mutex);
    frame_release(message);
    free(delivery);
}

static void deliver_frame(FrameWaiter *waiter, Frame *frame, const Error *error) {
    deliver((Delivery *)waiter, frame);
}

static bool deliver_bulletin(Job *job) {
    Delivery *delivery = (Delivery *)job;
    deliver(delivery, bulletin_print(&delivery->bulletin));
    return true;
}

/* The scene is locked, and the mutex is not held. */
static void order_message(Channel *channel) {
    Streams *streams = channel->streams;
    Delivery *delivery = calloc(1, sizeof *delivery);
    if (!delivery)
        return;
    delivery->channel = channel;
    delivery->number = ++channel->ordered;
    channel->key = render_queue_key(channel->live, &channel->spec.frame);
    pthread_mutex_lock(&streams->mutex);
    channel->under_way++;
    pthread_mutex_unlock(&streams->mutex);
    Error busy;
    if (!channel->spec.events) {
        delivery->waiter.done = deliver_frame;
        if (render_queue_order(streams->render_queue, channel->live, &channel->spec.frame, &delivery->waiter,
                               &busy))
            return;
    } else if (bulletin_take(&delivery->bulletin, channel->live->scene, &channel->heard)) {
        delivery->job.run = deliver_bulletin;
        if (workers_submit(streams->workers, &delivery->job, &busy))
            return;
        bulletin_free(&delivery->bulletin);
    }
    deliver(delivery, NULL);
}

/* Called without the mutex. Returns false once the scene is gone. */
static bool look_at_scene(Channel *channel, bool wanted, double now) {
    Live *live = channel->live;
    double fps = channel->spec.fps;
    int64_t beat = (int64_t)((now - AFTER_TICK) * fps);
    channel->due = now + LOOK_AGAIN;
    if (!live_lock_within(live, 0.001))
        return true;
    bool exists = live->scene && live->deletions == channel->deletions;
    if (exists && wanted && beat != channel->beat &&
        render_queue_key(live, &channel->spec.frame) != channel->key) {
        channel->beat = beat;
        order_message(channel);
    }
    double next_tick = live->rate > 0 ? (double)(live->beat + 1) / live->rate + AFTER_TICK : INFINITY;
    live_unlock(live);
    double next = fmin((double)(beat + 1) / fps + AFTER_TICK + 1e-6, now + LONGEST_WAIT);
    channel->due = beat == channel->beat ? next : fmin(next, fmax(next_tick, now + LOOK_AGAIN));
    return exists;
}

static bool has_waiting_viewer(const Channel *channel) {
    const Viewer *viewer = channel->viewers;
    while (viewer && !viewer->asleep && viewer->seen > 0)
        viewer = viewer->next;
    return viewer != NULL;
}

/* Lets go of the mutex for a while. Returns when the channel next needs attention. */
static double serve(Channel *channel, double now) {
    Streams *streams = channel->streams;
    if (channel->ended || !channel->viewers)
        return INFINITY;
    if (now >= channel->due) {
        /* Two frames may be under way, so that drawing one overlaps encoding the other. */
        bool wanted = channel->under_way < (channel->spec.events ? 1 : 2) && has_waiting_viewer(channel);
        channel->key = channel->lost_one ? 0 : channel->key;
        channel->lost_one = false;
        pthread_mutex_unlock(&streams->mutex);
        bool exists = look_at_scene(channel, wanted, now);
        pthread_mutex_lock(&streams->mutex);
        if (!exists) {
            channel->ended = true;
            wake_viewers(channel);
        }
    }
    if (now >= channel->repeat_at) {
        channel->repeat_at = now + LATER_REPEATS;
        wake_viewers(channel);
    }
    return fmin(channel->due, channel->repeat_at);
}

static void close_unused_channels(Streams *streams) {
    for (Channel **link = &streams->channels; *link;) {
        Channel *channel = *link;
        /* Scene locks come before the mutex, so this one is only tried; a busy scene is met again later. */
        if (channel->viewers || channel->under_way > 0 || !live_lock_within(channel->live, 0)) {
            link = &channel->next;
            continue;
        }
        *link = channel->next;
        if (channel->spec.events)
            live_stop_listening(channel->live);
        live_unlock(channel->live);
        live_release(channel->live);
        frame_release(channel->newest);
        free(channel);
    }
}

static void pump(void *context) {
    Streams *streams = context;
    pthread_mutex_lock(&streams->mutex);
    while (streams->channels || !streams->stopping) {
        streams->poked = false;
        double next = streams->channels ? system_now() + LONGEST_WAIT : INFINITY;
        /* Others add channels only at the front, and only this thread removes them. */
        for (Channel *channel = streams->channels; channel; channel = channel->next)
            next = fmin(next, serve(channel, system_now()));
        close_unused_channels(streams);
        if (!streams->poked && (streams->channels || !streams->stopping))
            condition_wait_until(&streams->changed, &streams->mutex, next);
    }
    pthread_mutex_unlock(&streams->mutex);
}

Streams *streams_create(RenderQueue *render_queue, Workers *workers, Error *error) {
    Streams *streams = calloc(1, sizeof *streams);
    if (!streams) {
        error_no_memory(error);
        return NULL;
    }
    streams->render_queue = render_queue;
    streams->workers = workers;
    pthread_mutex_init(&streams->mutex, NULL);
    condition_init(&streams->changed);
    if (thread_start(&streams->pump, "streams", PRIORITY_NORMAL, pump, streams, error))
        return streams;
    free(streams);
    return NULL;
}

void streams_end(Streams *streams) {
    pthread_mutex_lock(&streams->mutex);
    streams->ending = true;
    for (Channel *channel = streams->channels; channel; channel = channel->next) {
        channel->ended = true;
        wake_viewers(channel);
    }
    pthread_mutex_unlock(&streams->mutex);
}

void streams_destroy(Streams *streams) {
    if (!streams)
        return;
    pthread_mutex_lock(&streams->mutex);
    streams->stopping = true;
    poke(streams);
    pthread_mutex_unlock(&streams->mutex);
    thread_join(&streams->pump);
    free(streams);
}

static bool serves(const Channel *channel, const Live *live, const StreamSpec *spec) {
    const FrameSpec *a = &channel->spec.frame, *b = &spec->frame;
    return channel->live == live && channel->deletions == live->deletions && channel->viewers &&
           channel->spec.events == spec->events && channel->spec.fps == spec->fps && a->width == b->width &&
           a->height == b->height && a->samples == b->samples && a->quality == b->quality;
}

static Channel *open_channel(Streams *streams, Live *live, const StreamSpec *spec) {
    Channel *channel = malloc(sizeof *channel);
    if (!channel || (spec->events && !live_listen(live))) {
        free(channel);
        return NULL;
    }
    *channel = (Channel){.streams = streams,
                         .live = live_retain(live),
                         .spec = *spec,
                         .deletions = live->deletions,
                         .next = streams->channels,
                         .heard = spec->events ? live->splashes->count : 0,
                         .beat = -1,
                         .repeat_at = INFINITY};
    return streams->channels = channel;
}

bool streams_join(Streams *streams, Live *live, const StreamSpec *spec, Viewer *viewer, Error *error) {
    pthread_mutex_lock(&streams->mutex);
    Channel *channel = streams->channels;
    while (channel && !serves(channel, live, spec))
        channel = channel->next;
    bool ok = streams->ending
                  ? error_set(error, ERROR_UNAVAILABLE, "the server is stopping")
                  : channel || (channel = open_channel(streams, live, spec)) || error_no_memory(error);
    if (ok) {
        *viewer = (Viewer){viewer->sleep, viewer->wake, channel, .next = channel->viewers,
                           .link = &channel->viewers};
        if (viewer->next)
            viewer->next->link = &viewer->next;
        channel->viewers = viewer;
        if (channel->newest)
            channel->repeat_at =
                fmin(channel->repeat_at, system_now() + FIRST_REPEAT + 1 / channel->spec.fps);
        metric_add(METRIC_VIEWERS, 1);
        poke(streams);
    }
    pthread_mutex_unlock(&streams->mutex);
    return ok;
}

void streams_leave(Streams *streams, Viewer *viewer) {
    pthread_mutex_lock(&streams->mutex);
    if ((*viewer->link = viewer->next))
        viewer->next->link = viewer->link;
    metric_add(METRIC_VIEWERS, -1);
    if (!viewer->channel->viewers)
        poke(streams);
    pthread_mutex_unlock(&streams->mutex);
}

ViewerNews streams_next(Streams *streams, Viewer *viewer, Frame **message) {
    const Channel *channel = viewer->channel;
    ViewerNews news = VIEWER_ASLEEP;
    pthread_mutex_lock(&streams->mutex);
    if (channel->ended) {
        news = VIEWER_ENDED;
    } else if (channel->newest && viewer->seen != channel->version) {
        news = viewer->seen_message == channel->newest_number ? VIEWER_AGAIN : VIEWER_NEXT;
        news = viewer->seen == 0 && channel->newest_number > 1 ? VIEWER_FIRST : news;
        viewer->seen = channel->version;
        viewer->seen_message = channel->newest_number;
        *message = frame_retain(channel->newest);
    } else if (!viewer->asleep) {
        viewer->asleep = true;
        viewer->sleep(viewer);
    }
    pthread_mutex_unlock(&streams->mutex);
    return news;
}
