/* PNG, without an alpha channel if the picture is opaque. A large one can be encoded as two halves at once.
 */
#include <assert.h>
#include <string.h>

#include "base/deadline.h"
#include "media/format.h"
#include "media/image/bytes.h"
#include "media/image/deflate_join.h"
#include "media/image/png_parts.h"

enum { FASTEST_LEVEL = 1, FEWEST_PIXELS_TO_SPLIT = 200000, FEWEST_ROWS_TO_SPLIT = 16 };

/* The top is the smaller, since it also has to be prepared. */
#define TOP_SHARE 0.47

/* Where things lie in the files that `encode` writes: IHDR, one IDAT and IEND. */
enum {
    WIDTH_AT = 16,
    HEIGHT_AT = 20,
    COLORS_AT = 25,
    DATA_CHUNK_AT = 33,
    DEFLATED_AT = DATA_CHUNK_AT + 8 + 2, /* after the chunk's header, and zlib's */
    AFTER_DEFLATED = 4 + 4 + 12,         /* zlib's checksum, the chunk's, and IEND */
};

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    void **compressor = image_encoder_compressor(encoder, &png_format);
    if (!*compressor)
        *compressor = libdeflate_alloc_compressor(FASTEST_LEVEL);
    if (!*compressor)
        return false;

    PngColors colors = image->opaque ? PNG_RGB : PNG_RGBA;
    PngRows rows = {image->pixels, image->width, image->height, 4 * (size_t)image->width};
    if (!png_filter(*compressor, &rows, colors, &encoder->scratch))
        return false;

    /* libdeflate cannot be stopped once it has begun. */
    Error ignored;
    if (!deadline_check(&ignored))
        return false;

    png_begin_file(out, image->width, image->height, 8, colors);
    size_t chunk = png_begin_chunk(out, "IDAT");
    png_compress(*compressor, &encoder->scratch, out);
    png_end_chunk(out, chunk);
    png_end_file(out);
    return true;
}

static void free_compressor(void *compressor) {
    libdeflate_free_compressor(compressor);
}

static bool split(const Image *image, int quality, Image halves[2]) {
    if (image_pixel_count(image) < FEWEST_PIXELS_TO_SPLIT || image->height < FEWEST_ROWS_TO_SPLIT)
        return false;

    halves[0] = *image;
    halves[0].height = (int)(image->height * TOP_SHARE);
    halves[1] = *image;
    halves[1].height -= halves[0].height;
    halves[1].pixels += image_bytes(&halves[0]);
    return true;
}

static uint32_t checksum_of(const Buffer *file) {
    return big_endian_32(file->data + file->size - AFTER_DEFLATED);
}

/* Its checksum stays where checksum_of finds it. */
static void prepare_top(Buffer *top) {
    uint8_t ending[AFTER_DEFLATED];
    memcpy(ending, top->data + top->size - AFTER_DEFLATED, AFTER_DEFLATED);

    buffer_truncate(top, top->size - AFTER_DEFLATED);
    deflate_leave_open(top, DEFLATED_AT);
    buffer_append(top, ending, AFTER_DEFLATED);
}

/* The bottom's first row does not refer to the one above it, so its data can simply follow the top's. */
static bool join(Buffer *top, const Buffer *bottom, Error *error) {
    if (top->failed)
        return error_no_memory(error);

    assert(top->size > DEFLATED_AT + AFTER_DEFLATED && bottom->size > DEFLATED_AT + AFTER_DEFLATED);
    uint32_t width = big_endian_32(top->data + WIDTH_AT);
    uint32_t bottom_height = big_endian_32(bottom->data + HEIGHT_AT);
    uint32_t height = big_endian_32(top->data + HEIGHT_AT) + bottom_height;
    PngColors colors = top->data[COLORS_AT];
    size_t bottom_bytes = bottom_height * png_line_bytes(width, colors);
    uint32_t checksum = adler_join(checksum_of(top), checksum_of(bottom), bottom_bytes);

    Buffer header = {0};
    png_begin_file(&header, (int)width, (int)height, 8, colors);
    if (header.failed) {
        buffer_free(&header);
        return error_no_memory(error);
    }
    memcpy(top->data, header.data, DATA_CHUNK_AT);
    buffer_free(&header);

    buffer_truncate(top, top->size - AFTER_DEFLATED);
    buffer_append(top, bottom->data + DEFLATED_AT, bottom->size - DEFLATED_AT - AFTER_DEFLATED);
    png_append_32(top, checksum);
    png_end_chunk(top, DATA_CHUNK_AT);
    png_end_file(top);
    if (top->failed)
        return error_no_memory(error);
    return true;
}

const OutputFormat png_format = {
    .name = "png",
    .media_type = "image/png",
    .encode = encode,
    .free_compressor = free_compressor,
    .halves = &(const HalvesHooks){.split = split, .prepare_top = prepare_top, .join = join},
};
