/* The list of object types. */
#include "scene/sprite.h"
#include "scene/water.h"

const ObjectType *const object_types[] = {&water_type, &sprite_type, NULL};
