/* The `container` type: toon liquid in a vessel. Its view data is a LiquidPlane. */
#pragma once

#include "scene/fields/mesh.h"
#include "sim/wobble.h"

enum { WOBBLE_CLASSIC, WOBBLE_PHYSICAL };

enum { HOLDS_INSIDE, HOLDS_CAVITY };

/* Its assets. It has the second only if it holds a cavity. */
enum { CONTAINER_VESSEL, CONTAINER_CAVITY };

typedef struct {
    int model;
    double max, speed, recovery, damping_ratio;
} WobbleConfig;

typedef struct {
    Color color, top_color, foam_color, rim_color, glow_color, glass_color;
    double foam_width, rim_power;
} ContainerMaterial;

typedef struct {
    Placement placement;
    MeshSpec mesh;
    int holds;
    double fill;
    WobbleConfig wobble;
    ContainerMaterial material;
} ContainerConfig;

typedef struct {
    Triple impulse; /* m/s */
} ContainerKnock;

/* y = level - slope[0] x - slope[1] z, in world axes, from the object's position. */
typedef struct {
    double level, slope[2];
} LiquidPlane;

/* The closed mesh that the liquid lies in, of an object's assets or a view item's. */
static inline const Asset *container_space(Asset *const assets[OBJECT_ASSETS]) {
    return assets[CONTAINER_CAVITY] ? assets[CONTAINER_CAVITY] : assets[CONTAINER_VESSEL];
}

extern const Field container_fields[], container_impact_fields[];
extern const ObjectType container_type;
