#include "media/image/png_grey.h"

#include "media/image/png_parts.h"

enum { FASTEST_LEVEL = 1, BIT_DEPTH = 16, FILTER_SUB = 1 };

/* Each byte is stored less the same byte of the pixel before. */
static void filter_rows(const uint16_t *levels, size_t width, size_t height, Buffer *out) {
    uint8_t *to = buffer_extend(out, height * (1 + 2 * width));
    if (!to)
        return;

    for (const uint16_t *row = levels; row < levels + width * height; row += width) {
        *to++ = FILTER_SUB;

        uint16_t before = 0;
        for (size_t x = 0; x < width; x++) {
            *to++ = (uint8_t)((row[x] >> 8) - (before >> 8));
            *to++ = (uint8_t)(row[x] - before);
            before = row[x];
        }
    }
}

static void write_rows(const Buffer *rows, Buffer *out) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(FASTEST_LEVEL);
    size_t chunk = png_begin_chunk(out, "IDAT");
    if (compressor && !rows->failed)
        png_compress(compressor, rows, out);
    else
        out->failed = true;

    png_end_chunk(out, chunk);
    libdeflate_free_compressor(compressor);
}

void png_grey_write(const uint16_t *levels, size_t width, size_t height, const char *comment, Buffer *out) {
    static const char keyword[] = "Comment";
    png_begin_file(out, (int)width, (int)height, BIT_DEPTH, PNG_GREY);

    size_t chunk = png_begin_chunk(out, "tEXt");
    buffer_append(out, keyword, sizeof keyword);
    buffer_text(out, comment);
    png_end_chunk(out, chunk);

    Buffer rows = {0};
    filter_rows(levels, width, height, &rows);
    write_rows(&rows, out);
    buffer_free(&rows);
    png_end_file(out);
}
