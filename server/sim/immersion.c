/* The wet area is the integral along x of the hull's wet height. The surface and a polygon's edges are
 * straight pieces, so it is summed exactly, one piece at a time. Coordinates are from the hull's centre. */
#include "sim/immersion.h"

#include <assert.h>

#include "sim/plane.h"
#include "sim/pose.h"
#include "sim/springs.h"

/* A hull that spans more springs than this sees the surface through this many straight pieces. */
enum { MOST_PIECES = 256, MOST_LINE_POINTS = MOST_PIECES + 2 };

/* What is less than these shares of a hull's reach or area is rounding. */
#define LEAST_EDGE_WIDTH 1e-12
#define LEAST_WET_AREA 1e-12
#define LEAST_WATERLINE 1e-9

/* Straight pieces, from left to right. */
typedef struct {
    double x[MOST_LINE_POINTS], y[MOST_LINE_POINTS];
    int count;
} Line;

/* A hull, turned. */
typedef struct {
    const Hull *hull;
    double corners[HULL_CORNERS][2];
    double left, right;
} TurnedHull;

double pool_surface(const Pool *pool, double x) {
    return pool->level + springs_interpolate(pool->heights, pool->count, (x - pool->x0) / pool->dx);
}

static inline void add_point(Line *line, double x, double y) {
    assert(line->count < MOST_LINE_POINTS);
    line->x[line->count] = x;
    line->y[line->count] = y;
    line->count++;
}

/* The surface from `left` to `right` of a hull at (x, y). */
static void trace_surface(const Pool *pool, double x, double y, double left, double right, Line *line) {
    int first = (int)((x + left - pool->x0) / pool->dx) + 1;
    int last = (int)((x + right - pool->x0) / pool->dx);
    int stride = 1 + (last - first) / MOST_PIECES;

    line->count = 0;
    add_point(line, left, pool_surface(pool, x + left) - y);
    for (int i = first; i <= last && i < pool->count; i += stride) {
        double spring_x = pool->x0 + i * pool->dx - x;
        if (spring_x > line->x[line->count - 1] && spring_x < right)
            add_point(line, spring_x, pool->level + pool->heights[i] - y);
    }
    add_point(line, right, pool_surface(pool, x + right) - y);
}

/* Adds or takes away the stretch of the surface from a to b, and the trapezium that hangs from it. With a
 * depth d that is linear in x,
 *
 *     integral of d   = (b - a) (d(a) + d(b)) / 2
 *     integral of x d = (b - a) (a (2 d(a) + d(b)) + b (d(a) + 2 d(b))) / 6
 */
static inline void add_strip(Immersion *sum, double sign, double a, double b, double depth_a,
                             double depth_b) {
    sum->area += sign * (b - a) * (depth_a + depth_b) / 2;
    sum->moment += sign * (b - a) * (a * (2 * depth_a + depth_b) + b * (depth_a + 2 * depth_b)) * (1.0 / 6);

    sum->waterline.width += sign * (b - a);
    sum->waterline.moment += sign * (b * b - a * a) / 2;
    sum->waterline.second_moment += sign * (b * b * b - a * a * a) * (1.0 / 3);
}

/* The same, leaving out the part where the depth is negative. */
static inline void add_wet_strip(Immersion *sum, double sign, double a, double b, double depth_a,
                                 double depth_b) {
    if (depth_a <= 0 && depth_b <= 0)
        return;

    if (depth_a < 0 || depth_b < 0) {
        double crossing = a + (b - a) * depth_a / (depth_a - depth_b);
        if (depth_a < 0) {
            a = crossing;
            depth_a = 0;
        } else {
            b = crossing;
            depth_b = 0;
        }
    }
    add_strip(sum, sign, a, b, depth_a, depth_b);
}

/* A polygon's wet height at x is the depth of its lower edge less the depth of its upper edge, where a depth
 * above the surface is 0. Going anticlockwise, lower edges run to the right. */
static void add_edge(Immersion *sum, const double from[2], const double to[2], const Line *line) {
    const double *start = from, *end = to;
    double sign = 1;
    if (to[0] <= from[0]) {
        start = to;
        end = from;
        sign = -1;
    }
    double edge_slope = (end[1] - start[1]) / (end[0] - start[0]);

    for (int i = 0; i + 1 < line->count && line->x[i] < end[0]; i++) {
        /* Not fmax and fmin, which are calls, in the hottest loop there is. */
        double a = line->x[i] > start[0] ? line->x[i] : start[0];
        double b = line->x[i + 1] < end[0] ? line->x[i + 1] : end[0];
        if (b <= a)
            continue;

        double slope = (line->y[i + 1] - line->y[i]) / (line->x[i + 1] - line->x[i]);
        double depth_a = line->y[i] + slope * (a - line->x[i]) - start[1] - edge_slope * (a - start[0]);
        double depth_b = line->y[i] + slope * (b - line->x[i]) - start[1] - edge_slope * (b - start[0]);
        add_wet_strip(sum, sign, a, b, depth_a, depth_b);
    }
}

static void add_polygon(Immersion *sum, const TurnedHull *turned, const Line *line) {
    const Hull *hull = turned->hull;
    for (int i = 0, before = hull->count - 1; i < hull->count; before = i, i++) {
        const double *from = turned->corners[before], *to = turned->corners[i];
        if (fabs(to[0] - from[0]) > LEAST_EDGE_WIDTH * hull->reach)
            add_edge(sum, from, to, line);
    }
}

/* With c(x) = sqrt(r² - x²) the circle's half height, its wet height is 0 where the surface passes below it,
 * surface + c where it passes through, and 2c where it passes above. The values are those multiples of c. */
typedef enum { PASSES_BELOW = 0, PASSES_THROUGH = 1, PASSES_ABOVE = 2 } Passage;

/* The terms in c have the antiderivatives
 *
 *     integral of c   = (x c + r² asin(x / r)) / 2
 *     integral of x c = -c³ / 3
 *
 * Those of neighbouring pieces cancel, so they are needed only at an x where the multiple changes. */
static void change_passage(Immersion *sum, double radius, double x, Passage *passage, Passage next) {
    int drop = (int)*passage - (int)next;
    if (drop == 0)
        return;

    double sine = clamp(x / radius, -1, 1);
    double half_height = radius * sqrt(1 - sine * sine);
    sum->area += drop * (x * half_height + radius * radius * asin(sine)) / 2;
    sum->moment -= drop * half_height * half_height * half_height / 3;
    *passage = next;
}

/* For a stretch of the surface that is outside the circle, from its heights at both ends. */
static Passage passage_outside(double start_y, double end_y) {
    return start_y + end_y > 0 ? PASSES_ABOVE : PASSES_BELOW;
}

static void add_circle(Immersion *sum, double radius, const Line *line) {
    assert(line->count >= 2);
    Passage passage = PASSES_BELOW;
    for (int i = 0; i + 1 < line->count; i++) {
        double a = line->x[i], b = line->x[i + 1];
        double slope = (line->y[i + 1] - line->y[i]) / (b - a);
        double height = line->y[i] - slope * a;

        /* y = height + slope x meets x² + y² = r² at
         *     x = (-slope height ± sqrt(r² (1 + slope²) - height²)) / (1 + slope²) */
        double secant_squared = 1 + slope * slope;
        double discriminant = radius * radius * secant_squared - height * height;
        double root = discriminant > 0 ? sqrt(discriminant) : 0;
        double entry = clamp((-slope * height - root) / secant_squared, a, b);
        double leaving = clamp((-slope * height + root) / secant_squared, a, b);
        double entry_y = height + slope * entry;
        double leaving_y = height + slope * leaving;

        if (entry > a)
            change_passage(sum, radius, a, &passage, passage_outside(height + slope * a, entry_y));
        if (leaving > entry) {
            change_passage(sum, radius, entry, &passage, PASSES_THROUGH);
            add_strip(sum, 1, entry, leaving, entry_y, leaving_y);
        }
        if (b > leaving)
            change_passage(sum, radius, leaving, &passage, passage_outside(leaving_y, height + slope * b));
    }
    change_passage(sum, radius, line->x[line->count - 1], &passage, PASSES_BELOW);
}

static Immersion part_under(const TurnedHull *turned, const Line *line) {
    Immersion sum = {0};
    if (hull_is_circle(turned->hull))
        add_circle(&sum, turned->hull->reach, line);
    else
        add_polygon(&sum, turned, line);
    return sum;
}

static void turn_hull(const Hull *hull, double angle, TurnedHull *turned) {
    turned->hull = hull;
    if (hull_is_circle(hull)) {
        turned->left = -hull->reach;
        turned->right = hull->reach;
        return;
    }

    double cosine = cos(angle), sine = sin(angle);
    turned->left = turned->right = 0;
    for (int i = 0; i < hull->count; i++) {
        double *corner = turned->corners[i];
        plane_turn(hull->corners[i], cosine, sine, corner);
        if (corner[0] < turned->left)
            turned->left = corner[0];
        if (corner[0] > turned->right)
            turned->right = corner[0];
    }
}

/* What is under the surface, less what is under the bottom. */
static Immersion part_in_pool(const TurnedHull *turned, double x, double y, const Pool *pool) {
    double reach = turned->hull->reach;
    double left = clamp(pool->x0 - x, turned->left, turned->right);
    double right = clamp(pool_right_end(pool) - x, turned->left, turned->right);
    if (!(left < right && y + reach > pool->bottom))
        return (Immersion){0};

    Line line;
    trace_surface(pool, x, y, left, right, &line);
    Immersion wet = part_under(turned, &line);

    if (y - reach < pool->bottom) {
        line.count = 0;
        add_point(&line, left, pool->bottom - y);
        add_point(&line, right, pool->bottom - y);
        Immersion beneath = part_under(turned, &line);
        wet.area -= beneath.area;
        wet.moment -= beneath.moment;
    }
    return wet;
}

/* Rounding must not leave a dry hull a little wet, or a sunken one with a waterline. */
static void drop_rounding(Immersion *wet, const Hull *hull) {
    if (!(wet->area > LEAST_WET_AREA * hull->area))
        *wet = (Immersion){0};
    if (wet->waterline.width < LEAST_WATERLINE * hull->reach)
        wet->waterline = (Waterline){0};
    if (wet->area > hull->area)
        wet->area = hull->area;
}

Immersion hull_immersion(const Hull *hull, double x, double y, double angle, const Pool *pool) {
    TurnedHull turned;
    turn_hull(hull, angle, &turned);

    Immersion wet = part_in_pool(&turned, x, y, pool);
    drop_rounding(&wet, hull);
    wet.left = turned.left;
    wet.right = turned.right;
    return wet;
}

/* A stretch along x of a hull at (x, y), within which no pool begins or ends. */
typedef struct {
    const TurnedHull *turned;
    double x, y;
    double left, right;
    const Pool *pool;
    const Pool *const *others;
    int other_count;
} Stretch;

static bool spans(const Pool *pool, const Stretch *stretch) {
    double middle = stretch->x + (stretch->left + stretch->right) / 2;
    return pool->x0 < middle && middle < pool_right_end(pool);
}

/* The lowest bottom of the other pools that is over the world y `floor`, or infinity. */
static double next_bottom(const Stretch *stretch, double floor) {
    double next = INFINITY;
    for (int i = 0; i < stretch->other_count; i++) {
        const Pool *other = stretch->others[i];
        if (spans(other, stretch) && other->bottom > floor)
            next = fmin(next, other->bottom);
    }
    return next;
}

/* Between one bottom and the next, the other pools fill everything up to the highest surface of those that
 * begin at the lower one or under it. What is left to this pool lies between that and its own surface. */
static void add_layer(Immersion *sum, const Stretch *stretch, double floor, double ceiling) {
    Line upper, lower;
    trace_surface(stretch->pool, stretch->x, stretch->y, stretch->left, stretch->right, &upper);

    lower.count = 0;
    for (int k = 0; k < upper.count; k++) {
        double filled = floor;
        for (int i = 0; i < stretch->other_count; i++) {
            const Pool *other = stretch->others[i];
            if (spans(other, stretch) && other->bottom <= floor)
                filled = fmax(filled, pool_surface(other, stretch->x + upper.x[k]));
        }
        upper.y[k] = fmin(upper.y[k], ceiling - stretch->y);
        add_point(&lower, upper.x[k], fmin(upper.y[k], filled - stretch->y));
    }

    Immersion under_upper = part_under(stretch->turned, &upper);
    Immersion under_lower = part_under(stretch->turned, &lower);
    sum->area += under_upper.area - under_lower.area;
    sum->moment += under_upper.moment - under_lower.moment;
}

static void add_stretch(Immersion *sum, const Stretch *stretch) {
    double reach = stretch->turned->hull->reach;
    double floor = stretch->pool->bottom;
    while (floor < stretch->y + reach) {
        double ceiling = next_bottom(stretch, floor);
        if (ceiling > stretch->y - reach)
            add_layer(sum, stretch, floor, ceiling);
        floor = ceiling;
    }
}

/* The first end of another pool after the stretch's left, or `last`. */
static double next_end(const Stretch *stretch, double last) {
    double next = last;
    for (int i = 0; i < stretch->other_count; i++) {
        double ends[2] = {stretch->others[i]->x0 - stretch->x,
                          pool_right_end(stretch->others[i]) - stretch->x};
        for (int k = 0; k < 2; k++) {
            if (ends[k] > stretch->left)
                next = fmin(next, ends[k]);
        }
    }
    return next;
}

Immersion hull_immersion_outside(const Hull *hull, double x, double y, double angle, const Pool *pool,
                                 const Pool *const *others, int other_count) {
    Immersion wet = hull_immersion(hull, x, y, angle, pool);
    if (other_count == 0 || wet.area == 0)
        return wet;

    TurnedHull turned;
    turn_hull(hull, angle, &turned);
    Stretch stretch = {
        .turned = &turned, .x = x, .y = y, .pool = pool, .others = others, .other_count = other_count};
    stretch.left = fmax(pool->x0 - x, turned.left);
    double last = fmin(pool_right_end(pool) - x, turned.right);

    Immersion own = {0};
    while (stretch.left < last) {
        stretch.right = next_end(&stretch, last);
        add_stretch(&own, &stretch);
        stretch.left = stretch.right;
    }

    /* Where the others take nothing, the numbers are exactly those of a lone pool. */
    if (own.area < wet.area - LEAST_WET_AREA * hull->area) {
        wet.area = own.area;
        wet.moment = own.moment;
        drop_rounding(&wet, hull);
    }
    return wet;
}
