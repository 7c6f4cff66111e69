/* Turns pictures into entries of a palette. A pixel's entry depends only on its colour and its place, so the
 * grain holds still wherever the picture does. One thread may use a Dither at a time. */
#pragma once

#include "media/image/palette.h"

typedef struct Dither Dither;

/* Copies the palette. NULL when out of memory. */
Dither *dither_create(const Palette *palette);
/* Takes NULL. */
void dither_destroy(Dither *dither);

/* Writes one entry for each pixel: PALETTE_CLEAR unless it is solid. Stops at the thread's deadline. */
bool dither_picture(Dither *dither, const Image *image, uint8_t *entries, Error *error);
