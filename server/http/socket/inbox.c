/* Reads a socket's messages into its queue. While that is full, or answers pile up unread, nothing is read,
 * so the client is made to wait and loses nothing. */
#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "base/limits.h"
#include "engine/metrics.h"
#include "http/socket/socket.h"

enum {
    MOST_INCOMING = 32,
    MOST_INCOMING_BYTES = 65536, /* except for the message under way, and one more */
    MOST_OUTGOING = 64,
    READS_IN_A_TURN = 32,
    DISCARD_BYTES = 4096,
};

static size_t take_early_bytes(Socket *socket, uint8_t *out, size_t room) {
    size_t left = socket->early.size - socket->early_used;
    size_t size = left < room ? left : room;
    memcpy(out, socket->early.data + socket->early_used, size);
    socket->early_used += size;
    return size;
}

static size_t receive(void *context, uint8_t *out, size_t room) {
    Socket *socket = context;
    if (socket->early_used < socket->early.size)
        return take_early_bytes(socket, out, room);
    if (!socket->readable || socket->at_end)
        return 0;

    ssize_t size = recv(socket->descriptor, out, room, MSG_DONTWAIT);
    if (size > 0)
        return (size_t)size;

    if (size < 0 && errno == EAGAIN)
        socket->readable = false;
    else if (size == 0 || errno != EINTR)
        socket->at_end = true;
    return 0;
}

bool inbox_open(Socket *socket, size_t most_bytes) {
    return socket_reader_open(&socket->reader, most_bytes, receive, socket);
}

/* Counts what the socket holds among the bodies that are being received. */
static void settle_reserve(Socket *socket) {
    size_t bytes = socket->incoming_bytes + socket->reader.text.size;
    socket->http->receiving_bytes += (int64_t)bytes - (int64_t)socket->reserved;
    socket->reserved = bytes;
}

/* As for a body, only the others count. */
static bool check_reserve(const Socket *socket, Error *error) {
    if (socket->reader.text.size <= MOST_INCOMING_BYTES)
        return true;

    double others = (double)socket->http->receiving_bytes - (double)socket->reserved;
    return limit_check(LIMIT_PENDING_BYTES, others, ERROR_BUSY, error);
}

static void incoming_destroy(Incoming *message) {
    buffer_free(&message->text);
    envelope_free(&message->envelope);
    free(message);
}

void inbox_remove_first(Socket *socket) {
    Incoming *message = socket->first;
    socket->first = message->next;
    socket->incoming_count--;
    socket->incoming_bytes -= message->size;

    incoming_destroy(message);
    settle_reserve(socket);
}

void inbox_close(Socket *socket) {
    socket_reader_close(&socket->reader);
    while (socket->first)
        inbox_remove_first(socket);

    settle_reserve(socket);
    buffer_free(&socket->early);
}

void inbox_open_message(Incoming *message, cJSON *json) {
    buffer_free(&message->text);
    message->opened = true;
    if (json)
        envelope_open(json, &message->envelope, &message->error);
}

void inbox_acknowledge(Socket *socket, const Envelope *envelope, double now) {
    uint64_t seq = (uint64_t)envelope->body->valuedouble;
    if (seq <= socket->seq) {
        link_note_ack(&socket->link, seq, now);
        return;
    }

    Error error;
    error_format(&error, ERROR_INVALID, "message %llu has not been sent; the last seq was %llu",
                 (unsigned long long)seq, (unsigned long long)socket->seq);
    error_prefix_key(&error, "ack");
    socket_send_problem(socket, "error", NULL, &error);
}

static void enqueue(Socket *socket, Incoming *message) {
    if (socket->first)
        socket->last->next = message;
    else
        socket->first = message;
    socket->last = message;
    socket->incoming_count++;
    socket->incoming_bytes += message->size;
}

/* An acknowledgement does not wait behind other messages. */
static void take_text(Socket *socket, double now) {
    metric_add(METRIC_SOCKET_MESSAGES, 1);
    Incoming *message = calloc(1, sizeof *message);
    if (!message) {
        Error error;
        error_no_memory(&error);
        socket_drain(socket, &error, 0);
        return;
    }

    message->text = socket->reader.text;
    message->size = message->text.size;
    socket->reader.text = (Buffer){0};

    if (message->size <= SMALL_MESSAGE_BYTES) {
        const uint8_t *text = message->size > 0 ? message->text.data : (const uint8_t *)"";
        inbox_open_message(message, json_parse(text, message->size, &message->error));
    }

    if (message->opened && message->error.kind == ERROR_NONE && message->envelope.verb == VERB_ACK) {
        inbox_acknowledge(socket, &message->envelope, now);
        incoming_destroy(message);
        return;
    }
    enqueue(socket, message);
}

/* False once the connection has no more. */
static bool read_once(Socket *socket, double now) {
    SocketReader *reader = &socket->reader;
    if (!reader->in_message)
        socket->message_began_at = now;

    Error error;
    switch (socket_reader_next(reader, &error)) {
    case READ_NOTHING:
        if (socket->at_end)
            socket_drain(socket, NULL, 0);
        return socket->readable; /* it may have had only a part of a header */
    case READ_PART:
        if (!check_reserve(socket, &error))
            socket_drain(socket, &error, 0);
        break;
    case READ_TEXT:
        take_text(socket, now);
        break;
    case READ_PING:
        outbox_add_copy(&socket->outbox, WSLAY_PONG, reader->control, reader->control_size);
        break;
    case READ_PONG:
        link_note_round_trip(&socket->link, now - socket->pinged_at);
        break;
    case READ_CLOSE:
        socket_drain(socket, NULL, reader->close_code);
        break;
    case READ_FAULT:
        socket_drain(socket, &error, reader->close_code);
        break;
    }

    socket->heard_at = now;
    settle_reserve(socket);
    return true;
}

static bool queue_is_full(const Socket *socket) {
    if (socket->incoming_count >= MOST_INCOMING)
        return true;
    return socket->incoming_count > 1 && socket->incoming_bytes > MOST_INCOMING_BYTES;
}

bool inbox_read(Socket *socket, double now) {
    for (int i = 0; i < READS_IN_A_TURN; i++) {
        if (socket->outbox.count >= MOST_OUTGOING)
            return !socket->outbox.blocked;
        if (socket->phase != SOCKET_OPEN || queue_is_full(socket)) {
            socket->heard_at = now; /* it is the server that is not listening */
            return false;
        }

        bool has_more = read_once(socket, now);
        if (!has_more)
            return false;
    }
    return true;
}

bool inbox_discard(Socket *socket) {
    uint8_t bytes[DISCARD_BYTES];
    for (int i = 0; i < READS_IN_A_TURN; i++) {
        if (receive(socket, bytes, sizeof bytes) == 0)
            return false;
    }
    return true;
}
