/* Draws a list of drops, over whatever is drawn so far. */
#pragma once

#include "render/passes/drop_shapes.h"

/* The air that is open under a water's surface. It lies behind bodies. */
bool drops_draw_cavities(Drawing *drawing, const DropList *list);
/* Everything else. Where the stage has depth, solids hide the drops that are behind them. */
bool drops_draw(Drawing *drawing, const DropList *list);

/* A water's own, in its colours. */
DropList drops_of_sheet(const Sheet *sheet);
