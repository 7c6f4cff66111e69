/* The messages that wait to be written to one WebSocket. Pictures are not copied. For one thread at a time.
 */
#pragma once

#include <wslay/wslay.h>

#include "engine/stream_kinds/kind.h"

typedef struct Outgoing Outgoing;

/* It must stay where it is from outbox_open on. */
typedef struct {
    size_t count;
    bool blocked; /* the connection took no more. Clear this when it has room again */
    bool failed;  /* the connection broke, or memory ran out: messages are dropped from then on */

    /* The outbox's own. */
    wslay_frame_context_ptr frames;
    int descriptor;
    Outgoing *first, *last;
} Outbox;

/* False when out of memory. */
bool outbox_open(Outbox *outbox);
/* Harmless on one that is zeroed. */
void outbox_close(Outbox *outbox);

/* Adds one message: `head`, which is taken, and then `tail`, which lies in `frame`. Both may be empty, and
 * the frame NULL. Returns its size. */
size_t outbox_add(Outbox *outbox, enum wslay_opcode opcode, Buffer head, Frame *frame, Piece tail);
/* The same for bytes that are copied. */
size_t outbox_add_copy(Outbox *outbox, enum wslay_opcode opcode, const void *data, size_t size);
/* Writes what the connection takes without waiting, up to about `most_bytes`. Returns how much that was. */
size_t outbox_write(Outbox *outbox, int descriptor, size_t most_bytes);
