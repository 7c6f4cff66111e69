#include "engine/stream_kinds/kind.h"

const StreamKind *const stream_kinds[] = {
    &mjpeg_stream, &mpng_stream, &mp4_stream, &event_stream, NULL,
};
