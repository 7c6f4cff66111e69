/* Pictures as video encoders take them: Y, Cb and Cr planes, one after another, in 4:2:0 with the BT.601
 * matrix at studio range. Sides are even: an odd last row or column is repeated. Thread-safe. */
#pragma once

#include "media/format.h"

/* What those planes hold, in the code points of ITU-T H.273, which H.264 and MP4 share. */
enum {
    YUV_PRIMARIES = 1, /* BT.709's, which are sRGB's */
    YUV_TRANSFER = 1,  /* BT.709's, which players show unchanged. Told of sRGB's, mpv adds up to 14 levels */
    YUV_MATRIX = 6,    /* BT.601's. In software, browsers get the blue of BT.709's wrong by up to 14 levels */
};

static inline int yuv_side(int side) {
    return side + side % 2;
}

/* Of all three planes. */
static inline size_t yuv_bytes(int width, int height) {
    return (size_t)yuv_side(width) * (size_t)yuv_side(height) * 3 / 2;
}

/* Fills yuv_bytes of `planes`. Alpha is laid over black. False when out of memory. */
bool yuv_convert(const Image *image, Buffer *scratch, uint8_t *planes);
/* The same, but the Y plane has the image's own width and height, even if they are odd. */
bool yuv_convert_unpadded(const Image *image, Buffer *scratch, uint8_t *planes);

/* The bare planes. It is no row of `output_formats`: it lets the render queue prepare a stream's pictures. */
extern const OutputFormat yuv_format;
