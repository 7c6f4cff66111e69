#include "sim/cells.h"

#include "sim/noise.h"

CellPoints cell_points(uint32_t seed, CellMotion motion, double spread, double desync, double steps) {
    if (motion == MOTION_NONE)
        return (CellPoints){.seed = seed, .spread = (float)spread};
    return (CellPoints){
        seed, motion, (float)spread, (float)desync, noise_cell(floor(steps)), (float)(steps - floor(steps))};
}

void cell_point(const CellPoints *points, const uint32_t cell[3], float out[3]) {
    uint32_t identity = noise_hash(points->seed, cell[0], cell[1], cell[2], 0);
    float time = points->fraction + points->desync * noise_unit(identity), whole = floorf(time),
          t = time - whole;
    float linear[4] = {0, 1 - t, t, 0};
    float smooth[4] = {t * (t * (2 - t) - 1) / 2, (t * t * (3 * t - 5) + 2) / 2,
                       t * (t * (4 - 3 * t) + 1) / 2, t * t * (t - 1) / 2};
    const float *weights = points->motion == MOTION_SMOOTH ? smooth : linear;
    float sum[3] = {0};
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t place = noise_mix(identity + (points->step + (uint32_t)whole + i) * NOISE_W);
        for (uint32_t axis = 0; axis < 3; axis++)
            sum[axis] += weights[i] * ((float)(place >> 10 * axis & 1023) - 511.5f);
    }
    for (int axis = 0; axis < 3; axis++)
        out[axis] = 0.5f + points->spread * sum[axis] / 1024;
}

double cell_spill(const CellPoints *points) {
    /* The cubic overshoots its places by up to a quarter of their reach. */
    return fmax(0, points->spread / 2 * (points->motion == MOTION_SMOOTH ? 1.25 : 1) - 0.5);
}

uint32_t cell_index(double whole, uint32_t period) {
    if (period == 0)
        return noise_cell(whole);
    double rest = fmod(whole, period);
    return (uint32_t)(rest < 0 ? rest + period : rest);
}
