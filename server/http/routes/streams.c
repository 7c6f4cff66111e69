/* Carries a stream of any kind in one endless response. */
#include "http/routes/streams.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "base/limits.h"
#include "base/system.h"

enum {
    /* Little may wait unsent, or a slow viewer would be seconds behind; a fast one still fills its window. */
    MOST_UNSENT_BYTES = 16384,
    /* Finds a viewer that vanished without closing. */
    MOST_SILENT_MILLISECONDS = 6000,
    /* Only for HTTP/1.0: a chunked response is read straight into the connection's own buffer. */
    READ_BLOCK_BYTES = 1024,
};

#define SECONDS_BETWEEN_CHECKS 0.5 /* for that */

/* One viewer's response. */
typedef struct {
    Viewer viewer; /* first, so that the callbacks can find the rest */
    Streams *streams;
    const StreamKind *kind;
    struct MHD_Connection *connection;
    Grant grant;

    Packet packet;  /* what is left to send of the present message */
    Frame *message; /* keeps the packet's bytes alive */
    bool ended;

    double opened_at, checked_at;
    bool had_message;
    bool probed;
} StreamResponse;

static void suspend(Viewer *viewer) {
    MHD_suspend_connection(((StreamResponse *)viewer)->connection);
}

static void resume(Viewer *viewer) {
    MHD_resume_connection(((StreamResponse *)viewer)->connection);
}

/* Moves bytes from the front of the packet, and returns how many. */
static size_t take_bytes(Packet *packet, char *out, size_t room) {
    size_t taken = 0;
    for (size_t i = 0; i < COUNT_OF(packet->pieces); i++) {
        Piece *piece = &packet->pieces[i];
        size_t size = piece->size < room - taken ? piece->size : room - taken;
        if (size == 0)
            continue;

        memcpy(out + taken, piece->data, size);
        piece->data += size;
        piece->size -= size;
        taken += size;
    }
    return taken;
}

/* Sending is what shows that a viewer has gone, and until the first message there is nothing to send. */
static bool left_while_waiting(StreamResponse *stream) {
    if (stream->had_message || system_now() - stream->opened_at < YOUNG_SECONDS)
        return false;
    return peer_has_left(peer_socket(stream->connection), &stream->probed);
}

/* A viewer that reads slowly keeps its window shut for many seconds, but its system answers all that is sent.
 * One that has vanished answers nothing, however often it is sent again. */
static bool has_vanished(StreamResponse *stream) {
    double now = system_now();
    if (now < stream->checked_at + SECONDS_BETWEEN_CHECKS)
        return false;
    stream->checked_at = now;

    struct tcp_info info;
    socklen_t size = sizeof info;
    if (getsockopt(peer_socket(stream->connection), IPPROTO_TCP, TCP_INFO, &info, &size) != 0)
        return false;

    /* Both are milliseconds ago. */
    bool is_unanswered = info.tcpi_retransmits > 1 && info.tcpi_last_data_sent < info.tcpi_last_ack_recv;
    return is_unanswered && info.tcpi_last_ack_recv > MOST_SILENT_MILLISECONDS;
}

static ssize_t read_stream(void *context, uint64_t position, char *out, size_t room) {
    StreamResponse *stream = context;
    size_t taken = take_bytes(&stream->packet, out, room);
    if (taken > 0)
        return (ssize_t)taken;

    frame_release(stream->message);
    stream->message = NULL;
    if (stream->ended)
        return MHD_CONTENT_READER_END_OF_STREAM;
    if (left_while_waiting(stream))
        return MHD_CONTENT_READER_END_WITH_ERROR;
    if (has_vanished(stream))
        return MHD_CONTENT_READER_END_WITH_ERROR;

    ViewerNews news = VIEWER_ENDED;
    Error expired;
    if (grant_check_expiry(&stream->grant, &expired))
        news = streams_next(stream->streams, &stream->viewer, &stream->message);
    if (news == VIEWER_ASLEEP)
        return 0;

    stream->had_message = true;
    stream->ended = news == VIEWER_ENDED;
    if (stream->ended)
        stream->kind->wrap_end(stream->message, &stream->packet);
    else
        stream->kind->wrap(stream->kind, stream->message, news, &stream->packet);
    return (ssize_t)take_bytes(&stream->packet, out, room);
}

static void close_stream(void *context) {
    StreamResponse *stream = context;
    streams_leave(stream->streams, &stream->viewer);
    frame_release(stream->message);
    free(stream);
}

static void tune_socket(int socket) {
    int unsent_bytes = MOST_UNSENT_BYTES;
    setsockopt(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &unsent_bytes, sizeof unsent_bytes);

    /* libmicrohttpd's own timeout does not run while a connection is suspended. */
    int idle_milliseconds = (int)limit_of(LIMIT_IDLE_SECONDS) * 1000;
    setsockopt(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, &idle_milliseconds, sizeof idle_milliseconds);
}

/* A <video> asks for a range, and a script that reads the stream for itself does not. */
static Player find_player(Request *request) {
    const char *agent = request_header(request, "User-Agent");
    if (!agent || !request_header(request, "Range"))
        return PLAYER_ANY;

    if (strstr(agent, "Chrome/"))
        return PLAYER_CHROMIUM;
    if (strstr(agent, "Firefox/"))
        return PLAYER_FIREFOX;
    return PLAYER_ANY;
}

static bool open_stream(Request *request, const StreamSpec *spec) {
    StreamResponse *stream = malloc(sizeof *stream);
    if (!stream)
        return error_no_memory(&request->error);
    *stream = (StreamResponse){
        .viewer = {.sleep = suspend, .wake = resume, .is_guest = request->grant.kind == GRANT_SCOPED},
        .grant = request->grant,
        .streams = request->http->engine->streams,
        .kind = spec->kind,
        .connection = request->connection,
        .packet = {.pieces = {piece_of_text(spec->kind->opening)}, .player = find_player(request)},
        .opened_at = system_now(),
    };

    if (!streams_join(stream->streams, request->live, spec, &stream->viewer, &request->error)) {
        free(stream);
        return false;
    }

    request->response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, READ_BLOCK_BYTES, read_stream,
                                                          stream, close_stream);
    if (!request->response) {
        close_stream(stream);
        return error_no_memory(&request->error);
    }

    tune_socket(peer_socket(request->connection));
    reply_header(request, "Connection", "close");
    request->endless = true;
    return true;
}

/* Once a stream has begun, its status can no longer say why no frame comes. */
static bool check_drawable(Request *request, const FrameSpec *spec) {
    if (!render_queue_ready(request->http->engine->render_queue, NULL, &request->error))
        return false;

    View *view = view_of_scene(request->scene, &request->error);
    if (!view)
        return false;

    double work = renderer_work(view, spec->width, spec->height, spec->samples);
    view_destroy(view);
    return renderer_check_work(work, &request->error);
}

bool streams_read_spec(Request *request, const StreamKind *kind, StreamSpec *spec) {
    *spec = (StreamSpec){.kind = kind, .fps = request->query.fps};
    if (kind->format) {
        if (!frames_read_spec(request, &spec->frame))
            return false;
        spec->frame.format = kind->format;
        if (!check_drawable(request, &spec->frame))
            return false;
    }

    if (!kind->check)
        return true;
    return kind->check(request->scene, spec, &request->error);
}

static bool get_stream(Request *request) {
    const StreamKind *kind = request->route->stream;
    if (kind->format && request_scene_needs_worker(request))
        return request_move_to_worker(request);

    StreamSpec spec;
    if (!streams_read_spec(request, kind, &spec))
        return false;

    request->media_type = kind->media_type;
    reply_header(request, "X-Accel-Buffering", "no");

    if (request_method_is(request, "HEAD"))
        return reply_without_body(request, MHD_SIZE_UNKNOWN);
    return open_stream(request, &spec);
}

const Route stream_routes[] = {
    {"GET", SCENE_PATH "/", get_stream, ROUTE_EACH_STREAM | ROUTE_SCENE | ROUTE_CACHE_BUSTERS,
     .permission = MAY_WATCH, .id = "stream"},
    {0},
};
