/* Takes a grid of cell centres to another size, through a cubic B-spline, whose curvature has no steps. The
 * grid is mirrored at its edges, as waves are at walls. */
#pragma once

#include <stddef.h>

typedef struct {
    float *values; /* row after row */
    int columns, rows;
} Grid;

/* How many floats `scratch` has to hold. */
size_t resample_scratch(const Grid *from, const Grid *to);
/* Fills `count` rows of `to`. */
void resample_rows(const Grid *from, const Grid *to, int first, int count, float *scratch);
