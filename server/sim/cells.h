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

/* From the cell's low corner. A 2D pattern uses z = 0, and ignores the point's z. */
void cell_point(const CellPoints *points, const uint32_t cell[3], float out[3]);

/* How far outside its cell a point can ever be. */
double cell_spill(const CellPoints *points);

/* A whole coordinate as a cell index, repeating if `period` is not 0. */
uint32_t cell_index(double whole, uint32_t period);
