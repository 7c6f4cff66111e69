/* The `container` type: liquid in a vessel. Its view data is a ContainerView. In a view's config, `fill` and
 * the liquid's colours are as they are now. */
#pragma once

#include "scene/fields/mesh.h"
#include "scene/types/container/material.h"
#include "sim/wobble.h"

enum { WOBBLE_CLASSIC, WOBBLE_PHYSICAL };

enum { HOLDS_INSIDE, HOLDS_CAVITY };

/* Its assets. It has the second only if the liquid does not fill the first: in a cavity, or a goblet's bowl.
 */
enum { CONTAINER_VESSEL, CONTAINER_CAVITY, CONTAINER_LABEL };

typedef struct {
    int model;
    double max, speed, recovery, damping_ratio;
} WobbleConfig;

typedef struct {
    Placement placement;
    MeshSpec mesh;
    int holds;
    bool open;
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

typedef struct {
    LiquidPlane plane;
    double agitation; /* 0 to 1: how churned the liquid is. Only the clear style has any */
} ContainerView;

/* The closed mesh that the liquid lies in, of an object's assets or a view item's. */
static inline const Asset *container_space(Asset *const assets[OBJECT_ASSETS]) {
    return assets[CONTAINER_CAVITY] ? assets[CONTAINER_CAVITY] : assets[CONTAINER_VESSEL];
}

extern const Field container_fields[], container_impact_fields[];
extern const ObjectType container_type;
