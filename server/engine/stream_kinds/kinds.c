#include "engine/stream_kinds/kind.h"

extern const StreamKind mjpeg_stream, event_stream;

const StreamKind *const stream_kinds[] = {
    &mjpeg_stream,
    &event_stream,
    NULL,
};
