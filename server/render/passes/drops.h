/* Draws a water's drops. Those that are joined or large run together, with each other and with the surface;
 * the many small ones are one triangle each. Table TABLE_OF_COLUMNS must hold the sheet's columns. */
#pragma once

#include "render/passes/water_sheet.h"

/* The air that is open under the surface. It lies behind bodies. */
bool drops_draw_cavities(Drawing *drawing, const Sheet *sheet);
/* Everything else. */
bool drops_draw(Drawing *drawing, const Sheet *sheet);

/* What drawing them may cost, in units of LIMIT_WORK. */
double drops_work(const WaterView *view);
