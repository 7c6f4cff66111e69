/* What a water's drops look like in the frame. Those that are joined or large become blobs, which run
 * together; each of the many small ones is a single triangle. Lengths are pixels, and y grows downward. Knows
 * nothing of GL. */
#pragma once

#include "render/passes/blobs.h"
#include "render/passes/water_sheet.h"

/* drop.vert says what these hold. */
typedef struct {
    float corner[4], shape[4], look[4];
} DropVertex;

typedef struct {
    Buffer blobs;           /* of Blob */
    Buffer liquid, bubbles; /* of DropVertex, three to a drop */
} DropShapes;

/* These add to `shapes`, which starts as {0}. Its buffers tell if memory ran out. */
void drop_shapes_add_cavities(DropShapes *shapes, const Sheet *sheet);
void drop_shapes_add_the_rest(DropShapes *shapes, const Sheet *sheet);
void drop_shapes_free(DropShapes *shapes);
