/* Finds points that coincide, through a hashed grid. Only points that matched no earlier one go into the
 * grid; they lie a tolerance apart, so a cell holds a bounded number however the input is crowded. */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "media/mesh/build.h"

enum { TOLERANCES_IN_A_CELL = 4 };

typedef struct {
    const float *points;
    size_t stride;
    double tolerance;
    uint64_t seed;
    size_t bucket_count;
    uint32_t *heads, *next;
} Grid;

static const float *point_at(const Grid *grid, uint32_t index) {
    return grid->points + index * (grid->stride / sizeof(float));
}

/* The cell that lies `tolerances` from a coordinate. Where floats are far coarser than the tolerance, every
 * float is a cell of its own. */
static int64_t cell_of(const Grid *grid, float coordinate, int tolerances) {
    if (fabsf(coordinate) < grid->tolerance * 0x1p40)
        return (int64_t)floor((coordinate / grid->tolerance + tolerances) / TOLERANCES_IN_A_CELL);
    float value = coordinate + 0.0f; /* adding 0 turns -0 into 0 */
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint32_t *bucket_of(const Grid *grid, const int64_t cell[3]) {
    return grid->heads + XXH3_64bits_withSeed(cell, 3 * sizeof *cell, grid->seed) % grid->bucket_count;
}

static bool coincide(const float *a, const float *b, double tolerance) {
    return fabs((double)a[0] - b[0]) <= tolerance && fabs((double)a[1] - b[1]) <= tolerance &&
           fabs((double)a[2] - b[2]) <= tolerance;
}

static uint32_t first_match(const Grid *grid, uint32_t index) {
    const float *point = point_at(grid, index);
    int64_t low[3], high[3], cell[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = cell_of(grid, point[axis], -1);
        high[axis] = cell_of(grid, point[axis], 1);
    }
    uint32_t first = index;
    for (cell[0] = low[0]; cell[0] <= high[0]; cell[0]++)
        for (cell[1] = low[1]; cell[1] <= high[1]; cell[1]++)
            for (cell[2] = low[2]; cell[2] <= high[2]; cell[2]++)
                for (uint32_t other = *bucket_of(grid, cell); other != MESH_NONE; other = grid->next[other])
                    if (other < first && coincide(point, point_at(grid, other), grid->tolerance))
                        first = other;
    return first;
}

bool mesh_weld(const float *points, size_t stride, uint32_t count, double tolerance, uint32_t *first) {
    Grid grid = {.points = points, .stride = stride, .tolerance = tolerance};
    grid.bucket_count = 2 * (size_t)count + 1;
    grid.heads = malloc((grid.bucket_count + count) * sizeof(uint32_t));
    if (!grid.heads)
        return false;
    grid.next = grid.heads + grid.bucket_count;
    memset(grid.heads, 0xff, grid.bucket_count * sizeof(uint32_t));
    /* Seeded by the input, so that no input can be built to collide. */
    grid.seed = XXH3_64bits(points, count * stride);
    for (uint32_t i = 0; i < count; i++) {
        first[i] = first_match(&grid, i);
        if (first[i] != i)
            continue;
        const float *point = point_at(&grid, i);
        int64_t cell[3] = {cell_of(&grid, point[0], 0), cell_of(&grid, point[1], 0),
                           cell_of(&grid, point[2], 0)};
        uint32_t *bucket = bucket_of(&grid, cell);
        grid.next[i] = *bucket;
        *bucket = i;
    }
    free(grid.heads);
    return true;
}
