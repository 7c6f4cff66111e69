/* The `container` type: toon liquid in a vessel. Its mesh is asset 0, and its view data is a LiquidPlane. */
#pragma once

#include "scene/fields/mesh.h"
#include "sim/wobble.h"

enum { WOBBLE_CLASSIC, WOBBLE_PHYSICAL };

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

extern const Field container_fields[], container_impact_fields[];
extern const ObjectType container_type;
