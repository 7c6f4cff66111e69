/* The hollows of a concave hull, which may keep water out. A hold lies between the outline and a string drawn
 * tight round it, and its rims are the two corners where the string leaves the hull. All functions are
 * thread-safe. */
#pragma once

#include "sim/hull.h"

typedef struct {
    int first_rim, last_rim; /* corners; those of the hold lie between them, going anticlockwise */
} Hold;

/* Each has at least one corner and one rim of its own. */
enum { MOST_HOLDS = HULL_CORNERS / 2 };

/* Returns their number. */
int holds_find(const Hull *hull, Hold holds[MOST_HOLDS]);
/* The hull with those holds filled in, about the same centre. It is for displacing water, and has no pieces.
 */
void holds_seal(const Hull *hull, const Hold *holds, int count, Hull *sealed);
/* Whether a point, in the polygon's own space, lies inside it. */
bool holds_enclose(const Hull *polygon, const double point[2]);
