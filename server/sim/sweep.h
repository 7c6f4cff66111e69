/* Keeps fast bodies from passing through others, by looking along all their paths. Metres and seconds.
 * Thread-safe on separate sweeps. */
#pragma once

#include "sim/impact.h"
#include "sim/overlaps.h"

typedef struct SweepTally SweepTally;

typedef struct {
    size_t count;
    Mover *movers; /* for the caller to fill in */
    double effort; /* pairs of corners compared so far */

    Extent *extents;
    SweepTally *tallies;
} Sweep;

/* False when out of memory. Call sweep_free either way. */
bool sweep_init(Sweep *sweep, size_t count);
void sweep_free(Sweep *sweep);

/* The earliest impact_time of any two movers. */
double sweep_first_impact(Sweep *sweep, double duration);
/* Slows the paths of dynamic movers, so that each gets no further than its impact in the whole duration. */
void sweep_hold_back(Sweep *sweep, double duration);
