/* The list of object types. Messages and the schema name them in this order, and they step in it. */
#include "scene/types/basin/basin.h"
#include "scene/types/body/body.h"
#include "scene/types/container/container.h"
#include "scene/types/pattern.h"
#include "scene/types/sprite.h"
#include "scene/types/surface.h"
#include "scene/types/water/water.h"

const ObjectType *const object_types[] = {
    &water_type, &container_type, &surface_type, &pattern_type, &body_type, &sprite_type, &basin_type, NULL,
};
