/* A large JPEG can be encoded as two halves at once, and joined into one file that decodes to the same
 * pixels. These are jpeg_format's HalvesHooks. */
#pragma once

#include "media/image/image.h"

enum { JPEG_FULL_COLOR = 95 }; /* below this quality, colour is stored at half the resolution */

/* False if the picture is too small to be worth it, or too large for one restart interval. The halves borrow
 * its pixels. */
bool jpeg_split(const Image *image, int quality, Image halves[2]);

/* `top` and `bottom` are the halves' files, of one quality. `top` becomes the whole. */
bool jpeg_join(Buffer *top, const Buffer *bottom, Error *error);
