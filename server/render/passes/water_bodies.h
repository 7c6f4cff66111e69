/* Bodies lie in a water's own plane, with less water in front of them than whatever is behind it. To show
 * them more clearly, the water is drawn over them a second time, through a mask of their shapes. */
#pragma once

#include "render/passes/water_sheet.h"

enum { BODY_BOXES = 8 };

/* Where in the frame the mask holds something. No two overlap. */
typedef struct {
    PixelBox boxes[BODY_BOXES];
    size_t count;
} BodyBoxes;

/* Draws the mask of the bodies that reach into the water, and binds it to MASK_UNIT. This uses up unit 0 and
 * the tables. */
bool water_mask_bodies(Drawing *drawing, const Sheet *sheet, BodyBoxes *found);
