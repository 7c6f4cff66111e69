/* Motion JPEG and Server-Sent Events. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "http/request.h"

#define BOUNDARY "slosh-frame"

typedef struct {
    const void *data;
    size_t left;
} Piece;

typedef struct {
    Viewer viewer;
    Streams *streams;
    struct MHD_Connection *connection;
    bool events, ended;
    Frame *message;
    char head[128];
    Piece pieces[3]; /* what is left to send of the present message */
} Stream;

static void suspend(Viewer *viewer) {
    MHD_suspend_connection(((Stream *)viewer)->connection);
}

static void resume(Viewer *viewer) {
    MHD_resume_connection(((Stream *)viewer)->connection);
}

static Piece piece_of(const char *text) {
    return (Piece){text, strlen(text)};
}

static void lay_out(Stream *stream, ViewerNews news) {
    const Frame *message = stream->message;
    if (news == VIEWER_ENDED) {
        stream->ended = true;
        stream->pieces[0] = piece_of(stream->events ? "event: end\ndata: {}\n\n" : "--\r\n");
    } else if (!stream->events) {
        /* Each part ends with the next boundary, which tells a reader at once that the picture is whole. */
        snprintf(stream->head, sizeof stream->head,
                 "\r\nContent-Type: image/jpeg\r\nContent-Length: %zu\r\nSlosh-Tick: %llu\r\n\r\n",
                 message->bytes.size, (unsigned long long)message->tick);
        stream->pieces[0] = piece_of(stream->head);
        stream->pieces[1] = (Piece){message->bytes.data, message->bytes.size};
        stream->pieces[2] = piece_of("\r\n--" BOUNDARY);
    } else if (news == VIEWER_AGAIN) {
        stream->pieces[0] = piece_of(": still here\n\n");
    } else {
        size_t skipped = news == VIEWER_FIRST ? message->news_bytes : 0;
        stream->pieces[0] = (Piece){message->bytes.data + skipped, message->bytes.size - skipped};
    }
}

static size_t copy_pieces(Stream *stream, char *out, size_t room) {
    size_t copied = 0;
    for (Piece *piece = stream->pieces; piece < stream->pieces + COUNT_OF(stream->pieces); piece++) {
        size_t size = piece->left < room - copied ? piece->left : room - copied;
        if (size == 0)
            continue;
        memcpy(out + copied, piece->data, size);
        *piece = (Piece){(const char *)piece->data + size, piece->left - size};
        copied += size;
    }
    return copied;
}

static ssize_t read_stream(void *context, uint64_t position, char *out, size_t room) {
    Stream *stream = context;
    size_t copied = copy_pieces(stream, out, room);
    if (copied > 0)
        return (ssize_t)copied;
    frame_release(stream->message);
    stream->message = NULL;
    if (stream->ended)
        return MHD_CONTENT_READER_END_OF_STREAM;
    ViewerNews news = streams_next(stream->streams, &stream->viewer, &stream->message);
    if (news == VIEWER_ASLEEP)
        return 0;
    lay_out(stream, news);
    return (ssize_t)copy_pieces(stream, out, room);
}

static void close_stream(void *context) {
    Stream *stream = context;
    streams_leave(stream->streams, &stream->viewer);
    frame_release(stream->message);
    free(stream);
}

static void tune_socket(struct MHD_Connection *connection) {
    int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    /* Little may wait unsent, or a slow viewer would be seconds behind; a fast one still fills its window. */
    int unsent_bytes = 16384, silent_milliseconds = 6000;
    setsockopt(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &unsent_bytes, sizeof unsent_bytes);
    /* Finds a viewer that vanished without closing, or has stopped reading altogether. */
    setsockopt(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, &silent_milliseconds, sizeof silent_milliseconds);
}

static bool open_stream(Request *request, const StreamSpec *spec) {
    request->media_type =
        spec->events ? "text/event-stream" : "multipart/x-mixed-replace; boundary=" BOUNDARY;
    reply_header(request, "X-Accel-Buffering", "no");
    if (strcmp(request->method, "HEAD") == 0) /* a body of unknown length would leave a stray last chunk */
        return true;
    Stream *stream = malloc(sizeof *stream);
    if (!stream)
        return error_no_memory(&request->error);
    *stream = (Stream){{suspend, resume}, request->http->engine->streams, request->connection, spec->events};
    stream->pieces[0] = piece_of(spec->events ? "retry: 1000\n\n" : "--" BOUNDARY);
    if (!streams_join(stream->streams, request->live, spec, &stream->viewer, &request->error)) {
        free(stream);
        return false;
    }
    if (!(request->response =
              MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1024, read_stream, stream, close_stream))) {
        close_stream(stream);
        return error_no_memory(&request->error);
    }
    tune_socket(request->connection);
    reply_header(request, "Connection", "close");
    return request->endless = true;
}

/* Once a stream has begun it has no way to say why no frame comes. */
static bool can_be_drawn(Request *request, const FrameSpec *spec) {
    return render_queue_ready(request->http->engine->render_queue, NULL, &request->error) &&
           (request->view = view_of_scene(request->scene, &request->error)) &&
           renderer_check_work(request->view, spec->width, spec->height, &request->error);
}

bool streams_mjpeg(Request *request) {
    if (request_defers_large_scene(request))
        return true;
    StreamSpec spec = {.fps = request->query.fps};
    bool ok = request_frame_spec(request, &spec.frame) && can_be_drawn(request, &spec.frame);
    view_destroy(request->view); /* the request lasts as long as the stream */
    request->view = NULL;
    return ok && open_stream(request, &spec);
}

bool streams_events(Request *request) {
    return open_stream(request, &(StreamSpec){.events = true, .fps = request->query.fps});
}
