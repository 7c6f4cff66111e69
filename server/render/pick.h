/* What is drawn at a place in the frame, and what touching it does. Knows nothing of GL. Guarded by whatever
 * guards the scene. The thread's deadline can stop these. */
#pragma once

#include "scene/scene.h"
#include "scene/sight.h"

/* A place in a frame. */
typedef struct {
    double u, v;   /* 0 to 1, from its top left */
    double aspect; /* its width over its height */
} Spot;

typedef struct {
    Object *object;
    double distance; /* along the sight */

    /* What they are sorted by. */
    int stage;
    double depth;
    size_t pass;
} Hit;

typedef struct {
    Sightline sight;
    Hit *hits; /* of the visible objects, front to back; malloc'd */
    size_t count;
} Pick;

/* The caller frees the hits either way. */
bool pick_find(Pick *pick, Scene *scene, const Spot *spot, Error *error);

/* In touch.c. Appends the impact commands of a touch to an array, and gives what it touches. That hit's
 * object is NULL if there is nothing. It changes nothing. */
Hit touch_resolve(const Pick *pick, Scene *scene, cJSON *commands);
