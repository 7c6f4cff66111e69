/* The part of a water that is in the frame. Whatever depends on X alone or Y alone is worked out here, once a
 * column or row, as tables for water.frag. */
#pragma once

#include "../shaders/water_constants.h"
#include "render/pass.h"
#include "scene/types/water/water.h"

/* Each is one texel, and has a twin in water.frag. */
typedef struct {
    float lift, foam_thickness; /* m */
    float slope_cosine;
    float top_face_end; /* 0 at the bottom of the frame, and 1 at its top */
} SheetColumn;

typedef struct {
    float refraction_noise, reflection_noise[2]; /* -1 to 1 */
    float ring_reach;                            /* for each metre of crest */
} SheetRow;

typedef struct {
    const Drawing *drawing;
    const WaterConfig *config;
    const float *surface; /* the lift of each spring */
    WaterLayout layout;
    double z;

    Box seen; /* the part of the water's plane that the tables cover */
    int column_count, row_count;
    SheetColumn *columns; /* NULL if none of the water is seen */
    SheetRow *rows;
} Sheet;

/* False when out of memory. Free it either way. */
bool sheet_init(Sheet *sheet, const Drawing *drawing, const ViewItem *item);
void sheet_free(Sheet *sheet);

/* The pixels that are far from every edge, and so need no foam, ring or blending; and those among them that
 * are side face alone. Both are empty unless the water is opaque and seen square on. */
void sheet_find_bands(const Sheet *sheet, PixelBox *inner, PixelBox *deep);
