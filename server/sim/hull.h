/* The shape of a body. Metres and radians, in XY. All functions are thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A polygon has two triangles fewer than it has corners. */
enum { HULL_CORNERS = 32, HULL_PIECES = HULL_CORNERS - 2 };

/* A circle or a polygon, about its centre of mass. */
typedef struct {
    int count;    /* of corners; 0 for a circle */
    double reach; /* the circle's radius, or the distance to the furthest corner */
    double area;
    double gyration; /* the moment of inertia over the mass, in m² */
    double core;     /* how deep something can go into its thinnest piece before it passes the middle */

    /* Convex pieces that tile it, since only those can collide. Bit i is set if corner i is one of the
     * piece's. A circle or a convex polygon is one piece. */
    int piece_count;
    uint32_t pieces[HULL_PIECES];

    double corners[HULL_CORNERS][2]; /* anticlockwise */
} Hull;

typedef enum { HULL_MADE, HULL_HAS_NO_AREA, HULL_CROSSES_ITSELF } HullResult;

static inline bool hull_is_circle(const Hull *hull) {
    return hull->count == 0;
}

static inline bool hull_is_concave(const Hull *hull) {
    return hull->piece_count > 1;
}

void hull_circle(Hull *hull, double radius);
/* Takes the corners in either order; those that repeat or lie on an edge are dropped. `place` gets where
 * their centre of mass lay, or where the outline crosses or touches itself. */
HullResult hull_polygon(Hull *hull, const double (*corners)[2], int count, double place[2]);
/* The least distance across; of a concave hull, the mean thickness of its walls. */
double hull_thickness(const Hull *hull);
/* Writes a piece's corners, anticlockwise, and returns their number. */
int hull_piece(const Hull *hull, int piece, double corners[HULL_CORNERS][2]);
/* The lowest and the highest point of the hull when it is turned, from its centre. */
void hull_extremes(const Hull *hull, double angle, double lowest[2], double highest[2]);
