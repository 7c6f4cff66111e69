/* PNG. stb decodes it, from a copy that is checked and tidied first: stb checks no CRC, trips over an empty
 * data chunk, and takes colours past the end of a short palette from uninitialised memory. */
#include <libdeflate.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/image/bytes.h"
#include "media/image/png_gamma.h"
#include "media/image/reader.h"
#include "media/image/stb.h"

/* After the signature come chunks, each a length, a type, the content, and a CRC of type and content. */
enum { SIGNATURE_BYTES = 8, LENGTH_BYTES = 4, TYPE_BYTES = 4, CRC_BYTES = 4 };
enum { CHUNK_OVERHEAD = LENGTH_BYTES + TYPE_BYTES + CRC_BYTES };

/* The first chunk is the header. These are offsets in the file. */
enum { HEADER_TYPE = 12, HEADER_WIDTH = 16, HEADER_HEIGHT = 20, HEADER_BIT_DEPTH = 24 };

enum { FULL_PALETTE_BYTES = 3 * 256 };

typedef struct {
    const uint8_t *start, *type, *content;
    size_t length; /* of the content */
} Chunk;

static bool recognises(const uint8_t *data, size_t size) {
    return size >= SIGNATURE_BYTES && memcmp(data, "\x89PNG\r\n\x1a\n", SIGNATURE_BYTES) == 0;
}

static bool measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    if (size >= HEADER_BIT_DEPTH && memcmp(data + HEADER_TYPE, "IHDR", TYPE_BYTES) == 0) {
        image->width = (int)(big_endian_32(data + HEADER_WIDTH) & INT_MAX);
        image->height = (int)(big_endian_32(data + HEADER_HEIGHT) & INT_MAX);
    }
    return true;
}

/* False if no whole chunk is left. */
static bool take_chunk(Reader *file, Chunk *chunk) {
    chunk->start = reader_take(file, LENGTH_BYTES);
    if (!chunk->start)
        return false;

    chunk->length = big_endian_32(chunk->start);
    chunk->type = reader_take(file, TYPE_BYTES);
    chunk->content = reader_take(file, chunk->length);
    reader_take(file, CRC_BYTES);
    return !file->failed;
}

static bool chunk_is(const Chunk *chunk, const char *type) {
    return memcmp(chunk->type, type, TYPE_BYTES) == 0;
}

/* A type that begins in lower case may be skipped, but we want transparency. */
static bool chunk_is_essential(const Chunk *chunk) {
    enum { LOWER_CASE_BIT = 0x20 };
    return !(chunk->type[0] & LOWER_CASE_BIT) || chunk_is(chunk, "tRNS");
}

static bool chunk_is_intact(const Chunk *chunk) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return true; /* or no mutation would get past this */
#else
    uint32_t stored = big_endian_32(chunk->content + chunk->length);
    return libdeflate_crc32(0, chunk->type, TYPE_BYTES + chunk->length) == stored;
#endif
}

static void append_full_palette(const Chunk *palette, Buffer *out) {
    static const uint8_t black[FULL_PALETTE_BYTES];
    uint8_t length[LENGTH_BYTES] = {0};
    put_big_endian_16(length + 2, FULL_PALETTE_BYTES);

    buffer_append(out, length, sizeof length);
    buffer_append(out, palette->type, TYPE_BYTES + palette->length);
    buffer_append(out, black, FULL_PALETTE_BYTES - palette->length);
    buffer_u32(out, 0); /* for the CRC */
}

static void append_tidied(const Chunk *chunk, Buffer *out) {
    bool empty_data = chunk_is(chunk, "IDAT") && chunk->length == 0;
    if (chunk_is(chunk, "PLTE") && chunk->length < FULL_PALETTE_BYTES)
        append_full_palette(chunk, out);
    else if (!empty_data)
        buffer_append(out, chunk->start, chunk->length + CHUNK_OVERHEAD);
}

static bool tidy_file(const uint8_t *data, size_t size, Buffer *out, Error *error) {
    Reader file = {.data = data + SIGNATURE_BYTES, .left = size - SIGNATURE_BYTES};
    buffer_append(out, data, SIGNATURE_BYTES);

    Chunk chunk;
    do {
        if (!take_chunk(&file, &chunk))
            return image_damaged(&png_reader, "it has no end", error);
        if (!chunk_is_essential(&chunk))
            continue;
        if (!chunk_is_intact(&chunk))
            return image_damaged(&png_reader, "a checksum does not match", error);
        append_tidied(&chunk, out);
    } while (!chunk_is(&chunk, "IEND"));

    if (out->failed)
        return error_no_memory(error);
    return true;
}

/* Rows of 16-bit RGBA, each with its filter bytes, with room for the inflater's doubling, and the file. */
static size_t largest_allocation(const Image *image, size_t file_size) {
    enum { SLACK = 65536 };
    size_t rows = 2 * image_bytes(image) + 4 * (size_t)image->height;
    return 2 * rows + 2 * file_size + SLACK;
}

static void keep_first(Reader *kept, const Chunk *chunk, const char *type) {
    if (!kept->data && chunk_is(chunk, type) && chunk_is_intact(chunk))
        *kept = (Reader){.data = chunk->content, .left = chunk->length};
}

/* Only those before the pixels count. */
static PngColorChunks find_color_chunks(const uint8_t *data, size_t size) {
    Reader file = {.data = data + SIGNATURE_BYTES, .left = size - SIGNATURE_BYTES};
    PngColorChunks found = {0};

    Chunk chunk;
    while (take_chunk(&file, &chunk) && !chunk_is(&chunk, "IDAT")) {
        keep_first(&found.cicp, &chunk, "cICP");
        keep_first(&found.iccp, &chunk, "iCCP");
        keep_first(&found.srgb, &chunk, "sRGB");
        keep_first(&found.gama, &chunk, "gAMA");
    }
    return found;
}

/* Gives the file's own values at 8 bits, and as `*deep` at 16 if it has them. */
static bool read_samples(const Buffer *file, Image *image, uint16_t **deep, Error *error) {
    size_t most_bytes = largest_allocation(image, file->size);
    const char *cause = NULL;
    if (file->data[HEADER_BIT_DEPTH] == 16)
        *deep = stb_read_deep_png(file->data, file->size, most_bytes, &cause);
    else
        image->pixels = stb_read_png(file->data, file->size, most_bytes, &cause);

    if (!deadline_check(error))
        return false;
    if (image->pixels)
        return true;
    if (!*deep)
        return image_damaged(&png_reader, cause, error);

    size_t count = image_bytes(image);
    image->pixels = malloc(count);
    if (!image->pixels)
        return error_no_memory(error);

    for (size_t i = 0; i < count; i++)
        image->pixels[i] = (uint8_t)((*deep)[i] >> 8);
    return true;
}

static bool decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    Buffer tidied = {0};
    uint16_t *deep = NULL;
    bool ok = tidy_file(data, size, &tidied, error);
    if (ok)
        ok = read_samples(&tidied, image, &deep, error);
    buffer_free(&tidied);

    if (ok) {
        image_find_opacity(image);
        PngColorChunks chunks = find_color_chunks(data, size);
        ok = png_apply_gamma(&chunks, deep, image, error);
    }
    free(deep);
    return ok;
}

const ImageReader png_reader = {
    .title = "PNG",
    .media_type = "image/png",
    .recognises = recognises,
    .measure = measure,
    .decode = decode,
};
