#include "sim/modes.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"

#define SURFACE_TENSION 7.4e-5 /* of water, over its density, in m³/s² */

/* Less than these become 0, so that no product is subnormal, which is slow. */
#define LEAST_VALUE 1e-20f
#define LEAST_FACTOR 1e-15

/* A float is within 2^-24 of its value. Factors that are this much short cannot round up to a gain. */
#define ROUNDING_MARGIN (1 - 0x1p-23)

/* Water is calm when no mode is higher than this share of its mean side: 0.1 µm in a pool of 8 by 4.5 m. */
#define CALM_SHARE 1.6e-8

enum { FACTOR_ARRAYS = 3, ARRAYS = 2 + FACTOR_ARRAYS, CACHE_LINE = 64 };

static size_t array_bytes(const ModeGrid *grid) {
    return (mode_count(grid) * sizeof(float) + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

size_t modes_bytes(const ModeGrid *grid) {
    return ARRAYS * array_bytes(grid);
}

bool modes_init(Modes *modes, const ModeGrid *grid) {
    assert(grid->columns <= MOST_MODES_A_SIDE && grid->rows <= MOST_MODES_A_SIDE);
    float *block = aligned_alloc(CACHE_LINE, modes_bytes(grid));
    if (!block)
        return false;

    size_t stride = array_bytes(grid) / sizeof(float);
    *modes = (Modes){.grid = *grid,
                     .height = block,
                     .speed = block + stride,
                     .keep = block + 2 * stride,
                     .carry = block + 3 * stride,
                     .pull = block + 4 * stride};
    modes_calm(modes);
    return true;
}

void modes_free(Modes *modes) {
    free(modes->height);
    *modes = (Modes){0};
}

void modes_calm(Modes *modes) {
    memset(modes->height, 0, array_bytes(&modes->grid));
    memset(modes->speed, 0, array_bytes(&modes->grid));
}

static bool grid_equal(const ModeGrid *a, const ModeGrid *b) {
    return a->width == b->width && a->length == b->length && a->columns == b->columns && a->rows == b->rows;
}

void modes_resample(Modes *modes, const Modes *from) {
    size_t columns = (size_t)modes->grid.columns;
    size_t from_columns = (size_t)from->grid.columns;
    size_t row_bytes = (columns < from_columns ? columns : from_columns) * sizeof(float);

    for (size_t j = 0; j < (size_t)modes->grid.rows && j < (size_t)from->grid.rows; j++) {
        memcpy(modes->height + j * columns, from->height + j * from_columns, row_bytes);
        memcpy(modes->speed + j * columns, from->speed + j * from_columns, row_bytes);
    }

    /* Most patches leave the factors as they are, and those cost as much as a hundred ticks. */
    if (from->tuning.dt > 0 && grid_equal(&modes->grid, &from->grid)) {
        memcpy(modes->keep, from->keep, FACTOR_ARRAYS * array_bytes(&modes->grid));
        modes->tuning = from->tuning;
    }
}

/* Gravity and surface tension pull the surface back, and the floor slows the long waves:
 *     w² = (g k + tension k³) tanh(k depth). */
double modes_rate(double k, double gravity, double depth) {
    return sqrt((gravity * k + SURFACE_TENSION * k * k * k) * tanh(k * depth));
}

static float as_factor(double value) {
    return fabs(value) < LEAST_FACTOR ? 0 : (float)(value * ROUNDING_MARGIN);
}

/* A mode's complex amplitude is height + I speed / w, and a tick multiplies it by exp(-(loss + I w) dt):
 *     height' = fade (cos(w dt) height + sin(w dt) / w speed) = keep height + carry speed
 *     speed'  = fade (cos(w dt) speed - w sin(w dt) height)   = keep speed - pull height
 * Kept as height and speed, the motion means the same after a change of depth or gravity. */
static void tune_mode(Modes *modes, size_t mode, double k, const ModeTuning *tuning) {
    double rate = modes_rate(k, tuning->gravity, tuning->depth);
    double fade = exp(-(tuning->damping + tuning->viscosity * k * k) * tuning->dt);
    double sine = sin(rate * tuning->dt);

    modes->keep[mode] = as_factor(fade * cos(rate * tuning->dt));
    modes->carry[mode] = as_factor(rate > 0 ? fade * sine / rate : 0);
    modes->pull[mode] = as_factor(fade * sine * rate);
}

static bool tune(Modes *modes, const ModeTuning *tuning) {
    const ModeGrid *grid = &modes->grid;
    modes->tuning = (ModeTuning){0};

    for (int j = 0; j < grid->rows; j++) {
        Error stop;
        if (!deadline_check(&stop))
            return false;

        double kz = M_PI * j / grid->length;
        for (int i = 0; i < grid->columns; i++) {
            double kx = M_PI * i / grid->width;
            tune_mode(modes, (size_t)j * (size_t)grid->columns + (size_t)i, sqrt(kx * kx + kz * kz), tuning);
        }
    }

    modes->tuning = *tuning;
    return true;
}

static bool tuning_equal(const ModeTuning *a, const ModeTuning *b) {
    return a->depth == b->depth && a->gravity == b->gravity && a->damping == b->damping &&
           a->viscosity == b->viscosity && a->dt == b->dt;
}

/* The compiler makes vector code of this for each path. No mode depends on another, so the bits are the same.
 */
static inline __attribute__((always_inline)) void swing(const Modes *modes) {
    float *restrict heights = modes->height;
    float *restrict speeds = modes->speed;
    const float *keep = modes->keep, *carry = modes->carry, *pull = modes->pull;
    size_t count = mode_count(&modes->grid);

    for (size_t i = 0; i < count; i++) {
        float height = keep[i] * heights[i] + carry[i] * speeds[i];
        float speed = keep[i] * speeds[i] - pull[i] * heights[i];
        heights[i] = fabsf(height) < LEAST_VALUE ? 0 : height;
        speeds[i] = fabsf(speed) < LEAST_VALUE ? 0 : speed;
    }
}

static void swing_portable(const Modes *modes) {
    swing(modes);
}

TARGET_AVX2 static void swing_avx2(const Modes *modes) {
    swing(modes);
}

/* A speed comes to a height of speed / w, which is greatest for the longest wave. */
static bool is_calm(const Modes *modes) {
    const ModeGrid *grid = &modes->grid;
    double slowest =
        modes_rate(M_PI / fmax(grid->width, grid->length), modes->tuning.gravity, modes->tuning.depth);
    float height = (float)(CALM_SHARE * sqrt(grid->width * grid->length));
    float speed = (float)(height * slowest);

    for (size_t i = 0; i < mode_count(grid); i++) {
        if (fabsf(modes->height[i]) > height || fabsf(modes->speed[i]) > speed)
            return false;
    }
    return true;
}

bool modes_tick(Modes *modes, const ModeTuning *tuning, VectorPath path) {
    assert(tuning->dt > 0);
    if (!tuning_equal(tuning, &modes->tuning) && !tune(modes, tuning))
        return true;

    if (path == VECTOR_PORTABLE)
        swing_portable(modes);
    else
        swing_avx2(modes);

    if (!is_calm(modes))
        return true;
    modes_calm(modes);
    return false;
}
