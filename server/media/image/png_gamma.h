/* Brings a PNG's samples to sRGB's tone curve, as browsers do. Its primaries are left as they are. */
#pragma once

#include "media/image/image.h"

/* The content of the chunks that give a curve, with NULL data for those that are absent. The first that can
 * be read counts, in this order. */
typedef struct {
    Reader cicp, iccp, srgb, gama;
} PngColorChunks;

/* `image` holds the file's own values, and `deep` is NULL or the same at 16 bits. Unless the curve is near
 * sRGB's, the image gets new pixels, and the old ones become its `raw`. */
bool png_apply_gamma(const PngColorChunks *chunks, const uint16_t *deep, Image *image, Error *error);
