/* Sprite sheets: a clip's frames side by side in one PNG, and an atlas that says where each lies.
 * Thread-safe.
 */
#pragma once

#include "base/json.h"
#include "media/format.h"

/* Each frame's edge pixels are repeated this far outwards, so that a filter never reaches its neighbour. */
enum { SHEET_MARGIN = 2 };

/* Frames go along rows, from the top left. All lengths are in pixels. */
typedef struct {
    long frame_count;
    int frame_width, frame_height;
    int columns, rows;
    int width, height; /* of the whole */
} SheetLayout;

/* Writes the PNG of a clip, laid out as sheet_lay_out says. It is not one of `output_formats`. */
extern const OutputFormat sheet_format;

/* As near to a square as can be. Refuses a sheet with a side over LIMIT_IMAGE_SIDE. */
bool sheet_lay_out(long frame_count, int frame_width, int frame_height, SheetLayout *layout, Error *error);
/* A frame's top left pixel, inside its margin. */
void sheet_find_frame(const SheetLayout *layout, long index, int *x, int *y);

/* The atlas, in the JSON hash format that Phaser and Pixi load. `image` is the PNG's address, from the
 * atlas's. The animation is called `name`, and its frames NAME-0000 and so on. NULL when out of memory. */
cJSON *sheet_atlas(const SheetLayout *layout, double fps, const char *image, const char *name);
