#include "engine/frame.h"

#include <stdlib.h>

#include "engine/metrics.h"

Frame *frame_create(uint64_t tick) {
    Frame *frame = calloc(1, sizeof *frame);
    if (frame) {
        frame->tick = tick;
        frame->references = 1;
    }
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
    if (!frame || --frame->references > 0)
        return;
    metric_add(METRIC_FRAME_BYTES, -(int64_t)frame->counted);
    buffer_free(&frame->bytes);
    free(frame);
}
