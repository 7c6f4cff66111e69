#include "sim/resample.h"

#include <math.h>
#include <string.h>

#include "sim/four.h"

/* How one axis is resampled. */
typedef struct {
    double step;  /* old cells to a new one */
    double width; /* old cells to one unit of the spline: more than 1 where it must also blur */
    int taps;     /* a multiple of 4 */
} Axis;

static Axis axis_of(int from, int to) {
    double step = (double)from / to;
    double width = fmax(step, 1);
    return (Axis){step, width, 4 * (int)ceil(width)};
}

static double spline(double x) {
    double outer = fmax(2 - fabs(x), 0), inner = fmax(1 - fabs(x), 0);
    return (outer * outer * outer - 4 * inner * inner * inner) / 6;
}

/* Returns the old cell that the first weight belongs to, which may lie outside the grid. */
static int weigh(const Axis *axis, int cell, float *weights) {
    double centre = (cell + 0.5) * axis->step - 0.5;
    int first = (int)floor(centre) - axis->taps / 2 + 1;

    double sum = 0;
    for (int tap = 0; tap < axis->taps; tap++) {
        weights[tap] = (float)spline((first + tap - centre) / axis->width);
        sum += weights[tap];
    }
    for (int tap = 0; tap < axis->taps; tap++)
        weights[tap] /= (float)sum;
    return first;
}

static int mirrored(int cell, int count) {
    int within_two = (cell % (2 * count) + 2 * count) % (2 * count);
    return within_two < count ? within_two : 2 * count - 1 - within_two;
}

/* Mixes the old rows for one new row, into `line`, and mirrors `margin` cells past each of its ends. */
static void mix_rows(const Grid *from, const float *weights, int first, int taps, float *line, int margin) {
    int columns = from->columns;
    memset(line, 0, (size_t)columns * sizeof *line);
    for (int tap = 0; tap < taps; tap++) {
        const float *row = from->values + (size_t)mirrored(first + tap, from->rows) * (size_t)columns;
        int column = 0;
        for (; column + 4 <= columns; column += 4)
            four_store(line + column, four_load(line + column) + weights[tap] * four_load(row + column));
        for (; column < columns; column++)
            line[column] += weights[tap] * row[column];
    }

    for (int past = 0; past < margin; past++) {
        line[-1 - past] = line[mirrored(-1 - past, columns)];
        line[columns + past] = line[mirrored(columns + past, columns)];
    }
}

size_t resample_scratch(const Grid *from, const Grid *to) {
    size_t across = (size_t)axis_of(from->columns, to->columns).taps;
    size_t down = (size_t)axis_of(from->rows, to->rows).taps;
    return (across + 1) * (size_t)to->columns + down + (size_t)from->columns + 2 * across;
}

void resample_rows(const Grid *from, const Grid *to, int first, int count, float *scratch) {
    Axis across = axis_of(from->columns, to->columns), down = axis_of(from->rows, to->rows);
    size_t columns = (size_t)to->columns, taps = (size_t)across.taps;
    float *starts = scratch;
    float *column_weights = starts + columns;
    float *row_weights = column_weights + columns * taps;
    float *line = row_weights + down.taps + taps;

    for (size_t column = 0; column < columns; column++)
        starts[column] = (float)weigh(&across, (int)column, column_weights + column * taps);

    for (int row = first; row < first + count; row++) {
        int first_row = weigh(&down, row, row_weights);
        mix_rows(from, row_weights, first_row, down.taps, line, across.taps);

        float *out = to->values + (size_t)row * columns;
        for (size_t column = 0; column < columns; column++) {
            const float *cells = line + (int)starts[column], *weights = column_weights + column * taps;
            Four sum = four_load(cells) * four_load(weights);
            for (size_t tap = 4; tap < taps; tap += 4)
                sum += four_load(cells + tap) * four_load(weights + tap);
            out[column] = (sum[0] + sum[2]) + (sum[1] + sum[3]);
        }
    }
}
