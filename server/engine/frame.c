#include "engine/frame.h"

#include <assert.h>
#include <stdlib.h>

#include "engine/metrics.h"

Frame *frame_create(uint64_t tick) {
    Frame *frame = calloc(1, sizeof *frame);
    if (!frame)
        return NULL;

    frame->tick = tick;
    frame->references = 1;
    return frame;
}

void frame_finish(Frame *frame) {
    frame->counted = frame->bytes.size;
    metric_add(METRIC_FRAME_BYTES, (int64_t)frame->counted);
}

Frame *frame_retain(Frame *frame) {
    frame->references++;
    return frame;
}

void frame_release(Frame *frame) {
    if (!frame)
        return;

    size_t before = atomic_fetch_sub(&frame->references, 1);
    assert(before > 0);
    if (before > 1)
        return;

    metric_add(METRIC_FRAME_BYTES, -(int64_t)frame->counted);
    buffer_free(&frame->bytes);
    buffer_free(&frame->video.opening);
    free(frame);
}
