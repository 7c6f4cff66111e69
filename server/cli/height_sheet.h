/* A sprite sheet of 16-bit heights, as a PNG. It holds one row of frames at a time. For the main thread. */
#pragma once

#include "media/image/png_parts.h"
#include "media/image/sheet.h"

/* Start from {.layout = ...}. */
typedef struct {
    SheetLayout layout;
    long frames_added;

    uint8_t *lines; /* of one row of frames, as PNG has them */
    struct libdeflate_compressor *compressor;
    uint32_t checksum; /* of the lines written so far */
} HeightSheet;

/* Appends the next bytes of the file to `out`, and with the last frame all that are left. `frame` is in
 * map_levels_format. `comment` is read with the first. */
bool height_sheet_add(HeightSheet *sheet, const Buffer *frame, const char *comment, Buffer *out,
                      Error *error);
void height_sheet_free(HeightSheet *sheet);
