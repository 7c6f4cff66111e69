/* Wraps a video channel's messages as one viewer's fragmented MP4. These are a StreamKind's wrappers. */
#pragma once

#include "engine/stream_kinds/kind.h"

void fragments_wrap(const StreamKind *kind, const Frame *message, ViewerNews news, Packet *packet);
void fragments_wrap_end(const Frame *cause, Packet *packet);
