/* The shape of a body, and how much of it lies under a wavy surface. Metres and radians, in XY. */
#pragma once

#include <stdbool.h>

enum { HULL_CORNERS = 32 };

/* About its centre of mass. A circle has no corners. */
typedef struct {
    double corners[HULL_CORNERS][2]; /* convex, anticlockwise */
    int count;
    double reach; /* the circle's radius, or the furthest corner */
    double area;
    double gyration; /* the moment of inertia over the mass, in m² */
} Hull;

void hull_circle(Hull *hull, double radius);
/* Takes the corners in either order, and gives where their centre of mass lay. Corners that repeat or lie on
 * an edge are dropped. False if they are not convex, or enclose nothing. */
bool hull_polygon(Hull *hull, const double (*corners)[2], int count, double centre[2]);
/* The least distance across. */
double hull_thickness(const Hull *hull);

/* A rectangle of water whose top is a line through evenly spaced heights. */
typedef struct {
    const float *heights; /* above `level` */
    int count;
    double x0, dx, level, bottom;
} Pool;

typedef struct {
    double area;
    double moment; /* of that area along x, about the hull's centre */
    double
        waterline[3]; /* the integrals of 1, x and x² along the surface inside the hull, x from its centre */
    double left, right; /* of the whole hull, from its centre */
} Immersion;

/* Exact, for a hull with its centre at (x, y). */
Immersion hull_immersion(const Hull *hull, double x, double y, double angle, const Pool *pool);
double pool_surface(const Pool *pool, double x);
