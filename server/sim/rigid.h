/* Collisions between bodies, on Chipmunk2D. The space is built anew for each step from these plain structs,
 * so they are the whole state: a copy of them goes on exactly as the original does. Thread-safe on separate
 * bodies. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sim/hull.h"

#define RIGID_TOP_SPEED 1e3 /* m/s, and rad/s */
#define VIGOUR_SECONDS 2.0  /* while it is being spent, vigour falls to 1/e in this time */
enum { RIGID_CONTACTS = 8 };

typedef struct {
    double x, y, angle; /* of the centre of mass */
    double vx, vy, spin;
} Motion;

/* How hard a contact pushed last step. Starting from that keeps stacks steady. */
typedef struct {
    uint64_t other;
    double offset[2]; /* from this body's centre */
    double normal, tangent;
} Contact;

typedef struct {
    const Hull *hull;
    uint64_t id;  /* unlike any other's, and the same in every step */
    bool dynamic; /* if not, it keeps its velocity and nothing can push it */
    double friction, bounce;
    Motion motion;
    Contact contacts[RIGID_CONTACTS];
    int contact_count;
    /* How much it may still stir water, from 1 to 0. It passes by touch, to whichever has less. */
    double vigour;

    /* For a dynamic body, set before each step: the velocity it would have if it touched nothing, and how it
     * resists a change to that. */
    double free_vx, free_vy, free_spin, mass, inertia;
} Rigid;

static inline double vigour_spent(double vigour, double share_left) {
    return vigour * share_left < 0.01 ? 0 : vigour * share_left;
}

/* Chipmunk announces itself on standard output the first time it is used. Call this before any thread starts,
 * to have that over with unseen. */
void rigid_silence_banner(void);

/* False, with nothing changed, when out of memory. */
bool rigid_step(Rigid *const *bodies, size_t count, double dt);
