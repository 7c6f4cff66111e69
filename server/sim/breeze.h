/* A breeze: a seeded band of modes that never dies away, and depends on time alone. Metres and seconds.
 * Thread-safe. */
#pragma once

#include <stdint.h>

#include "sim/modes.h"

enum { BREEZE_MODES = 384 };

typedef struct {
    double strength;   /* 1 gives slopes of about a tenth */
    double wavelength; /* in the middle of the band */
    double gravity, depth;
    double period; /* in which it repeats, or 0 */
    uint32_t seed;
} BreezeSettings;

typedef struct {
    int column, row;
    double height;
    double rate, phase; /* in cycles a second, and cycles */
} BreezeMode;

typedef struct {
    BreezeMode modes[BREEZE_MODES];
    int count;
} Breeze;

void breeze_init(Breeze *breeze, const ModeGrid *grid, const BreezeSettings *settings);
/* Adds it, as it is at `time`, to the heights of the grid's modes. */
void breeze_add(const Breeze *breeze, const ModeGrid *grid, double time, float *heights);
