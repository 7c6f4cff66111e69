/* An encoded frame, or one message of an event stream. Once handed out it never changes, and it is counted by
 * reference, so any thread may hold one. */
#pragma once

#include <stdatomic.h>

#include "media/format.h"

typedef struct {
    int width, height; /* in pixels */
    int samples;       /* 1 or 4 */
    int quality;       /* 1..100, for a lossy format */
    const OutputFormat *format;
} FrameSpec;

typedef struct {
    Buffer bytes;
    uint64_t tick;
    bool opaque;
    size_t news_bytes; /* of an event message: how many leading bytes are splashes, old news to a newcomer */
    size_t counted;    /* in METRIC_FRAME_BYTES */
    atomic_size_t references;
} Frame;

/* With one reference. NULL when out of memory. */
Frame *frame_create(uint64_t tick);
/* Counts its bytes in METRIC_FRAME_BYTES, once they are all there. */
void frame_finish(Frame *frame);
Frame *frame_retain(Frame *frame);
/* Takes NULL. */
void frame_release(Frame *frame);
