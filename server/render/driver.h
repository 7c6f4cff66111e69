/* What the driver can do. Frames are drawn within it. */
#pragma once

#include "render/cache.h"

typedef struct {
    int largest_texture; /* pixels on a side */
    int largest_frame;
    bool multisamples;  /* with depth, TARGET_SAMPLES times */
    bool pays_by_pixel; /* for multisampling, so that many small boxes are cheaper than one large one */
} DriverLimits;

/* Of the current context. */
DriverLimits driver_limits(const GlContext *gl, Cache *cache);
