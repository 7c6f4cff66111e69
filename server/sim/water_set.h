/* The waters around one body, and how much of the body is in each. Where they overlap, a place belongs to the
 * one that comes first. Metres and radians, in XY. All functions are thread-safe. */
#pragma once

#include "sim/immersion.h"
#include "sim/rigid.h"
#include "sim/springs.h"

/* A water's `buoyancy` fields. Its field table describes each. */
typedef struct {
    double density, linear_drag, angular_drag, flow, flow_variation;
    double min_impulse, impulse_radius_ratio;
    double wave_force, wave_min_height, wave_min_depth, wave_half_life;
} Buoyancy;

/* One water, as bodies meet it during one tick. Its pointers are borrowed. */
typedef struct {
    Pool pool;
    const Buoyancy *buoyancy;
    Springs *springs;
    double stiffness; /* of the springs, in 1/s² */
    double crest;     /* the world y of the surface's highest point */
    bool stirred;     /* set when a body moves the springs */
} Water;

enum { WATER_SET_SIZE = 64, WATER_SET_OVERLAPS = 7 };

/* Start with a count of 0. */
typedef struct {
    int count;
    Water *waters[WATER_SET_SIZE];
} WaterSet;

/* A water is left out if the set is full, or if it overlaps more than WATER_SET_OVERLAPS of those in it. */
void water_set_add(WaterSet *set, Water *water);
bool water_set_covers(const WaterSet *set, double x, double y);

/* The part of a hull that belongs to one of the waters. Its waterline is that water's whole one. */
Immersion water_set_share(const WaterSet *set, int index, const Hull *hull, const Motion *place);

/* Whether going on for `dt` takes a hull so far through the water that where it ends says too little. */
bool water_is_crossed(const Water *water, const Hull *hull, const Motion *motion, double dt);
/* The mean of water_set_share over that way. */
Immersion water_set_mean_share(const WaterSet *set, int index, const Hull *hull, const Motion *motion,
                               double dt);
