/* What it takes to put a scene back as it was before a step. Guarded by whatever guards the scene. */
#pragma once

#include "scene/scene.h"

typedef struct Undo Undo;

/* Remembers all that ticks up to `end` can change. The scene's objects live until undo_destroy, even those
 * that it drops meanwhile. NULL when out of memory. */
Undo *undo_begin(Scene *scene, uint64_t end, Error *error);
/* Cannot fail. */
void undo_restore(const Undo *undo, Scene *scene);
void undo_destroy(Undo *undo);
