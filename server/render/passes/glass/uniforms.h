/* Hands a vessel to the glass shaders. */
#pragma once

#include "render/pass.h"
#include "render/passes/glass/vessel.h"

/* Uses glass.vert and glass.frag. `piece` is the start of the variant, and the rest follows from the vessel.
 */
bool glass_use(Drawing *drawing, const Vessel *vessel, const char *piece);
/* The part of the frame that can be seen through the vessel. */
PixelBox glass_window(const Vessel *vessel);
/* For glass_shadow.vert. */
void glass_set_shadow(const Drawing *drawing, const Vessel *vessel);
