/* Turns pictures into entries of a palette. A pixel's entry depends only on its place and on the pixels right
 * around it, so the grain holds still wherever the picture does. One thread may use a Dither at a time. */
#pragma once

#include "media/image/palette.h"

typedef struct Dither Dither;

/* A fainter pixel never shows. */
enum { DITHER_LEAST_ALPHA = 24 };

/* Copies the palette. NULL when out of memory. */
Dither *dither_create(const Palette *palette);
/* Takes NULL. */
void dither_destroy(Dither *dither);

/* Writes one entry for each pixel: PALETTE_CLEAR, or one for its own colour, never darkened by its alpha.
 * Stops at the thread's deadline. */
bool dither_picture(Dither *dither, const Image *image, uint8_t *entries, Error *error);
