/* What a water and a basin have in common: both stay level, and both throw drops. Thread-safe. */
#pragma once

#include "scene/object.h"
#include "sim/drops.h"

/* Refuses any rotation or scale, each with its own sentence. */
bool open_water_check_transform(const Transform *transform, const char *if_turned, const char *if_scaled,
                                Error *error);

/* One list for each drop of the kind that has set off: its position and its velocity, each along the first
 * `axes` (2 or 3) of x, y and z, then its radius and its age. The caller owns the JSON. */
cJSON *open_water_print_drops(const Drop *drops, uint32_t count, DropKind kind, int axes);
