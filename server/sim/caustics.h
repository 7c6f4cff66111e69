/* The light on a floor under waves. One ray goes down through each cell of a grid, is shifted by the slope
 * there, and is added to the cells round where it lands. Walls mirror it, so none is lost: the mean is 1. */
#pragma once

#include <stddef.h>

/* Cells past each edge, which catch the spread of the rays that land beside it. */
enum { CAUSTICS_MARGIN = 2 };

typedef struct {
    float *light;      /* caustics_floats of them, all 0 at first */
    int columns, rows; /* `columns` is a multiple of 4, and `rows` at least CAUSTICS_MARGIN */
    float shift[2];    /* cells that a slope of 1 moves a ray, along a row and across the rows */
} Caustics;

size_t caustics_floats(int columns, int rows);
/* Sends the rays of one row, whose cells have these slopes. */
void caustics_add_row(const Caustics *caustics, int row, const float *slopes_x, const float *slopes_z);
/* Once, after the last row. */
void caustics_finish(const Caustics *caustics);

static inline float *caustics_row(const Caustics *caustics, int row) {
    ptrdiff_t stride = caustics->columns + 2 * CAUSTICS_MARGIN;
    return caustics->light + (row + CAUSTICS_MARGIN) * stride + CAUSTICS_MARGIN;
}
