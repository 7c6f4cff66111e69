/* The part of a water that is in the frame. Whatever depends on X alone or Y alone is worked out here, once a
 * column or row, as tables for water.frag. */
#pragma once

#include "render/pass.h"
#include "scene/types/water/water.h"

typedef struct {
    const Drawing *drawing;
    const WaterConfig *config;
    const float *surface;
    WaterLayout layout;
    double z;
    Box seen;          /* the part of the water's plane that the tables cover */
    int columns, rows; /* of the tables */
    float (*table)[4]; /* the columns, then the rows; malloc'd. NULL if none of the water is seen */
} Sheet;

/* False when out of memory. */
bool sheet_init(Sheet *sheet, const Drawing *drawing, const ViewItem *item);

/* The pixels that are far from every edge, and so need no foam, ring or blending; and those among them that
 * are side face alone. Both are empty unless the water is opaque and seen square on. */
void sheet_find_bands(const Sheet *sheet, PixelBox *inner, PixelBox *deep);
