/* The formats that pictures are written in. Routes, endings on the command line and the API's description all
 * follow from `output_formats`. */
#pragma once

#include "media/image/image.h"

typedef struct {
    const char *name;       /* its usual file ending, without the dot */
    const char *other_name; /* a second ending, or NULL */
    const char *media_type;
    bool lossy; /* `quality` changes its bytes */
    /* Appends one picture. NULL for a format that holds only clips. */
    bool (*encode)(ImageEncoder *encoder, const Image *image, int quality, Buffer *out);
} OutputFormat;

/* Ends with NULL. */
extern const OutputFormat *const output_formats[];
extern const OutputFormat png_format, jpeg_format, webp_format, rgba_format;

/* By a file's ending, without the dot, in either case. NULL if there is none. */
const OutputFormat *format_named(const char *ending);

/* Appends the file to `out`. `quality` is 1..100, for JPEG and WebP; WebP at 100 is lossless. JPEG has no
 * alpha, so a picture that is not opaque is laid over black. */
bool image_encode(ImageEncoder *encoder, const Image *image, const OutputFormat *format, int quality,
                  Buffer *out, Error *error);
