#include "http/socket/outbox.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "engine/metrics.h"

struct Outgoing {
    enum wslay_opcode opcode;
    Buffer head;
    Frame *frame; /* keeps the tail alive */
    Piece tail;
    size_t written;
    Outgoing *next;
};

static ssize_t send_bytes(const uint8_t *data, size_t size, int wslay_flags, void *context) {
    Outbox *outbox = context;
    const Outgoing *message = outbox->first;

    /* What is about to follow shares a packet with this. */
    bool tail_follows = message->written < message->head.size && message->tail.size > 0;
    bool more_follows = (wslay_flags & WSLAY_MSG_MORE) || tail_follows || message->next;
    int flags = MSG_DONTWAIT | MSG_NOSIGNAL | (more_follows ? MSG_MORE : 0);

    ssize_t sent = send(outbox->descriptor, data, size, flags);
    if (sent < 0 && errno == EAGAIN)
        outbox->blocked = true;
    else if (sent < 0 && errno != EINTR)
        outbox->failed = true;
    return sent;
}

bool outbox_open(Outbox *outbox) {
    *outbox = (Outbox){0};

    const struct wslay_frame_callbacks callbacks = {.send_callback = send_bytes};
    return wslay_frame_context_init(&outbox->frames, &callbacks, outbox) == 0;
}

static void remove_first(Outbox *outbox) {
    Outgoing *message = outbox->first;
    outbox->first = message->next;
    outbox->count--;

    buffer_free(&message->head);
    frame_release(message->frame);
    free(message);
}

static void remove_all(Outbox *outbox) {
    while (outbox->first)
        remove_first(outbox);
}

void outbox_close(Outbox *outbox) {
    remove_all(outbox);
    if (outbox->frames)
        wslay_frame_context_free(outbox->frames);
}

size_t outbox_add(Outbox *outbox, enum wslay_opcode opcode, Buffer head, Frame *frame, Piece tail) {
    Outgoing *message = head.failed ? NULL : malloc(sizeof *message);
    if (!message) {
        outbox->failed = true;
        buffer_free(&head);
        return 0;
    }

    *message = (Outgoing){.opcode = opcode, .head = head, .tail = tail};
    if (frame)
        message->frame = frame_retain(frame);

    if (outbox->first)
        outbox->last->next = message;
    else
        outbox->first = message;
    outbox->last = message;
    outbox->count++;
    return head.size + tail.size;
}

size_t outbox_add_copy(Outbox *outbox, enum wslay_opcode opcode, const void *data, size_t size) {
    Buffer copy = {0};
    buffer_append(&copy, data, size);
    return outbox_add(outbox, opcode, copy, NULL, (Piece){0});
}

/* The rest of its head, or else of its tail. */
static Piece next_piece(const Outgoing *message) {
    if (message->written < message->head.size)
        return (Piece){message->head.data + message->written, message->head.size - message->written};
    if (message->tail.size == 0)
        return message->tail;

    size_t offset = message->written - message->head.size;
    return (Piece){message->tail.data + offset, message->tail.size - offset};
}

/* Each message is one frame. */
static size_t write_piece(Outbox *outbox, size_t most_bytes) {
    Outgoing *message = outbox->first;
    Piece piece = next_piece(message);
    struct wslay_frame_iocb frame = {
        .fin = 1,
        .opcode = (uint8_t)message->opcode,
        .payload_length = message->head.size + message->tail.size,
        .data = piece.data,
        .data_length = piece.size < most_bytes ? piece.size : most_bytes,
    };

    ssize_t written = wslay_frame_send(outbox->frames, &frame);
    if (written == WSLAY_ERR_WANT_WRITE)
        return 0;
    if (written < 0) {
        outbox->failed = true;
        return 0;
    }

    message->written += (size_t)written;
    if (message->written == frame.payload_length)
        remove_first(outbox);
    return (size_t)written;
}

size_t outbox_write(Outbox *outbox, int descriptor, size_t most_bytes) {
    outbox->descriptor = descriptor;

    size_t written = 0;
    while (outbox->first && !outbox->blocked && !outbox->failed && written < most_bytes)
        written += write_piece(outbox, most_bytes);

    if (outbox->failed)
        remove_all(outbox);
    if (written > 0)
        metric_add(METRIC_SOCKET_BYTES, (int64_t)written);
    return written;
}
