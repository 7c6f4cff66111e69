/* The shapes of splashes on an open surface, in three dimensions. Each adds all its drops at once, and those
 * that come later wait for their time, so a splash is the same at any tick rate. Metres and seconds. */
#pragma once

#include "sim/drops.h"

typedef struct {
    double position[3]; /* on the surface */
    double radius;
    double speed;  /* up is positive */
    double amount; /* 1 is natural */
    double gravity;
    uint32_t seed;
} Blow;

/* Downward: a round crown, loose drops, and a jet as the cavity closes. Upward: a plume. Gentle: nothing. */
void crown_throw(Drops *drops, const Blow *blow);

/* Rain over a rectangle. */
typedef struct {
    double centre[3];             /* of the surface */
    double size[2];               /* along x and z */
    double rate;                  /* drops a second, on all of it */
    double height, speed, radius; /* from which they fall, how fast, and of a middling one */
    uint32_t seed;
} Shower;

/* Adds the drops that set off from time `from` until `to`, as they are at `from`. */
void crown_rain(Drops *drops, const Shower *shower, double from, double to);
/* The beads that a raindrop knocks up where it lands. */
void crown_raindrop(Drops *drops, const Drop *raindrop, double gravity);
