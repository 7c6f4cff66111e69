#include "sim/tile.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "base/deadline.h"

/* The share of a field that is laid over its other side. */
#define OVERLAP_SHARE 0.2

enum { SPLINE_POINTS = 4 };

void tile_fit(const HeightTile *tile, const double sides[2], double out[2]) {
    double pixel = fmin(sides[0] / tile->width, sides[1] / tile->height);
    out[0] = pixel * tile->width;
    out[1] = pixel * tile->height;
}

bool lattice_init(Lattice *lattice, HeightTile *tile, const int available[2], const double pitch[2],
                  Error *error) {
    double used[2];
    tile_fit(tile, (double[]){available[0] * pitch[0], available[1] * pitch[1]}, used);

    for (int axis = 0; axis < 2; axis++) {
        assert(available[axis] >= 2);
        int side = (int)fmin(fmax(round(used[axis] / pitch[axis]), 2), available[axis]);
        lattice->overlap[axis] = (int)ceil(OVERLAP_SHARE * side);
        lattice->count[axis] = side - lattice->overlap[axis];
        tile->size[axis] = lattice->count[axis] * pitch[axis];
    }

    size_t points = (size_t)lattice_side(lattice, 0) * (size_t)lattice_side(lattice, 1);
    lattice->values = calloc(points, sizeof *lattice->values);
    if (!lattice->values)
        return error_no_memory(error);
    return true;
}

/* The start of a line of points takes over from what lies past its end. The two are unrelated, so their
 * variances add up: weights of sin and cos keep the strength even, where a plain blend would leave a calm
 * band. The angle eases in and out, so that the weights have no kink. */
static void fold_lines(Lattice *lattice, int axis, size_t along, size_t between) {
    size_t lines = (size_t)lattice_side(lattice, 1 - axis);
    size_t repeat = (size_t)lattice->count[axis] * along;

    for (int i = 0; i < lattice->overlap[axis]; i++) {
        double share = (i + 0.5) / lattice->overlap[axis];
        double angle = M_PI / 2 * share * share * (3 - 2 * share);
        double own = sin(angle), other = cos(angle);

        for (size_t line = 0; line < lines; line++) {
            float *value = lattice->values + line * between + (size_t)i * along;
            *value = (float)(own * *value + other * value[repeat]);
        }
    }
}

void lattice_fold(Lattice *lattice) {
    size_t row = (size_t)lattice_side(lattice, 0);
    fold_lines(lattice, 0, 1, row);
    fold_lines(lattice, 1, row, 1);
}

/* Where a pixel lies along one axis: between the middle two of four points. */
typedef struct {
    size_t points[SPLINE_POINTS]; /* as offsets into the values */
    float share;
    float weights[SPLINE_POINTS]; /* of the cubic B-spline */
} Between;

/* The tile's edge lies in the middle of the overlap, so that the tile is centred on the field. */
static Between locate(const Lattice *lattice, int axis, int pixel, int pixels) {
    int count = lattice->count[axis];
    size_t stride = axis == 0 ? 1 : (size_t)lattice_side(lattice, 0);
    double place = (pixel + 0.5) / pixels * count + (lattice->overlap[axis] - 1) / 2.0;
    float t = (float)(place - floor(place)), rest = 1 - t;

    Between between = {.share = t,
                       .weights = {rest * rest * rest / 6, (4 + t * t * (3 * t - 6)) / 6,
                                   (4 + rest * rest * (3 * rest - 6)) / 6, t * t * t / 6}};
    for (int i = 0; i < SPLINE_POINTS; i++)
        between.points[i] = (size_t)(((int)place + i - 1 + count) % count) * stride;
    return between;
}

static float smooth_height(const float *values, const Between *x, const Between *y) {
    float sum = 0;
    for (int j = 0; j < SPLINE_POINTS; j++) {
        for (int i = 0; i < SPLINE_POINTS; i++)
            sum += y->weights[j] * x->weights[i] * values[y->points[j] + x->points[i]];
    }
    return sum;
}

static float facet_height(const float *values, const Between *x, const Between *y) {
    const float *upper = values + y->points[1], *lower = values + y->points[2];
    size_t left = x->points[1], right = x->points[2];

    if (x->share + y->share < 1)
        return upper[left] + x->share * (upper[right] - upper[left]) + y->share * (lower[left] - upper[left]);
    return lower[right] + (1 - x->share) * (lower[left] - lower[right]) +
           (1 - y->share) * (upper[right] - lower[right]);
}

static bool spread_rows(const Lattice *lattice, LatticeShape shape, const Between *columns, HeightTile *tile,
                        Error *error) {
    for (int y = 0; y < tile->height; y++) {
        if (!deadline_check(error))
            return false;

        Between row = locate(lattice, 1, y, tile->height);
        float *heights = tile->heights + (size_t)y * (size_t)tile->width;
        for (int x = 0; x < tile->width; x++) {
            if (shape == LATTICE_SMOOTH)
                heights[x] = smooth_height(lattice->values, &columns[x], &row);
            else
                heights[x] = facet_height(lattice->values, &columns[x], &row);
        }
    }
    return true;
}

bool lattice_spread(const Lattice *lattice, LatticeShape shape, HeightTile *tile, Error *error) {
    Between *columns = malloc((size_t)tile->width * sizeof *columns);
    if (!columns)
        return error_no_memory(error);

    for (int x = 0; x < tile->width; x++)
        columns[x] = locate(lattice, 0, x, tile->width);
    bool spread = spread_rows(lattice, shape, columns, tile, error);

    free(columns);
    return spread;
}
