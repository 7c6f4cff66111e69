/* Turns the bytes that a WebSocket client sends into whole messages (RFC 6455). For one thread at a time. */
#pragma once

#include <wslay/wslay.h>

#include "base/buffer.h"
#include "base/error.h"

enum { MOST_CONTROL_BYTES = 125 };

typedef enum {
    READ_NOTHING, /* the source has no more for now */
    READ_PART,    /* of a message: read on */
    READ_TEXT,    /* `text` is a whole message in valid UTF-8, which the caller must take or free */
    READ_PING,    /* `control` has its payload */
    READ_PONG,
    READ_CLOSE, /* `close_code` is the one to answer with */
    READ_FAULT, /* so it is here, and the error says why. Nothing more may be read */
} ReadResult;

/* Gives up to `room` bytes, and returns how many: 0 if it has none. */
typedef size_t ByteSource(void *context, uint8_t *out, size_t room);

/* It must stay where it is from socket_reader_open on. */
typedef struct {
    Buffer text;
    uint8_t control[MOST_CONTROL_BYTES];
    size_t control_size;
    uint16_t close_code;
    bool in_message; /* a text message has begun, and has not ended */

    /* The reader's own. */
    wslay_frame_context_ptr frames;
    ByteSource *source;
    void *context;
    size_t most_bytes;
    uint64_t frame_left; /* bytes of the present frame's payload that are yet to come */
    size_t valid_bytes;  /* of `text`, that are known to be UTF-8 */
} SocketReader;

/* A message may have `most_bytes`. False when out of memory. */
bool socket_reader_open(SocketReader *reader, size_t most_bytes, ByteSource *source, void *context);
/* Harmless on one that is zeroed. */
void socket_reader_close(SocketReader *reader);
/* Deals with at most a few thousand bytes. */
ReadResult socket_reader_next(SocketReader *reader, Error *error);
