/* What it takes to put a scene back as it was before a step or a batch. Guarded by whatever guards the scene.
 */
#pragma once

#include "scene/scene.h"

typedef struct Undo Undo;

/* Remembers all that ticks can change and, with `for_commands`, all that commands can. The scene's objects
 * live until undo_end, even those that it drops meanwhile. NULL when out of memory. */
Undo *undo_begin(Scene *scene, bool for_commands, Error *error);
/* Puts the scene back unless the job has `finished`, and frees the undo. Cannot fail. */
void undo_end(Undo *undo, Scene *scene, bool finished);
