/* Most collisions need no help: the bodies end a step overlapping, and the next step pushes them back the way
 * they came. That fails if they end it beyond each other, buried, or nearer to some other way out. So the
 * moment at which two pieces meet is found, and they are stopped there only if the step would end in one of
 * those ways. */
#include "sim/impact.h"

#include "sim/plane.h"
#include "sim/separation.h"

/* In units of the thinner dynamic body's core. */
#define SAFE_TRAVEL 0.9
#define DEEPEST_GRAZE 0.3
#define DEEP 0.4
#define BURIED 1.9
#define PUT_INSIDE 1.95 /* no motion gets this deep, so a command did it */

#define GRAZE 0.1        /* of the thinner body's core: a lesser overlap on the way past is no collision */
#define GRAZE_IN_SLOPS 2 /* at least, so that a body slides over the joins of a floor */
#define SAME_WAY 0.8     /* the cosine between two normals that push alike */
#define LONGEST_TURN 1.0 /* radians; after more, where a piece ends says little of where it has been */

#define ROUNDING 1e-6 /* of a core */

enum { MOST_ADVANCES = 100 };

/* One piece of each of two bodies. */
typedef struct {
    const Mover *a, *b;
    int piece_a, piece_b;
    double duration;
    double core, graze;
    double *effort;

    Convex placed_a, placed_b; /* at the time last asked for */
} Encounter;

static double turning_speed(const Mover *mover) {
    return hull_is_circle(mover->rigid->hull) ? 0 : fabs(mover->path.spin);
}

double impact_rim_speed(const Mover *mover) {
    return turning_speed(mover) * mover->rigid->hull->reach;
}

double impact_safe_travel(const Rigid *rigid) {
    return rigid->dynamic ? SAFE_TRAVEL * rigid->hull->core : INFINITY;
}

/* Whether the circles around them ever meet. Seen from a, the centre of b moves along a segment. */
static bool come_within_reach(const Mover *a, const Mover *b, const double travel[2]) {
    double start[2] = {b->path.x - a->path.x, b->path.y - a->path.y};
    double end[2] = {start[0] + travel[0], start[1] + travel[1]};
    double nearest[2];
    plane_from_segment(start, end, (double[]){0, 0}, nearest);

    double reach = a->rigid->hull->reach + b->rigid->hull->reach;
    return plane_dot(nearest, nearest) <= reach * reach;
}

bool impact_is_possible(const Mover *a, const Mover *b, double duration) {
    double travel[2] = {(b->path.vx - a->path.vx) * duration, (b->path.vy - a->path.vy) * duration};
    double deepest = sqrt(plane_dot(travel, travel)) + (impact_rim_speed(a) + impact_rim_speed(b)) * duration;

    /* Between two dynamic bodies, the way to go wrong is through both cores. Against a wall, which may have
     * none to speak of, a load can press a body through a little at a time. */
    double safe = fmin(impact_safe_travel(a->rigid), impact_safe_travel(b->rigid));
    if (a->rigid->dynamic && b->rigid->dynamic)
        safe *= 2;
    else
        safe -= a->embedding + b->embedding;

    if (deepest <= safe)
        return false;
    return come_within_reach(a, b, travel);
}

/* Both are placed as seen from the centre of a, which keeps digits far from the origin. */
static Separation separation_at(Encounter *encounter, double time) {
    const Motion *a = &encounter->a->path, *b = &encounter->b->path;
    double x = b->x - a->x + (b->vx - a->vx) * time;
    double y = b->y - a->y + (b->vy - a->vy) * time;
    Convex *placed_a = &encounter->placed_a, *placed_b = &encounter->placed_b;
    convex_place(placed_a, encounter->a->rigid->hull, encounter->piece_a, 0, 0, a->angle + a->spin * time);
    convex_place(placed_b, encounter->b->rigid->hull, encounter->piece_b, x, y, b->angle + b->spin * time);

    int corners = placed_a->count + placed_b->count;
    *encounter->effort += corners * corners;
    return separation_of(placed_a, placed_b);
}

/* At the time last asked for. */
static double depth_along(const Encounter *encounter, const double normal[2]) {
    return -separation_along(&encounter->placed_a, &encounter->placed_b, normal);
}

/* Whether one lies at the very middle of the other, where either way out is as near. */
static bool is_at_middle(const Encounter *encounter, const Separation *now) {
    double back[2] = {-now->normal[0], -now->normal[1]};
    return now->gap < 0 && depth_along(encounter, back) < -now->gap + ROUNDING * encounter->core;
}

/* The gap along a fixed normal closes no faster than the centres do along it, plus the speeds of both rims.
 */
static double closing_speed(const Encounter *encounter, const double normal[2]) {
    const Mover *a = encounter->a, *b = encounter->b;
    double approach[2] = {a->path.vx - b->path.vx, a->path.vy - b->path.vy};
    return plane_dot(approach, normal) + impact_rim_speed(a) + impact_rim_speed(b);
}

/* The first time at which they overlap by about a graze more than at the start or are pushed the opposite
 * way, or else the whole duration. Each advance is as long as they cannot get deeper than that in it.
 * `separation` follows along. */
static double advance_to_meeting(Encounter *encounter, Separation *separation) {
    double deepest = fmax(0, -separation->gap) + encounter->graze;

    double time = 0;
    for (int i = 0; i < MOST_ADVANCES; i++) {
        double room = separation->gap + deepest;
        if (room < encounter->graze / 2)
            break;

        double speed = closing_speed(encounter, separation->normal);
        if (speed * (encounter->duration - time) <= room)
            return encounter->duration;
        time += room / speed;

        Separation before = *separation;
        *separation = separation_at(encounter, time);
        if (before.gap < 0 && plane_dot(separation->normal, before.normal) < -SAME_WAY)
            break;
    }
    return time;
}

/* A corner at r that turns by a strays r (1 - cos(a / 2)), or about r a² / 8, from the straight way to where
 * it ends. */
static bool turns_too_far(const Encounter *encounter, const Mover *mover) {
    double turn = turning_speed(mover) * encounter->duration;
    return turn > LONGEST_TURN ||
           mover->rigid->hull->reach * turn * turn / 8 > DEEPEST_GRAZE * encounter->core;
}

/* Whether the next step's contact will undo what the rest of this step does after they meet. */
static bool ends_well(Encounter *encounter, const Separation *meeting) {
    if (turns_too_far(encounter, encounter->a) || turns_too_far(encounter, encounter->b))
        return false;

    Separation end = separation_at(encounter, encounter->duration);
    double depth = depth_along(encounter, meeting->normal);
    if (depth <= fmax(-meeting->gap, encounter->graze))
        return true;
    if (end.gap >= 0 || depth > BURIED * encounter->core || is_at_middle(encounter, &end))
        return false;
    return plane_dot(end.normal, meeting->normal) > SAME_WAY;
}

/* For pieces that overlap deeply at the start: whether by `time` they have sunk to where there is no way
 * back. */
static bool sinks_too_far(Encounter *encounter, const Separation *start, double time) {
    Separation then = separation_at(encounter, time);
    double agreement = plane_dot(then.normal, start->normal);
    if (agreement < -SAME_WAY) /* the middle has gone through, even if a tilted end has come back up */
        return true;

    bool deeper = depth_along(encounter, start->normal) > -start->gap;
    return deeper && (agreement < 0 || -then.gap > BURIED * encounter->core);
}

/* Infinity for pieces of which one was put inside the other, and which are on their way out. */
static double stopping_time(Encounter *encounter) {
    Separation start = separation_at(encounter, 0);
    double depth = -start.gap;
    if (depth > PUT_INSIDE * encounter->core)
        return INFINITY;

    if (is_at_middle(encounter, &start))
        return INFINITY;

    Separation meeting = start;
    double time = advance_to_meeting(encounter, &meeting);
    if (time < encounter->duration && ends_well(encounter, &meeting))
        time = encounter->duration;

    if (depth > DEEP * encounter->core && sinks_too_far(encounter, &start, time))
        return 0;
    return time;
}

double impact_time(const Mover *a, const Mover *b, double duration, double *effort) {
    const Hull *hull_a = a->rigid->hull, *hull_b = b->rigid->hull;
    double slop = fmin(rigid_slop(a->rigid), rigid_slop(b->rigid));
    double graze = fmax(GRAZE * fmin(hull_a->core, hull_b->core), GRAZE_IN_SLOPS * slop);

    Encounter encounter;
    encounter.a = a;
    encounter.b = b;
    encounter.duration = duration;
    encounter.core = fmin(impact_safe_travel(a->rigid), impact_safe_travel(b->rigid)) / SAFE_TRAVEL;
    encounter.graze = fmin(graze, DEEPEST_GRAZE * encounter.core);
    encounter.effort = effort;

    double first = duration;
    for (encounter.piece_a = 0; encounter.piece_a < hull_a->piece_count; encounter.piece_a++) {
        for (encounter.piece_b = 0; encounter.piece_b < hull_b->piece_count; encounter.piece_b++) {
            double time = stopping_time(&encounter);
            if (isinf(time) && a->rigid->dynamic && b->rigid->dynamic)
                return duration;
            first = fmin(first, time);
        }
    }
    return first;
}
