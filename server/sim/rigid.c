#include "sim/rigid.h"

#include <assert.h>
#include <chipmunk/chipmunk.h>
#include <chipmunk/chipmunk_structs.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SLOP 0.002 /* m of overlap that is left alone; Chipmunk's default suits pixels */
/* A contact is last step's if it has moved less than this share of the smaller body's reach. */
#define SAME_CONTACT_DISTANCE 0.25

/* A tall stack sways unless it is solved well, and a few bodies can afford that: they share the budget. */
#define ITERATION_BUDGET 5000.0
enum { FEWEST_ITERATIONS = 10, MOST_ITERATIONS = 80 };

/* For one body. A thousand bodies made in one spot would otherwise be half a million contacts. */
enum { MOST_TOUCHES = 24 };
enum { INSERTION_RUN = 8 };
/* Shapes of one group do not collide. */
enum { GROUP_NOT_DYNAMIC = 1 };

/* One body's part of the space. */
typedef struct {
    cpBody body; /* first, so that Chipmunk's pointer to it is one to the slot */
    union {
        cpShape any;
        cpCircleShape circle;
        cpPolyShape polygon;
    } shape;
    Rigid *rigid;
    int touches;
    double strength_received; /* the most stir strength that was passed to it */
    bool gave_strength;
} Slot;

/* Two bodies that touch. Their contacts are kept by a dynamic one, and of two such by the lower id. */
typedef struct {
    Slot *keeper, *other;
    bool keeper_is_first; /* in Chipmunk's order */
} Touch;

void rigid_silence_banner(void) {
    fflush(stdout);
    int real = dup(STDOUT_FILENO);
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

    if (real >= 0 && nowhere >= 0) {
        dup2(nowhere, STDOUT_FILENO);
        cpSpaceFree(cpSpaceNew());
        fflush(stdout);
        dup2(real, STDOUT_FILENO);
    }

    if (real >= 0)
        close(real);
    if (nowhere >= 0)
        close(nowhere);
}

static Touch touch_of(const cpArbiter *arbiter) {
    Slot *a = (Slot *)arbiter->body_a, *b = (Slot *)arbiter->body_b;
    if (a->rigid->dynamic && (!b->rigid->dynamic || a->rigid->id < b->rigid->id))
        return (Touch){.keeper = a, .other = b, .keeper_is_first = true};
    return (Touch){.keeper = b, .other = a};
}

static cpVect offset_from_keeper(const Touch *touch, const struct cpContact *contact) {
    return touch->keeper_is_first ? contact->r1 : contact->r2;
}

/* The index of the kept contact nearest to `offset` that is not yet `taken`, or -1. */
static int find_kept_contact(const Touch *touch, cpVect offset, const bool taken[RIGID_CONTACTS]) {
    const Rigid *keeper = touch->keeper->rigid, *other = touch->other->rigid;
    double nearest = SAME_CONTACT_DISTANCE * fmin(keeper->hull->reach, other->hull->reach);

    int found = -1;
    for (int i = 0; i < keeper->contact_count; i++) {
        const Contact *kept = &keeper->contacts[i];
        if (kept->other != other->id || taken[i])
            continue;

        double distance = cpvdist(offset, cpv(kept->offset[0], kept->offset[1]));
        if (distance < nearest) {
            nearest = distance;
            found = i;
        }
    }
    return found;
}

/* Starts the solver from last step's impulses, as Chipmunk would if its space had lived on. */
static void recall_contacts(cpArbiter *arbiter) {
    Touch touch = touch_of(arbiter);
    bool taken[RIGID_CONTACTS] = {0};

    for (int i = 0; i < arbiter->count; i++) {
        struct cpContact *contact = &arbiter->contacts[i];
        int found = find_kept_contact(&touch, offset_from_keeper(&touch, contact), taken);
        if (found < 0)
            continue;

        taken[found] = true;
        contact->jnAcc = touch.keeper->rigid->contacts[found].normal;
        contact->jtAcc = touch.keeper->rigid->contacts[found].tangent;
        arbiter->state = CP_ARBITER_STATE_NORMAL; /* a first collision's impulses would be ignored */
    }
}

static void keep_contacts(const cpArbiter *arbiter, const Touch *touch) {
    Rigid *keeper = touch->keeper->rigid;
    for (int i = 0; i < arbiter->count && keeper->contact_count < RIGID_CONTACTS; i++) {
        const struct cpContact *contact = &arbiter->contacts[i];
        cpVect offset = offset_from_keeper(touch, contact);
        double size = fabs(contact->jnAcc) + fabs(contact->jtAcc) + fabs(offset.x) + fabs(offset.y);
        if (!(size < RIGID_LARGEST_IMPULSE))
            continue;

        keeper->contacts[keeper->contact_count] =
            (Contact){touch->other->rigid->id, {offset.x, offset.y}, contact->jnAcc, contact->jtAcc};
        keeper->contact_count++;
    }
}

static void offer_stir_strength(Slot *giver, Slot *taker) {
    if (!taker->rigid->dynamic || taker->rigid->stir_strength >= giver->rigid->stir_strength)
        return;

    taker->strength_received = fmax(taker->strength_received, giver->rigid->stir_strength);
    giver->gave_strength = true;
}

/* Chipmunk asks this of each pair that overlaps. False leaves the pair out of the step. */
static cpBool accept_touch(cpArbiter *arbiter, cpSpace *space, cpDataPointer unused) {
    Slot *a = (Slot *)arbiter->body_a, *b = (Slot *)arbiter->body_b;
    bool crowded = a->touches >= MOST_TOUCHES || b->touches >= MOST_TOUCHES;
    if (crowded && a->rigid->dynamic && b->rigid->dynamic)
        return cpFalse;

    a->touches++;
    b->touches++;
    if (a->rigid->dynamic || b->rigid->dynamic)
        recall_contacts(arbiter);
    return cpTrue;
}

/* Chipmunk calls this after it has noted the speeds at which bodies meet, so resting ones do not bounce. */
static void take_free_velocity(cpBody *body, cpVect gravity, cpFloat damping, cpFloat dt) {
    const Rigid *rigid = ((const Slot *)body)->rigid;
    if (rigid->dynamic) {
        body->v = cpv(rigid->free_vx, rigid->free_vy);
        body->w = rigid->free_spin;
    }
}

/* Bodies move after their contacts are solved, not before as Chipmunk would have it. */
static void stay_in_place(cpBody *body, cpFloat dt) {}

static void init_body(Slot *slot) {
    const Rigid *rigid = slot->rigid;
    cpBody *body = &slot->body;
    if (rigid->dynamic) {
        cpBodyInit(body, rigid->mass, rigid->inertia);
    } else {
        cpBodyInit(body, 1, 1);
        cpBodySetType(body, CP_BODY_TYPE_KINEMATIC);
    }

    body->velocity_func = take_free_velocity;
    body->position_func = stay_in_place;
    body->p = cpv(rigid->motion.x, rigid->motion.y);
    body->v = cpv(rigid->motion.vx, rigid->motion.vy);
    body->w = rigid->motion.spin;
    cpBodySetAngle(body, rigid->motion.angle);
}

static void init_shape(Slot *slot) {
    const Rigid *rigid = slot->rigid;
    const Hull *hull = rigid->hull;
    if (hull_is_circle(hull)) {
        cpCircleShapeInit(&slot->shape.circle, &slot->body, hull->reach, cpvzero);
    } else {
        cpVect corners[HULL_CORNERS];
        for (int i = 0; i < hull->count; i++)
            corners[i] = cpv(hull->corners[i][0], hull->corners[i][1]);
        cpPolyShapeInitRaw(&slot->shape.polygon, &slot->body, hull->count, corners, 0);
    }

    /* Chipmunk multiplies the two bodies' values, so a pair gets their geometric mean. */
    cpShape *shape = &slot->shape.any;
    shape->u = sqrt(rigid->friction);
    shape->e = sqrt(rigid->bounce);
    shape->filter.group = rigid->dynamic ? CP_NO_GROUP : GROUP_NOT_DYNAMIC;
}

static void init_space(cpSpace *space, size_t body_count, double dt) {
    double iterations = clamp(ITERATION_BUDGET / (double)body_count, FEWEST_ITERATIONS, MOST_ITERATIONS);

    cpSpaceInit(space);
    cpSpaceSetIterations(space, (int)iterations);
    cpSpaceSetCollisionSlop(space, SLOP);
    cpSpaceAddDefaultCollisionHandler(space)->preSolveFunc = accept_touch;
    space->curr_dt = dt; /* recalled impulses are scaled by the ratio of this step to the one before */
}

/* `value` with its bits in reverse order, among the numbers below `limit`, a power of two. */
static size_t reversed_bits(size_t value, size_t limit) {
    size_t reversed = 0;
    for (; limit > 1; limit /= 2, value /= 2)
        reversed = 2 * reversed + value % 2;
    return reversed;
}

/* Bodies are often named in the order in which they lie, which would make Chipmunk's tree a list. So they go
 * in scattered, in short runs to spare the cache. */
static void add_bodies(cpSpace *space, Slot *slots, Rigid *const *bodies, size_t count) {
    size_t runs = 1;
    while (runs * INSERTION_RUN < count)
        runs *= 2;

    for (size_t i = 0; i < runs * INSERTION_RUN; i++) {
        size_t index = reversed_bits(i / INSERTION_RUN, runs) * INSERTION_RUN + i % INSERTION_RUN;
        if (index >= count)
            continue;

        Slot *slot = &slots[index];
        slot->rigid = bodies[index];
        init_body(slot);
        init_shape(slot);
        cpSpaceAddBody(space, &slot->body);
        cpSpaceAddShape(space, &slot->shape.any);
    }
}

static void note_touches(const cpSpace *space) {
    for (int i = 0; i < space->arbiters->num; i++) {
        const cpArbiter *arbiter = space->arbiters->arr[i];
        Touch touch = touch_of(arbiter);
        keep_contacts(arbiter, &touch);
        offer_stir_strength(touch.keeper, touch.other);
        offer_stir_strength(touch.other, touch.keeper);
    }
}

/* The solver may give anything for masses that are worlds apart. */
static double sane_speed(double speed) {
    return isnan(speed) ? 0 : rigid_limit_speed(speed);
}

static void take_solved_velocity(const Slot *slot) {
    Rigid *rigid = slot->rigid;
    assert(rigid->dynamic);

    bool touched = slot->touches > 0;
    rigid->motion.vx = sane_speed(touched ? slot->body.v.x : rigid->free_vx);
    rigid->motion.vy = sane_speed(touched ? slot->body.v.y : rigid->free_vy);
    rigid->motion.spin = sane_speed(touched ? slot->body.w : rigid->free_spin);
}

/* Passing it on costs both some, or a dry body riding on wet ones would keep them stirring for ever. */
static void take_stir_strength(const Slot *slot, double dt) {
    if (!slot->gave_strength && slot->strength_received == 0)
        return;

    Rigid *rigid = slot->rigid;
    double strength = fmax(rigid->stir_strength, slot->strength_received);
    rigid->stir_strength = stir_strength_left(strength, exp(-dt / STIR_FADE_SECONDS));
}

static void move(const Slot *slot, double dt) {
    if (slot->rigid->dynamic) {
        take_solved_velocity(slot);
        take_stir_strength(slot, dt);
    }

    /* The bias moves overlapping bodies apart without giving them speed. */
    Motion *motion = &slot->rigid->motion;
    const cpBody *body = &slot->body;
    motion->x += (motion->vx + sane_speed(body->v_bias.x)) * dt;
    motion->y += (motion->vy + sane_speed(body->v_bias.y)) * dt;
    motion->angle += (motion->spin + sane_speed(body->w_bias)) * dt;
}

bool rigid_step(Rigid *const *bodies, size_t count, double dt) {
    Slot *slots = calloc(count + 1, sizeof *slots);
    if (!slots)
        return false;

    cpSpace space = {0};
    init_space(&space, count, dt);
    add_bodies(&space, slots, bodies, count);
    cpSpaceStep(&space, dt);

    for (size_t i = 0; i < count; i++)
        bodies[i]->contact_count = 0;
    note_touches(&space);
    cpSpaceDestroy(&space);

    for (size_t i = 0; i < count; i++) {
        move(&slots[i], dt);
        cpShapeDestroy(&slots[i].shape.any);
    }
    free(slots);
    return true;
}
