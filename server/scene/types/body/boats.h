/* Watertight bodies, whose holds keep the water out while both their rims are clear of it. Nothing is
 * remembered: a hold that has been swamped is dry again as soon as its rims are. */
#pragma once

#include "scene/object.h"
#include "sim/water_set.h"

bool body_is_boat(const Object *body);
/* Makes the hull with its dry holds filled in. False if the body has none. */
bool boat_seal(const Object *body, const WaterSet *waters, Hull *sealed);
/* Whether the body stands in a dry hold of one of the boats. */
bool boats_shelter(Object *const *boats, size_t count, const Object *body, const WaterSet *waters);
