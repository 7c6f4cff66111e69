/* What the writers of PNG, APNG and sprite sheets share. All append to `out`, and mark it failed when memory
 * is out. Thread-safe. */
#pragma once

#include <libdeflate.h>

#include "base/buffer.h"

typedef enum { PNG_GREY = 0, PNG_RGB = 2, PNG_RGBA = 6 } PngColors;

void png_append_32(Buffer *out, uint32_t value);
/* The signature, and the chunk IHDR. */
void png_begin_file(Buffer *out, int width, int height, int bit_depth, PngColors colors);
void png_end_file(Buffer *out);

/* Returns where the chunk starts. Append its data, and then end it. */
size_t png_begin_chunk(Buffer *out, const char *type);
void png_end_chunk(Buffer *out, size_t start);

/* Part of a picture with four bytes a pixel. */
typedef struct {
    const uint8_t *pixels;
    int width, height;
    size_t stride; /* bytes from one row to the next */
} PngRows;

/* Of one filtered row. */
static inline size_t png_line_bytes(size_t width, PngColors colors) {
    return 1 + width * (colors == PNG_RGB ? 3 : 4);
}

/* Replaces `filtered` with the rows as they are deflated: each begins with its filter. The first needs no row
 * above it, so the result may follow other rows. The compressor helps to choose the filter. False when out of
 * memory. */
bool png_filter(struct libdeflate_compressor *compressor, const PngRows *rows, PngColors colors,
                Buffer *filtered);

/* Appends the bytes as a zlib stream. */
void png_compress(struct libdeflate_compressor *compressor, const Buffer *bytes, Buffer *out);
/* The same as a raw deflate stream. */
void png_deflate(struct libdeflate_compressor *compressor, const void *bytes, size_t size, Buffer *out);
/* What comes before the deflated data of a zlib stream. Their Adler-32 checksum comes after. */
void png_begin_zlib(Buffer *out);
