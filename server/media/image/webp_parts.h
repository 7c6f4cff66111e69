/* libwebp keeps every frame of an animation, and copies them all at the end. So a long one is encoded in
 * parts, and those are joined. A later part opens with the last frame kept in the part before, which only
 * reminds the encoder and is dropped.
 *
 * Parts end only where that leaves the encoder as it was, so the file is the same as if made in one piece.
 * Thread-safe. */
#pragma once

#include "media/image/image.h"

enum { WEBP_LOSSLESS_QUALITY = 100 };

/* What libwebp makes of a frame. */
typedef enum {
    WEBP_REPEATS,   /* it is dropped, and the last one kept lasts longer */
    WEBP_LAID_OVER, /* it is kept, whatever came before the last one. Only such a frame may begin a part */
    WEBP_MAY_WIPE,  /* it is kept, and the last one may be wiped to make way for it */
} WebpChange;

/* `kept` is the last frame that libwebp kept, and of the same size. `quality` is 1..100. */
WebpChange webp_change(const Image *kept, const Image *next, int quality);

/* Adds a part, as libwebp assembled it, to `file`, which starts empty and is a whole file after each call. */
bool webp_join(Buffer *file, const uint8_t *part, size_t size, Error *error);
