/* Round bumps on a rectangle of water, added to its modes and measured from them with no transform. Places
 * are from the corner of least x and z, in metres. Thread-safe. */
#pragma once

#include "sim/modes.h"

/* With u = 2 r² / radius²: */
typedef enum {
    BUMP_BELL, /* exp(-u), less its mean over the rectangle */
    BUMP_HAT,  /* (1 - u) exp(-u): a bell in a ring of the other sign, with no volume in all */
} BumpShape;

typedef struct {
    double x, z, radius;
    double size; /* its value in the middle; beside a wall it is never more */
} Bump;

/* The narrowest that the grid can hold. A narrower one is widened to this. */
double bump_least_radius(const ModeGrid *grid);

/* Adds one to the heights or the speeds of a grid's modes. */
void bump_add(float *amplitudes, const ModeGrid *grid, BumpShape shape, const Bump *bump);

/* The surface about one place. */
typedef struct {
    double height, slope_x, slope_z;
} Lie;

/* The mean under a bell of that radius. With a radius of 0 it is the value at the very place. */
Lie bump_measure(const float *heights, const ModeGrid *grid, double x, double z, double radius);
