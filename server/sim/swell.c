#include "sim/swell.h"

#include <math.h>

double swell_at(const Swell *swell, double x, double time) {
    /* Lengths with no common multiple, so the sum never looks tiled. Short waves are slower, as in deep
     * water. */
    static const struct {
        double share, length, speed, phase;
    } waves[] = {{0.6, 1, 1, 0}, {0.27, 0.571, 0.756, 0.37}, {0.13, 0.293, 0.541, 0.81}};
    double lift = 0;
    for (int i = 0; i < 3 && swell->height > 0; i++) {
        double turns =
            (x - swell->speed * waves[i].speed * time) / (swell->length * waves[i].length) + waves[i].phase;
        lift += waves[i].share * sin(2 * M_PI * (turns - floor(turns)));
    }
    return lift * swell->height;
}
