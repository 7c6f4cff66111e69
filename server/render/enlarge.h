/* For frames that are larger than the driver can draw. */
#pragma once

#include "media/image/image.h"
#include "render/pacer.h"

/* Fills those rows of `large` by bilinear interpolation. Both hold premultiplied pixels. */
void enlarge_rows(const Image *small, const Image *large, Range rows);
