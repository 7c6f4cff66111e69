#include "sim/water_set.h"

#include <assert.h>

enum { CROSSING_SAMPLES = 12 };

typedef struct {
    double low, high;
} Range;

static bool may_overlap(const Water *a, const Water *b) {
    return a->pool.x0 < pool_right_end(&b->pool) && b->pool.x0 < pool_right_end(&a->pool) &&
           a->pool.bottom < b->crest && b->pool.bottom < a->crest;
}

void water_set_add(WaterSet *set, Water *water) {
    if (set->count == WATER_SET_SIZE)
        return;

    int overlaps = 0;
    for (int i = 0; i < set->count; i++) {
        if (may_overlap(set->waters[i], water))
            overlaps++;
    }
    if (overlaps > WATER_SET_OVERLAPS)
        return;

    set->waters[set->count] = water;
    set->count++;
}

bool water_set_covers(const WaterSet *set, double x, double y) {
    for (int i = 0; i < set->count; i++) {
        const Pool *pool = &set->waters[i]->pool;
        if (x >= pool->x0 && x <= pool_right_end(pool) && y >= pool->bottom && y < pool_surface(pool, x))
            return true;
    }
    return false;
}

Immersion water_set_share(const WaterSet *set, int index, const Hull *hull, const Motion *place) {
    const Water *water = set->waters[index];
    const Pool *earlier[WATER_SET_OVERLAPS];
    int count = 0;
    for (int i = 0; i < index; i++) {
        if (may_overlap(set->waters[i], water)) {
            assert(count < WATER_SET_OVERLAPS);
            earlier[count] = &set->waters[i]->pool;
            count++;
        }
    }
    return hull_immersion_outside(hull, place->x, place->y, place->angle, &water->pool, earlier, count);
}

/* Where the centre of a turned hull can be, along x and along y, while the hull touches the water. */
static void find_touching_ranges(const Water *water, const Hull *hull, double angle, Range ranges[2]) {
    double lowest[2], highest[2];
    hull_extremes(hull, angle, lowest, highest);
    ranges[1] = (Range){water->pool.bottom - highest[1], water->crest - lowest[1]};

    hull_extremes(hull, angle + M_PI / 2, lowest, highest); /* a quarter turn makes x into y */
    ranges[0] = (Range){water->pool.x0 - highest[1], pool_right_end(&water->pool) - lowest[1]};
}

/* Along one axis: the way is over half of the touching range, and the hull comes out of the far side. It
 * begins to do so when its centre is the water's length into the range. */
static bool crosses(Range touching, double water_length, double start, double travel) {
    if (fabs(travel) <= (touching.high - touching.low) / 2)
        return false;

    double end = start + travel;
    return travel > 0 ? end > touching.low + water_length : end < touching.high - water_length;
}

bool water_is_crossed(const Water *water, const Hull *hull, const Motion *motion, double dt) {
    double width = pool_right_end(&water->pool) - water->pool.x0;
    double height = water->crest - water->pool.bottom;
    if (fabs(motion->vx * dt) <= width / 2 && fabs(motion->vy * dt) <= height / 2)
        return false;

    Range touching[2];
    find_touching_ranges(water, hull, motion->angle, touching);
    return crosses(touching[0], width, motion->x, motion->vx * dt) ||
           crosses(touching[1], height, motion->y, motion->vy * dt);
}

/* Narrows `times` to those at which start + speed t lies in `range`. */
static void narrow_times(Range *times, Range range, double start, double speed) {
    if (speed == 0)
        return;

    double at_low = (range.low - start) / speed, at_high = (range.high - start) / speed;
    times->low = fmax(times->low, fmin(at_low, at_high));
    times->high = fmin(times->high, fmax(at_low, at_high));
}

/* By the midpoint rule, over just the time in which it touches the water. */
Immersion water_set_mean_share(const WaterSet *set, int index, const Hull *hull, const Motion *motion,
                               double dt) {
    Range touching[2];
    find_touching_ranges(set->waters[index], hull, motion->angle, touching);
    Range times = {0, dt};
    narrow_times(&times, touching[0], motion->x, motion->vx);
    narrow_times(&times, touching[1], motion->y, motion->vy);

    Immersion mean = {0};
    double interval = (times.high - times.low) / CROSSING_SAMPLES;
    for (int i = 0; interval > 0 && i < CROSSING_SAMPLES; i++) {
        Motion place = motion_after(motion, times.low + (i + 0.5) * interval);
        Immersion wet = water_set_share(set, index, hull, &place);
        immersion_add(&mean, &wet, interval / dt);
    }
    return mean;
}
