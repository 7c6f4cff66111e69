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
    float depth[2];  /* at each end, for the depth buffer */
    bool goes_on[2]; /* at each end: whether another blob of its strand starts there */
    uint32_t strand; /* blobs in a row with the same number are parts of one, and meet with no bulge */
} Blob;

/* A field covers at most this many tiles, so that its texture is never higher than every driver allows. */
enum { FIELD_COLUMNS = 64, FIELD_ROWS = 32, FIELD_TILES = FIELD_COLUMNS * FIELD_ROWS };
enum { TILE_PIXELS = BLOB_TILE * BLOB_TILE };

/* What surrounds the blobs: a water's surface, which they run together with too, or nothing. */
typedef struct BlobSurface {
    /* Gives how far above it each pixel of a tile is. Returns false instead if none is within `reach` of it,
     * and all are above. NULL if there is no surface. */
    bool (*measure)(const struct BlobSurface *surface, int left, int top, float reach,
                    float above[TILE_PIXELS]);
    bool blobs_are_air;        /* and so lie under it */
    float least_shaded_radius; /* a thinner blob is shaded as the edge of one this thick */
} BlobSurface;

typedef struct {
    int count;
    PixelBox shown[FIELD_TILES]; /* the part of the frame in which each tile has something */
    /* Without a surface: at the corners of each such part, row by row, the depth of the nearest blob. */
    float depths[FIELD_TILES][4];
    /* Four bytes for each pixel of each tile: how much of it is covered; 1 / (1 + its depth inside the
     * outline, in radii); and the way out, x and y, from -1 to 1. */
    uint32_t (*texels)[TILE_PIXELS];
} BlobField;

/* Fills the part of the frame from the top left of `box`, which must lie on a tile's corner, as far as the
 * field or the box reaches. The texels live in `scratch`. False when out of memory. */
bool blob_field_fill(BlobField *field, const Buffer *blobs, const BlobSurface *surface, PixelBox box,
                     Buffer *scratch);
