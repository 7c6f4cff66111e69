/* What frames are drawn into. A target holds premultiplied pixels, stored as sRGB. It passes from one frame
 * to the next uncleared, so a frame may read only those pixels of it that it has written. */
#pragma once

#include "render/cache.h"
#include "render/pixel_box.h"

typedef enum {
    TARGET_MAIN,         /* the frame so far */
    TARGET_LAYER,        /* see still_layer.h */
    TARGET_COPY,         /* of the frame so far, for a pass to read */
    TARGET_MASK,         /* for a pass to draw into and then read */
    TARGET_MULTISAMPLED, /* solids are drawn here */
    TARGET_SHIFTED,      /* or here, once for each sample, if the driver cannot multisample */
    TARGET_RESOLVED,     /* the mean of the samples of either */
    TARGET_MIRRORED,     /* these three are a basin's layers: see passes/basin_guests.h */
    TARGET_SUNKEN,
    TARGET_SHADOWS,
    TARGET_COUNT,
} TargetRole;

enum { TARGET_SAMPLES = 4 };

/* `name` is its role, or a layer's key. A new one has no buffers yet. NULL when out of memory. */
Cached *target_find(Cache *cache, uint64_t name, int width, int height);
/* Both return false if the driver refuses. */
bool target_add_color(Cached *target, bool multisampled, int width, int height);
/* With a stencil. */
bool target_add_depth(Cached *target, int width, int height);

/* Resolves the samples, if `from` has several. Then some drivers write outside the box as well. */
void target_copy(const Cached *from, const Cached *to, PixelBox box);
