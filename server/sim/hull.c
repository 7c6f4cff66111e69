#include "sim/hull.h"

#include <string.h>

#include "sim/pose.h"

void hull_circle(Hull *hull, double radius) {
    *hull = (Hull){.reach = radius, .area = M_PI * radius * radius, .gyration = radius * radius / 2};
}

static double cross(const double a[2], const double b[2]) {
    return a[0] * b[1] - a[1] * b[0];
}

/* The angle by which the outline turns left at a corner; 0 where an edge has no length. */
static double turn_at(const Hull *hull, int i, double least_length) {
    const double *before = hull->corners[(i + hull->count - 1) % hull->count], *at = hull->corners[i];
    const double *after = hull->corners[(i + 1) % hull->count];
    double in[2] = {at[0] - before[0], at[1] - before[1]}, out[2] = {after[0] - at[0], after[1] - at[1]};
    if (hypot(in[0], in[1]) <= least_length || hypot(out[0], out[1]) <= least_length)
        return 0;
    return atan2(cross(in, out), in[0] * out[0] + in[1] * out[1]);
}

static bool make_convex(Hull *hull) {
    double size = 0, total = 0, total_size = 0;
    for (int i = 0; i < hull->count; i++)
        size = fmax(size, hypot(hull->corners[i][0], hull->corners[i][1]));
    for (int i = 0; i < hull->count && hull->count >= 3; i++) {
        if (fabs(turn_at(hull, i, size * 1e-9)) < 1e-9) {
            memmove(hull->corners[i], hull->corners + i + 1,
                    (size_t)(--hull->count - i) * sizeof hull->corners[0]);
            i = -1;
        }
    }
    for (int i = 0; i < hull->count; i++) {
        total += turn_at(hull, i, 0);
        total_size += fabs(turn_at(hull, i, 0));
    }
    for (int i = 0, k = hull->count - 1; total < 0 && i < k; i++, k--) {
        double kept[2] = {hull->corners[i][0], hull->corners[i][1]};
        memcpy(hull->corners[i], hull->corners[k], sizeof kept);
        memcpy(hull->corners[k], kept, sizeof kept);
    }
    /* A convex outline turns one way, once round. */
    return hull->count >= 3 && fabs(fabs(total) - 2 * M_PI) < 1e-6 && total_size < 2 * M_PI + 1e-9;
}

bool hull_polygon(Hull *hull, const double (*corners)[2], int count, double centre[2]) {
    *hull = (Hull){.count = count};
    for (int i = 0; i < count; i++) { /* from the first corner, so that a far-off outline keeps its digits */
        hull->corners[i][0] = corners[i][0] - corners[0][0];
        hull->corners[i][1] = corners[i][1] - corners[0][1];
    }
    if (!make_convex(hull))
        return false;
    double sum[2] = {0};
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = hull->corners[(i + 1) % hull->count];
        hull->area += cross(a, b) / 2;
        for (int axis = 0; axis < 2; axis++)
            sum[axis] += cross(a, b) * (a[axis] + b[axis]) / 6;
    }
    if (!(hull->area > 0))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        centre[axis] = corners[0][axis] + sum[axis] / hull->area;
        for (int i = 0; i < hull->count; i++)
            hull->corners[i][axis] -= sum[axis] / hull->area;
    }
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = hull->corners[(i + 1) % hull->count];
        hull->gyration += cross(a, b) *
                          (a[0] * (a[0] + b[0]) + b[0] * b[0] + a[1] * (a[1] + b[1]) + b[1] * b[1]) / 12 /
                          hull->area;
        hull->reach = fmax(hull->reach, hypot(a[0], a[1]));
    }
    return true;
}

double hull_thickness(const Hull *hull) {
    double least = 2 * hull->reach;
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = hull->corners[(i + 1) % hull->count];
        double edge[2] = {b[0] - a[0], b[1] - a[1]}, furthest = 0;
        for (int k = 0; k < hull->count; k++)
            furthest = fmax(furthest,
                            cross(edge, (double[]){hull->corners[k][0] - a[0], hull->corners[k][1] - a[1]}));
        least = fmin(least, furthest / hypot(edge[0], edge[1]));
    }
    return least;
}
