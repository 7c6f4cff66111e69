/* Draws a water's drops, over the water. */
#pragma once

#include "render/passes/water_sheet.h"

/* The air that is open under the surface. It lies behind bodies. */
bool drops_draw_cavities(Drawing *drawing, const Sheet *sheet);
/* Everything else. */
bool drops_draw(Drawing *drawing, const Sheet *sheet);
