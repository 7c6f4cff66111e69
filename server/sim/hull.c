#include "sim/hull.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define LEAST_TURN 1e-9      /* radians; a corner that turns less lies on an edge */
#define SHORTEST_EDGE 1e-9   /* as a share of the outline's size; a shorter one joins repeated corners */
#define FULL_TURN_SLACK 1e-6 /* radians */

void hull_circle(Hull *hull, double radius) {
    *hull = (Hull){.reach = radius, .area = M_PI * radius * radius, .gyration = radius * radius / 2};
}

static double cross(const double a[2], const double b[2]) {
    return a[0] * b[1] - a[1] * b[0];
}

static const double *corner_after(const Hull *hull, int corner) {
    return hull->corners[(corner + 1) % hull->count];
}

static double furthest_corner(const Hull *hull) {
    double furthest = 0;
    for (int i = 0; i < hull->count; i++)
        furthest = fmax(furthest, hypot(hull->corners[i][0], hull->corners[i][1]));
    return furthest;
}

/* The angle by which the outline turns left at a corner; 0 where an edge is no longer than `least_length`. */
static double turn_at(const Hull *hull, int corner, double least_length) {
    const double *before = hull->corners[(corner + hull->count - 1) % hull->count];
    const double *at = hull->corners[corner];
    const double *after = corner_after(hull, corner);

    double in[2] = {at[0] - before[0], at[1] - before[1]};
    double out[2] = {after[0] - at[0], after[1] - at[1]};
    if (hypot(in[0], in[1]) <= least_length || hypot(out[0], out[1]) <= least_length)
        return 0;

    return atan2(cross(in, out), in[0] * out[0] + in[1] * out[1]);
}

static void drop_corner(Hull *hull, int corner) {
    hull->count--;
    size_t later_bytes = (size_t)(hull->count - corner) * sizeof hull->corners[0];
    memmove(hull->corners + corner, hull->corners + corner + 1, later_bytes);
}

static void drop_straight_corners(Hull *hull) {
    double least_length = furthest_corner(hull) * SHORTEST_EDGE;

    int corner = 0;
    while (corner < hull->count && hull->count >= 3) {
        if (fabs(turn_at(hull, corner, least_length)) < LEAST_TURN) {
            drop_corner(hull, corner);
            corner = 0; /* its neighbours now turn otherwise */
        } else {
            corner++;
        }
    }
}

static void reverse_corners(Hull *hull) {
    for (int i = 0, k = hull->count - 1; i < k; i++, k--) {
        double kept[2] = {hull->corners[i][0], hull->corners[i][1]};
        memcpy(hull->corners[i], hull->corners[k], sizeof kept);
        memcpy(hull->corners[k], kept, sizeof kept);
    }
}

/* False unless the outline is convex: one that is turns always the same way, and once round. */
static bool wind_anticlockwise(Hull *hull) {
    double net_turn = 0;
    double total_turn = 0;
    for (int i = 0; i < hull->count; i++) {
        double turn = turn_at(hull, i, 0);
        net_turn += turn;
        total_turn += fabs(turn);
    }

    if (net_turn < 0)
        reverse_corners(hull);
    return fabs(fabs(net_turn) - 2 * M_PI) < FULL_TURN_SLACK && total_turn < 2 * M_PI + LEAST_TURN;
}

/* Each edge (a, b) makes a triangle with the origin. Its signed area is (a x b) / 2 and its centroid is
 * (a + b) / 3, so its first moment is (a x b)(a + b) / 6. */
static void measure_area(Hull *hull, double moment[2]) {
    moment[0] = moment[1] = 0;
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = corner_after(hull, i);
        hull->area += cross(a, b) / 2;
        for (int axis = 0; axis < 2; axis++)
            moment[axis] += cross(a, b) * (a[axis] + b[axis]) / 6;
    }
}

/* The same triangle's second moment about the origin is (a x b)(a.a + a.b + b.b) / 12. */
static void measure_gyration(Hull *hull) {
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = corner_after(hull, i);
        double squares = a[0] * (a[0] + b[0]) + b[0] * b[0] + a[1] * (a[1] + b[1]) + b[1] * b[1];
        hull->gyration += cross(a, b) * squares / 12 / hull->area;
    }
}

bool hull_polygon(Hull *hull, const double (*corners)[2], int count, double centre[2]) {
    assert(count <= HULL_CORNERS);

    /* Measured from the first corner, so that a far-off outline keeps its digits. */
    *hull = (Hull){.count = count};
    for (int i = 0; i < count; i++) {
        hull->corners[i][0] = corners[i][0] - corners[0][0];
        hull->corners[i][1] = corners[i][1] - corners[0][1];
    }

    drop_straight_corners(hull);
    if (hull->count < 3)
        return false;
    if (!wind_anticlockwise(hull))
        return false;

    double moment[2];
    measure_area(hull, moment);
    if (!(hull->area > 0))
        return false;

    for (int axis = 0; axis < 2; axis++) {
        double centroid = moment[axis] / hull->area;
        centre[axis] = corners[0][axis] + centroid;
        for (int i = 0; i < hull->count; i++)
            hull->corners[i][axis] -= centroid;
    }

    measure_gyration(hull);
    hull->reach = furthest_corner(hull);
    return true;
}

/* How far the hull extends inward from the edge that starts at `corner`. */
static double depth_behind_edge(const Hull *hull, int corner) {
    const double *a = hull->corners[corner], *b = corner_after(hull, corner);
    double edge[2] = {b[0] - a[0], b[1] - a[1]};

    double furthest = 0;
    for (int i = 0; i < hull->count; i++) {
        double offset[2] = {hull->corners[i][0] - a[0], hull->corners[i][1] - a[1]};
        furthest = fmax(furthest, cross(edge, offset));
    }
    return furthest / hypot(edge[0], edge[1]);
}

/* A convex polygon is narrowest at right angles to one of its edges. */
double hull_thickness(const Hull *hull) {
    double least = 2 * hull->reach;
    for (int i = 0; i < hull->count; i++)
        least = fmin(least, depth_behind_edge(hull, i));
    return least;
}
