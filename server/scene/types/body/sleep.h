/* When a scene's bodies need ticks. They sleep and wake together. */
#pragma once

#include "scene/object.h"

/* Before a tick: whether any body is awake, has been moved, or may be reached by a water that is awake. */
bool bodies_need_tick(const Scene *scene);
/* When a body's pose is that of the tick's end, and its `last_pose` still that of the start. */
void body_count_calm(Object *body, double dt);
/* After a tick: puts all to sleep if all have long been calm, and no water will move them. */
void bodies_sleep_if_calm(Scene *scene);
