#include "sim/cells.h"

#include "sim/loop.h"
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

CellClock cell_clock(CellMotion motion, double speed, double time, double period) {
    /* With one place a point would stand still. With too many, the shader's floats could not count them. */
    const double fewest_places = 2, most_places = 65536;
    if (motion == MOTION_NONE)
        speed = 0;

    double places = 0;
    if (period > 0) {
        places = loop_cycles(period, speed, fewest_places);
        if (fabs(places) > most_places)
            places = round(places / most_places) * most_places;
        speed = places / period;
    }
    return (CellClock){.steps = speed * time, .cycle = (uint32_t)fmin(fabs(places), most_places)};
}

CellPoints cell_points_at(uint32_t seed, CellMotion motion, double spread, double desync,
                          const CellClock *clock) {
    CellPoints points = cell_points(seed, motion, spread, desync, clock->steps);
    points.cycle = clock->cycle;
    points.step = cell_index(floor(clock->steps), clock->cycle);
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

/* With a period, a wave has a whole number of crests in it, so that the pattern still tiles. */
static double fit_to_period(double turns_a_cell, double period) {
    if (period == 0)
        return turns_a_cell;
    return round(turns_a_cell * period) / period;
}

/* Their directions and drifts share no simple ratio, so no grid shows. */
CellWave cell_wave(const CellPoints *points, double steps, const double period[2], const double origin[2],
                   int index) {
    static const double along_x[CELL_WAVES] = {0.11, 0.43, -0.37, 0.61};
    static const double along_y[CELL_WAVES] = {0.41, -0.13, 0.67, 0.31};
    static const double drift[CELL_WAVES] = {0.31, -0.37, -0.53, 0.47};

    double x = fit_to_period(along_x[index], period[0]);
    double y = fit_to_period(along_y[index], period[1]);
    double start = noise_unit(noise_hash(points->seed, (uint32_t)index, 0, 0, 1));
    double turns_a_step = loop_rate(points->cycle, drift[index]);
    double turns = x * origin[0] + y * origin[1] + turns_a_step * steps + start;
    return (CellWave){.along = {x, y}, .phase = turns - floor(turns)};
}

static double wave_height(const CellWave *wave, double x, double y) {
    double turns = wave->along[0] * x + wave->along[1] * y + wave->phase;
    double from_middle = turns - floor(turns) - 0.5;
    return from_middle * (0.5 - fabs(from_middle));
}

/* t (1/2 - |t|) peaks at 1/16, and the long and the short wave share the whole as 0.7 to 0.3. */
void cell_bend(const CellWave waves[CELL_WAVES], double x, double y, double out[2]) {
    const double long_wave = 16 * 0.7, short_wave = 16 * 0.3;
    for (int axis = 0; axis < 2; axis++)
        out[axis] =
            long_wave * wave_height(&waves[axis], x, y) + short_wave * wave_height(&waves[2 + axis], x, y);
}
