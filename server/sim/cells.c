#include "sim/cells.h"

#include "sim/noise.h"

/* A point lies between the middle two of four places. The outer two shape a smooth path. */
enum { PLACES = 4 };

/* One hash holds a place's three coordinates. */
enum { COORDINATE_BITS = 10, COORDINATE_LEVELS = 1 << COORDINATE_BITS };
#define MIDDLE_LEVEL ((COORDINATE_LEVELS - 1) / 2.0f)

/* Halfway, the smooth weights are (-1, 9, 9, -1) / 16. Their sizes add up to 20 / 16, which is the furthest
 * that the path can reach beyond its places. */
#define SMOOTH_OVERSHOOT 1.25

CellPoints cell_points(uint32_t seed, CellMotion motion, double spread, double desync, double steps) {
    CellPoints points = {.seed = seed, .motion = motion, .spread = (float)spread};
    if (motion == MOTION_NONE)
        return points;

    points.desync = (float)desync;
    points.step = noise_cell(floor(steps));
    points.fraction = (float)(steps - floor(steps));
    return points;
}

/* How much each place counts, at a share `t` of the way from the second to the third. */
static void weigh_places(CellMotion motion, float t, float weights[PLACES]) {
    if (motion == MOTION_SMOOTH) {
        /* Catmull-Rom: the cubic that passes each place at half the step from the one before to the next. */
        weights[0] = t * (t * (2 - t) - 1) / 2;
        weights[1] = (t * t * (3 * t - 5) + 2) / 2;
        weights[2] = t * (t * (4 - 3 * t) + 1) / 2;
        weights[3] = t * t * (t - 1) / 2;
    } else {
        weights[0] = 0;
        weights[1] = 1 - t;
        weights[2] = t;
        weights[3] = 0;
    }
}

/* In levels from the cell's centre. */
static float coordinate_of(uint32_t place, uint32_t axis) {
    uint32_t level = (place >> (COORDINATE_BITS * axis)) % COORDINATE_LEVELS;
    return (float)level - MIDDLE_LEVEL;
}

void cell_point(const CellPoints *points, const uint32_t cell[3], float out[3]) {
    uint32_t identity = noise_hash(points->seed, cell[0], cell[1], cell[2], 0);
    float own_time = points->fraction + points->desync * noise_unit(identity);
    float steps_ahead = floorf(own_time);
    uint32_t first_step = points->step + (uint32_t)steps_ahead;

    float weights[PLACES];
    weigh_places(points->motion, own_time - steps_ahead, weights);

    float sum[3] = {0};
    for (uint32_t i = 0; i < PLACES; i++) {
        uint32_t step = points->cycle > 0 ? (first_step + i) % points->cycle : first_step + i;
        uint32_t place = noise_mix(identity + step * NOISE_W);
        for (uint32_t axis = 0; axis < 3; axis++)
            sum[axis] += weights[i] * coordinate_of(place, axis);
    }

    for (int axis = 0; axis < 3; axis++)
        out[axis] = 0.5f + points->spread * sum[axis] / COORDINATE_LEVELS;
}

double cell_spill(const CellPoints *points) {
    double reach = points->spread / 2;
    if (points->motion == MOTION_SMOOTH)
        reach *= SMOOTH_OVERSHOOT;

    return fmax(0, reach - 0.5);
}

uint32_t cell_index(double whole, uint32_t period) {
    if (period == 0)
        return noise_cell(whole);

    double rest = fmod(whole, period);
    if (rest < 0)
        rest += period;
    return (uint32_t)rest;
}
