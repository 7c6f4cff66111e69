/* The list of object types. */
#include "scene/body.h"
#include "scene/container.h"
#include "scene/pattern.h"
#include "scene/sprite.h"
#include "scene/surface.h"
#include "scene/water.h"

const ObjectType *const object_types[] = {&water_type, &container_type, &surface_type, &pattern_type,
                                          &body_type,  &sprite_type,    NULL};
