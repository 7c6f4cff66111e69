/* A wall is a mirror, so a bump's modes are those of it and all its mirror images. They are the bump's
 * Fourier transform at each mode's k, times the mode's value at its middle. With q = k² radius² / 8: a bell:
 * (pi radius² / 2) exp(-q)          a hat: (pi radius² / 2) q exp(-q) q is a part for x plus a part for z, so
 * a bell is one product of a row and a column, and a hat is two. */
#include "sim/bumps.h"

#include <assert.h>
#include <math.h>

/* In cells. At the shortest wave that the grid holds, such a hat is down to 1% of its peak. */
#define LEAST_RADIUS 2.5

/* Modes beyond this q hold less than 1e-7 of a bump, and are left alone. */
#define LAST_Q 20.0

/* One axis of a bell. */
typedef struct {
    int count; /* of the modes that matter */
    double k_step, q_step;
    float even[MOST_MODES_A_SIDE]; /* exp(-q) cos(k place) */
    float odd[MOST_MODES_A_SIDE];  /* exp(-q) sin(k place) */
    double middle, middle_q;       /* sums over its modes at the place itself: plain, and times q */
} Axis;

double bump_least_radius(const ModeGrid *grid) {
    return LEAST_RADIUS * fmax(grid->width / grid->columns, grid->length / grid->rows);
}

/* The square of every mode but the first has a mean of a half. */
static float weight_of(int mode) {
    return mode == 0 ? 1 : 2;
}

/* Each mode's angle is one step on from the last, and exp(-q) goes from one to the next by a ratio that
 * itself changes by a fixed one. So there is no call to libm in the loop. */
static void axis_init(Axis *axis, double side, int modes, double place, double radius) {
    assert(modes <= MOST_MODES_A_SIDE);
    axis->k_step = M_PI / side;
    axis->q_step = axis->k_step * axis->k_step * radius * radius / 8;
    axis->count = radius > 0 ? (int)fmin(modes, 1 + sqrt(LAST_Q / axis->q_step)) : modes;
    axis->middle = 0;
    axis->middle_q = 0;

    double step_cosine = cos(axis->k_step * place), step_sine = sin(axis->k_step * place);
    double first_ratio = exp(-axis->q_step);
    double cosine = 1, sine = 0, bell = 1, ratio = first_ratio;

    for (int i = 0; i < axis->count; i++) {
        axis->even[i] = (float)(bell * cosine);
        axis->odd[i] = (float)(bell * sine);

        double at_middle = weight_of(i) * bell * cosine * cosine;
        axis->middle += at_middle;
        axis->middle_q += at_middle * axis->q_step * i * i;

        double next_cosine = cosine * step_cosine - sine * step_sine;
        sine = sine * step_cosine + cosine * step_sine;
        cosine = next_cosine;
        bell *= ratio;
        ratio *= first_ratio * first_ratio;
    }
}

/* Each row of modes gains some of both of these. */
typedef struct {
    float plain[MOST_MODES_A_SIDE], times_q[MOST_MODES_A_SIDE];
    int count;
} RowShapes;

static inline __attribute__((always_inline)) void add_row(float *restrict row, const RowShapes *shapes,
                                                          float plain, float times_q) {
    for (int i = 0; i < shapes->count; i++)
        row[i] += plain * shapes->plain[i] + times_q * shapes->times_q[i];
}

static void add_row_portable(float *row, const RowShapes *shapes, float plain, float times_q) {
    add_row(row, shapes, plain, times_q);
}

TARGET_AVX2 static void add_row_avx2(float *row, const RowShapes *shapes, float plain, float times_q) {
    add_row(row, shapes, plain, times_q);
}

/* What all its modes are multiplied by. Beside a wall its image adds to it, and that is taken off again. */
static double scale_of(const ModeGrid *grid, BumpShape shape, double radius, const Axis *across,
                       const Axis *down) {
    double scale = M_PI * radius * radius / (2 * grid->width * grid->length);

    double middle = across->middle * down->middle;
    if (shape == BUMP_HAT)
        middle = across->middle_q * down->middle + across->middle * down->middle_q;
    return scale / fmax(1, scale * middle);
}

void bump_add(float *amplitudes, const ModeGrid *grid, BumpShape shape, const Bump *bump) {
    double radius = fmax(bump->radius, bump_least_radius(grid));
    Axis across, down;
    axis_init(&across, grid->width, grid->columns, bump->x, radius);
    axis_init(&down, grid->length, grid->rows, bump->z, radius);
    double scale = bump->size * scale_of(grid, shape, radius, &across, &down);

    RowShapes shapes;
    shapes.count = across.count;
    for (int i = 0; i < across.count; i++) {
        shapes.plain[i] = weight_of(i) * across.even[i];
        shapes.times_q[i] = shapes.plain[i] * (float)(across.q_step * i * i);
    }

    bool is_portable = vector_path_best() == VECTOR_PORTABLE;
    for (int j = 0; j < down.count; j++) {
        double share = scale * weight_of(j) * down.even[j];
        float plain = (float)(shape == BUMP_HAT ? share * down.q_step * j * j : share);
        float times_q = shape == BUMP_HAT ? (float)share : 0;

        float *row = amplitudes + (size_t)j * (size_t)grid->columns;
        if (is_portable)
            add_row_portable(row, &shapes, plain, times_q);
        else
            add_row_avx2(row, &shapes, plain, times_q);
    }

    amplitudes[0] = 0;
}

/* The rows are summed first, which vector code can do in the order of scalar code. */
Lie bump_measure(const float *heights, const ModeGrid *grid, double x, double z, double radius) {
    Axis across, down;
    axis_init(&across, grid->width, grid->columns, x, radius);
    axis_init(&down, grid->length, grid->rows, z, radius);

    float levels[MOST_MODES_A_SIDE], slopes[MOST_MODES_A_SIDE];
    for (int i = 0; i < across.count; i++) {
        levels[i] = 0;
        slopes[i] = 0;
    }

    for (int j = 0; j < down.count; j++) {
        const float *row = heights + (size_t)j * (size_t)grid->columns;
        float level = down.even[j];
        float slope = (float)(-down.k_step * j * down.odd[j]);
        for (int i = 0; i < across.count; i++) {
            levels[i] += level * row[i];
            slopes[i] += slope * row[i];
        }
    }

    Lie lie = {0};
    for (int i = 0; i < across.count; i++) {
        lie.height += (double)levels[i] * across.even[i];
        lie.slope_x -= across.k_step * i * levels[i] * across.odd[i];
        lie.slope_z += (double)slopes[i] * across.even[i];
    }
    return lie;
}
