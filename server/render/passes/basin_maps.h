/* The two textures that a basin's waves come to: their slopes and heights, and the light on the floor. They
 * are worked out on the CPU, in the frame's workspace, over as many turns as that takes. */
#pragma once

#include "render/passes/basin_guests.h"

enum { WAVES_UNIT = TABLE_UNIT, CAUSTICS_UNIT };

/* Binds them to those units. `crest` is set to the greatest height or depth of a wave, in metres; the
 * texture's heights are shares of it. Nothing of this is ready if the pacer has paused. */
bool basin_bind_maps(Drawing *drawing, const BasinShape *shape, const Shadows *shadows, double *crest);

/* In units of LIMIT_WORK. Needs no GL. */
double basin_maps_work(const Projection *projection, const BasinShape *shape);
