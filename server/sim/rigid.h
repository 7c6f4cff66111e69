/* Bodies that move and collide. These plain structs are the whole state: a copy of them goes on exactly as
 * the original does. Metres, seconds, radians and kilograms. Thread-safe on separate bodies. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sim/hull.h"
#include "sim/pose.h"

#define RIGID_TOP_SPEED 1e3        /* m/s, and rad/s */
#define RIGID_LARGEST_IMPULSE 1e30 /* a contact that pushed harder is forgotten */
#define STIR_FADE_SECONDS 2.0      /* while it is being spent, stir strength falls to 1/e in this time */
#define LEAST_STIR_STRENGTH 0.01   /* less becomes 0, so that stirring ends */
#define RIGID_SLOP 0.002           /* m of overlap that is left alone, so that resting bodies stay in touch */
enum { RIGID_CONTACTS = 8 };

/* The memory that a step takes: for a body and its share of the contacts in a crowd, and for each piece's
 * shape. */
enum { RIGID_BODY_BYTES = 8192, RIGID_PIECE_BYTES = 1024 };

typedef struct {
    double x, y, angle; /* of the centre of mass */
    double vx, vy, spin;
} Motion;

/* How hard a contact pushed last step. Starting from that keeps stacks steady. */
typedef struct {
    uint64_t other;         /* the id of the body that was touched */
    double offset[2];       /* from this body's centre */
    double normal, tangent; /* impulses */
} Contact;

typedef struct {
    const Hull *hull; /* borrowed */
    uint64_t id;      /* unlike any other's, and the same in every step */
    bool dynamic;     /* if not, it keeps its velocity and nothing can push it */
    double friction, bounce;
    Motion motion;
    Contact contacts[RIGID_CONTACTS];
    int contact_count;
    /* How much it may still stir water, from 1 to 0: see sim/stir.h. It passes by touch, to whichever has
     * less.
     */
    double stir_strength;

    /* For a dynamic body, set before each step: the velocity it would have if it touched nothing, and how it
     * resists a change to that. */
    double free_vx, free_vy, free_spin;
    double mass, inertia;

    Motion lowest; /* set by each step: at the lowest point of its way, as it came there */
} Rigid;

/* Where it is after going on evenly for `time`. */
static inline Motion motion_after(const Motion *motion, double time) {
    Motion later = *motion;
    later.x += time * motion->vx;
    later.y += time * motion->vy;
    later.angle += time * motion->spin;
    return later;
}

static inline double rigid_limit_speed(double speed) {
    return clamp(speed, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
}

static inline double stir_strength_left(double strength, double share_left) {
    double left = strength * share_left;
    return left < LEAST_STIR_STRENGTH ? 0 : left;
}

/* RIGID_SLOP, or less for a dynamic body that is small or thin. */
double rigid_slop(const Rigid *rigid);

/* Chipmunk announces itself on standard output the first time it is used. Call this before any thread starts,
 * to have that over with unseen. */
void rigid_silence_banner(void);

/* Solves the contacts and moves every body, of which there is at least one. False, with nothing changed, when
 * out of memory. If the thread's deadline passes, it ends early and leaves the bodies in no useful state. */
bool rigid_step(Rigid *const *bodies, size_t count, double dt);
