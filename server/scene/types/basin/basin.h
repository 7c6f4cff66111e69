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
    uint32_t floater_count;                 /* as last counted */
    BreezeSettings breeze_settings;         /* that `breeze` was made for */
    double depth, viscosity, breeze_length; /* the config's, worked out if they were left out */

    float *surface; /* scratch: what floaters ride on */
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
/* At any place in the world. Beyond a wall it is the height at that wall. */
SurfaceSample basin_sample(const ViewItem *item, double x, double z);

/* Writes the height of each mode now: waves, dents and breeze together. */
void basin_sum_modes(const Object *basin, const Scene *scene, float *modes);
/* The same without the dents. */
void basin_sum_waves(const Object *basin, const Scene *scene, float *modes);
/* The scene's time, within its period if it has one. */
double basin_time(const Scene *scene);
/* A place in the world, as x and z from the basin's corner. Returns how far outside it is, and gives the
 * nearest place inside. */
double basin_locate(const Object *basin, double x, double z, double place[2]);
/* Basins with the same settings still differ. */
uint32_t basin_seed(const Object *basin, const Scene *scene);

/* In tile.c. */
bool basin_tile(const ViewItem *item, const View *view, HeightTile *tile, Error *error);

/* In fields.c. */
extern const Field basin_fields[];
/* Its size beside the usual one of 8 by 4.5 m, as a ratio of lengths. */
double basin_proportion(const BasinConfig *config);
/* Works out every field that was left out. */
void basin_fill_defaults(BasinConfig *config);

/* In impact.c. */
extern const Field basin_impact_fields[];
int basin_impact(Object *basin, Scene *scene, const void *arguments);
bool basin_meet(const Object *basin, const Scene *scene, Sightline *sight, double *distance);
cJSON *basin_touch(Object *basin, const Scene *scene, const Sightline *sight, double distance);

/* In spray.c. */
static inline bool basin_has_drops(const BasinConfig *config) {
    return config->spray > 0 || config->rain > 0;
}

/* `impact` is the hat of speed that it was given. */
void basin_throw_spray(Object *basin, const Scene *scene, const Bump *impact);
/* One tick. Returns whether there are drops, or will be. */
bool basin_step_drops(Object *basin, const Scene *scene);
/* About how many its drops are making. */
double basin_ripples_a_second(const Object *basin);
bool basin_receive(Object *basin, Scene *scene, const Falling *falling, double place[3]);
/* Adds `particles` to the basin's part of an event. */
void basin_print_particles(const ViewItem *item, cJSON *state);

/* In floaters.c. */
void basin_arrange(Scene *scene, bool is_new);
/* Moves the dents to where the floaters are, and wakes the basin if any has moved. */
void basin_move_dents(Object *basin, const Scene *scene);
/* Gives its floaters their poses, and wakes those that this moves. The deadline may stop it half done. */
void basin_carry_floaters(Object *basin, Scene *scene, bool only_awake);

/* A breeze needs no ticks, but what floats on it does. */
static inline bool basin_rocks_floaters(const Object *basin) {
    return ((const BasinConfig *)basin->config)->breeze > 0 &&
           ((const BasinState *)basin->state)->floater_count > 0;
}
