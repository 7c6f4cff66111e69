/* The part of a water that is in the frame. Whatever depends on X alone or Y alone is worked out here, once a
 * column or row, as tables for water.frag. */
#pragma once

#include "../shaders/water_constants.h"
#include "render/pass.h"
#include "scene/types/water/water.h"

/* Caustics take the two tables between the rows and the blobs. The columns' table has the rays as a second
 * row. */
enum { TABLE_OF_COLUMNS, TABLE_OF_ROWS, TABLE_OF_BLOBS = 4, MASK_UNIT = TABLE_UNIT + TABLE_COUNT };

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

/* Light comes down aslant, so these are looked up by where its ray crossed the surface. */
typedef struct {
    float shaft; /* 0 to 1 */
    float lift;  /* m, smoothed */
    float slope_sine;
    float unused;
} SheetRay;

typedef struct {
    const Drawing *drawing;
    const WaterConfig *config;
    const WaterView *view;
    WaterLayout layout;
    double z;

    double pixel; /* the metres that one covers */
    Box seen;     /* the part of the water's plane that the tables cover */
    int column_count, row_count;
    SheetColumn *columns; /* NULL if none of the water is seen */
    SheetRow *rows;

    SheetRay *rays; /* as many as the columns, and straight after them; NULL unless the material needs them */
    double first_ray, ray_step; /* in x */

    bool joined[2]; /* whether another water goes on from its left end, and from its right */
} Sheet;

/* False when out of memory. Free it either way. */
bool sheet_init(Sheet *sheet, const Drawing *drawing, const ViewItem *item);
void sheet_free(Sheet *sheet);

/* How far the surface is drawn above its rest at a world x. */
double sheet_lift(const Sheet *sheet, double x);
/* The pixels by which refraction can move what is seen through the water. */
int sheet_most_bend(const Sheet *sheet);
/* With which the frame so far is read. */
GLint sheet_filter(const Sheet *sheet);
/* Sets the uniforms of water_paint.glsl. */
void sheet_set_paint(const Sheet *sheet);

/* The pixels that are far from every edge, and so need no foam, ring or blending; and those among them that
 * are side face alone. Both are empty unless the water is opaque and seen square on. */
void sheet_find_bands(const Sheet *sheet, PixelBox *inner, PixelBox *deep);
