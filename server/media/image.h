/* Pictures in memory, and their file formats. Thread-safe, except that an ImageEncoder serves one thread. */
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

typedef enum { FORMAT_PNG, FORMAT_JPEG, FORMAT_WEBP, FORMAT_RGBA } ImageFormat;

enum { JPEG_FULL_COLOR = 95 }; /* below this quality, colour is stored at half the resolution */

static inline size_t image_bytes(const Image *image) {
    return (size_t)image->width * (size_t)image->height * 4;
}

/* By a file's ending, without the dot, in either case. */
bool image_format_named(const char *ending, ImageFormat *format);
const char *image_media_type(ImageFormat format);

/* By content: true for PNG and JPEG. */
bool image_recognise(const uint8_t *data, size_t size, ImageFormat *format);
/* Reads only the size, and refuses one over LIMIT_IMAGE_SIDE. */
bool image_measure(const uint8_t *data, size_t size, Image *image, Error *error);
/* A JPEG is turned upright as its Exif orientation says. */
bool image_decode(const uint8_t *data, size_t size, Image *image, Error *error);
void image_free(Image *image);

/* Keeps compressors and scratch memory from one picture to the next. Start from {0}. */
typedef struct {
    void *jpeg, *deflate;
    Buffer scratch;
} ImageEncoder;

/* Appends the file to `out`. `quality` is 1..100, for JPEG and WebP; WebP at 100 is lossless. JPEG has no
 * alpha, so a picture that is not opaque is laid over black. */
bool image_encode(ImageEncoder *encoder, const Image *image, ImageFormat format, int quality, Buffer *out,
                  Error *error);
void image_encoder_free(ImageEncoder *encoder);
