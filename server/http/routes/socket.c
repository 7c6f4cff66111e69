/* The WebSocket's handshake (RFC 6455). From there on, it is the business of socket/. */
#include "http/socket/socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <nettle/sha1.h>
#include <strings.h>

/* The protocol's own constants. */
#define VERSION "13"
#define KEY_SALT "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
enum { KEY_BYTES = 16 };

const char *const query_socket_formats[] = {"h264", "jpeg", "png", "none", NULL};
static const StreamKind *const picture_kinds[] = {&mp4_stream, &mjpeg_stream, &mpng_stream, NULL};

const Field socket_keys[] = {KEY_FORMAT, MOVING_KEYS, KEY_STATE, KEY_BUFFERS, KEY_ADAPT, {0}};

Query socket_settings_of(const Query *query) {
    return (Query){
        .format = query->format,
        .width = query->width,
        .height = query->height,
        .quality = query->quality,
        .samples = query->samples,
        .fps = query->fps,
        .state = query->state,
        .buffers = query->buffers,
        .adapt = query->adapt,
    };
}

const StreamKind *socket_picture_kind(const Query *settings) {
    return picture_kinds[settings->format];
}

const char *socket_format_name(const Query *settings) {
    return query_socket_formats[settings->format];
}

/* Whether a header, which is a list with commas, has a word. */
static bool header_lists(const Request *request, const char *name, const char *word) {
    const char *rest = request_header(request, name);
    while (rest && *rest) {
        rest += strspn(rest, ", \t");
        size_t length = strcspn(rest, ", \t");
        if (length == strlen(word) && strncasecmp(rest, word, length) == 0)
            return true;
        rest += length;
    }
    return false;
}

static bool is_sound_key(const char *key) {
    if (!key)
        return false;

    Buffer bytes = {0};
    bool is_base64 = text_read_base64(key, &bytes);
    size_t size = bytes.size;
    buffer_free(&bytes);
    return is_base64 && size == KEY_BYTES;
}

static bool check_handshake(Request *request) {
    Error *error = &request->error;
    bool upgrades =
        header_lists(request, "Upgrade", "websocket") && header_lists(request, "Connection", "upgrade");
    if (!upgrades || !request_method_is(request, "GET") || !request->speaks_http_1_1)
        return error_set(
            error, ERROR_UPGRADE,
            "this route is a WebSocket: open it with a WebSocket client. A proxy must speak HTTP/1.1, "
            "and pass on the Upgrade and Connection headers");

    if (!header_lists(request, "Sec-WebSocket-Version", VERSION))
        return error_set(error, ERROR_UPGRADE, "Sec-WebSocket-Version must be " VERSION);
    if (!is_sound_key(request_header(request, "Sec-WebSocket-Key")))
        return error_set(error, ERROR_MALFORMED, "Sec-WebSocket-Key must be %d bytes in base64", KEY_BYTES);
    return true;
}

static bool add_acceptance(Request *request) {
    const char *key = request_header(request, "Sec-WebSocket-Key");
    uint8_t digest[SHA1_DIGEST_SIZE];
    struct sha1_ctx hash;
    sha1_init(&hash);
    sha1_update(&hash, strlen(key), (const uint8_t *)key);
    sha1_update(&hash, strlen(KEY_SALT), (const uint8_t *)KEY_SALT);
    sha1_digest(&hash, sizeof digest, digest);

    Buffer text = {0};
    text_append_base64(&text, digest, sizeof digest);
    if (text.failed)
        return error_no_memory(&request->error);

    reply_header(request, "Upgrade", "websocket");
    reply_header(request, "Sec-WebSocket-Accept", "%s", (const char *)text.data);
    buffer_free(&text);
    return true;
}

/* The answer has been sent, and libmicrohttpd hands over the connection. */
static void on_upgraded(void *context, struct MHD_Connection *connection, void *request_slot,
                        const char *early, size_t early_size, MHD_socket descriptor,
                        struct MHD_UpgradeResponseHandle *handle) {
    Request *request = context;
    Socket *socket = request->new_socket;
    request->new_socket = NULL;

    socket->descriptor = descriptor;
    socket->handle = handle;
    if (early_size > 0)
        buffer_append(&socket->early, early, early_size);
    if (socket->early.failed)
        socket->outbox.failed = true;

    int on = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    hub_adopt(socket);
}

/* The handshake is checked last, so that a page can learn by a plain GET whether anything else is wrong. */
static bool open_socket(Request *request) {
    if (request_scene_needs_worker(request))
        return request_move_to_worker(request);

    StreamSpec specs[FEED_COUNT];
    if (!feeds_read_specs(request, specs))
        return false;
    if (!check_handshake(request))
        return false;
    if (!add_acceptance(request))
        return false;

    request->new_socket = socket_create(request, specs);
    if (!request->new_socket)
        return false;
    request->response = MHD_create_response_for_upgrade(on_upgraded, request);
    if (!request->response)
        return error_no_memory(&request->error);

    request->status = MHD_HTTP_SWITCHING_PROTOCOLS;
    request->endless = true;
    return true;
}

const Route socket_routes[] = {
    {"GET", SCENE_PATH "/socket", open_socket, ROUTE_SCENE, socket_keys, .permission = MAY_WATCH,
     .id = "openSocket", .summary = "A WebSocket: pictures, state and buffers out; touches and commands in.",
     .statuses = "101"},
    {0},
};
