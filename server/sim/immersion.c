/* The part of a hull under a line through heights, integrated along x one straight piece at a time.
 * Coordinates are from the hull's centre. */
#include "sim/hull.h"
#include "sim/pose.h"
#include "sim/springs.h"

/* A hull that spans more springs than this sees the surface through this many straight pieces. */
enum { MOST_PIECES = 256 };

typedef struct {
    double x[MOST_PIECES + 2], y[MOST_PIECES + 2];
    int count;
} Line;

double pool_surface(const Pool *pool, double x) {
    return pool->level + springs_interpolate(pool->heights, pool->count, (x - pool->x0) / pool->dx);
}

static void trace_surface(const Pool *pool, double x, double y, double left, double right, Line *line) {
    int first = (int)((x + left - pool->x0) / pool->dx) + 1, last = (int)((x + right - pool->x0) / pool->dx);
    int stride = 1 + (last - first) / MOST_PIECES;
    line->x[0] = left;
    line->y[0] = pool_surface(pool, x + left) - y;
    line->count = 1;
    for (int i = first; i <= last && i < pool->count; i += stride) {
        line->x[line->count] = pool->x0 + i * pool->dx - x;
        line->y[line->count] = pool->level + pool->heights[i] - y;
        line->count += line->x[line->count] > line->x[line->count - 1] && line->x[line->count] < right;
    }
    line->x[line->count] = right;
    line->y[line->count++] = pool_surface(pool, x + right) - y;
}

/* Adds the trapezium between heights `low` at a and `high` at b. */
static inline void add_strip(Immersion *sum, double sign, double a, double b, double low, double high) {
    sum->area += sign * (b - a) * (low + high) / 2;
    sum->moment += sign * (b - a) * (a * (2 * low + high) + b * (low + 2 * high)) * (1.0 / 6);
}

static inline void add_waterline(Immersion *sum, double sign, double a, double b) {
    sum->waterline[0] += sign * (b - a);
    sum->waterline[1] += sign * (b * b - a * a) / 2;
    sum->waterline[2] += sign * (b * b * b - a * a * a) * (1.0 / 3);
}

/* Under a convex outline, the wet height at x is the depth of its lower edge less the depth of its upper
 * edge, where a depth above the surface is 0. */
static void add_edge(Immersion *sum, const double from[2], const double to[2], const Line *line) {
    bool lower = to[0] > from[0];
    const double *start = lower ? from : to, *end = lower ? to : from;
    double sign = lower ? 1 : -1, rise = (end[1] - start[1]) / (end[0] - start[0]);
    for (int i = 0; i + 1 < line->count && line->x[i] < end[0]; i++) {
        double a = line->x[i] > start[0] ? line->x[i] : start[0],
               b = line->x[i + 1] < end[0] ? line->x[i + 1] : end[0];
        if (b <= a)
            continue;
        double slope = (line->y[i + 1] - line->y[i]) / (line->x[i + 1] - line->x[i]);
        double depth_a = line->y[i] + slope * (a - line->x[i]) - start[1] - rise * (a - start[0]);
        double depth_b = line->y[i] + slope * (b - line->x[i]) - start[1] - rise * (b - start[0]);
        if (depth_a <= 0 && depth_b <= 0)
            continue;
        if (depth_a < 0 || depth_b < 0) {
            double crossing = a + (b - a) * depth_a / (depth_a - depth_b);
            *(depth_a < 0 ? &a : &b) = crossing;
            *(depth_a < 0 ? &depth_a : &depth_b) = 0;
        }
        add_strip(sum, sign, a, b, depth_a, depth_b);
        add_waterline(sum, sign, a, b);
    }
}

/* With c the circle's half height at x, the wet height is 0, surface + c, or 2c. `halves` is that multiple of
 * c, and c's integrals are needed only where it changes. */
static void change_halves(Immersion *sum, double radius, double x, int *halves, int next) {
    if (next == *halves)
        return;
    double sine = clamp(x / radius, -1, 1), half = radius * sqrt(1 - sine * sine);
    sum->area += (*halves - next) * (x * half + radius * radius * asin(sine)) / 2;
    sum->moment -= (*halves - next) * half * half * half / 3;
    *halves = next;
}

static void add_circle(Immersion *sum, double radius, const Line *line) {
    int halves = 0;
    for (int i = 0; i + 1 < line->count; i++) {
        double a = line->x[i], b = line->x[i + 1];
        double slope = (line->y[i + 1] - line->y[i]) / (b - a), height = line->y[i] - slope * a,
               steep = 1 + slope * slope;
        double squared = radius * radius * steep - height * height, root = squared > 0 ? sqrt(squared) : 0;
        double cuts[4] = {a, clamp((-slope * height - root) / steep, a, b),
                          clamp((-slope * height + root) / steep, a, b), b};
        for (int k = 0; k < 3; k++) {
            if (cuts[k + 1] <= cuts[k])
                continue;
            double low = height + slope * cuts[k], high = height + slope * cuts[k + 1];
            change_halves(sum, radius, cuts[k], &halves, k == 1 ? 1 : low + high > 0 ? 2 : 0);
            if (k == 1) {
                add_strip(sum, 1, cuts[1], cuts[2], low, high);
                add_waterline(sum, 1, cuts[1], cuts[2]);
            }
        }
    }
    change_halves(sum, radius, line->x[line->count - 1], &halves, 0);
}

static Immersion under(const Hull *hull, const double (*corners)[2], const Line *line) {
    Immersion sum = {0};
    if (hull->count == 0)
        add_circle(&sum, hull->reach, line);
    for (int i = 0, before = hull->count - 1; i < hull->count; before = i++) {
        if (fabs(corners[i][0] - corners[before][0]) > 1e-12 * hull->reach)
            add_edge(&sum, corners[before], corners[i], line);
    }
    return sum;
}

Immersion hull_immersion(const Hull *hull, double x, double y, double angle, const Pool *pool) {
    double corners[HULL_CORNERS][2], hull_left = hull->count ? 0 : -hull->reach, hull_right = -hull_left;
    double cosine = hull->count ? cos(angle) : 1, sine = hull->count ? sin(angle) : 0;
    for (int i = 0; i < hull->count; i++) {
        corners[i][0] = cosine * hull->corners[i][0] - sine * hull->corners[i][1];
        corners[i][1] = sine * hull->corners[i][0] + cosine * hull->corners[i][1];
        hull_left = corners[i][0] < hull_left ? corners[i][0] : hull_left;
        hull_right = corners[i][0] > hull_right ? corners[i][0] : hull_right;
    }
    double left = clamp(pool->x0 - x, hull_left, hull_right);
    double right = clamp(pool->x0 + (pool->count - 1) * pool->dx - x, hull_left, hull_right);
    Immersion wet = {0};
    if (left < right && y + hull->reach > pool->bottom) {
        Line line;
        trace_surface(pool, x, y, left, right, &line);
        wet = under(hull, corners, &line);
        if (y - hull->reach < pool->bottom) {
            line.x[1] = right;
            line.y[0] = line.y[1] = pool->bottom - y;
            line.count = 2;
            Immersion beneath = under(hull, corners, &line);
            wet.area -= beneath.area;
            wet.moment -= beneath.moment;
        }
    }
    /* Rounding must not leave a dry hull a little wet, or a sunken one with a waterline. */
    if (!(wet.area > 1e-12 * hull->area))
        wet = (Immersion){0};
    if (wet.waterline[0] < 1e-9 * hull->reach)
        wet.waterline[0] = wet.waterline[1] = wet.waterline[2] = 0;
    wet.area = wet.area < hull->area ? wet.area : hull->area;
    wet.left = hull_left;
    wet.right = hull_right;
    return wet;
}
