/* Sends what a socket's channels have made. A message is taken from a channel only when the link has room for
 * it, so it is the newest there is, and nothing piles up here or in a proxy. */
#include <assert.h>

#include "engine/metrics.h"
#include "http/socket/feeds.h"

/* Halving a picture's sides leaves a quarter of its pixels, and at least that share of its bytes. */
#define BYTES_PER_DOUBLING 4.0
/* In seconds: video that has waited this long is given up, for a fresh key frame. */
#define LONGEST_VIDEO_LAG 0.4

/* Begins a message that is to be acknowledged. The caller adds a comma and more members, or the brace. */
static Buffer begin_numbered(Socket *socket, const char *type) {
    socket->seq++;

    Buffer text = {0};
    buffer_printf(&text, "{\"type\":\"%s\",\"seq\":%llu", type, (unsigned long long)socket->seq);
    return text;
}

static void note_sent(Socket *socket, size_t bytes, double now) {
    link_note_sent(&socket->link, socket->seq, (double)bytes, false, now);
}

static void send_probe(Socket *socket, double towards_bytes, double now) {
    Buffer text = begin_numbered(socket, "probe");
    buffer_text(&text, "}");

    size_t padding = link_probe_bytes(&socket->link, towards_bytes);
    void *spaces = buffer_extend(&text, padding);
    if (spaces)
        memset(spaces, ' ', padding);

    size_t bytes = outbox_add(&socket->outbox, WSLAY_TEXT_FRAME, text, NULL, (Piece){0});
    link_note_sent(&socket->link, socket->seq, (double)bytes, true, now);
}

static const char *json_boolean(bool value) {
    return value ? "true" : "false";
}

static void describe_video(const Frame *frame, Buffer *text) {
    double microseconds = (double)frame->video.time * 1e6 / VIDEO_CLOCK;
    buffer_printf(text, ",\"key\":%s,\"codec\":\"%s\",\"timestamp\":%.0f", json_boolean(frame->video.key),
                  frame->video.codec, microseconds);
}

static void send_picture(Socket *socket, Feed *feed, Frame *frame, double now) {
    bool is_video = feed->asked.kind->chained;
    int width = is_video ? frame->video.width : feed->picture.width;
    int height = is_video ? frame->video.height : feed->picture.height;

    Buffer text = begin_numbered(socket, "picture");
    buffer_printf(&text, ",\"bytes\":%zu,\"tick\":%llu", frame->bytes.size, (unsigned long long)frame->tick);
    buffer_printf(&text, ",\"format\":\"%s\",\"width\":%d,\"height\":%d,\"transparent\":%s",
                  socket_format_name(&socket->settings), width, height, json_boolean(!frame->opaque));
    if (is_video)
        describe_video(frame, &text);
    buffer_text(&text, "}");

    size_t bytes = outbox_add(&socket->outbox, WSLAY_TEXT_FRAME, text, NULL, (Piece){0});
    bytes += outbox_add(&socket->outbox, WSLAY_BINARY_FRAME, (Buffer){0}, frame, piece_of_frame(frame));
    note_sent(socket, bytes, now);

    if (!is_video || frame->video.key)
        feed->whole_bytes = (double)frame->bytes.size;
    metric_add(METRIC_SOCKET_PICTURES, 1);
}

/* Splashes from before a viewer joined are no news to it. */
static void send_state(Socket *socket, Frame *message, ViewerNews news, double now) {
    Buffer text = begin_numbered(socket, "state");
    buffer_text(&text, news == VIEWER_FIRST ? ",\"splashes\":[]," : ",");

    size_t skipped = news == VIEWER_FIRST ? message->news_bytes : strlen("{");
    Piece members = {message->bytes.data + skipped, message->bytes.size - skipped};
    size_t bytes = outbox_add(&socket->outbox, WSLAY_TEXT_FRAME, text, message, members);
    note_sent(socket, bytes, now);
}

static void send_buffers(Socket *socket, Frame *message, double now) {
    size_t bytes = 0;
    Reader blocks = {.data = message->bytes.data, .left = message->bytes.size};
    while (blocks.left > 0) {
        Reader header = reader_block(&blocks);
        Reader values = reader_block(&blocks);
        assert(!blocks.failed && header.left > 0);

        Buffer text = begin_numbered(socket, "buffer");
        buffer_text(&text, ",");
        Piece members = {header.data + strlen("{"), header.left - strlen("{")};
        bytes += outbox_add(&socket->outbox, WSLAY_TEXT_FRAME, text, message, members);
        bytes += outbox_add(&socket->outbox, WSLAY_BINARY_FRAME, (Buffer){0}, message,
                            (Piece){values.data, values.left});
    }

    if (bytes > 0)
        note_sent(socket, bytes, now);
}

/* Without a cause, the scene or the server is going, which the socket sees for itself. */
static void end_with_channel(Socket *socket, const Frame *cause) {
    if (!cause)
        return;

    cJSON *json = cJSON_Parse((const char *)cause->bytes.data);
    const char *detail = cJSON_GetStringValue(json_get(json, "detail"));

    Error error;
    error_format(&error, ERROR_UNAVAILABLE, "%s", detail ? detail : "a message could not be made");
    cJSON_Delete(json);
    socket_end(socket, &error);
}

/* NULL if the channel has nothing new. Repeats are for players, and a socket has pings instead. */
static Frame *take_message(Socket *socket, Feed *feed, ViewerNews *news) {
    Streams *streams = socket->http->engine->streams;
    for (;;) {
        Frame *message = NULL;
        *news = streams_next(streams, &feed->viewer, &message);
        if (*news == VIEWER_FIRST || *news == VIEWER_NEXT)
            return message;

        if (*news == VIEWER_ENDED)
            end_with_channel(socket, message);
        frame_release(message);
        if (*news != VIEWER_AGAIN)
            return NULL;
    }
}

static void shrink(Feed *feed, double bytes, double allowance) {
    int more = (int)ceil(log(bytes / allowance) / log(BYTES_PER_DOUBLING));
    int most = feed_most_halvings(feed);
    feed->wanted_halvings = feed->halvings + more < most ? feed->halvings + more : most;
    metric_add(METRIC_SOCKET_SHRINKS, 1);
}

/* Takes a step towards the size that was asked for, if it is time to try. */
static bool try_growing(Socket *socket, Feed *feed, double now) {
    if (feed->halvings == 0 || feed->whole_bytes == 0)
        return false;
    if (now < socket->link.probe_at || now < feed->keep_size_until)
        return false;

    double bytes = feed->whole_bytes * BYTES_PER_DOUBLING;
    if (link_judge(&socket->link, bytes, now) == LINK_FITS)
        feed->wanted_halvings = feed->halvings - 1;
    else
        send_probe(socket, bytes, now);
    return true;
}

static void hold_next_picture(Socket *socket, Feed *feed) {
    Streams *streams = socket->http->engine->streams;
    if (feed->asked.kind->chained && streams_lag(streams, &feed->viewer) > LONGEST_VIDEO_LAG)
        streams_skip(streams, &feed->viewer);

    ViewerNews news;
    feed->held = take_message(socket, feed, &news);
}

static bool serve_pictures(Socket *socket, Feed *feed, double now) {
    if (feed->wanted_halvings != feed->halvings)
        return false;
    if (!feed->held && try_growing(socket, feed, now))
        return true;
    if (!feed->held)
        hold_next_picture(socket, feed);
    if (!feed->held)
        return false;

    double bytes = (double)feed->held->bytes.size;
    bool can_shrink =
        feed->adapts && feed->halvings < feed_most_halvings(feed) && now >= feed->keep_size_until;
    LinkVerdict verdict = can_shrink ? link_judge(&socket->link, bytes, now) : LINK_FITS;
    if (verdict == LINK_UNTRIED) {
        send_probe(socket, bytes, now);
        return true;
    }

    if (verdict == LINK_TOO_SLOW) {
        shrink(feed, bytes, socket->link.allowance);
        return true;
    }

    send_picture(socket, feed, feed->held, now);
    frame_release(feed->held);
    feed->held = NULL;
    return true;
}

/* False if it had nothing to do. */
static bool serve(Socket *socket, FeedId id, double now) {
    Feed *feed = socket->feeds[id];
    if (!feed)
        return false;
    if (id == FEED_PICTURES)
        return serve_pictures(socket, feed, now);

    ViewerNews news;
    Frame *message = take_message(socket, feed, &news);
    if (!message)
        return false;

    if (id == FEED_STATE)
        send_state(socket, message, news, now);
    else
        send_buffers(socket, message, now);
    frame_release(message);
    return true;
}

/* The feeds take turns, so that on a slow link none keeps another out. */
bool feeds_send(Socket *socket, double now) {
    if (socket->outbox.blocked || socket->outbox.failed || !link_has_room(&socket->link, now))
        return false;

    for (int tried = 0; tried < FEED_COUNT; tried++) {
        FeedId id = (FeedId)socket->next_feed;
        socket->next_feed = (socket->next_feed + 1) % FEED_COUNT;
        if (serve(socket, id, now))
            return true;
    }
    return false;
}
