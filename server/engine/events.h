/* The messages of an event stream. */
#pragma once

#include "engine/frame.h"
#include "scene/view.h"

/* What one message needs from a scene, taken under its lock so that the printing can happen elsewhere. */
typedef struct {
    cJSON *state, *splashes;
    View *view; /* of the objects that have a displacement buffer */
} Bulletin;

/* Takes the splashes from number `*heard` on, and moves that on. */
bool bulletin_take(Bulletin *bulletin, Scene *scene, uint64_t *heard);
/* Server-Sent Events: each splash, then the state. Frees the bulletin. NULL when out of memory. */
Frame *bulletin_print(Bulletin *bulletin);
void bulletin_free(Bulletin *bulletin);

/* {"count", "values"}, and for water "x0" and "dx", added to `json`. */
void displacement_print(const Displacement *displacement, cJSON *json);
