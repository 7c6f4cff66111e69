/* wslay finds the frames and unmasks them. Its layer for messages is not used, since that reads for as long
 * as there are bytes, and keeps what no limit of ours would count. */
#include "http/socket/reader.h"

#include <assert.h>
#include <string.h>

#include "base/limits.h"
#include "base/text.h"

enum { LONGEST_CHARACTER = 4, CLOSE_CODE_BYTES = 2 };

static ssize_t give_bytes(uint8_t *out, size_t room, int flags, void *context) {
    SocketReader *reader = context;
    return (ssize_t)reader->source(reader->context, out, room);
}

bool socket_reader_open(SocketReader *reader, size_t most_bytes, ByteSource *source, void *context) {
    *reader = (SocketReader){.source = source, .context = context, .most_bytes = most_bytes};

    const struct wslay_frame_callbacks callbacks = {.recv_callback = give_bytes};
    return wslay_frame_context_init(&reader->frames, &callbacks, reader) == 0;
}

void socket_reader_close(SocketReader *reader) {
    if (reader->frames)
        wslay_frame_context_free(reader->frames);
    buffer_free(&reader->text);
}

static bool refuse(SocketReader *reader, uint16_t close_code, const char *why, Error *error) {
    reader->close_code = close_code;
    return error_set(error, ERROR_MALFORMED, "%s", why);
}

static bool refuse_frame(SocketReader *reader, const char *why, Error *error) {
    return refuse(reader, WSLAY_CODE_PROTOCOL_ERROR, why, error);
}

static bool check_size(SocketReader *reader, uint64_t more_bytes, Error *error) {
    double bytes = (double)reader->text.size + (double)more_bytes;
    if (bytes <= (double)reader->most_bytes)
        return true;

    reader->close_code = WSLAY_CODE_MESSAGE_TOO_BIG;
    if (!limit_check(LIMIT_BODY_BYTES, bytes, ERROR_TOO_LARGE, error))
        return false;
    return error_set(error, ERROR_TOO_LARGE, "with this token, a message may have %zu bytes, not %.0f",
                     reader->most_bytes, bytes);
}

static bool check_frame(SocketReader *reader, const struct wslay_frame_iocb *frame, Error *error) {
    if (!frame->mask)
        return refuse_frame(reader, "a client's frames must be masked", error);
    if (frame->rsv)
        return refuse_frame(reader, "a frame has a reserved bit set, but no extension was agreed", error);

    switch (frame->opcode) {
    case WSLAY_TEXT_FRAME:
        if (reader->in_message)
            return refuse_frame(reader, "a message began before the last had ended", error);
        return check_size(reader, frame->payload_length, error);
    case WSLAY_CONTINUATION_FRAME:
        if (!reader->in_message)
            return refuse_frame(reader, "a frame continues a message that never began", error);
        return check_size(reader, frame->payload_length, error);
    case WSLAY_BINARY_FRAME:
        return refuse(reader, WSLAY_CODE_UNSUPPORTED_DATA, "send JSON as text, not as a binary message",
                      error);
    case WSLAY_PING:
    case WSLAY_PONG:
    case WSLAY_CONNECTION_CLOSE:
        if (!frame->fin || frame->payload_length > MOST_CONTROL_BYTES)
            return refuse_frame(reader, "a control frame must be whole, and at most 125 bytes", error);
        return true;
    default:
        return refuse_frame(reader, "a frame has an unknown opcode", error);
    }
}

/* The text is checked as it comes, so its last character may be unfinished until the message is `whole`. */
static bool add_text(SocketReader *reader, const struct wslay_frame_iocb *frame, bool whole, Error *error) {
    Buffer *text = &reader->text;
    if (frame->data_length > 0)
        buffer_append(text, frame->data, frame->data_length);
    if (text->failed) {
        reader->close_code = WSLAY_CODE_INTERNAL_SERVER_ERROR;
        return error_no_memory(error);
    }

    if (reader->valid_bytes < text->size)
        reader->valid_bytes +=
            text_valid_utf8(text->data + reader->valid_bytes, text->size - reader->valid_bytes);
    size_t doubtful = text->size - reader->valid_bytes;
    if (doubtful >= LONGEST_CHARACTER || (whole && doubtful > 0))
        return refuse(reader, WSLAY_CODE_INVALID_FRAME_PAYLOAD_DATA, "a text message is not UTF-8", error);
    return true;
}

static ReadResult read_text(SocketReader *reader, const struct wslay_frame_iocb *frame, Error *error) {
    bool whole = frame->fin && reader->frame_left == 0;
    if (!add_text(reader, frame, whole, error))
        return READ_FAULT;

    reader->in_message = !whole;
    if (!whole)
        return READ_PART;
    reader->valid_bytes = 0;
    return READ_TEXT;
}

/* The codes that the protocol defines for the wire, and those that it leaves to others. */
static bool is_close_code(unsigned code) {
    if (code >= 1004 && code <= 1006)
        return false;
    return (code >= 1000 && code <= 1014) || (code >= 3000 && code <= 4999);
}

static bool read_close_code(SocketReader *reader, Error *error) {
    reader->close_code = WSLAY_CODE_NORMAL_CLOSURE;
    if (reader->control_size == 0)
        return true;

    uint16_t code = (uint16_t)(reader->control[0] << 8 | reader->control[1]);
    if (reader->control_size < CLOSE_CODE_BYTES || !is_close_code(code))
        return refuse_frame(reader, "a close frame has no valid code", error);

    size_t reason_size = reader->control_size - CLOSE_CODE_BYTES;
    if (text_valid_utf8(reader->control + CLOSE_CODE_BYTES, reason_size) != reason_size)
        return refuse(reader, WSLAY_CODE_INVALID_FRAME_PAYLOAD_DATA, "a close frame's reason is not UTF-8",
                      error);

    reader->close_code = code;
    return true;
}

static ReadResult read_control(SocketReader *reader, const struct wslay_frame_iocb *frame, Error *error) {
    assert(reader->control_size + frame->data_length <= MOST_CONTROL_BYTES);
    memcpy(reader->control + reader->control_size, frame->data, frame->data_length);
    reader->control_size += frame->data_length;

    if (reader->frame_left > 0)
        return READ_PART;
    if (frame->opcode == WSLAY_PING)
        return READ_PING;
    if (frame->opcode == WSLAY_PONG)
        return READ_PONG;
    return read_close_code(reader, error) ? READ_CLOSE : READ_FAULT;
}

ReadResult socket_reader_next(SocketReader *reader, Error *error) {
    struct wslay_frame_iocb frame;
    ssize_t size = wslay_frame_recv(reader->frames, &frame);
    if (size == WSLAY_ERR_WANT_READ)
        return READ_NOTHING;
    if (size < 0) {
        refuse_frame(reader, "a frame's header is not valid", error);
        return READ_FAULT;
    }

    if (reader->frame_left == 0) { /* a new frame */
        if (!check_frame(reader, &frame, error))
            return READ_FAULT;
        reader->frame_left = frame.payload_length;
        reader->control_size = 0;
    }
    assert(frame.data_length <= reader->frame_left);
    reader->frame_left -= frame.data_length;

    if (wslay_is_ctrl_frame(frame.opcode))
        return read_control(reader, &frame, error);
    return read_text(reader, &frame, error);
}
