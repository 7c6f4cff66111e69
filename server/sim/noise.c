#include "sim/noise.h"

enum { DIRECTION_BITS = 3 };

/* Unit vectors at 22.5 degrees and every 45 from there. None lies along an axis, where the grid would show.
 */
static const double directions[1 << DIRECTION_BITS][2] = {
    {0.924, 0.383},   {0.383, 0.924},   {-0.383, 0.924}, {-0.924, 0.383},
    {-0.924, -0.383}, {-0.383, -0.924}, {0.383, -0.924}, {0.924, -0.383},
};

/* Each corner of the grid has a ramp through it, in a random direction. This is its height at (dx, dy) from
 * the corner. */
static double ramp_height(uint32_t seed, uint32_t column, uint32_t row, double dx, double dy) {
    uint32_t hash = noise_hash(seed, column, row, 0, 0);
    const double *direction = directions[hash >> (32 - DIRECTION_BITS)];

    return direction[0] * dx + direction[1] * dy;
}

/* 6t^5 - 15t^4 + 10t^3 goes from 0 to 1 with no slope or curvature at either end, so cells join smoothly. */
static double fade(double t) {
    return t * t * t * (t * (t * 6 - 15) + 10);
}

double noise_gradient(uint32_t seed, double x, double y) {
    uint32_t column = noise_cell(floor(x));
    uint32_t row = noise_cell(floor(y));
    double u = x - floor(x);
    double v = y - floor(y);

    double below_left = ramp_height(seed, column, row, u, v);
    double below_right = ramp_height(seed, column + 1, row, u - 1, v);
    double above_left = ramp_height(seed, column, row + 1, u, v - 1);
    double above_right = ramp_height(seed, column + 1, row + 1, u - 1, v - 1);

    double below = below_left + (below_right - below_left) * fade(u);
    double above = above_left + (above_right - above_left) * fade(u);
    return 0.5 + below + (above - below) * fade(v);
}
