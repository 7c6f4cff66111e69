/* The waves in a rectangle with walls, as a sum of the standing modes cos(pi i x / width) cos(pi j z /
 * length). Each mode swings by itself at real water's rate, so a tick is exact whatever its length. Places
 * are from the corner of least x and z. Metres and seconds. Not thread-safe. */
#pragma once

#include <stddef.h>

#include "sim/vector_path.h"

enum { MOST_MODES_A_SIDE = 4096 };

typedef struct {
    double width, length; /* along x and z */
    int columns, rows;    /* of cells, and so of modes */
} ModeGrid;

static inline size_t mode_count(const ModeGrid *grid) {
    return (size_t)grid->columns * (size_t)grid->rows;
}

/* All that a tick depends on, apart from the grid. */
typedef struct {
    double depth, gravity, damping, viscosity, dt;
} ModeTuning;

/* Each array has one number a mode, row by row. Mode (0, 0) is the mean level, and stays 0. */
typedef struct {
    ModeGrid grid;
    float *height, *speed;

    ModeTuning tuning;          /* that the factors are for; zeros before the first tick */
    float *keep, *carry, *pull; /* a tick's factors: see modes.c */
} Modes;

size_t modes_bytes(const ModeGrid *grid);
/* Calm water. False when out of memory. */
bool modes_init(Modes *modes, const ModeGrid *grid);
void modes_free(Modes *modes);
void modes_calm(Modes *modes);
/* Gives calm water the modes that it shares with another grid. The waves stretch with the rectangle. */
void modes_resample(Modes *modes, const Modes *from);

/* In radians a second, for a wave of `k` radians a metre. */
double modes_rate(double k, double gravity, double depth);

/* Returns whether any waves are left; those too low to matter are removed. It does nothing if the thread's
 * deadline stops it. */
bool modes_tick(Modes *modes, const ModeTuning *tuning, VectorPath path);
