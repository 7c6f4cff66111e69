#include "sim/caustics.h"

#include <assert.h>

#include "sim/four.h"

/* Neighbouring rays add to the same cells, and a processor is slow to read what it has just written in part.
 * So a row is sent in this many sweeps, each of rays that lie apart. */
enum { SWEEPS = 8, BATCH = 256 };

/* Rays that lie far apart show as a grid. That is where the light is under DIM, so only there is it evened
 * out. */
#define DIM 0.9f
/* Of the difference between two cells, for each unit by which both are under DIM. */
#define EVENING_RATE 0.8f
#define MOST_EVENING 0.5f /* which leaves them equal */

size_t caustics_floats(int columns, int rows) {
    return (size_t)(columns + 2 * CAUSTICS_MARGIN) * (size_t)(rows + 2 * CAUSTICS_MARGIN);
}

/* Mirrors places at 0 and at `length`. One that would cross the whole floor twice stops there. */
static Four between_walls(Four places, float length) {
    return length - four_abs(length - four_at_most(four_abs(places), 2 * length));
}

/* The shares of four cells in a ray that lands `t` past the second one's centre: a cubic B-spline. They add
 * up to 1 for any t, and leave far less moiré than a linear share does. */
static Four shares(float t) {
    const Four cubic = {-1 / 6.0f, 0.5f, -0.5f, 1 / 6.0f}, square = {0.5f, -1, 0.5f, 0};
    const Four linear = {-0.5f, 0, 0.5f, 0}, constant = {1 / 6.0f, 4 / 6.0f, 1 / 6.0f, 0};
    return ((cubic * t + square) * t + linear) * t + constant;
}

/* Where some rays land. */
typedef struct {
    int32_t corner[BATCH]; /* in `light`, of the 4 by 4 cells that each lights */
    float past_x[BATCH], past_z[BATCH];
} Landings;

/* Cell i has its centre at i + 1/2. So a place p is lit from cell floor(p + 1/2) - 2 on, and the margin makes
 * that floor(p + 1/2). */
static void land(const Caustics *caustics, Four x, Four z, Landings *landings, int at) {
    x = between_walls(x, (float)caustics->columns) + 0.5f;
    z = between_walls(z, (float)caustics->rows) + 0.5f;
    FourInts column = __builtin_convertvector(x, FourInts), row = __builtin_convertvector(z, FourInts);

    FourInts corner = row * (caustics->columns + 2 * CAUSTICS_MARGIN) + column;
    memcpy(landings->corner + at, &corner, sizeof corner);
    four_store(landings->past_x + at, x - __builtin_convertvector(column, Four));
    four_store(landings->past_z + at, z - __builtin_convertvector(row, Four));
}

static void add_to(float *cells, Four light) {
    four_store(cells, four_load(cells) + light);
}

static void spread(const Caustics *caustics, const Landings *landings, int count) {
    ptrdiff_t stride = caustics->columns + 2 * CAUSTICS_MARGIN;
    float *light = caustics->light;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int ray = sweep; ray < count; ray += SWEEPS) {
            Four along = shares(landings->past_x[ray]), across = shares(landings->past_z[ray]);
            float *cells = light + landings->corner[ray];
            add_to(cells, along * across[0]);
            add_to(cells + stride, along * across[1]);
            add_to(cells + 2 * stride, along * across[2]);
            add_to(cells + 3 * stride, along * across[3]);
        }
    }
}

/* A ray bends towards the inward normal, which leans uphill: so crests gather light. */
void caustics_add_row(const Caustics *caustics, int row, const float *slopes_x, const float *slopes_z) {
    assert(caustics->columns % 4 == 0 && row >= 0 && row < caustics->rows);
    const Four centres = {0.5f, 1.5f, 2.5f, 3.5f};

    Landings landings;
    for (int first = 0; first < caustics->columns; first += BATCH) {
        int count = 0;
        for (; count < BATCH && first + count < caustics->columns; count += 4) {
            int column = first + count;
            Four x = centres + (float)column + caustics->shift[0] * four_load(slopes_x + column);
            Four z = (float)row + 0.5f + caustics->shift[1] * four_load(slopes_z + column);
            land(caustics, x, z, &landings, count);
        }
        spread(caustics, &landings, count);
    }
}

static void fold_margins(const Caustics *caustics) {
    int columns = caustics->columns, rows = caustics->rows;
    assert(rows >= CAUSTICS_MARGIN);

    for (int past = 0; past < CAUSTICS_MARGIN; past++) {
        for (int column = -CAUSTICS_MARGIN; column < columns + CAUSTICS_MARGIN; column++) {
            caustics_row(caustics, past)[column] += caustics_row(caustics, -1 - past)[column];
            caustics_row(caustics, rows - 1 - past)[column] += caustics_row(caustics, rows + past)[column];
        }
    }

    for (int row = 0; row < rows; row++) {
        float *light = caustics_row(caustics, row);
        for (int past = 0; past < CAUSTICS_MARGIN; past++) {
            light[past] += light[-1 - past];
            light[columns - 1 - past] += light[columns + past];
        }
    }
}

/* What one cell loses the other gains. */
static void even_out(Four *a, Four *b) {
    Four brighter = (*a + *b + four_abs(*a - *b)) / 2;
    Four share = four_at_most((DIM - four_at_most(brighter, DIM)) * EVENING_RATE, MOST_EVENING);
    Four flow = (*b - *a) * share;
    *a += flow;
    *b -= flow;
}

/* Pairs each cell with its neighbour on one side, for a `first` of 0, or on the other, for 1. */
static void even_out_pairs(const Caustics *caustics, int first) {
    for (int row = 0; row < caustics->rows; row++) {
        float *light = caustics_row(caustics, row);
        for (int column = first; column + 8 <= caustics->columns; column += 8) {
            float *at = light + column;
            Four a = {at[0], at[2], at[4], at[6]}, b = {at[1], at[3], at[5], at[7]};
            even_out(&a, &b);
            four_store(at, (Four){a[0], b[0], a[1], b[1]});
            four_store(at + 4, (Four){a[2], b[2], a[3], b[3]});
        }
    }

    for (int row = first; row + 1 < caustics->rows; row += 2) {
        float *upper = caustics_row(caustics, row), *lower = caustics_row(caustics, row + 1);
        for (int column = 0; column < caustics->columns; column += 4) {
            Four a = four_load(upper + column), b = four_load(lower + column);
            even_out(&a, &b);
            four_store(upper + column, a);
            four_store(lower + column, b);
        }
    }
}

void caustics_finish(const Caustics *caustics) {
    fold_margins(caustics);
    even_out_pairs(caustics, 0);
    even_out_pairs(caustics, 1);
    even_out_pairs(caustics, 0);
}
