/* How much of a hull lies under a wavy surface. Metres and radians, in XY. All functions are thread-safe. */
#pragma once

#include "sim/hull.h"

/* A rectangle of water whose top is a line through evenly spaced heights. */
typedef struct {
    const float *heights; /* above `level`; borrowed */
    int count;
    double x0, dx; /* where the first height is, and the step to the next */
    double level, bottom;
} Pool;

/* The stretch of the surface that lies inside a hull, as integrals over it, with x from the hull's centre. */
typedef struct {
    double width;         /* of 1 */
    double moment;        /* of x */
    double second_moment; /* of x² */
} Waterline;

typedef struct {
    double area;
    double moment; /* of that area along x, about the hull's centre */
    Waterline waterline;
    double left, right; /* of the whole hull, from its centre */
} Immersion;

/* Adds `weight` times the part's area, its moment and its waterline. */
static inline void immersion_add(Immersion *sum, const Immersion *part, double weight) {
    sum->area += weight * part->area;
    sum->moment += weight * part->moment;
    sum->waterline.width += weight * part->waterline.width;
    sum->waterline.moment += weight * part->waterline.moment;
    sum->waterline.second_moment += weight * part->waterline.second_moment;
}

static inline double pool_right_end(const Pool *pool) {
    return pool->x0 + (pool->count - 1) * pool->dx;
}

/* The world y of the surface; beyond the ends, that of the end. */
double pool_surface(const Pool *pool, double x);

/* Exact, for a hull with its centre at (x, y). */
Immersion hull_immersion(const Hull *hull, double x, double y, double angle, const Pool *pool);
/* The same, without the area that lies in any of the other pools. Their surfaces are read at this one's
 * springs. */
Immersion hull_immersion_outside(const Hull *hull, double x, double y, double angle, const Pool *pool,
                                 const Pool *const *others, int other_count);
