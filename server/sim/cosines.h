/* From the amplitudes of a rectangle's cosine modes to the values at its cell centres: an inverse DCT-II in
 * two dimensions, in time n log n for any number of cells. Thread-safe. */
#pragma once

#include "base/error.h"

/* In place, row by row: grid[z][x] becomes the sum over j and i of
 *     grid[j][i] cos(pi i (x + 1/2) / columns) cos(pi j (z + 1/2) / rows).
 * False when out of memory, or stopped by the thread's deadline. */
bool cosines_sum(float *grid, int columns, int rows, Error *error);

/* What that costs, in units of LIMIT_WORK. */
double cosines_work(int columns, int rows);
