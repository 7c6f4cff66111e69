/* Cameras store the sensor's rows as they are, and say in Exif which way is up. Thread-safe. */
#pragma once

#include "media/image/image.h"

enum { EXIF_UPRIGHT = 1 };

/* `tiff` is the Exif data from its byte-order mark on. Gives 1..8, and EXIF_UPRIGHT if it does not say. */
int exif_orientation(const uint8_t *tiff, size_t size);

/* May replace the pixels, and swap the width and height. */
bool exif_turn_upright(Image *image, int orientation, Error *error);
