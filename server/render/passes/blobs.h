/* Runs blobs of liquid together, as a field of distances to their common outline. Only the tiles of the frame
 * that they touch are worked out. All lengths are pixels. Knows nothing of GL. */
#pragma once

#include "../shaders/drop_constants.h"
#include "base/buffer.h"
#include "render/projection.h"

/* Two discs, and what lies between them. */
typedef struct {
    float from[2], to[2];
    float from_radius, to_radius;
    float pinch;     /* the share by which its middle is narrower */
    float blend[2];  /* at each end: it runs together with others that are within this many radii */
    uint32_t strand; /* blobs in a row with the same number are parts of one, and meet with no bulge */
} Blob;

/* A field covers at most this many tiles, so that its texture is never higher than every driver allows. */
enum { FIELD_COLUMNS = 64, FIELD_ROWS = 32, FIELD_TILES = FIELD_COLUMNS * FIELD_ROWS };
enum { TILE_PIXELS = BLOB_TILE * BLOB_TILE };

typedef struct {
    int count;
    struct {
        int left, top;
    } corners[FIELD_TILES];
    /* For each pixel of each tile: the distance to the outline, negative inside; the way out, x and y; and
     * the radius of what is there. */
    float (*texels)[TILE_PIXELS][4];
} BlobField;

/* Fills the part of the frame that starts at `left` and `top`, and lies within `clip`. The texels live in
 * `scratch`. False when out of memory. */
bool blob_field_fill(BlobField *field, const Blob *blobs, size_t count, int left, int top, PixelBox clip,
                     Buffer *scratch);
