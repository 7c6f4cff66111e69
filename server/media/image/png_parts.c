#include "media/image/png_parts.h"

#include <assert.h>
#include <string.h>

enum { LENGTH_BYTES = 4, TYPE_BYTES = 4 };

typedef enum { FILTER_SUB = 1, FILTER_AVERAGE = 3, FILTER_PAETH = 4 } Filter;

/* Filters are tried on one row in this many. */
enum { TRIAL_SPACING = 32 };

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

static inline uint8_t distance(uint8_t a, uint8_t b) {
    uint8_t larger = a > b ? a : b;
    uint8_t smaller = a < b ? a : b;
    return (uint8_t)(larger - smaller);
}

/* Each byte less whichever of those to its left, above it and in the corner is nearest to the guess left + up
 * - corner. The guess is |up - corner| from the left one, and |left - corner| from the upper. If those two
 * lie on one side of the corner, it is the furthest; otherwise its distance is the difference of theirs. So
 * all of this fits in bytes, which vectorises well. */
static void subtract_paeth(uint8_t *restrict out, const uint8_t *row, const uint8_t *above, size_t size) {
    for (size_t i = 0; i < 4; i++)
        out[i] = (uint8_t)(row[i] - above[i]);

    for (size_t i = 4; i < size; i++) {
        uint8_t left = row[i - 4], up = above[i], corner = above[i - 4];
        uint8_t to_left = distance(up, corner);
        uint8_t to_up = distance(left, corner);
        uint8_t one_side = (uint8_t) - ((left >= corner) == (up >= corner));
        uint8_t to_corner = distance(to_left, to_up) | one_side;

        uint8_t nearer = to_left <= to_up ? left : up;
        uint8_t to_nearer = to_left <= to_up ? to_left : to_up;
        out[i] = (uint8_t)(row[i] - (to_nearer <= to_corner ? nearer : corner));
    }
}

/* In place. Four bytes are quicker to copy than three, and the next pixel overwrites the fourth. */
static void drop_alpha(uint8_t *row, size_t width) {
    for (size_t x = 1; x < width; x++)
        memmove(row + 3 * x, row + 4 * x, 4);
}

/* A line has its alpha until it is filtered, so `line` needs room for that. */
static void filter_row(const PngRows *rows, int y, Filter filter, PngColors colors, uint8_t *line) {
    const uint8_t *row = rows->pixels + (size_t)y * rows->stride;
    size_t width = (size_t)rows->width;

    line[0] = (uint8_t)filter;
    if (filter == FILTER_SUB)
        subtract_left(line + 1, row, 4 * width);
    else if (filter == FILTER_AVERAGE)
        subtract_mean(line + 1, row, row - rows->stride, 4 * width);
    else
        subtract_paeth(line + 1, row, row - rows->stride, 4 * width);

    if (colors == PNG_RGB)
        drop_alpha(line + 1, width);
}

/* How many bytes a few rows deflate to, or 0 if they do not shrink. `room` is as large as all rows. */
static size_t try_filter(struct libdeflate_compressor *compressor, const PngRows *rows, Filter filter,
                         PngColors colors, uint8_t *room) {
    size_t size = 0;
    for (int y = TRIAL_SPACING / 2; y < rows->height; y += TRIAL_SPACING) {
        filter_row(rows, y, filter, colors, room + size);
        size += png_line_bytes((size_t)rows->width, colors);
    }
    return libdeflate_deflate_compress(compressor, room, size, room + size, size);
}

/* One for the whole picture, since trying each on every row costs more than the compression. Paeth's suits
 * flat colours and edges, and the average suits fine texture. */
static Filter choose_filter(struct libdeflate_compressor *compressor, const PngRows *rows, PngColors colors,
                            uint8_t *room) {
    if (rows->height <= TRIAL_SPACING / 2)
        return FILTER_AVERAGE;

    size_t average = try_filter(compressor, rows, FILTER_AVERAGE, colors, room);
    size_t paeth = try_filter(compressor, rows, FILTER_PAETH, colors, room);
    return paeth > 0 && paeth < average ? FILTER_PAETH : FILTER_AVERAGE;
}

bool png_filter(struct libdeflate_compressor *compressor, const PngRows *rows, PngColors colors,
                Buffer *filtered) {
    assert(colors == PNG_RGB || colors == PNG_RGBA);
    size_t line_bytes = png_line_bytes((size_t)rows->width, colors);
    size_t size = line_bytes * (size_t)rows->height;
    uint8_t *lines = buffer_reuse(filtered, size + (size_t)rows->width);
    if (!lines)
        return false;

    Filter filter = choose_filter(compressor, rows, colors, lines);
    for (int y = 0; y < rows->height; y++)
        filter_row(rows, y, y == 0 ? FILTER_SUB : filter, colors, lines + (size_t)y * line_bytes);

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
