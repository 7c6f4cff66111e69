/* The JSON Schema (2020-12) of a scene document, made from the field tables. Thread-safe. */
#pragma once

#include "base/json.h"

/* Its `$defs` hold each object type by its name, each type's impact as NAME_impact, `transform` and
 * `command`. The caller owns it. */
cJSON *schema_of_scene(void);
