/* The `basin` type: a rectangle of water in XZ, whose position is the centre of its resting surface. It is
 * never turned or scaled. */
#pragma once

#include "scene/types/basin/material.h"
#include "sim/breeze.h"
#include "sim/bumps.h"
#include "sim/drops.h"

typedef struct {
    Placement placement;
    Pair size, cells; /* along x and z */
    double depth, damping, viscosity;
    double breeze, breeze_length, rain, spray;
    BasinMaterial material;
} BasinConfig;

enum { MOST_DENTS = 32 };

typedef struct {
    /* The surface is the sum of these three. The waves swing about the dents, and so die away to nothing. */
    Modes waves;
    Bump dents[MOST_DENTS]; /* bells, that floaters press */
    Breeze breeze;

    uint32_t dent_count;
    BreezeSettings breeze_settings;         /* that `breeze` was made for */
    double depth, viscosity, breeze_length; /* the config's, worked out if they were left out */

    float *surface; /* scratch: the sum */
    Drops drops;    /* has memory only in a basin with spray or rain */
} BasinState;

/* Its view data, in one block. */
typedef struct {
    ModeGrid grid;
    double gravity;
    uint32_t drop_count;
    Drop drops[]; /* in the world; then the height of each mode, for basin_heights */
} BasinView;

static inline const float *basin_view_modes(const BasinView *view) {
    return (const float *)(view->drops + view->drop_count);
}

extern const ObjectType basin_type;

/* In surface.c. These three need no lock. Their grids have one row for each z, from the least, and their
 * values are at cell centres. */

/* In metres above the rest level. False when out of memory, or stopped by the thread's deadline. */
bool basin_heights(const BasinView *view, float *heights, Error *error);
/* What that costs, in units of LIMIT_WORK. */
double basin_heights_work(const ModeGrid *grid);
/* dh/dx and dh/dz of each cell, side by side. The walls are mirrors. */
void basin_slopes(const ModeGrid *grid, const float *heights, float *slopes);

/* Writes the height of each mode now: waves, dents and breeze together. */
void basin_sum_modes(const Object *basin, const Scene *scene, float *modes);
/* A place in the world, as x and z from the basin's corner. Returns how far outside it is, and gives the
 * nearest place inside. */
double basin_locate(const Object *basin, double x, double z, double place[2]);
/* Basins with the same settings still differ. */
uint32_t basin_seed(const Object *basin, const Scene *scene);

/* In fields.c. */
extern const Field basin_fields[];
/* Its size beside the usual one of 8 by 4.5 m, as a ratio of lengths. */
double basin_proportion(const BasinConfig *config);
/* Works out every field that was left out. */
void basin_fill_defaults(BasinConfig *config);

/* In impact.c. */
extern const Field basin_impact_fields[];
int basin_impact(Object *basin, Scene *scene, const void *arguments);

static inline bool basin_has_drops(const BasinConfig *config) {
    return config->spray > 0 || config->rain > 0;
}
