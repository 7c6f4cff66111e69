/* Making what moves by time alone repeat. `period` is in seconds; with 0 nothing repeats, and nothing
 * changes. */
#pragma once

#include <math.h>

/* The whole cycles in a period that are nearest to that many a second, but at least `least` either way. None
 * stays none. */
static inline double loop_cycles(double period, double rate, double least) {
    if (rate == 0)
        return 0;
    return copysign(fmax(round(fabs(rate) * period), least), rate);
}

/* The nearest rate, in cycles a second, that closes. */
static inline double loop_rate(double period, double rate) {
    return period > 0 ? loop_cycles(period, rate, 1) / period : rate;
}

/* The same in radians a second. */
static inline double loop_angular_rate(double period, double rate) {
    return period > 0 ? 2 * M_PI * loop_rate(period, rate / (2 * M_PI)) : rate;
}

/* Where something is that sets off from the origin with a velocity. To come back it goes round a circle, at
 * the same speed: a circumference of speed x period is a radius of that over 2 pi. This suits a path through
 * noise. */
static inline void loop_path(double period, double time, double vx, double vy, double out[2]) {
    double ahead = time, aside = 0;
    if (period > 0) {
        double angle = 2 * M_PI * fmod(time, period) / period;
        ahead = period / (2 * M_PI) * sin(angle);
        aside = period / (2 * M_PI) * (1 - cos(angle));
    }

    out[0] = vx * ahead - vy * aside;
    out[1] = vy * ahead + vx * aside;
}
