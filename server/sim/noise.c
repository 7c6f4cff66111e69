#include "sim/noise.h"

static double corner(uint32_t seed, uint32_t x, uint32_t y, double dx, double dy) {
    static const double directions[8][2] = {{0.924, 0.383},  {0.383, 0.924},   {-0.383, 0.924},
                                            {-0.924, 0.383}, {-0.924, -0.383}, {-0.383, -0.924},
                                            {0.383, -0.924}, {0.924, -0.383}};
    const double *direction = directions[noise_hash(seed, x, y, 0, 0) >> 29];
    return direction[0] * dx + direction[1] * dy;
}

static double fade(double t) {
    return t * t * t * (t * (t * 6 - 15) + 10);
}

double noise_gradient(uint32_t seed, double x, double y) {
    uint32_t i = noise_cell(floor(x)), j = noise_cell(floor(y));
    double u = x - floor(x), v = y - floor(y);
    double below = corner(seed, i, j, u, v), above = corner(seed, i, j + 1, u, v - 1);
    below += (corner(seed, i + 1, j, u - 1, v) - below) * fade(u);
    above += (corner(seed, i + 1, j + 1, u - 1, v - 1) - above) * fade(u);
    return 0.5 + below + (above - below) * fade(v);
}
