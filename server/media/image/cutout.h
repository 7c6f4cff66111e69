/* For a format whose pixels are either solid or clear. Thread-safe.
 *
 * An outline is cut where a pixel is half covered, and keeps its own colour, so it has no fringe on any page.
 * What is see-through, such as glass, would vanish by that rule, and dithered it looks like a sieve. So it is
 * kept, as it looks on white. A shadow is left out, since on a dark page it would be a pale stain. */
#pragma once

#include "media/image/image.h"

/* Writes the picture's pixels with every alpha 0 or 255. Stops at the thread's deadline. */
bool cutout_make(const Image *image, uint8_t *pixels, Error *error);
