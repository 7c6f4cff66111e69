#include "sim/slopes.h"

/* The cell that is seen at `index`, which may be up to two beyond a wall. */
static size_t mirrored(int index, int count) {
    if (index < 0)
        return (size_t)(-1 - index);
    return (size_t)(index < count ? index : 2 * count - 1 - index);
}

/* The slope of the quartic through five cells, in heights a cell. Three would flatten short waves. */
static float difference(float two_before, float before, float after, float two_after) {
    return (8 * (after - before) - (two_after - two_before)) * (1.0f / 12);
}

void slopes_of_row(const ModeGrid *grid, const float *heights, int z, float *slopes) {
    int columns = grid->columns;
    float columns_a_metre = (float)(columns / grid->width);
    float rows_a_metre = (float)(grid->rows / grid->length);

    const float *near[5];
    for (int i = 0; i < 5; i++)
        near[i] = heights + mirrored(z + i - 2, grid->rows) * (size_t)columns;

    const float *row = near[2];
    for (int x = 0; x < columns; x++) {
        float across = difference(row[mirrored(x - 2, columns)], row[mirrored(x - 1, columns)],
                                  row[mirrored(x + 1, columns)], row[mirrored(x + 2, columns)]);
        slopes[0] = columns_a_metre * across;
        slopes[1] = rows_a_metre * difference(near[0][x], near[1][x], near[3][x], near[4][x]);
        slopes += 2;
    }
}
