/* The viewers' side of streams: joining a channel, taking its messages, and leaving. */
#include "engine/streams.h"

#include <assert.h>
#include <stdlib.h>

#include "base/system.h"
#include "engine/channel.h"
#include "engine/metrics.h"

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

    if (!thread_start(&streams->pump, "streams", PRIORITY_NORMAL, pump_run, streams, error)) {
        free(streams);
        return NULL;
    }
    return streams;
}

void streams_end(Streams *streams) {
    pthread_mutex_lock(&streams->mutex);
    streams->ending = true;
    for (Channel *channel = streams->channels; channel; channel = channel->next)
        channel_end(channel);
    pthread_mutex_unlock(&streams->mutex);
}

void streams_destroy(Streams *streams) {
    if (!streams)
        return;

    pthread_mutex_lock(&streams->mutex);
    streams->stopping = true;
    pump_poke(streams);
    pthread_mutex_unlock(&streams->mutex);

    thread_join(&streams->pump);
    free(streams);
}

bool stream_specs_equal(const StreamSpec *a, const StreamSpec *b) {
    if (a->kind != b->kind || a->fps != b->fps)
        return false;
    return a->frame.width == b->frame.width && a->frame.height == b->frame.height &&
           a->frame.samples == b->frame.samples && a->frame.quality == b->frame.quality;
}

/* One that has lost its viewers is not taken up again, since its newest message may be stale. */
static Channel *find_channel(const Streams *streams, const Live *live, const StreamSpec *spec) {
    for (Channel *channel = streams->channels; channel; channel = channel->next) {
        bool same_scene = channel->source.live == live && channel->deletions == live->deletions;
        bool is_open = channel->viewers && !channel->ended;
        if (same_scene && is_open && stream_specs_equal(&channel->source.spec, spec))
            return channel;
    }
    return NULL;
}

static bool check_room_for_guest(const Streams *streams, const Live *live, Error *error) {
    enum { MOST_GUESTS_CHANNELS = 16 };

    int count = 0;
    for (const Channel *channel = streams->channels; channel; channel = channel->next) {
        if (channel->source.live == live && channel->opened_by_guest && channel->viewers)
            count++;
    }

    if (count >= MOST_GUESTS_CHANNELS)
        return error_set(
            error, ERROR_BUSY,
            "scoped tokens have %d different streams of this scene open; only those can be joined",
            MOST_GUESTS_CHANNELS);
    return true;
}

static Channel *open_channel(Streams *streams, Live *live, const StreamSpec *spec, Error *error) {
    Channel *channel = malloc(sizeof *channel);
    if (!channel) {
        error_no_memory(error);
        return NULL;
    }

    *channel = (Channel){
        .streams = streams,
        .source = {.live = live,
                   .spec = *spec,
                   .render_queue = streams->render_queue,
                   .workers = streams->workers},
        .deletions = live->deletions,
        .next = streams->channels,
        .ordered_beat = -1,
        .repeat_at = INFINITY,
    };
    if (spec->kind->open && !spec->kind->open(&channel->source, error)) {
        free(channel);
        return NULL;
    }

    live_retain(live);
    streams->channels = channel;
    return channel;
}

/* The newest message will do, if it is one. */
static void await_key(Viewer *viewer) {
    uint64_t newest = viewer->channel->backlog.added;
    viewer->key_from = newest > viewer->seen_number ? newest : viewer->seen_number + 1;
}

static void add_viewer(Channel *channel, Viewer *viewer) {
    *viewer = (Viewer){
        .sleep = viewer->sleep,
        .wake = viewer->wake,
        .is_guest = viewer->is_guest,
        .channel = channel,
        .next = channel->viewers,
        .link = &channel->viewers,
    };
    if (viewer->next)
        viewer->next->link = &viewer->next;
    channel->viewers = viewer;

    if (channel->source.spec.kind->chained)
        await_key(viewer);
    pump_offer_room(channel);
    metric_add(METRIC_VIEWERS, 1);
}

static bool join(Streams *streams, Live *live, const StreamSpec *spec, Viewer *viewer, Error *error) {
    if (streams->ending)
        return error_set(error, ERROR_UNAVAILABLE, "the server is stopping");

    Channel *channel = find_channel(streams, live, spec);
    if (!channel) {
        if (viewer->is_guest && !check_room_for_guest(streams, live, error))
            return false;

        channel = open_channel(streams, live, spec, error);
        if (!channel)
            return false;
        channel->opened_by_guest = viewer->is_guest;
    }

    add_viewer(channel, viewer);
    channel_repeat_soon(channel);
    pump_poke(streams);
    return true;
}

bool streams_join(Streams *streams, Live *live, const StreamSpec *spec, Viewer *viewer, Error *error) {
    pthread_mutex_lock(&streams->mutex);
    bool joined = join(streams, live, spec, viewer, error);
    pthread_mutex_unlock(&streams->mutex);
    return joined;
}

void streams_leave(Streams *streams, Viewer *viewer) {
    pthread_mutex_lock(&streams->mutex);
    assert(*viewer->link == viewer);
    *viewer->link = viewer->next;
    if (viewer->next)
        viewer->next->link = viewer->link;

    metric_add(METRIC_VIEWERS, -1);
    if (!viewer->channel->viewers) {
        channel_cancel_messages(viewer->channel, "its last viewer left");
        pump_poke(streams);
    }
    pthread_mutex_unlock(&streams->mutex);
}

static ViewerNews news_for(const Viewer *viewer) {
    const Channel *channel = viewer->channel;
    if (!channel->newest || viewer->seen_version == channel->version)
        return VIEWER_ASLEEP;

    /* A channel's very first message holds nothing from before its viewers. */
    if (viewer->seen_version == 0 && channel->newest_number > 1)
        return VIEWER_FIRST;
    if (viewer->seen_number == channel->newest_number)
        return VIEWER_AGAIN;
    return VIEWER_NEXT;
}

static void put_to_sleep(Viewer *viewer) {
    if (viewer->asleep)
        return;
    viewer->asleep = true;
    viewer->sleep(viewer);
    pump_offer_room(viewer->channel);
}

static Frame *take_newest(Viewer *viewer) {
    const Channel *channel = viewer->channel;
    viewer->seen_version = channel->version;
    viewer->seen_number = channel->newest_number;
    return frame_retain(channel->newest);
}

static ViewerNews next_of_newest(Viewer *viewer, Frame **message) {
    ViewerNews news = news_for(viewer);
    if (news != VIEWER_ASLEEP)
        *message = take_newest(viewer);
    return news;
}

static bool has_unread(const Viewer *viewer) {
    return viewer->key_from == 0 && viewer->seen_number < viewer->channel->backlog.added;
}

/* In the backlog. 0 if it is yet to be made. */
static uint64_t number_to_take(const Viewer *viewer) {
    const Backlog *backlog = &viewer->channel->backlog;
    if (viewer->key_from > 0)
        return backlog->newest_key >= viewer->key_from ? backlog->newest_key : 0;
    return has_unread(viewer) ? viewer->seen_number + 1 : 0;
}

static ViewerNews next_of_chain(Viewer *viewer, Frame **message) {
    Channel *channel = viewer->channel;
    if (has_unread(viewer) && !backlog_holds(&channel->backlog, viewer->seen_number + 1))
        await_key(viewer);

    uint64_t number = number_to_take(viewer);
    if (number == 0) {
        if (viewer->key_from > 0)
            channel->wants_key = true;
        return VIEWER_ASLEEP;
    }

    bool is_first = viewer->seen_number == 0;
    viewer->seen_version = channel->version;
    viewer->seen_number = number;
    viewer->key_from = 0;
    *message = frame_retain(backlog_message(&channel->backlog, number));
    return is_first ? VIEWER_FIRST : VIEWER_NEXT;
}

static ViewerNews next_message(Viewer *viewer, Frame **message) {
    const Channel *channel = viewer->channel;
    if (channel->ended) {
        if (channel->cause)
            *message = frame_retain(channel->cause);
        return VIEWER_ENDED;
    }

    if (channel->source.spec.kind->chained)
        return next_of_chain(viewer, message);
    return next_of_newest(viewer, message);
}

ViewerNews streams_next(Streams *streams, Viewer *viewer, Frame **message) {
    pthread_mutex_lock(&streams->mutex);
    ViewerNews news = next_message(viewer, message);
    if (news == VIEWER_ASLEEP)
        put_to_sleep(viewer);
    pthread_mutex_unlock(&streams->mutex);
    return news;
}

static bool is_behind(const Viewer *viewer) {
    return viewer->channel->source.spec.kind->chained && has_unread(viewer);
}

void streams_skip(Streams *streams, Viewer *viewer) {
    pthread_mutex_lock(&streams->mutex);
    if (is_behind(viewer))
        await_key(viewer);
    pthread_mutex_unlock(&streams->mutex);
}

/* For a message that has been dropped, the oldest that is kept stands in. */
static double age_of_unread(const Viewer *viewer) {
    const Backlog *backlog = &viewer->channel->backlog;
    uint64_t before = viewer->seen_number > backlog->dropped ? viewer->seen_number : backlog->dropped;
    return system_now() - backlog_time(backlog, before + 1);
}

double streams_lag(Streams *streams, const Viewer *viewer) {
    pthread_mutex_lock(&streams->mutex);
    double lag = is_behind(viewer) ? age_of_unread(viewer) : 0;
    pthread_mutex_unlock(&streams->mutex);
    return lag;
}
