/* The arithmetic of one tile of a field of blobs. Only for blobs.c. */
#pragma once

#include "render/passes/blobs.h"
#include "sim/vector_path.h"

#define FAR_AWAY 1e4f /* pixels */

/* One plane for each quantity, so that a row of pixels is one vector. */
typedef struct {
    float distance[TILE_PIXELS], out_x[TILE_PIXELS], out_y[TILE_PIXELS], radius[TILE_PIXELS];
} Planes;

/* The blobs of one strand are gathered on their own first, or they would swell where they meet each other. */
typedef struct {
    _Alignas(64) Planes merged;
    Planes gathered;
    float blend[TILE_PIXELS];  /* of what is gathered, in its radii */
    uint32_t strand;           /* which that is */
    int first_row, end_row;    /* that it covers; none if they are equal */
    float widest;              /* the largest radius that was added */
    float least_shaded_radius; /* as in BlobSurface */
} Tile;

void tile_clear(Tile *tile);
/* To some rows of the tile whose corner is at `left` and `top`. */
void tile_add(Tile *tile, VectorPath path, const Blob *blob, int left, int top, int first_row, int end_row);
/* Writes BlobField's texels, and returns the part that shows, from the tile's corner. */
PixelBox tile_finish(Tile *tile, VectorPath path, const float above[TILE_PIXELS], bool air, uint32_t *texels);
