/* A step solves the contacts once, and then moves the bodies in straight lines. If two would pass through
 * each other on the way, all are moved only to that impact, the contacts are solved again, and the step goes
 * on from there. When that has cost too much, the remaining bodies are held back at their impacts until the
 * next step. */
#include "sim/rigid.h"

#include <stdlib.h>

#include "sim/solver.h"
#include "sim/sweep.h"

/* The slop is no more than these shares of a body's reach and of its core. */
#define SLOP_PER_REACH 0.02
#define SLOP_PER_CORE 0.25

/* What one step may spend on impacts: their number, shapes and contacts solved, and pairs of corners
 * compared. */
enum { MOST_IMPACTS = 32, MOST_SOLVER_EFFORT = 2000 };
#define MOST_SWEEP_EFFORT 2e6

typedef struct {
    Rigid *const *bodies;
    size_t count;
    Solved *first_solved, *last_solved;
    size_t solver_effort;
    Sweep sweep;
} RigidStep;

double rigid_slop(const Rigid *rigid) {
    if (!rigid->dynamic)
        return RIGID_SLOP;
    return fmin(RIGID_SLOP, fmin(SLOP_PER_REACH * rigid->hull->reach, SLOP_PER_CORE * rigid->hull->core));
}

/* Overlaps are eased at the rate found at the start, however often the step is divided. */
static void plan_paths(RigidStep *step, const Solved *latest) {
    for (size_t i = 0; i < step->count; i++) {
        Mover *mover = &step->sweep.movers[i];
        *mover = (Mover){.rigid = step->bodies[i],
                         .path = step->bodies[i]->motion,
                         .ease = step->first_solved[i].ease,
                         .embedding = latest[i].embedding};
        mover_add_ease(mover);
    }
}

static void follow_paths(RigidStep *step, double duration) {
    for (size_t i = 0; i < step->count; i++) {
        const Motion *path = &step->sweep.movers[i].path;
        Rigid *rigid = step->bodies[i];
        rigid->motion.x += path->vx * duration;
        rigid->motion.y += path->vy * duration;
        rigid->motion.angle += path->spin * duration;

        if (rigid->motion.y < rigid->lowest.y)
            rigid->lowest = rigid->motion;
    }
}

static bool can_afford_impact(const RigidStep *step, int impacts_so_far) {
    return impacts_so_far < MOST_IMPACTS && step->solver_effort < MOST_SOLVER_EFFORT &&
           step->sweep.effort < MOST_SWEEP_EFFORT;
}

static void move(RigidStep *step, double dt) {
    for (size_t i = 0; i < step->count; i++)
        step->bodies[i]->lowest = step->bodies[i]->motion;
    plan_paths(step, step->first_solved);

    double left = dt;
    for (int impacts = 0;; impacts++) {
        double time = sweep_first_impact(&step->sweep, left);
        if (time >= left)
            break;
        if (time == 0 || !can_afford_impact(step, impacts)) {
            sweep_hold_back(&step->sweep, left);
            break;
        }

        follow_paths(step, time);
        left -= time;
        if (!solver_run(step->bodies, step->count, SOLVE_IMPACT, dt, step->last_solved, &step->solver_effort))
            return; /* with no memory to go on, they wait there for the next step */
        plan_paths(step, step->last_solved);
    }
    follow_paths(step, left);
}

static bool begin(RigidStep *step, double dt) {
    step->first_solved = malloc(step->count * sizeof *step->first_solved);
    step->last_solved = malloc(step->count * sizeof *step->last_solved);
    if (!step->first_solved || !step->last_solved)
        return false;
    if (!sweep_init(&step->sweep, step->count))
        return false;

    return solver_run(step->bodies, step->count, SOLVE_STEP, dt, step->first_solved, &step->solver_effort);
}

bool rigid_step(Rigid *const *bodies, size_t count, double dt) {
    RigidStep step = {.bodies = bodies, .count = count};
    bool begun = begin(&step, dt);
    if (begun)
        move(&step, dt);

    sweep_free(&step.sweep);
    free(step.first_solved);
    free(step.last_solved);
    return begun;
}
