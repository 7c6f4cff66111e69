/* Tiles: heights over a rectangle, which join up with themselves on all sides. Metres. Thread-safe. */
#pragma once

#include "base/error.h"

/* Rows go from the top, and heights are at the centres of pixels. */
typedef struct {
    int width, height; /* in pixels */
    float *heights;    /* the caller's; NULL asks only for what follows */
    double size[2];    /* what it covers, across and down */
    double low, high;  /* no height lies outside these */
} HeightTile;

/* The largest rectangle of the tile's shape within one of those sides. */
void tile_fit(const HeightTile *tile, const double sides[2], double out[2]);

/* The points of a field that does not repeat, from which a tile is made by laying its edges over each other.
 */
typedef struct {
    int count[2];   /* of the points in one repeat, across and down */
    int overlap[2]; /* how many more the field has */
    float *values;  /* row by row */
} Lattice;

/* Takes as many as suit the tile's shape from a field of `available` points, 2 or more, that are `pitch`
 * apart. Sets the tile's size. The values are left to fill, and then to free. */
bool lattice_init(Lattice *lattice, HeightTile *tile, const int available[2], const double pitch[2],
                  Error *error);

/* Of the field, along an axis. */
static inline int lattice_side(const Lattice *lattice, int axis) {
    return lattice->count[axis] + lattice->overlap[axis];
}

/* Makes the first `count` rows and columns repeat. The values should vary about 0. */
void lattice_fold(Lattice *lattice);

typedef enum {
    LATTICE_SMOOTH, /* never beyond the least and greatest value */
    LATTICE_FACETS, /* two flat triangles in each square, parted from lower left to upper right */
} LatticeShape;

/* Fills the tile's heights from a folded lattice. The thread's deadline can stop it. */
bool lattice_spread(const Lattice *lattice, LatticeShape shape, HeightTile *tile, Error *error);
