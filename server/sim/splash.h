/* The shapes of splashes on a water that is seen from the side. Each adds all its drops at once, and those
 * that come later wait for their time, so a splash is the same at any tick rate. Metres and seconds. */
#pragma once

#include "sim/drops.h"

/* What goes into or through the water. */
typedef struct {
    double position[3]; /* its middle; for an entry or exit, on the surface */
    double half_width;
    double velocity[2];
    double amount; /* 1 is natural */
    double gravity;
    uint32_t seed;
} Splasher;

/* It hits the surface from above: a crown, spray, a jet a moment later, and foam. */
void splash_enter(Drops *drops, const Splasher *splasher);
/* It comes out, or the surface is thrown up: a plume, spray and foam. */
void splash_leave(Drops *drops, const Splasher *splasher);

/* It has sunk from `from_depth` to `to_depth` under the surface, where it is now: a cavity, and bubbles. */
void splash_trail(Drops *drops, const Splasher *splasher, double from_depth, double to_depth);
/* The whole trail of something unseen that enters, and is stopped within `most_depth`. */
void splash_plunge(Drops *drops, const Splasher *splasher, double most_depth);

typedef struct {
    double left, width, level, z; /* of the surface */
    double height;                /* above it, from which drops fall */
    double rate;                  /* drops a second, on each metre */
    uint32_t seed;
} Rain;

/* Adds the drops that set off from scene time `from` until `to`, as they are at `from`. */
void splash_rain(Drops *drops, const Rain *rain, double from, double to);
/* The beads that a raindrop knocks up where it lands. */
void splash_raindrop(Drops *drops, const Drop *raindrop, double gravity, uint32_t seed);
