/* The formats that pictures are read from. A new one is a file that defines its ImageReader, a row in
 * read.c, and a word in IMAGE_FORMAT_NAMES. */
#pragma once

#include "media/image/image.h"

typedef struct {
    const char *title; /* for messages: "PNG" */
    const char *media_type;
    /* By the first few bytes. The other hooks get only files that pass, and none over INT_MAX bytes. */
    bool (*recognises)(const uint8_t *data, size_t size);
    /* Sets the width and height, or leaves them 0 if the file gives none. */
    bool (*measure)(const uint8_t *data, size_t size, Image *image, Error *error);
    /* Fills in an image that was measured. The caller frees it, also after a failure. */
    bool (*decode)(const uint8_t *data, size_t size, Image *image, Error *error);
} ImageReader;

extern const ImageReader png_reader, jpeg_reader, webp_reader, gif_reader;

/* Returns false. `cause` may be NULL. */
bool image_damaged(const ImageReader *reader, const char *cause, Error *error);
/* Sets `opaque` from the pixels. */
void image_find_opacity(Image *image);
