/* A scene's waters, as its bodies meet them during one tick. */
#pragma once

#include "scene/object.h"
#include "sim/buoyancy.h"

typedef struct {
    Scene *scene;
    size_t count;
    Object **objects; /* those that own an overlap come first */
    Water *waters;    /* one for each object */
    float *heights;   /* of all their surfaces, as the tick began */
    bool struck;      /* some water was, by a command since the last tick */

    size_t boat_count;
    Object **boats; /* the watertight bodies that have a hold */
} Waters;

/* False when out of memory. Call waters_free either way. */
bool waters_gather(Waters *waters, Scene *scene);
void waters_free(Waters *waters);

/* Before a step: sets a dynamic body's free velocity, in water or air. */
void waters_carry(const Waters *waters, Object *body, double dt);
/* After a step: notes how wet the body is, and makes its splash or wake. `before` is its motion before the
 * step.
 */
void waters_meet(Waters *waters, Object *body, const Motion *before, double dt);
/* When the tick ends: wakes those that bodies have stirred. */
void waters_wake_stirred(const Waters *waters);
