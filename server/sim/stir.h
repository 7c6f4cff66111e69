/* What a body does to water: splashes and wakes. Units as in sim/buoyancy.h. Thread-safe on separate waters.
 *
 * Waves move bodies and bodies make waves, which could go on for ever. So a body stirs in proportion to its
 * `stir_strength`, which stirring uses up, and which only a command gives back. */
#pragma once

#include "sim/buoyancy.h"

typedef struct {
    double x, radius;
    double speed; /* given to the springs at x, upward; 0 if there was no splash */
} BodySplash;

/* For a body that has just gone into the water, or come out of it, at `speed` upward. */
BodySplash stir_splash(Rigid *body, double mass, double speed, bool entering, const Immersion *wet,
                       Water *water);
/* For a body that lies across the surface. */
void stir_wake(Rigid *body, double mass, const Immersion *wet, Water *water, double dt);
