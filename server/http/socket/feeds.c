/* Joins the channels that a socket's settings ask for. The new are joined before the old are left, so a
 * change that is refused changes nothing. */
#include "http/socket/feeds.h"

#include <stdlib.h>

#include "engine/stream_kinds/draft.h"
#include "http/routes/streams.h"

/* In pixels: what H.264 can encode. */
enum { SHORTEST_SIDE = 16 };

/* In seconds. */
#define RESIZE_RETRY 1.0

static void do_nothing(Viewer *viewer) {}

static void wake(Viewer *viewer) {
    hub_wake(((Feed *)viewer)->socket);
}

int feed_most_halvings(const Feed *feed) {
    const FrameSpec *frame = &feed->asked.frame;
    int side = frame->width < frame->height ? frame->width : frame->height;

    int halvings = 0;
    while (side >> (halvings + 1) >= SHORTEST_SIDE)
        halvings++;
    return halvings;
}

static void leave(Feed *feed) {
    streams_leave(feed->socket->http->engine->streams, &feed->viewer);
    frame_release(feed->held);
    free(feed);
}

static Feed *join(Request *request, Socket *socket, const StreamSpec *asked, int halvings) {
    Feed *feed = malloc(sizeof *feed);
    if (!feed) {
        error_no_memory(&request->error);
        return NULL;
    }

    StreamSpec spec = *asked;
    spec.frame.width >>= halvings;
    spec.frame.height >>= halvings;
    *feed = (Feed){
        .viewer = {.sleep = do_nothing, .wake = wake, .is_guest = request->grant.kind == GRANT_SCOPED},
        .socket = socket,
        .asked = *asked,
        .picture = spec.frame,
        .adapts = request->query.adapt,
        .halvings = halvings,
        .wanted_halvings = halvings,
    };

    if (!streams_join(request->http->engine->streams, request->live, &spec, &feed->viewer, &request->error)) {
        free(feed);
        return NULL;
    }
    return feed;
}

/* NULL if it is not asked for. */
static const StreamKind *kind_of(FeedId id, const Query *settings) {
    if (id == FEED_STATE)
        return settings->state ? &state_stream : NULL;
    if (id == FEED_BUFFERS)
        return settings->buffers ? &buffer_stream : NULL;
    return socket_picture_kind(settings);
}

static bool can_stay(const Feed *feed, FeedId id, const StreamSpec *asked, const Query *settings) {
    if (!feed || !stream_specs_equal(&feed->asked, asked))
        return false;
    if (id != FEED_PICTURES)
        return true;
    return feed->adapts == settings->adapt && !feed->socket->errand_resizes;
}

bool feeds_read_specs(Request *request, StreamSpec specs[FEED_COUNT]) {
    for (int id = 0; id < FEED_COUNT; id++) {
        const StreamKind *kind = kind_of((FeedId)id, &request->query);
        specs[id] = (StreamSpec){0};
        if (kind && !streams_read_spec(request, kind, &specs[id]))
            return false;
    }
    return true;
}

static bool prepare_feed(Request *request, Socket *socket, FeedId id, const StreamSpec *asked) {
    if (!asked->kind)
        return true;

    if (can_stay(socket->feeds[id], id, asked, &request->query)) {
        socket->next_feeds[id] = socket->feeds[id];
        return true;
    }

    int halvings = id == FEED_PICTURES && socket->errand_resizes ? socket->next_halvings : 0;
    socket->next_feeds[id] = join(request, socket, asked, halvings);
    return socket->next_feeds[id] != NULL;
}

/* Leaves those of `feeds` that are not among the `kept`. */
static void leave_others(Feed *const feeds[FEED_COUNT], Feed *const kept[FEED_COUNT]) {
    for (int id = 0; id < FEED_COUNT; id++) {
        if (feeds[id] && feeds[id] != kept[id])
            leave(feeds[id]);
    }
}

bool feeds_prepare(Request *request, Socket *socket, const StreamSpec specs[FEED_COUNT]) {
    memset(socket->next_feeds, 0, sizeof socket->next_feeds);
    for (int id = 0; id < FEED_COUNT; id++) {
        if (!prepare_feed(request, socket, (FeedId)id, &specs[id])) {
            leave_others(socket->next_feeds, socket->feeds);
            return false;
        }
    }

    socket->has_next_feeds = true;
    return true;
}

void feeds_commit(Socket *socket) {
    if (!socket->has_next_feeds)
        return;
    socket->has_next_feeds = false;

    leave_others(socket->feeds, socket->next_feeds);
    memcpy(socket->feeds, socket->next_feeds, sizeof socket->feeds);
}

void feeds_leave(Socket *socket) {
    Feed *const none[FEED_COUNT] = {0};
    leave_others(socket->feeds, none);
    memset(socket->feeds, 0, sizeof socket->feeds);
}

bool feeds_want_resize(const Socket *socket, int *halvings) {
    const Feed *feed = socket->feeds[FEED_PICTURES];
    if (!feed || feed->wanted_halvings == feed->halvings)
        return false;

    *halvings = feed->wanted_halvings;
    return true;
}

void feeds_put_off_resize(Socket *socket, double now) {
    Feed *feed = socket->feeds[FEED_PICTURES];
    feed->wanted_halvings = feed->halvings;
    feed->keep_size_until = now + RESIZE_RETRY;
}
