/* libwebp keeps every frame of an animation, and copies them all at the end. So a long one is encoded in
 * parts, and those are joined. A later part opens with the frame that closed the part before, which only
 * reminds the encoder and is dropped.
 *
 * Parts end only where that leaves the encoder as it was, so the file is the same as if made in one piece.
 * Thread-safe. */
#pragma once

#include "media/image/image.h"

/* How one frame differs from the frame before. */
typedef struct {
    bool is_kept;      /* it differs so much that libwebp cannot take it for a repeat */
    bool is_laid_over; /* libwebp can gain nothing by wiping the frame before */
} WebpChange;

/* Both frames have the same size. `quality` is 1..100. When in doubt, the answers are false. */
WebpChange webp_change(const Image *before, const Image *after, int quality);

/* Whether a part may end between a frame and the next. */
static inline bool webp_may_part(WebpChange last, WebpChange next) {
    return last.is_kept && next.is_kept && next.is_laid_over;
}

/* Adds a part, as libwebp assembled it, to `file`, which starts empty and is a whole file after each call. */
bool webp_join(Buffer *file, const uint8_t *part, size_t size, Error *error);
