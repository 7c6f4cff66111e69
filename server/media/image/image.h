/* Pictures in memory, and reading them from files. Thread-safe. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"

/* 8-bit sRGB with straight alpha, four bytes a pixel, top row first. `pixels` is malloc'd. */
typedef struct {
    uint8_t *pixels;
    int width, height;
    bool opaque; /* every alpha is 255 */
} Image;

static inline size_t image_pixel_count(const Image *image) {
    return (size_t)image->width * (size_t)image->height;
}

static inline size_t image_bytes(const Image *image) {
    return image_pixel_count(image) * 4;
}

/* By content. NULL for a file that is no picture that can be read. */
const char *image_media_type(const uint8_t *data, size_t size);
/* Reads only the size, and refuses one over LIMIT_IMAGE_SIDE. */
bool image_measure(const uint8_t *data, size_t size, Image *image, Error *error);
/* A JPEG is turned upright as its Exif orientation says. */
bool image_decode(const uint8_t *data, size_t size, Image *image, Error *error);
void image_free(Image *image);
