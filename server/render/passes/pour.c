/* Poured liquid. A stream has one knot for each tick, too few to draw, so each stretch between two is cut
 * into drops along a curve. While they are joined they are one stream, and then they are its beads. */
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "render/passes/drops.h"
#include "scene/pouring/pour_view.h"
#include "sim/noise.h"

/* A stream breaks into one bead for this many times sqrt(radius / g) of its flow. */
#define BEAD_TIME 0.5
#define LEAST_GRAVITY 1e-3
#define SWELLING_AGE 0.55 /* of the age at which it breaks: from here on it gathers into those beads */
#define BEAD_SIZE 1.55    /* in radii of the stream */
#define BEAD_VARIETY 0.3
#define BEAD_SCATTER 0.9 /* radii, for each further such age */

#define RIPPLE 0.13     /* the share of its radius by which a stream's thickness wanders */
#define RIPPLE_AGE 0.25 /* of the age at which it breaks, by which that has grown */
#define RIPPLE_TIME 3.0 /* beads' times from one swelling to the next */

/* Where it lands, in its radii. */
#define FOOT_HEIGHT 0.6
#define COLLAR_WIDTH 1.15
#define COLLAR_THICKNESS 0.42
#define COLLAR_UNREST 0.25

#define MOST_TANGENT 1.5 /* of a stretch's length; more would make its curve overshoot */

enum { MOST_CUTS = 8, LEAST_SMOOTH_CUTS = 4, COLLAR_POINTS = 10 };

static double chance(const Knot *knot, int cut, int which) {
    return 2.0 * noise_unit(noise_hash(0, knot->born, (uint32_t)cut, (uint32_t)which, 0)) - 1;
}

static double bead_ticks(const PourView *pour, const Knot *knot) {
    return BEAD_TIME * sqrt(knot->first_radius / fmax(pour->gravity, LEAST_GRAVITY)) / pour->dt;
}

/* From -1 to 1, and smooth along the stream. Its pace is a power of two, so that it seldom changes with the
 * flow. */
static float wander(const PourView *pour, const Knot *knot) {
    double ticks = exp2(round(log2(fmax(RIPPLE_TIME * bead_ticks(pour, knot), 1))));
    double whole = floor(knot->born / ticks);
    double part = knot->born / ticks - whole;

    float before = noise_unit(noise_hash(0, noise_cell(whole), 0, 0, 1));
    float after = noise_unit(noise_hash(0, noise_cell(whole + 1), 0, 0, 1));
    return 2 * mixf(before, after, part * part * (3 - 2 * part)) - 1;
}

/* A cubic through both knots, along their velocities: in a steady stream, the very parabola. */
static Vector point_between(const Knot *ahead, const Knot *knot, double t) {
    Vector from = vector_of(ahead->position), to = vector_of(knot->position);
    Vector chord = vector_sub(to, from);
    Vector first = vector_load(ahead->velocity), second = vector_load(knot->velocity);

    double speeds[2] = {vector_length(first), vector_length(second)};
    double pace = fmax((speeds[0] + speeds[1]) / 2, fmax(speeds[0], speeds[1]) / MOST_TANGENT);
    double seconds = pace > 0 ? vector_length(chord) / pace : 0;

    Vector point = vector_step(from, chord, t * t * (3 - 2 * t));
    point = vector_step(point, first, -seconds * t * (1 - t) * (1 - t));
    return vector_step(point, second, seconds * t * t * (1 - t));
}

/* The drop that lies `t` of the way from the knot ahead to this one. */
static Drop drop_between(const PourView *pour, const Knot *ahead, const Knot *knot, int cut, double t) {
    Drop drop = {
        .kind = DROP_SPRAY, .age = mixf(ahead->age, knot->age, t), .bond = mixf(ahead->bond, knot->bond, t)};
    for (int axis = 0; axis < 3; axis++)
        drop.velocity[axis] = mixf(ahead->velocity[axis], knot->velocity[axis], t);

    double spent = drop.bond > 0 ? drop.age / drop.bond : 1;
    double ripple = RIPPLE * fmin(spent / RIPPLE_AGE, 1) * mixf(wander(pour, ahead), wander(pour, knot), t);
    double swollen = clamp((spent - SWELLING_AGE) / (1 - SWELLING_AGE), 0, 1);
    double bead = BEAD_SIZE * (1 + BEAD_VARIETY * chance(knot, cut, 1));
    double radius = mixf(ahead->radius, knot->radius, t) * (1 + ripple + (bead - 1) * swollen * swollen);
    drop.radius = (float)radius;

    Vector aside = {chance(knot, cut, 2), chance(knot, cut, 3), chance(knot, cut, 4)};
    double scatter = BEAD_SCATTER * radius * clamp(spent - 1, 0, 2);
    vector_put(drop.position, vector_step(point_between(ahead, knot, t), aside, scatter));
    return drop;
}

static int count_cuts(const PourView *pour, const Knot *knot) {
    int cuts = (int)clamp(round(1 / bead_ticks(pour, knot)), 1, MOST_CUTS);

    /* Until it begins to gather, more cuts only make its curve smoother. */
    bool is_smooth = knot->age + pour->dt < SWELLING_AGE * knot->bond;
    if (is_smooth && bead_ticks(pour, knot) < 1)
        return int_max(cuts, LEAST_SMOOTH_CUTS);
    return cuts;
}

static void add_drop(Buffer *drops, Drop drop) {
    buffer_append(drops, &drop, sizeof drop);
}

static Drop drop_of_knot(const PourView *pour, const Knot *knot) {
    Drop drop = drop_between(pour, knot, knot, 0, 1);
    drop.bond = 0;
    return drop;
}

static bool ends_in_foot(const Knot *knot) {
    return knot->role == PARCEL_LANDED && knot->age < knot->bond;
}

/* Where a stream meets a surface it raises a restless collar, with which it runs together. */
static void add_collar(Buffer *drops, const Knot *landed) {
    for (int i = 0; i <= COLLAR_POINTS; i++) {
        int point = i % COLLAR_POINTS;
        double angle = 2 * M_PI * point / COLLAR_POINTS;
        double swell = 1 + COLLAR_UNREST * chance(landed, point, 5);
        Vector outward = {cos(angle), 0, sin(angle)};

        Drop drop = {.kind = DROP_SPRAY, .radius = (float)(COLLAR_THICKNESS * swell) * landed->radius};
        drop.bond = i > 0 ? LONGEST_DROP_LIFE : 0;
        vector_put(drop.position,
                   vector_step(vector_of(landed->position), outward, COLLAR_WIDTH * landed->radius));
        add_drop(drops, drop);
    }
}

static void add_stretch(Buffer *drops, const PourView *pour, const Knot *knot) {
    const Knot *ahead = knot - 1;
    bool starts = ahead->role == PARCEL_LANDED;

    /* Its round end stops short, or it would bulge under the surface. */
    double first = 0;
    if (ends_in_foot(ahead)) {
        add_collar(drops, ahead);

        double length = vector_length(vector_sub(vector_of(knot->position), vector_of(ahead->position)));
        first = fmin(FOOT_HEIGHT * ahead->radius / length, 1);
        Drop foot = drop_between(pour, ahead, knot, 0, first);
        foot.bond = 0;
        add_drop(drops, foot);
        starts = false;
    }

    int cuts = count_cuts(pour, knot);
    for (int cut = 1; cut <= cuts; cut++) {
        Drop drop = drop_between(pour, ahead, knot, cut, first + (1 - first) * cut / cuts);
        if (starts && cut == 1)
            drop.bond = 0;
        add_drop(drops, drop);
    }
}

static Drop drop_of_bead(const Knot *bead) {
    Drop drop = {.kind = DROP_SPRAY, .radius = bead->radius, .age = bead->age};
    memcpy(drop.position, bead->position, sizeof drop.position);
    memcpy(drop.velocity, bead->velocity, sizeof drop.velocity);
    return drop;
}

static void list_drops(Buffer *drops, const PourView *pour) {
    for (const Knot *knot = pour->knots; knot < pour->knots + pour->count; knot++) {
        if (knot->role == PARCEL_SPLASH)
            add_drop(drops, drop_of_bead(knot));
        else if (knot->role == PARCEL_FALLING && knot->follows)
            add_stretch(drops, pour, knot);
        else if (knot->role == PARCEL_FALLING)
            add_drop(drops, drop_of_knot(pour, knot));
    }
}

static DropPaint paint_of(const PourView *pour) {
    return (DropPaint){
        .style = pour->is_clear ? DROPS_CLEAR : DROPS_TOON,
        .color = tint_color(&pour->tint, TINT_COLOR),
        .foam_color = tint_color(&pour->tint, TINT_TOP_COLOR),
        .murk = pour->tint.numbers[TINT_CLOUDINESS],
    };
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    const PourView *pour = item->data;
    Buffer drops = {0};
    list_drops(&drops, pour);
    if (drops.failed) {
        buffer_free(&drops);
        return error_no_memory(drawing->error);
    }

    DropList list = {.drops = (const Drop *)drops.data,
                     .count = (uint32_t)(drops.size / sizeof(Drop)),
                     .gravity = pour->gravity,
                     .paint = paint_of(pour)};
    glDepthMask(GL_TRUE);
    bool drawn = drops_draw(drawing, &list);
    glDepthMask(GL_FALSE);

    buffer_free(&drops);
    return drawn;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.solid = true, .translucent = true, .falls_into = ((const PourView *)item->data)->vessel};
}

/* It covers little of its box. */
static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    const double knot_work = 5000;
    return (Cost){.setup = 50000 + knot_work * ((const PourView *)item->data)->count, .pixel = 10};
}

const Pass pour_pass = {.type = &pour_type, .traits = traits, .draw = draw, .cost = cost};
