/* Hands a field of Worley points to cells.glsl. Where the part in view is small enough, its points are worked
 * out here, once a frame, into a table; otherwise the shader hashes them itself, which is slower. */
#pragma once

#include "render/pass.h"
#include "sim/cells.h"

typedef struct {
    CellPoints points;
    int dimensions;
    uint32_t period;
    double distortion, phase; /* the phase moves the distortion, in turns */
    double radius;            /* the shader asks only for F1, and only up to this; 0 if it asks for more */
    double border_reach; /* it asks only for F1 and for borders up to this far away; 0 if it asks otherwise */
    Box seen;            /* in cells; it may be far from 0 */

    /* Set by cell_field_plan. */
    double origin[3]; /* the shader's coordinates count from this whole cell */
    int size[3];      /* of the table, which starts at the origin */
    int reach;        /* how many cells away the search may go */
    bool tabled;      /* the points come in a table */
    bool quick;       /* 4x4 cells are sure to hold the nearest point */
    bool close;       /* 3x3 cells hold it wherever it is within `radius` */

    /* Set by cell_field_upload. */
    bool block_alone; /* the 4x4 cells about the nearest corner hold all that the shader asks for */
} CellField;

/* Sets `points` and `phase` for the view's moment. `speed` is in places a second. */
void cell_field_move(CellField *field, const View *view, CellMotion motion, double spread, double desync,
                     double speed);
/* `focus` is where precision matters most, if the field is too large for a table. */
void cell_field_plan(CellField *field, const Drawing *drawing, const double focus[3]);
/* Adds to `setup` and `pixel`. `needs_border` is as in cells.glsl. Needs no plan. */
void cell_field_add_cost(const CellField *field, bool needs_border, Cost *cost);
/* The macros that cells.glsl needs, once the field is uploaded. */
const char *cell_field_variant(const CellField *field);
/* Fills tables 2 and 3. */
bool cell_field_upload(CellField *field, Drawing *drawing);
/* Sets the uniforms of the program in use. */
void cell_field_bind(const CellField *field, const Programs *programs);
