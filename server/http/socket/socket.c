/* A socket's life, turn by turn. */
#include "http/socket/socket.h"

#include <assert.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "base/limits.h"
#include "base/system.h"

enum {
    TURN_WRITE_BYTES = 256 << 10,
    FIRST_OWN_CLOSE_CODE = 4000, /* to which an HTTP status is added */
    PINGS_BEFORE_GIVING_UP = 3,
};

/* All in seconds. */
#define PING_INTERVAL 15.0 /* well within what proxies allow a silent connection */
#define LINGER 2.0
#define LINGER_WHEN_STOPPING 0.25

size_t socket_send_json(Socket *socket, cJSON *json) {
    Buffer text = {0};
    json_print(json, &text);
    cJSON_Delete(json);
    return outbox_add(&socket->outbox, WSLAY_TEXT_FRAME, text, NULL, (Piece){0});
}

cJSON *socket_message(const char *type, const cJSON *id) {
    cJSON *message = cJSON_CreateObject();
    cJSON_AddStringToObject(message, "type", type);
    json_add(message, "id", cJSON_Duplicate(id, false));
    return message;
}

void socket_send_problem(Socket *socket, const char *type, const cJSON *id, const Error *error) {
    cJSON *message = socket_message(type, id);
    reply_describe_problem(error, message);
    socket_send_json(socket, message);
}

static void send_hello(Socket *socket) {
    cJSON *hello = socket_message("hello", NULL);
    cJSON_AddStringToObject(hello, "scene", socket->live->name);
    json_add(hello, "settings", fields_print(socket_keys, &socket->settings));
    json_add(hello, "allow", errands_allowed(socket));
    if (socket->grant.kind == GRANT_SCOPED)
        cJSON_AddNumberToObject(hello, "max_side", socket->grant.max_side);
    socket_send_json(socket, hello);
}

static bool set_up(Socket *socket, Request *request, const StreamSpec specs[FEED_COUNT]) {
    size_t most_bytes = (size_t)limit_of(LIMIT_BODY_BYTES);
    if (socket->grant.kind != GRANT_FULL && most_bytes > SCOPED_BODY_BYTES)
        most_bytes = SCOPED_BODY_BYTES; /* the read-only token needs no more */

    if (!inbox_open(socket, most_bytes))
        return error_no_memory(&request->error);
    if (!outbox_open(&socket->outbox))
        return error_no_memory(&request->error);
    if (!feeds_prepare(request, socket, specs))
        return false;

    feeds_commit(socket);
    send_hello(socket);
    return true;
}

Socket *socket_create(Request *request, const StreamSpec specs[FEED_COUNT]) {
    Socket *socket = malloc(sizeof *socket);
    if (!socket) {
        error_no_memory(&request->error);
        return NULL;
    }

    *socket = (Socket){
        .http = request->http,
        .live = live_retain(request->live),
        .deletions = request->live->deletions,
        .grant = request->grant,
        .settings = socket_settings_of(&request->query),
        .readable = true,
        .left_at = INFINITY,
        .heard_at = system_now(),
        .pinged_at = -INFINITY,
        .link = link_start(),
    };
    if (!set_up(socket, request, specs)) {
        socket_destroy(socket);
        return NULL;
    }
    return socket;
}

void socket_destroy(Socket *socket) {
    if (!socket)
        return;
    assert(!socket->errand);

    feeds_leave(socket);
    inbox_close(socket);
    outbox_close(&socket->outbox);
    live_release(socket->live);
    free(socket);
}

static void note_cause(Socket *socket, const Error *cause, uint16_t close_code) {
    if (cause)
        socket->cause = *cause;

    if (close_code)
        socket->close_code = close_code;
    else if (cause)
        socket->close_code = (uint16_t)(FIRST_OWN_CLOSE_CODE + reply_status_of(cause));
    else if (!socket->close_code)
        socket->close_code = WSLAY_CODE_NORMAL_CLOSURE;
}

void socket_drain(Socket *socket, const Error *cause, uint16_t close_code) {
    if (socket->phase >= SOCKET_DRAINING)
        return;
    socket->phase = SOCKET_DRAINING;
    note_cause(socket, cause, close_code);
}

void socket_end(Socket *socket, const Error *cause) {
    if (socket->phase >= SOCKET_ENDING)
        return;
    socket->phase = SOCKET_ENDING;
    note_cause(socket, cause, 0);

    /* One whose scene is gone fails by itself, and says so. */
    if (socket->errand && socket->cause.kind != ERROR_NOT_FOUND)
        deadline_cancel(&socket->errand->deadline, "its socket closed");
}

static bool check_standing(const Socket *socket, double now, Error *error) {
    if (socket->http->stopping)
        return error_set(error, ERROR_UNAVAILABLE, "the server is stopping");
    if (!grant_check_expiry(&socket->grant, error))
        return false;
    if (!live_check_openable(socket->live, error))
        return false;
    if (socket->live->deletions != socket->deletions)
        return error_set(error, ERROR_NOT_FOUND, "scene \"%s\" was deleted", socket->live->name);

    if (now - socket->heard_at > (double)limit_of(LIMIT_IDLE_SECONDS))
        return error_set(error, ERROR_TIMEOUT, "the client has answered no ping for %lld s (--%s)",
                         (long long)limit_of(LIMIT_IDLE_SECONDS), limits[LIMIT_IDLE_SECONDS].flag);
    bool trickles = now - socket->message_began_at > (double)limit_of(LIMIT_REQUEST_SECONDS);
    if (socket->phase == SOCKET_OPEN && socket->reader.in_message && trickles)
        return error_set(error, ERROR_TIMEOUT, "a message was not sent whole within %lld s (--%s)",
                         (long long)limit_of(LIMIT_REQUEST_SECONDS), limits[LIMIT_REQUEST_SECONDS].flag);
    return true;
}

/* As over HTTP, what a client sent just before it left is still carried out. */
static void end_if_due(Socket *socket, double now) {
    if (socket->outbox.failed)
        socket->left_at = fmin(socket->left_at, now);

    Error cause;
    if (now - socket->left_at > YOUNG_SECONDS)
        socket_end(socket, NULL);
    else if (!check_standing(socket, now, &cause))
        socket_end(socket, &cause);
}

static void ping_if_due(Socket *socket, double now) {
    double interval = fmin(PING_INTERVAL, (double)limit_of(LIMIT_IDLE_SECONDS) / PINGS_BEFORE_GIVING_UP);
    if (now - socket->pinged_at < interval || socket->outbox.blocked)
        return;

    socket->pinged_at = now;
    outbox_add(&socket->outbox, WSLAY_PING, (Buffer){0}, NULL, (Piece){0});
}

static void say_farewell(Socket *socket, double now) {
    feeds_leave(socket);
    if (socket->cause.kind != ERROR_NONE)
        socket_send_problem(socket, "end", NULL, &socket->cause);

    const uint8_t code[] = {(uint8_t)(socket->close_code >> 8), (uint8_t)socket->close_code};
    outbox_add_copy(&socket->outbox, WSLAY_CONNECTION_CLOSE, code, sizeof code);
    socket->phase = SOCKET_LINGERING;
    socket->linger_from = now;
}

/* True if there is more that the connection would take. */
static bool write_some(Socket *socket, double now) {
    Outbox *outbox = &socket->outbox;
    size_t written = outbox_write(outbox, socket->descriptor, TURN_WRITE_BYTES);

    /* A ping may be stuck behind a long message, but a client that makes room for more of that is alive. */
    if (written > 0 && outbox->blocked)
        socket->heard_at = now;
    return outbox->count > 0 && !outbox->blocked;
}

/* Closing with bytes unread would reset the connection, and the client might lose the last messages. */
static TurnResult linger(Socket *socket, double now) {
    bool has_more = write_some(socket, now);
    if (socket->outbox.count == 0 && !socket->shut) {
        shutdown(socket->descriptor, SHUT_WR);
        socket->shut = true;
    }
    has_more |= inbox_discard(socket);

    double patience = socket->http->stopping ? LINGER_WHEN_STOPPING : LINGER;
    if ((socket->shut && socket->at_end) || now - socket->linger_from > patience)
        return TURN_WAS_LAST;
    return has_more ? TURN_HAS_MORE : TURN_WAITS;
}

TurnResult socket_take_turn(Socket *socket, bool errand_done) {
    double now = system_now();
    if (errand_done)
        errands_finish(socket, now);

    /* Writing may make room for reading, which in turn may show that the client is alive. */
    bool has_more = write_some(socket, now);
    has_more |= inbox_read(socket, now);
    if (socket->phase < SOCKET_ENDING)
        end_if_due(socket, now);

    size_t waiting = socket->incoming_count;
    if (socket->phase < SOCKET_ENDING)
        errands_start(socket, now);
    has_more |= socket->incoming_count < waiting;

    if (socket->phase == SOCKET_OPEN) {
        ping_if_due(socket, now);
        has_more |= feeds_send(socket, now);
    }

    if (socket->phase == SOCKET_DRAINING && !socket->first)
        socket_end(socket, NULL);
    if (socket->phase == SOCKET_ENDING && !socket->errand)
        say_farewell(socket, now);
    if (socket->phase == SOCKET_LINGERING)
        return linger(socket, now);

    has_more |= write_some(socket, now);
    return has_more ? TURN_HAS_MORE : TURN_WAITS;
}
