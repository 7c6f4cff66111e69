/* Where in a frame some items can be, as a few boxes. In software, multisampling costs far
 * more for each pixel that is prepared and resolved than for one that is shaded, so only these are. They may
 * overlap. */
#pragma once

#include "render/order.h"

enum { MOST_PATCHES = 48 };

typedef struct {
    PixelBox boxes[MOST_PATCHES];
    size_t count;
} Patches;

/* One patch, which is all of `box`. */
Patches patches_whole(PixelBox box);
/* Patches within `box` that hold every pixel there that the entries can touch. */
Patches patches_under(const Projection *projection, const Entry *entries, size_t count, PixelBox box);
