/* What water does to a body; sim/stir.h is the other way round. Metres, seconds, and kilograms for each
 * square metre of a shape. Thread-safe on separate bodies. */
#pragma once

#include "sim/water_set.h"

/* A body, as water meets it. Its pointers are borrowed. */
typedef struct {
    Rigid *rigid;
    const Hull *hull; /* what displaces water: the rigid's hull, and any dry holds */
    double mass;
    double ballast; /* it turns as if its weight hung this far down its own -y */
} Floater;

/* Sets the body's free velocity, mass and inertia for a step, among waters or in the air. `flows` has the
 * force of each water's current on a submerged m². */
void buoyancy_apply(const Floater *body, const WaterSet *waters, const double *flows, double gravity,
                    double dt);
