/* Finds the bodies that overlap and the impulses between them, with Chipmunk2D. It moves nothing. The space
 * is built anew for each call, and holds no state. Thread-safe on separate bodies. */
#pragma once

#include "sim/rigid.h"

typedef enum {
    SOLVE_STEP,   /* from the bodies' free velocities, and last step's contacts, which it replaces */
    SOLVE_IMPACT, /* in the middle of a step: from their present velocities alone */
} SolverTask;

typedef struct {
    Motion ease;      /* velocities that take it out of an overlap, and that it does not keep */
    double embedding; /* how deep it lies in a body that is not dynamic */
} Solved;

/* Sets the velocities and the stir strength of the dynamic bodies, and fills in one Solved for each body.
 * Adds the number of shapes and contacts to `effort`. False, with nothing changed, when out of memory. */
bool solver_run(Rigid *const *bodies, size_t count, SolverTask task, double dt, Solved *solved,
                size_t *effort);
