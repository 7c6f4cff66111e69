/* Two convex shapes are apart if their shadows on some line are. For polygons it is enough to try the normals
 * of their edges, and for a circle, also the way to its centre from each corner. */
#include "sim/separation.h"

#include <math.h>

#include "sim/plane.h"

void convex_place(Convex *convex, const Hull *hull, int piece, double x, double y, double angle) {
    if (hull_is_circle(hull)) {
        convex->count = 1;
        convex->radius = hull->reach;
        convex->corners[0][0] = x;
        convex->corners[0][1] = y;
        return;
    }

    double unturned[HULL_CORNERS][2];
    convex->count = hull_piece(hull, piece, unturned);
    convex->radius = 0;

    double cosine = cos(angle), sine = sin(angle);
    for (int i = 0; i < convex->count; i++) {
        plane_turn(unturned[i], cosine, sine, convex->corners[i]);
        convex->corners[i][0] += x;
        convex->corners[i][1] += y;
    }
}

/* Where its shadow on a line along `direction` begins. */
static double shadow_start(const Convex *convex, const double direction[2]) {
    double least = INFINITY;
    for (int i = 0; i < convex->count; i++) {
        double along = plane_dot(convex->corners[i], direction);
        if (along < least)
            least = along;
    }
    return least - convex->radius;
}

double separation_along(const Convex *first, const Convex *second, const double normal[2]) {
    double back[2] = {-normal[0], -normal[1]};
    return shadow_start(second, normal) + shadow_start(first, back);
}

/* Keeps the direction (x, y) as the normal if the gap along it is the widest so far. */
static void try_direction(const Convex *first, const Convex *second, double x, double y, Separation *widest) {
    double length = sqrt(x * x + y * y);
    if (length == 0)
        return;

    double normal[2] = {x / length, y / length};
    double gap = separation_along(first, second, normal);
    if (gap > widest->gap)
        *widest = (Separation){gap, {normal[0], normal[1]}};
}

/* Tries the directions that lead out of `from`. */
static Separation widest_out_of(const Convex *from, const Convex *to) {
    Separation widest = {-INFINITY, {0, 1}};
    for (int i = 0; i < from->count; i++) {
        const double *corner = from->corners[i], *next = from->corners[(i + 1) % from->count];
        try_direction(from, to, next[1] - corner[1], corner[0] - next[0], &widest);
        if (to->count == 1)
            try_direction(from, to, to->corners[0][0] - corner[0], to->corners[0][1] - corner[1], &widest);
    }
    return widest;
}

Separation separation_of(const Convex *first, const Convex *second) {
    Separation forward = widest_out_of(first, second);
    Separation back = widest_out_of(second, first);
    if (back.gap > forward.gap)
        return (Separation){back.gap, {-back.normal[0], -back.normal[1]}};

    if (isinf(forward.gap)) /* two circles with one centre: any normal will do */
        forward.gap = separation_along(first, second, forward.normal);
    return forward;
}
