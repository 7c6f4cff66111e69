/* What a body does to water: splashes and wakes. Units as in sim/buoyancy.h. Thread-safe on separate waters.
 *
 * Waves move bodies and bodies make waves, which could go on for ever. So a body stirs in proportion to its
 * `stir_strength`, which stirring uses up, and which only a command gives back. */
#pragma once

#include "sim/buoyancy.h"

/* A body at the surface of one water. Its pointers are borrowed. */
typedef struct {
    const Floater *body;
    Water *water;
    Motion motion;   /* where it is then, and how it moves */
    Immersion wet;   /* there */
    double strength; /* its stir strength when the step began, which is the same for every water */
} Meeting;

typedef struct {
    double x, radius;
    double speed; /* given to the springs at x, upward; 0 if there was no splash */
} BodySplash;

/* The share of its speed that a body would keep after sticking to its own area of still water,
 * m / (m + rho A): from 0 for a feather to 1 for a body that nothing can slow. */
double stir_heft(const Meeting *meeting);

typedef enum { WAY_NONE, WAY_IN, WAY_OUT } Way;

/* A way through the surface, and not one through a side or the bottom. */
typedef struct {
    Way way;
    double speed; /* upward */
} Passing;

/* Whether the step from `before` took the body into the water or out of it. If it touched the water only in
 * the middle of the step, the meeting is moved to that place. */
Passing stir_find_passing(Meeting *meeting, const Motion *before, bool was_in);
BodySplash stir_splash(const Meeting *meeting, const Passing *passing);
/* For a body that lies across the surface. */
void stir_wake(const Meeting *meeting, double dt);
