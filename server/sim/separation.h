/* How far apart two convex pieces are. Metres and radians, in XY. All functions are thread-safe. */
#pragma once

#include "sim/hull.h"

/* A convex piece of a hull, somewhere in the world. A circle is one corner with a radius. */
typedef struct {
    int count;
    double radius;
    double corners[HULL_CORNERS][2]; /* anticlockwise */
} Convex;

typedef struct {
    double gap;       /* along the normal; where they overlap, minus the least move that parts them */
    double normal[2]; /* a unit vector from the first towards the second */
} Separation;

void convex_place(Convex *convex, const Hull *hull, int piece, double x, double y, double angle);

/* Exact where they overlap. Where they do not, the gap may be less than their distance, but never more. */
Separation separation_of(const Convex *first, const Convex *second);
/* The gap along a given normal. */
double separation_along(const Convex *first, const Convex *second, const double normal[2]);
