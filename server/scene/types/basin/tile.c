/* A tile of a basin's waves. Its walls are mirrors, so the whole would tile only as a kaleidoscope does. */
#include <stdlib.h>
#include <string.h>

#include "scene/types/basin/basin.h"
#include "scene/view.h"

/* Copies the middle of the basin. */
static bool take_heights(const BasinView *basin, Lattice *lattice, Error *error) {
    const ModeGrid *grid = &basin->grid;
    float *heights = malloc(mode_count(grid) * sizeof *heights);
    if (!heights)
        return error_no_memory(error);

    size_t columns = (size_t)lattice_side(lattice, 0), rows = (size_t)lattice_side(lattice, 1);
    size_t stride = (size_t)grid->columns;
    const float *corner = heights + ((size_t)grid->rows - rows) / 2 * stride + (stride - columns) / 2;

    bool summed = basin_heights(basin, heights, error);
    for (size_t row = 0; summed && row < rows; row++)
        memcpy(lattice->values + row * columns, corner + row * stride, columns * sizeof *heights);

    free(heights);
    return summed;
}

static double greatest_height(const Lattice *lattice) {
    float greatest = 0;
    for (int y = 0; y < lattice->count[1]; y++) {
        const float *row = lattice->values + (size_t)y * (size_t)lattice_side(lattice, 0);
        for (int x = 0; x < lattice->count[0]; x++)
            greatest = fmaxf(greatest, fabsf(row[x]));
    }
    return greatest;
}

bool basin_tile(const ViewItem *item, const View *view, HeightTile *tile, Error *error) {
    const BasinView *basin = item->data;
    const ModeGrid *grid = &basin->grid;
    const double pitch[2] = {grid->width / grid->columns, grid->length / grid->rows};
    Lattice lattice;
    if (!lattice_init(&lattice, tile, (int[]){grid->columns, grid->rows}, pitch, error))
        return false;

    bool made = take_heights(basin, &lattice, error);
    if (made) {
        lattice_fold(&lattice);
        tile->high = greatest_height(&lattice);
        tile->low = 0 - tile->high;
    }
    if (made && tile->heights)
        made = lattice_spread(&lattice, LATTICE_SMOOTH, tile, error);

    free(lattice.values);
    return made;
}
