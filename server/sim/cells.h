/* The moving points of a Worley pattern, one to a cell. Each goes through a series of random places, one a
 * step. Lengths are in cells. Thread-safe. shaders/cells.glsl does the same arithmetic. */
#pragma once

#include <stdint.h>

typedef enum { MOTION_NONE, MOTION_LINEAR, MOTION_SMOOTH } CellMotion;

/* All the points of a pattern, at one moment. */
typedef struct {
    uint32_t seed;
    CellMotion motion;
    float spread;   /* the side of the box, about the cell's centre, in which a point's places lie */
    float desync;   /* the most steps by which a point runs ahead of the clock */
    uint32_t step;  /* the whole part of speed x time */
    float fraction; /* and the rest of it */
    uint32_t cycle; /* the places after which a point comes round to the same again; 0 if it never does */
} CellPoints;

/* `steps` is speed x time. */
CellPoints cell_points(uint32_t seed, CellMotion motion, double spread, double desync, double steps);

/* How far the points have gone. */
typedef struct {
    double steps;
    uint32_t cycle; /* as in CellPoints */
} CellClock;

/* `speed` is in places a second, and `period` is that of loop.h. */
CellClock cell_clock(CellMotion motion, double speed, double time, double period);
CellPoints cell_points_at(uint32_t seed, CellMotion motion, double spread, double desync,
                          const CellClock *clock);

/* From the cell's low corner. A 2D pattern uses z = 0, and ignores the point's z. */
void cell_point(const CellPoints *points, const uint32_t cell[3], float out[3]);

/* How far outside its cell a point can ever be. */
double cell_spill(const CellPoints *points);

/* A whole coordinate as a cell index, repeating if `period` is not 0. */
uint32_t cell_index(double whole, uint32_t period);

enum { CELL_WAVES = 4 };

/* One of the waves that bend caustics. */
typedef struct {
    double along[2]; /* turns a cell, along x and y */
    double phase;    /* in turns, at the origin */
} CellWave;

/* `period` is the cells in which it must repeat along x and y, or 0. */
CellWave cell_wave(const CellPoints *points, double steps, const double period[2], const double origin[2],
                   int index);
/* How they move a place, which counts from their origin: up to 1 either way, as in shaders/distortion.glsl.
 */
void cell_bend(const CellWave waves[CELL_WAVES], double x, double y, double out[2]);
