/* What the kinds of stream that carry numbers share. A message's content is copied under the scene's lock, as
 * a draft, and printed on a worker. */
#pragma once

#include "engine/stream_kinds/kind.h"

typedef struct {
    cJSON *splashes; /* since the channel's last message */
    cJSON *state;    /* `tick`, `time`, `liquid` and `objects` */
    View *buffers;   /* of the objects that have a displacement buffer */
} Draft;

typedef struct {
    int bytes_per_value; /* of a buffer; 0 if it leaves them out */
    /* Writes the message's bytes. It may change the draft's JSON. */
    bool (*print)(Draft *draft, Frame *message, Error *error);
} DraftPrinter;

/* For a kind's `check`, `open`, `close` and `order`. */
bool draft_check(const Scene *scene, const DraftPrinter *printer, Error *error);
bool draft_open_channel(StreamSource *source, Error *error);
void draft_close_channel(StreamSource *source);
bool draft_order(Delivery *delivery, const DraftPrinter *printer, Error *error);

/* Computes the buffer of one of the draft's items. The caller frees the values. */
bool draft_displacement(const Draft *draft, const ViewItem *item, Displacement *displacement, Error *error);
/* The item's part of the draft's `state`. */
cJSON *draft_state_of(const Draft *draft, const ViewItem *item);

/* The WebSocket's kinds. They have no route, and no wrappers. */
/* A message is a JSON object: `splashes`, and then the draft's `state`. From `news_bytes` on, it is only the
 * members of the latter and the closing brace. */
extern const StreamKind state_stream;
/* A message is two blocks, as from buffer_block, for each buffer: a JSON object about it, and its values. */
extern const StreamKind buffer_stream;
