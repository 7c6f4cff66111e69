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
    /* NULL, unless the file had another gamma, so that `pixels` were converted: then its own values, laid out
     * alike and malloc'd. */
    uint8_t *raw;
} Image;

/* Those that can be read, for messages. */
#define IMAGE_FORMAT_NAMES "PNG, JPEG, WebP, GIF"

static inline size_t image_pixel_count(const Image *image) {
    return (size_t)image->width * (size_t)image->height;
}

static inline size_t image_bytes(const Image *image) {
    return image_pixel_count(image) * 4;
}

/* For a picture that holds numbers and not colours, such as a flowmap. */
static inline const uint8_t *image_raw_pixels(const Image *image) {
    return image->raw ? image->raw : image->pixels;
}

/* By content. NULL for a file that is no picture that can be read. */
const char *image_media_type(const uint8_t *data, size_t size);
/* Reads only the size, and refuses one over LIMIT_IMAGE_SIDE. */
bool image_measure(const uint8_t *data, size_t size, Image *image, Error *error);
/* Gives the first frame of an animation, and turns a JPEG upright as its Exif orientation says. Stops at the
 * thread's deadline. */
bool image_decode(const uint8_t *data, size_t size, Image *image, Error *error);
void image_free(Image *image);
