/* Triangles are cut off one at a time, and then neighbours are joined wherever that leaves them convex. This
 * is Hertel and Mehlhorn's method, which gives at most four times the fewest pieces possible. */
#include "sim/pieces.h"

#include <assert.h>
#include <math.h>

#include "sim/plane.h"

#define LEAST_SINE 1e-9 /* of an angle; three corners that make a smaller one lie in a line */

typedef struct {
    const double (*corners)[2];
    int count;
} Polygon;

/* The piece's next corner after `corner`, going by `step`, which is 1 or -1. */
static int neighbour(const Polygon *polygon, uint32_t piece, int corner, int step) {
    do {
        corner = (corner + step + polygon->count) % polygon->count;
    } while (!pieces_has_corner(piece, corner));
    return corner;
}

static double distance(const double a[2], const double b[2]) {
    return hypot(b[0] - a[0], b[1] - a[1]);
}

/* The sine of the angle at `from`, from the way to `to` round to the way to `point`. */
static double sine_to(const double from[2], const double to[2], const double point[2]) {
    return plane_side(from, to, point) / (distance(from, to) * distance(from, point));
}

static bool turns_left(const Polygon *polygon, uint32_t piece, int corner) {
    const double *before = polygon->corners[neighbour(polygon, piece, corner, -1)];
    const double *after = polygon->corners[neighbour(polygon, piece, corner, 1)];
    return sine_to(polygon->corners[corner], after, before) > LEAST_SINE;
}

static bool is_convex(const Polygon *polygon, uint32_t piece) {
    for (int i = 0; i < polygon->count; i++) {
        if (pieces_has_corner(piece, i) && !turns_left(polygon, piece, i))
            return false;
    }
    return true;
}

/* An ear is a corner whose triangle with its neighbours holds no other corner, even on its border. */
static bool is_ear(const Polygon *polygon, uint32_t left, int before, int corner, int after) {
    if (!turns_left(polygon, left, corner))
        return false;

    const double *a = polygon->corners[before], *b = polygon->corners[corner], *c = polygon->corners[after];
    for (int i = 0; i < polygon->count; i++) {
        if (!pieces_has_corner(left, i) || i == before || i == corner || i == after)
            continue;

        const double *point = polygon->corners[i];
        if (plane_side(a, b, point) >= 0 && plane_side(b, c, point) >= 0 &&
            sine_to(c, a, point) >= -LEAST_SINE)
            return false;
    }
    return true;
}

/* Takes an ear out of the corners that are `left`, and returns its triangle, or 0 if there is none. It takes
 * the one with the shortest cut, which makes the fewest slivers. */
static uint32_t cut_ear(const Polygon *polygon, uint32_t *left) {
    double shortest = INFINITY;
    uint32_t tip = 0, triangle = 0;
    for (int i = 0; i < polygon->count; i++) {
        if (!pieces_has_corner(*left, i))
            continue;

        int before = neighbour(polygon, *left, i, -1), after = neighbour(polygon, *left, i, 1);
        double cut = distance(polygon->corners[before], polygon->corners[after]);
        if (cut < shortest && is_ear(polygon, *left, before, i, after)) {
            shortest = cut;
            tip = pieces_corner(i);
            triangle = pieces_corner(before) | tip | pieces_corner(after);
        }
    }

    *left &= ~tip;
    return triangle;
}

/* Two pieces are neighbours if they share two corners. Returns the number of pieces left. */
static int join_neighbours(const Polygon *polygon, uint32_t *pieces, int count) {
    for (int i = 0; i < count; i++) {
        int other = i + 1;
        while (other < count) {
            uint32_t joined = pieces[i] | pieces[other];
            if (__builtin_popcount(pieces[i] & pieces[other]) == 2 && is_convex(polygon, joined)) {
                pieces[i] = joined;
                count--;
                pieces[other] = pieces[count];
                other = i + 1; /* it has new neighbours */
            } else {
                other++;
            }
        }
    }
    return count;
}

int pieces_cut(const double (*corners)[2], int count, uint32_t pieces[HULL_PIECES]) {
    assert(count >= 3 && count <= HULL_CORNERS);
    Polygon polygon = {corners, count};

    uint32_t left = pieces_all_corners(count);
    int triangles = count - 2;
    for (int i = 0; i < triangles; i++) {
        pieces[i] = cut_ear(&polygon, &left);
        if (pieces[i] == 0)
            return 0;
    }
    return join_neighbours(&polygon, pieces, triangles);
}
