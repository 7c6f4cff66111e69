#include "sim/hull.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "sim/pieces.h"
#include "sim/plane.h"

#define LEAST_TURN 1e-9       /* radians; a corner that turns less lies on an edge */
#define SHORTEST_EDGE 1e-9    /* as a share of the outline's size; a shorter one joins repeated corners */
#define FULL_TURN_SLACK 1e-6  /* radians */
#define ROUNDING 1e-14        /* as a share of the square of the outline's size */
#define LEAST_CORE_SHARE 0.25 /* of a wall's half thickness; a sliver of a piece counts as this thick */

void hull_circle(Hull *hull, double radius) {
    *hull = (Hull){.reach = radius,
                   .area = M_PI * radius * radius,
                   .gyration = radius * radius / 2,
                   .core = radius,
                   .piece_count = 1};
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

    return atan2(plane_cross(in, out), in[0] * out[0] + in[1] * out[1]);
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

/* A convex outline turns always the same way, and once round. */
static bool is_convex(const Hull *hull) {
    double net_turn = 0;
    double total_turn = 0;
    for (int i = 0; i < hull->count; i++) {
        double turn = turn_at(hull, i, 0);
        net_turn += turn;
        total_turn += fabs(turn);
    }
    return fabs(fabs(net_turn) - 2 * M_PI) < FULL_TURN_SLACK && total_turn < 2 * M_PI + LEAST_TURN;
}

static bool is_clockwise(const Hull *hull) {
    double net_turn = 0;
    for (int i = 0; i < hull->count; i++)
        net_turn += turn_at(hull, i, 0);
    return net_turn < 0;
}

/* Whether a corner lies on an edge other than its own two. */
static bool find_touch(const Hull *hull, double place[2]) {
    double least_gap = furthest_corner(hull) * SHORTEST_EDGE;
    for (int edge = 0; edge < hull->count; edge++) {
        for (int later = 2; later < hull->count; later++) {
            const double *corner = hull->corners[(edge + later) % hull->count];
            double gap[2];
            plane_from_segment(hull->corners[edge], corner_after(hull, edge), corner, gap);
            if (hypot(gap[0], gap[1]) <= least_gap) {
                memcpy(place, corner, sizeof hull->corners[0]);
                return true;
            }
        }
    }
    return false;
}

/* Two edges cross if the ends of each lie on opposite sides of the other. Edges in one line never do,
 * whatever side rounding puts them on. */
static bool find_crossing(const Hull *hull, double place[2]) {
    double size = furthest_corner(hull);
    double least_side = size * size * ROUNDING;

    for (int i = 0; i < hull->count; i++) {
        for (int k = i + 2; k < hull->count; k++) {
            const double *a = hull->corners[i], *b = corner_after(hull, i);
            const double *c = hull->corners[k], *d = corner_after(hull, k);
            double side_a = plane_side(c, d, a), side_b = plane_side(c, d, b);
            if (fmin(side_a, side_b) > -least_side || fmax(side_a, side_b) < least_side)
                continue;
            if (plane_side(a, b, c) * plane_side(a, b, d) >= 0)
                continue;

            for (int axis = 0; axis < 2; axis++)
                place[axis] = a[axis] + (b[axis] - a[axis]) * side_a / (side_a - side_b);
            return true;
        }
    }
    return false;
}

static bool lies_on_one_line(const Hull *hull) {
    double size = furthest_corner(hull);
    for (int i = 2; i < hull->count; i++) {
        if (fabs(plane_side(hull->corners[0], hull->corners[1], hull->corners[i])) > size * size * ROUNDING)
            return false;
    }
    return true;
}

/* Winds the outline anticlockwise and finds its pieces, unless it is not that of a polygon. */
static HullResult arrange(Hull *hull, double fault[2]) {
    drop_straight_corners(hull);
    if (hull->count < 3)
        return HULL_HAS_NO_AREA;

    bool convex = is_convex(hull);
    if (!convex && lies_on_one_line(hull))
        return HULL_HAS_NO_AREA;
    if (!convex && (find_crossing(hull, fault) || find_touch(hull, fault)))
        return HULL_CROSSES_ITSELF;

    if (is_clockwise(hull))
        reverse_corners(hull);

    if (convex) {
        hull->pieces[0] = pieces_all_corners(hull->count);
        hull->piece_count = 1;
    } else {
        hull->piece_count = pieces_cut(hull->corners, hull->count, hull->pieces);
    }
    return hull->piece_count > 0 ? HULL_MADE : HULL_HAS_NO_AREA;
}

/* Each edge (a, b) makes a triangle with the origin. Its signed area is (a x b) / 2 and its centroid is
 * (a + b) / 3, so its first moment is (a x b)(a + b) / 6. */
static void measure_area(Hull *hull, double moment[2]) {
    moment[0] = moment[1] = 0;
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = corner_after(hull, i);
        hull->area += plane_cross(a, b) / 2;
        for (int axis = 0; axis < 2; axis++)
            moment[axis] += plane_cross(a, b) * (a[axis] + b[axis]) / 6;
    }
}

/* The same triangle's second moment about the origin is (a x b)(a.a + a.b + b.b) / 12. */
static void measure_gyration(Hull *hull) {
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = corner_after(hull, i);
        double squares = a[0] * (a[0] + b[0]) + b[0] * b[0] + a[1] * (a[1] + b[1]) + b[1] * b[1];
        hull->gyration += plane_cross(a, b) * squares / 12 / hull->area;
    }
}

/* Half the thickness of a long strip, and half the inradius of a triangle or a square. */
static double area_over_perimeter(const double (*corners)[2], int count) {
    double area = 0;
    double perimeter = 0;
    for (int i = 0; i < count; i++) {
        const double *a = corners[i], *b = corners[(i + 1) % count];
        area += plane_side(corners[0], a, b) / 2;
        perimeter += hypot(b[0] - a[0], b[1] - a[1]);
    }
    return area / perimeter;
}

/* From the centre of a convex hull. */
static double nearest_edge(const Hull *hull) {
    double nearest = hull->reach;
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = corner_after(hull, i);
        nearest = fmin(nearest, plane_cross(a, b) / hypot(b[0] - a[0], b[1] - a[1]));
    }
    return nearest;
}

static double measure_core(const Hull *hull) {
    if (!hull_is_concave(hull))
        return nearest_edge(hull);

    double thinnest = hull->reach;
    for (int piece = 0; piece < hull->piece_count; piece++) {
        double corners[HULL_CORNERS][2];
        int count = hull_piece(hull, piece, corners);
        thinnest = fmin(thinnest, area_over_perimeter(corners, count));
    }
    return fmax(thinnest, LEAST_CORE_SHARE * area_over_perimeter(hull->corners, hull->count));
}

HullResult hull_polygon(Hull *hull, const double (*corners)[2], int count, double place[2]) {
    assert(count <= HULL_CORNERS);

    /* Measured from the first corner, so that a far-off outline keeps its digits. */
    *hull = (Hull){.count = count};
    for (int i = 0; i < count; i++) {
        hull->corners[i][0] = corners[i][0] - corners[0][0];
        hull->corners[i][1] = corners[i][1] - corners[0][1];
    }

    double fault[2] = {0};
    HullResult result = arrange(hull, fault);
    if (result != HULL_MADE) {
        place[0] = corners[0][0] + fault[0];
        place[1] = corners[0][1] + fault[1];
        return result;
    }

    double moment[2];
    measure_area(hull, moment);
    if (!(hull->area > 0))
        return HULL_HAS_NO_AREA;

    for (int axis = 0; axis < 2; axis++) {
        double centroid = moment[axis] / hull->area;
        place[axis] = corners[0][axis] + centroid;
        for (int i = 0; i < hull->count; i++)
            hull->corners[i][axis] -= centroid;
    }

    measure_gyration(hull);
    hull->reach = furthest_corner(hull);
    hull->core = measure_core(hull);
    return HULL_MADE;
}

/* How far the hull extends inward from the edge that starts at `corner`. */
static double depth_behind_edge(const Hull *hull, int corner) {
    const double *a = hull->corners[corner], *b = corner_after(hull, corner);
    double edge[2] = {b[0] - a[0], b[1] - a[1]};

    double furthest = 0;
    for (int i = 0; i < hull->count; i++) {
        double offset[2] = {hull->corners[i][0] - a[0], hull->corners[i][1] - a[1]};
        furthest = fmax(furthest, plane_cross(edge, offset));
    }
    return furthest / hypot(edge[0], edge[1]);
}

double hull_thickness(const Hull *hull) {
    if (hull_is_concave(hull))
        return 2 * area_over_perimeter(hull->corners, hull->count);

    /* A convex polygon is narrowest at right angles to one of its edges. */
    double least = 2 * hull->reach;
    for (int i = 0; i < hull->count; i++)
        least = fmin(least, depth_behind_edge(hull, i));
    return least;
}

int hull_piece(const Hull *hull, int piece, double corners[HULL_CORNERS][2]) {
    assert(piece < hull->piece_count);

    int count = 0;
    for (int i = 0; i < hull->count; i++) {
        if (pieces_has_corner(hull->pieces[piece], i)) {
            memcpy(corners[count], hull->corners[i], sizeof corners[0]);
            count++;
        }
    }
    return count;
}

void hull_extremes(const Hull *hull, double angle, double lowest[2], double highest[2]) {
    double radius = hull_is_circle(hull) ? hull->reach : 0;
    lowest[0] = highest[0] = 0;
    lowest[1] = -radius;
    highest[1] = radius;

    double cosine = cos(angle), sine = sin(angle);
    for (int i = 0; i < hull->count; i++) {
        double corner[2];
        plane_turn(hull->corners[i], cosine, sine, corner);
        if (corner[1] < lowest[1])
            memcpy(lowest, corner, sizeof corner);
        if (corner[1] > highest[1])
            memcpy(highest, corner, sizeof corner);
    }
}
