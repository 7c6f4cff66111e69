#include "media/image/png_grey.h"

#include <libdeflate.h>
#include <string.h>

enum { FASTEST_LEVEL = 1, BIT_DEPTH = 16, FILTER_SUB = 1 };

static void append_big_endian(Buffer *out, uint32_t value) {
    const uint8_t bytes[] = {(uint8_t)(value >> 24), (uint8_t)(value >> 16), (uint8_t)(value >> 8),
                             (uint8_t)value};
    buffer_append(out, bytes, sizeof bytes);
}

/* Writes `data` as one chunk, and empties it for the next. */
static void write_chunk(const char *type, Buffer *data, Buffer *out) {
    uint32_t checksum = libdeflate_crc32(0, type, strlen(type));
    append_big_endian(out, (uint32_t)data->size);
    buffer_text(out, type);

    if (data->size > 0) {
        buffer_append(out, data->data, data->size);
        checksum = libdeflate_crc32(checksum, data->data, data->size);
    }
    append_big_endian(out, checksum);

    out->failed |= data->failed;
    buffer_truncate(data, 0);
}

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

static void compress_rows(const Buffer *rows, Buffer *out) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(FASTEST_LEVEL);
    size_t room = libdeflate_zlib_compress_bound(NULL, rows->size);
    uint8_t *packed = buffer_extend(out, room);

    if (compressor && packed && !rows->failed)
        buffer_truncate(out, libdeflate_zlib_compress(compressor, rows->data, rows->size, packed, room));
    else
        out->failed = true;
    libdeflate_free_compressor(compressor);
}

void png_grey_write(const uint16_t *levels, size_t width, size_t height, const char *comment, Buffer *out) {
    static const uint8_t plain_grey[] = {BIT_DEPTH, 0, 0, 0, 0}; /* no colour, no interlacing */
    static const char keyword[] = "Comment";
    Buffer chunk = {0}, rows = {0};
    buffer_text(out, "\x89PNG\r\n\x1a\n");

    append_big_endian(&chunk, (uint32_t)width);
    append_big_endian(&chunk, (uint32_t)height);
    buffer_append(&chunk, plain_grey, sizeof plain_grey);
    write_chunk("IHDR", &chunk, out);

    buffer_append(&chunk, keyword, sizeof keyword);
    buffer_text(&chunk, comment);
    write_chunk("tEXt", &chunk, out);

    filter_rows(levels, width, height, &rows);
    compress_rows(&rows, &chunk);
    write_chunk("IDAT", &chunk, out);
    write_chunk("IEND", &chunk, out);

    buffer_free(&rows);
    buffer_free(&chunk);
}
