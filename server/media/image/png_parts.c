#include "media/image/png_parts.h"

#include <assert.h>
#include <string.h>

enum { FILTER_SUB = 1, FILTER_AVERAGE = 3, LENGTH_BYTES = 4, TYPE_BYTES = 4 };

static void put_32(uint8_t *at, uint32_t value) {
    for (int i = 0; i < 4; i++)
        at[i] = (uint8_t)(value >> (24 - 8 * i));
}

void png_append_32(Buffer *out, uint32_t value) {
    uint8_t bytes[4];
    put_32(bytes, value);
    buffer_append(out, bytes, sizeof bytes);
}

size_t png_begin_chunk(Buffer *out, const char *type) {
    assert(strlen(type) == TYPE_BYTES);
    size_t start = out->size;
    png_append_32(out, 0);
    buffer_text(out, type);
    return start;
}

void png_end_chunk(Buffer *out, size_t start) {
    if (out->failed)
        return;

    size_t checked = out->size - start - LENGTH_BYTES;
    put_32(out->data + start, (uint32_t)(checked - TYPE_BYTES));
    png_append_32(out, libdeflate_crc32(0, out->data + start + LENGTH_BYTES, checked));
}

void png_begin_file(Buffer *out, int width, int height, int bit_depth, PngColors colors) {
    const uint8_t kind[] = {(uint8_t)bit_depth, (uint8_t)colors, 0, 0,
                            0}; /* the usual methods; no interlacing */
    buffer_text(out, "\x89PNG\r\n\x1a\n");

    size_t chunk = png_begin_chunk(out, "IHDR");
    png_append_32(out, (uint32_t)width);
    png_append_32(out, (uint32_t)height);
    buffer_append(out, kind, sizeof kind);
    png_end_chunk(out, chunk);
}

void png_end_file(Buffer *out) {
    png_end_chunk(out, png_begin_chunk(out, "IEND"));
}

/* Each byte less the same byte of the pixel before. */
static void subtract_left(uint8_t *restrict out, const uint8_t *row, size_t size) {
    memcpy(out, row, 4);
    for (size_t i = 4; i < size; i++)
        out[i] = (uint8_t)(row[i] - row[i - 4]);
}

/* Each byte less the mean of those to its left and above it. */
static void subtract_mean(uint8_t *restrict out, const uint8_t *row, const uint8_t *above, size_t size) {
    for (size_t i = 0; i < 4; i++)
        out[i] = (uint8_t)(row[i] - above[i] / 2);
    for (size_t i = 4; i < size; i++)
        out[i] = (uint8_t)(row[i] - (row[i - 4] + above[i]) / 2);
}

/* In place. Four bytes are quicker to copy than three, and the next pixel overwrites the fourth. */
static void drop_alpha(uint8_t *row, size_t width) {
    for (size_t x = 1; x < width; x++)
        memmove(row + 3 * x, row + 4 * x, 4);
}

/* One fixed filter: trying all five on every row costs more than the compression. */
bool png_filter(const PngRows *rows, PngColors colors, Buffer *filtered) {
    assert(colors == PNG_RGB || colors == PNG_RGBA);
    size_t width = (size_t)rows->width;
    size_t line_bytes = 1 + width * (colors == PNG_RGB ? 3 : 4);
    size_t size = line_bytes * (size_t)rows->height;

    /* A row has its alpha until it is filtered. */
    uint8_t *line = buffer_reuse(filtered, size + width);
    if (!line)
        return false;

    for (int y = 0; y < rows->height; y++) {
        const uint8_t *row = rows->pixels + (size_t)y * rows->stride;
        line[0] = y == 0 ? FILTER_SUB : FILTER_AVERAGE;
        if (y == 0)
            subtract_left(line + 1, row, 4 * width);
        else
            subtract_mean(line + 1, row, row - rows->stride, 4 * width);

        if (colors == PNG_RGB)
            drop_alpha(line + 1, width);
        line += line_bytes;
    }

    buffer_truncate(filtered, size);
    return true;
}

void png_deflate(struct libdeflate_compressor *compressor, const void *bytes, size_t size, Buffer *out) {
    size_t start = out->size;
    size_t room = libdeflate_deflate_compress_bound(compressor, size);
    uint8_t *packed = buffer_extend(out, room);
    if (packed)
        buffer_truncate(out, start + libdeflate_deflate_compress(compressor, bytes, size, packed, room));
}

void png_begin_zlib(Buffer *out) {
    static const uint8_t deflate_with_32_kb_window[] = {0x78, 0x01};
    buffer_append(out, deflate_with_32_kb_window, sizeof deflate_with_32_kb_window);
}

void png_compress(struct libdeflate_compressor *compressor, const Buffer *bytes, Buffer *out) {
    png_begin_zlib(out);
    png_deflate(compressor, bytes->data, bytes->size, out);
    png_append_32(out, libdeflate_adler32(1, bytes->data, bytes->size));
}
