/* The JSON Schema (2020-12) of a scene document, made from the field tables. */
#pragma once

#include "base/json.h"

/* `$defs` holds each object type by its name, each type's impact as NAME_impact, `transform` and `command`.
 */
cJSON *schema_of_scene(void);
