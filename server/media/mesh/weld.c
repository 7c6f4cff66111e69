/* Finds points that coincide, through a hashed grid. Only points that matched no earlier one go into the
 * grid; they lie a tolerance apart, so a cell holds a bounded number however the input is crowded. */
#include <string.h>
#include <xxhash.h>

#include "media/mesh/build.h"

enum { TOLERANCES_IN_A_CELL = 4 };

/* In tolerances from 0. Beyond this, neighbouring floats lie far more than a tolerance apart. */
#define GRID_REACH 0x1p40

typedef struct {
    const float *points;
    size_t stride;
    double tolerance;
    uint64_t seed;
    size_t bucket_count;
    uint32_t *heads; /* for each bucket, its latest point, or MESH_NONE */
    uint32_t *next;  /* for each point, the one before it in its bucket */
} Grid;

static const float *point_at(const Grid *grid, uint32_t index) {
    return grid->points + index * (grid->stride / sizeof(float));
}

/* The cell that lies `tolerances` from a coordinate. Beyond the grid's reach, every float is a cell of its
 * own. */
static int64_t cell_of(const Grid *grid, float coordinate, int tolerances) {
    if (fabsf(coordinate) < grid->tolerance * GRID_REACH)
        return (int64_t)floor((coordinate / grid->tolerance + tolerances) / TOLERANCES_IN_A_CELL);

    float value = without_negative_zero(coordinate);
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint32_t *bucket_of(const Grid *grid, const int64_t cell[3]) {
    uint64_t hash = XXH3_64bits_withSeed(cell, 3 * sizeof *cell, grid->seed);
    return grid->heads + hash % grid->bucket_count;
}

static bool coincide(const float *a, const float *b, double tolerance) {
    return fabs((double)a[0] - b[0]) <= tolerance && fabs((double)a[1] - b[1]) <= tolerance &&
           fabs((double)a[2] - b[2]) <= tolerance;
}

/* The first of the cell's points that coincides with `point`, if it comes before `first`; or else `first`. */
static uint32_t first_in_cell(const Grid *grid, const int64_t cell[3], const float *point, uint32_t first) {
    for (uint32_t other = *bucket_of(grid, cell); other != MESH_NONE; other = grid->next[other]) {
        if (other < first && coincide(point, point_at(grid, other), grid->tolerance))
            first = other;
    }
    return first;
}

static uint32_t first_match(const Grid *grid, uint32_t index) {
    const float *point = point_at(grid, index);
    int64_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = cell_of(grid, point[axis], -1);
        high[axis] = cell_of(grid, point[axis], 1);
    }

    uint32_t first = index;
    for (int64_t x = low[0]; x <= high[0]; x++) {
        for (int64_t y = low[1]; y <= high[1]; y++) {
            for (int64_t z = low[2]; z <= high[2]; z++)
                first = first_in_cell(grid, (int64_t[]){x, y, z}, point, first);
        }
    }
    return first;
}

static void add_to_grid(Grid *grid, uint32_t index) {
    const float *point = point_at(grid, index);
    int64_t cell[3];
    for (int axis = 0; axis < 3; axis++)
        cell[axis] = cell_of(grid, point[axis], 0);

    uint32_t *head = bucket_of(grid, cell);
    grid->next[index] = *head;
    *head = index;
}

static bool match_points(Grid *grid, uint32_t count, uint32_t *first, Error *error) {
    for (uint32_t i = 0; i < count; i++) {
        if (!mesh_may_go_on(i, error))
            return false;

        first[i] = first_match(grid, i);
        if (first[i] == i)
            add_to_grid(grid, i);
    }
    return true;
}

bool mesh_weld(const float *points, size_t stride, uint32_t count, double tolerance, uint32_t *first,
               Error *error) {
    Grid grid = {
        .points = points,
        .stride = stride,
        .tolerance = tolerance,
        /* Seeded by the input, so that no input can be built to collide. */
        .seed = XXH3_64bits(points, count * stride),
        .bucket_count = 2 * (size_t)count + 1,
    };

    Workspace workspace = {0};
    grid.heads = workspace_take(&workspace, grid.bucket_count + count, sizeof(uint32_t));
    if (!workspace_check(&workspace, error)) {
        workspace_free(&workspace);
        return false;
    }

    grid.next = grid.heads + grid.bucket_count;
    memset(grid.heads, 0xff, grid.bucket_count * sizeof(uint32_t)); /* MESH_NONE */

    bool welded = match_points(&grid, count, first, error);
    workspace_free(&workspace);
    return welded;
}
