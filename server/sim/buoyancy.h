/* What water does to a body, and a body to water. Metres, seconds, and kilograms for each square metre of a
 * shape.
 *
 * Nothing here can keep itself going. Forces on a body are taken at the end of the step, which only ever
 * loses energy. A body stirs the water in proportion to its vigour, which stirring uses up, and which only a
 * command gives back. */
#pragma once

#include "sim/rigid.h"
#include "sim/springs.h"

typedef struct {
    double density, linear_drag, angular_drag, flow, flow_variation;
    double min_impulse, impulse_radius_ratio;
    double wave_force, wave_min_height, wave_min_depth, wave_half_life;
} Buoyancy;

/* One water, for one tick. */
typedef struct {
    Pool pool;
    const Buoyancy *buoyancy;
    Springs *springs;
    double crest; /* the highest point of the surface */
    bool stirred; /* set when a body moves the springs */
} Basin;

/* Sets the body's free velocity, mass and inertia for a step, in the air if `basin` is NULL. `flow` is the
 * current's force on each submerged m². */
void buoyancy_apply(Rigid *body, double mass, const Basin *basin, double flow, double gravity, double dt);

typedef struct {
    double x, speed, radius; /* speed is 0 if there was no splash */
} BodySplash;

/* For a body that has just gone into the water, or come out of it, at `speed` upward. */
BodySplash buoyancy_splash(Rigid *body, double mass, double speed, bool entering, const Immersion *immersion,
                           Basin *basin);
/* For a body that lies across the surface. */
void buoyancy_wake(Rigid *body, double mass, const Immersion *immersion, Basin *basin, double dt);
