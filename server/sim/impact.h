/* When two moving bodies would meet in a way that contacts, which are found only between steps, would miss.
 * Metres, seconds and radians. All functions are thread-safe. */
#pragma once

#include "sim/rigid.h"

/* A body on its way through a step. */
typedef struct {
    Rigid *rigid;
    Motion path;      /* where it is, and the even velocities with which it goes on */
    Motion ease;      /* the part of those velocities that takes it out of overlaps */
    double embedding; /* how deep it lay in a body that is not dynamic, when contacts were last solved */
} Mover;

static inline void mover_add_ease(Mover *mover) {
    mover->path.vx += mover->ease.vx;
    mover->path.vy += mover->ease.vy;
    mover->path.spin += mover->ease.spin;
}

/* How fast turning moves the furthest point of its outline. */
double impact_rim_speed(const Mover *mover);
/* A body is safe if nothing goes further into it than this between two looks. Infinite unless it is dynamic.
 */
double impact_safe_travel(const Rigid *rigid);

/* Whether, within `duration`, they move far enough against each other for impact_time to be needed. */
bool impact_is_possible(const Mover *a, const Mover *b, double duration);
/* The time at which they must be stopped, when they overlap a little; 0 if they must go no deeper than they
 * are, and `duration` if they may go all the way. Adds the pairs of corners that it compared to `effort`. */
double impact_time(const Mover *a, const Mover *b, double duration, double *effort);
