#include "sim/solver.h"

#include <assert.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/crowd.h"

/* A contact is last step's if it has moved less than this share of the smaller body's reach. */
#define SAME_CONTACT_DISTANCE 0.25

/* A tall stack sways unless it is solved well, and a few bodies can afford that: they share the budget. */
#define ITERATION_BUDGET 5000.0
enum { FEWEST_ITERATIONS = 10, MOST_ITERATIONS = 80, MOST_IMPACT_ITERATIONS = 20 };

enum { INSERTION_RUN = 8 };
/* Shapes of one group do not collide. */
enum { GROUP_NOT_DYNAMIC = 1 };

/* One body's part of the space. */
typedef struct {
    cpBody body;      /* first, so that Chipmunk's pointer to it is one to the slot */
    AnyShape *shapes; /* one for each piece of its hull */
    Rigid *rigid;
    Motion unhindered; /* its velocities if it touches nothing */
    bool touched;
    double embedding;
    double strength_received; /* the most stir strength that was passed to it */
    bool gave_strength;
} Slot;

typedef struct {
    SolverTask task;
    size_t count, shape_count;
    Slot *slots;
    AnyShape *shapes;
    Crowd crowd;
    cpSpace space;
} Solver;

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

/* This takes the place of Chipmunk's own, which writes a warning whenever round polygons lie deep in each
 * other: thousands of lines a second in a crowd. What it says before it aborts is still written. */
__attribute__((visibility("default"))) void cpMessage(const char *condition, const char *file, int line,
                                                      int is_error, int is_hard_error, const char *message,
                                                      ...) {
    if (is_error)
        fprintf(stderr, "Chipmunk2D: %s (%s at %s:%d)\n", message, condition, file, line);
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

/* Chipmunk asks this of each pair of shapes that overlap. */
static cpBool accept_touch(cpArbiter *arbiter, cpSpace *space, cpDataPointer context) {
    const Solver *solver = context;
    ((Slot *)arbiter->body_a)->touched = true;
    ((Slot *)arbiter->body_b)->touched = true;

    if (solver->task == SOLVE_STEP)
        recall_contacts(arbiter);
    return cpTrue;
}

static double overlap_at(const cpArbiter *arbiter, const struct cpContact *contact) {
    cpVect on_a = cpvadd(arbiter->body_a->p, contact->r1), on_b = cpvadd(arbiter->body_b->p, contact->r2);
    return cpvdot(cpvsub(on_a, on_b), arbiter->n);
}

/* A space has one slop, so for a small body the speed that eases an overlap is worked out again as Chipmunk
 * does: of the overlap beyond the slop, a share of collisionBias is left after each second. */
static void apply_own_slop(cpBody *body, cpArbiter *arbiter, void *unused) {
    double slop = rigid_slop(((const Slot *)body)->rigid);
    double dt = body->space->curr_dt;
    double rate = (1 - pow(body->space->collisionBias, dt)) / dt;

    for (int i = 0; i < arbiter->count; i++) {
        struct cpContact *contact = &arbiter->contacts[i];
        contact->bias = fmax(contact->bias, rate * (overlap_at(arbiter, contact) - slop));
    }
}

/* Chipmunk calls this after it has noted the speeds at which bodies meet, so resting ones do not bounce, and
 * just before it solves. */
static void before_solving(cpBody *body, cpVect gravity, cpFloat damping, cpFloat dt) {
    const Slot *slot = (const Slot *)body;
    body->v = cpv(slot->unhindered.vx, slot->unhindered.vy);
    body->w = slot->unhindered.spin;

    if (slot->touched && rigid_slop(slot->rigid) < RIGID_SLOP)
        cpBodyEachArbiter(body, apply_own_slop, NULL);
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

    body->velocity_func = before_solving;
    body->position_func = stay_in_place;
    body->p = cpv(rigid->motion.x, rigid->motion.y);
    body->v = cpv(rigid->motion.vx, rigid->motion.vy);
    body->w = rigid->motion.spin;
    cpBodySetAngle(body, rigid->motion.angle);
}

static void init_shape(Slot *slot, int piece) {
    const Rigid *rigid = slot->rigid;
    AnyShape *shape = &slot->shapes[piece];
    if (hull_is_circle(rigid->hull)) {
        cpCircleShapeInit(&shape->circle, &slot->body, rigid->hull->reach, cpvzero);
    } else {
        double corners[HULL_CORNERS][2];
        int count = hull_piece(rigid->hull, piece, corners);
        cpVect vertices[HULL_CORNERS];
        for (int i = 0; i < count; i++)
            vertices[i] = cpv(corners[i][0], corners[i][1]);
        cpPolyShapeInitRaw(&shape->polygon, &slot->body, count, vertices, 0);
    }

    /* Chipmunk multiplies the two bodies' values, so a pair gets their geometric mean. */
    shape->any.u = sqrt(rigid->friction);
    shape->any.e = sqrt(rigid->bounce);
    shape->any.filter.group = rigid->dynamic ? CP_NO_GROUP : GROUP_NOT_DYNAMIC;
    cpShapeCacheBB(&shape->any);
}

static Motion unhindered_motion(const Rigid *rigid, SolverTask task) {
    if (task == SOLVE_STEP && rigid->dynamic)
        return (Motion){.vx = rigid->free_vx, .vy = rigid->free_vy, .spin = rigid->free_spin};
    return rigid->motion;
}

static void init_slots(Solver *solver, Rigid *const *bodies) {
    AnyShape *shapes = solver->shapes;
    for (size_t i = 0; i < solver->count; i++) {
        Slot *slot = &solver->slots[i];
        slot->rigid = bodies[i];
        slot->shapes = shapes;
        slot->unhindered = unhindered_motion(bodies[i], solver->task);
        init_body(slot);

        int pieces = bodies[i]->hull->piece_count;
        for (int piece = 0; piece < pieces; piece++)
            init_shape(slot, piece);
        solver->crowd.members[i] = (CrowdMember){shapes, pieces, bodies[i]->dynamic};
        shapes += pieces;
    }
}

static void init_space(Solver *solver, double dt) {
    double most = solver->task == SOLVE_STEP ? MOST_ITERATIONS : MOST_IMPACT_ITERATIONS;
    double iterations = clamp(ITERATION_BUDGET / (double)solver->shape_count, FEWEST_ITERATIONS, most);

    cpSpace *space = cpSpaceInit(&solver->space);
    cpSpaceSetIterations(space, (int)iterations);
    cpSpaceSetCollisionSlop(space, RIGID_SLOP);
    space->curr_dt = dt; /* recalled impulses are scaled by the ratio of this step to the one before */

    cpCollisionHandler *handler = cpSpaceAddDefaultCollisionHandler(space);
    handler->preSolveFunc = accept_touch;
    handler->userData = solver;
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
static void add_bodies(Solver *solver, bool with_shapes) {
    size_t runs = 1;
    while (runs * INSERTION_RUN < solver->count)
        runs *= 2;

    for (size_t i = 0; i < runs * INSERTION_RUN; i++) {
        size_t index = reversed_bits(i / INSERTION_RUN, runs) * INSERTION_RUN + i % INSERTION_RUN;
        if (index >= solver->count)
            continue;

        Slot *slot = &solver->slots[index];
        cpSpaceAddBody(&solver->space, &slot->body);
        for (int piece = 0; with_shapes && piece < slot->rigid->hull->piece_count; piece++)
            cpSpaceAddShape(&solver->space, &slot->shapes[piece].any);
    }
}

static void step_space(Solver *solver, double dt) {
    bool dense = crowd_is_dense(&solver->crowd);
    add_bodies(solver, !dense);
    if (dense)
        crowd_step(&solver->crowd, &solver->space, dt);
    else
        cpSpaceStep(&solver->space, dt);
}

static void note_embedding(const cpArbiter *arbiter, const Touch *touch) {
    if (touch->other->rigid->dynamic)
        return;

    for (int i = 0; i < arbiter->count; i++)
        touch->keeper->embedding = fmax(touch->keeper->embedding, overlap_at(arbiter, &arbiter->contacts[i]));
}

static void note_touches(const Solver *solver) {
    bool keeping = solver->task == SOLVE_STEP;
    for (size_t i = 0; keeping && i < solver->count; i++)
        solver->slots[i].rigid->contact_count = 0;

    const cpArray *arbiters = solver->space.arbiters;
    for (int i = 0; i < arbiters->num; i++) {
        const cpArbiter *arbiter = arbiters->arr[i];
        Touch touch = touch_of(arbiter);
        if (keeping)
            keep_contacts(arbiter, &touch);
        note_embedding(arbiter, &touch);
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

    rigid->motion.vx = sane_speed(slot->body.v.x);
    rigid->motion.vy = sane_speed(slot->body.v.y);
    rigid->motion.spin = sane_speed(slot->body.w);
}

/* Passing it on costs both some, or a dry body riding on wet ones would keep them stirring for ever. */
static void take_stir_strength(const Slot *slot, double dt) {
    if (!slot->gave_strength && slot->strength_received == 0)
        return;

    Rigid *rigid = slot->rigid;
    double strength = fmax(rigid->stir_strength, slot->strength_received);
    rigid->stir_strength = stir_strength_left(strength, exp(-dt / STIR_FADE_SECONDS));
}

static void read_results(const Solver *solver, double dt, Solved *solved) {
    double seconds_of_touch = solver->task == SOLVE_STEP ? dt : 0;
    for (size_t i = 0; i < solver->count; i++) {
        const Slot *slot = &solver->slots[i];
        if (slot->rigid->dynamic) {
            take_solved_velocity(slot);
            take_stir_strength(slot, seconds_of_touch);
        }

        solved[i].ease = (Motion){.vx = sane_speed(slot->body.v_bias.x),
                                  .vy = sane_speed(slot->body.v_bias.y),
                                  .spin = sane_speed(slot->body.w_bias)};
        solved[i].embedding = slot->embedding;
    }
}

static bool allocate(Solver *solver, Rigid *const *bodies) {
    for (size_t i = 0; i < solver->count; i++)
        solver->shape_count += (size_t)bodies[i]->hull->piece_count;

    solver->slots = calloc(solver->count, sizeof *solver->slots);
    solver->shapes = calloc(solver->shape_count, sizeof *solver->shapes);
    if (!solver->slots || !solver->shapes)
        return false;
    return crowd_init(&solver->crowd, solver->count);
}

bool solver_run(Rigid *const *bodies, size_t count, SolverTask task, double dt, Solved *solved,
                size_t *effort) {
    assert(count > 0);
    Solver solver = {.task = task, .count = count};

    bool allocated = allocate(&solver, bodies);
    if (allocated) {
        init_slots(&solver, bodies);
        init_space(&solver, dt);
        step_space(&solver, dt);

        note_touches(&solver);
        read_results(&solver, dt, solved);
        *effort += solver.shape_count + (size_t)solver.space.arbiters->num;

        cpSpaceDestroy(&solver.space);
        for (size_t i = 0; i < solver.shape_count; i++)
            cpShapeDestroy(&solver.shapes[i].any);
    }

    crowd_free(&solver.crowd);
    free(solver.shapes);
    free(solver.slots);
    return allocated;
}
