/* How the surface of a liquid in a vessel tilts. Slopes are along world x and z: a positive one is higher on
 * the negative side. */
#pragma once

#include <stdbool.h>

#include "sim/fill.h"

typedef struct {
    double slope[2];
    double drive[2];    /* classic: the amplitude; physical: how fast the slope changes, per second */
    double velocity[2]; /* physical: of the surface's centre over the last tick, in m/s */
} Wobble;

typedef struct {
    double max, speed, recovery;
} ClassicWobble;

/* `moved` is in metres and `turned` is a world rotation vector in radians, both over the tick that ends at
 * `time`. */
void wobble_classic_step(Wobble *wobble, const ClassicWobble *model, const double moved[3],
                         const double turned[3], double time, double dt);
void wobble_classic_knock(Wobble *wobble, const ClassicWobble *model, const double speed[2]);

/* The slowest wave along each principal axis of the surface. */
typedef struct {
    double frequencies[2]; /* rad/s; 0 when there is no free surface */
    double axis[2];        /* x and z of the first axis, at unit length. The second is (-z, x) */
} SloshModes;

typedef struct {
    SloshModes modes;
    double damping_ratio, gravity;
} PhysicalWobble;

/* `liquid` must be level. */
SloshModes wobble_modes(const FillResult *liquid, double gravity);
/* `moved` is the travel of the surface's centre. Exact for steady acceleration, so stable for any dt. */
void wobble_physical_step(Wobble *wobble, const PhysicalWobble *model, const double moved[3], double dt);
void wobble_physical_knock(Wobble *wobble, const PhysicalWobble *model, const double speed[2]);

/* Makes a wobble that has died away exactly zero. Returns whether it is. */
bool wobble_settle(Wobble *wobble);
