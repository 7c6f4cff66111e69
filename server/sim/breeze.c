#include "sim/breeze.h"

#include "sim/loop.h"
#include "sim/noise.h"

#define USUAL_SLOPE 0.1 /* root mean square, at a strength of 1 */
#define BAND_OCTAVES 2.0
#define LEAST_CELLS 4.0 /* in the shortest wave */

enum { DRAW_LENGTH, DRAW_HEADING, DRAW_PHASE };

static double draw(const BreezeSettings *settings, int mode, uint32_t what) {
    return noise_unit(noise_hash(settings->seed, (uint32_t)mode, what, 0, 0));
}

/* The band is moved, if need be, to where the grid has modes. */
static double middle_k(const ModeGrid *grid, double wavelength) {
    double cell = fmax(grid->width / grid->columns, grid->length / grid->rows);
    double shortest = LEAST_CELLS * cell * exp2(BAND_OCTAVES / 2);
    double longest = fmax(grid->width, grid->length);
    return 2 * M_PI / fmin(fmax(wavelength, shortest), longest);
}

void breeze_init(Breeze *breeze, const ModeGrid *grid, const BreezeSettings *settings) {
    breeze->count = 0;
    if (settings->strength == 0)
        return;

    /* A mode of height a has a mean square slope of (a k)² / 8, over the rectangle and over time. Each gets
     * an equal share. */
    double slope = settings->strength * USUAL_SLOPE * sqrt(8.0 / BREEZE_MODES);
    double middle = middle_k(grid, settings->wavelength);

    for (int i = 0; i < BREEZE_MODES; i++) {
        double wanted = middle * exp2(BAND_OCTAVES * (draw(settings, i, DRAW_LENGTH) - 0.5));
        double heading = M_PI / 2 * draw(settings, i, DRAW_HEADING);
        int column = (int)fmin(round(wanted * cos(heading) * grid->width / M_PI), grid->columns - 1);
        int row = (int)fmin(round(wanted * sin(heading) * grid->length / M_PI), grid->rows - 1);
        if (column == 0 && row == 0)
            continue;

        double k = hypot(M_PI * column / grid->width, M_PI * row / grid->length);
        double rate = modes_rate(k, settings->gravity, settings->depth) / (2 * M_PI);
        breeze->modes[breeze->count] = (BreezeMode){.column = column,
                                                    .row = row,
                                                    .height = slope / k,
                                                    .rate = loop_rate(settings->period, rate),
                                                    .phase = draw(settings, i, DRAW_PHASE)};
        breeze->count++;
    }
}

void breeze_add(const Breeze *breeze, const ModeGrid *grid, double time, float *heights) {
    for (const BreezeMode *mode = breeze->modes; mode < breeze->modes + breeze->count; mode++) {
        double cycles = mode->rate * time + mode->phase;
        double height = mode->height * cos(2 * M_PI * (cycles - floor(cycles)));
        heights[(size_t)mode->row * (size_t)grid->columns + (size_t)mode->column] += (float)height;
    }
}
