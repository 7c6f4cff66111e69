#include "sim/swell.h"

#include "sim/loop.h"

/* The lengths have no common multiple, so the sum never looks tiled. In deep water a wave's speed goes with
 * the square root of its length. The shares add up to 1. */
static const struct {
    double share, length, speed; /* as parts of the swell's */
    double phase;                /* in turns */
} waves[] = {
    {0.6, 1, 1, 0},
    {0.27, 0.571, 0.756, 0.37},
    {0.13, 0.293, 0.541, 0.81},
};
enum { WAVE_COUNT = sizeof waves / sizeof waves[0] };

double swell_at(const Swell *swell, double x, double time, double period) {
    if (swell->height == 0)
        return 0;

    double lift = 0;
    for (int i = 0; i < WAVE_COUNT; i++) {
        double length = swell->length * waves[i].length;
        double speed = swell->speed * waves[i].speed;
        if (period > 0)
            speed = loop_rate(period, speed / length) * length;

        double turns = (x - speed * time) / length + waves[i].phase;
        lift += waves[i].share * sin(2 * M_PI * (turns - floor(turns)));
    }
    return lift * swell->height;
}
