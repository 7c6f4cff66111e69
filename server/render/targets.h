/* What frames are drawn into. A target holds premultiplied pixels, stored as sRGB. */
#pragma once

#include "render/cache.h"
#include "render/pixel_box.h"

/* The fixed uses of a target. Any other number names a kept layer. */
enum { TARGET_MAIN, TARGET_COPY, TARGET_MULTISAMPLED, TARGET_MASK };

enum { TARGET_SAMPLES = 4 }; /* of the multisampled one */

/* NULL when out of memory. `*fresh` tells whether it was just made, and so holds nothing yet. */
Cached *target_find(Cache *cache, uint64_t use, int width, int height, bool *fresh);
void target_add_depth(Cached *target, int width, int height);
/* Resolves the samples, if `from` has several. */
void target_copy(const Cached *from, const Cached *to, PixelBox box);
