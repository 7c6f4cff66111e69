/* The shape of a body. Metres and radians, in XY. All functions are thread-safe. */
#pragma once

#include <stdbool.h>

enum { HULL_CORNERS = 32 };

/* A circle or a polygon, about its centre of mass. */
typedef struct {
    double corners[HULL_CORNERS][2]; /* convex, anticlockwise */
    int count;                       /* of corners; 0 for a circle */
    double reach;                    /* the circle's radius, or the distance to the furthest corner */
    double area;
    double gyration; /* the moment of inertia over the mass, in m² */
} Hull;

static inline bool hull_is_circle(const Hull *hull) {
    return hull->count == 0;
}

void hull_circle(Hull *hull, double radius);
/* Takes the corners in either order, and gives where their centre of mass lay. Corners that repeat or lie on
 * an edge are dropped. False if they are not convex, or enclose nothing. */
bool hull_polygon(Hull *hull, const double (*corners)[2], int count, double centre[2]);
/* The least distance across. */
double hull_thickness(const Hull *hull);
