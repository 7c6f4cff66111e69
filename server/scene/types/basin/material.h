/* How a basin looks. Thread-safe. */
#pragma once

#include "scene/object.h"

typedef enum { BASIN_TILES, BASIN_SAND, BASIN_COBBLES, BASIN_PLAIN } BasinPicture;
typedef enum { BASIN_CUT, BASIN_WALLS, BASIN_CUTAWAY } BasinSides;

typedef struct {
    AssetName floor;
    int picture;
    Color floor_color;
    double floor_repeat;

    Color water_color, murk_color;
    double murk, refraction, caustics;

    double reflectivity;
    Color sky_color, horizon_color;
    double clouds;
    Triple sun;
    double glints, shadows;

    int sides;
    Color rim_color;
} BasinMaterial;

extern const Field basin_material_fields[];

/* Puts the floor's picture, if it has one, in the basin's asset 0. */
bool basin_use_material(Object *basin, const BasinMaterial *material, const AssetSet *assets, Error *error);

/* How far its stonework reaches, in metres: out from the water, over the surface, and under the floor. */
typedef struct {
    double width, height, bed;
} BasinRim;

BasinRim basin_rim(const BasinMaterial *material, const double size[2], double depth);
