/* What water does to a body; sim/stir.h is the other way round. Metres, seconds, and kilograms for each
 * square metre of a shape. Thread-safe on separate bodies. */
#pragma once

#include "sim/immersion.h"
#include "sim/rigid.h"
#include "sim/springs.h"

/* A water's `buoyancy` fields. Its field table describes each. */
typedef struct {
    double density, linear_drag, angular_drag, flow, flow_variation;
    double min_impulse, impulse_radius_ratio;
    double wave_force, wave_min_height, wave_min_depth, wave_half_life;
} Buoyancy;

/* One water, as bodies meet it during one tick. Its pointers are borrowed. */
typedef struct {
    Pool pool;
    const Buoyancy *buoyancy;
    Springs *springs;
    double crest; /* the world y of the surface's highest point */
    bool stirred; /* set when a body moves the springs */
} Water;

/* Sets the body's free velocity, mass and inertia for a step, in the air if `water` is NULL. `flow` is the
 * current's force on each submerged m². */
void buoyancy_apply(Rigid *body, double mass, const Water *water, double flow, double gravity, double dt);
