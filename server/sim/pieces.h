/* Cuts a concave polygon into convex pieces. A piece is a set of the polygon's corners, one bit for each, and
 * they go round it in the polygon's order. All functions are thread-safe. */
#pragma once

#include "sim/hull.h"

_Static_assert(HULL_CORNERS <= 32, "a piece has one bit for each corner");

static inline uint32_t pieces_corner(int corner) {
    return UINT32_C(1) << corner;
}

static inline bool pieces_has_corner(uint32_t piece, int corner) {
    return (piece & pieces_corner(corner)) != 0;
}

static inline uint32_t pieces_all_corners(int count) {
    return (uint32_t)((UINT64_C(1) << count) - 1);
}

/* For an anticlockwise outline that does not touch itself. Returns the number of pieces, or 0 if the outline
 * is so thin that rounding hides its inside. */
int pieces_cut(const double (*corners)[2], int count, uint32_t pieces[HULL_PIECES]);
