/* Both files have the same tables, and after a restart marker a decoder begins afresh just as the second
 * encoder did. So the join is the first file, with the full height and a restart interval, and then the
 * second one's data. */
#include "media/image/jpeg_halves.h"

#include <string.h>

#include "media/image/bytes.h"

/* A segment is MARKER_PREFIX, a marker, and a 16-bit length that counts itself and the content. */
enum {
    MARKER_PREFIX = 0xff,
    MARKER_FRAME = 0xc0,
    MARKER_FIRST_RESTART = 0xd0,
    MARKER_SCAN = 0xda,
    MARKER_RESTART_INTERVAL = 0xdd,
    MARKER_BYTES = 2,
};

/* Offsets in the frame segment. The low four bits of the sampling are a block's height, in eights. */
enum { FRAME_HEIGHT = 5, FRAME_WIDTH = 7, FRAME_LUMA_SAMPLING = 11, FRAME_BYTES_READ = 12 };

/* Pixels on a side of the blocks that are coded together. */
enum { FULL_COLOR_BLOCK = 8, HALF_COLOR_BLOCK = 16 };

enum { FEWEST_PIXELS_TO_SPLIT = 400000 };

static size_t count_blocks(size_t width, size_t rows, size_t block) {
    size_t across = (width + block - 1) / block;
    return across * (rows / block);
}

bool jpeg_split(const Image *image, int quality, Image halves[2]) {
    if (image_pixel_count(image) < FEWEST_PIXELS_TO_SPLIT)
        return false;

    /* The top is whole blocks. It is also the larger, or the decoder would expect a second marker. */
    int half = (image->height + 1) / 2;
    int top_rows = (half + HALF_COLOR_BLOCK - 1) / HALF_COLOR_BLOCK * HALF_COLOR_BLOCK;
    if (top_rows >= image->height)
        return false;

    size_t block = quality >= JPEG_FULL_COLOR ? FULL_COLOR_BLOCK : HALF_COLOR_BLOCK;
    if (count_blocks((size_t)image->width, (size_t)top_rows, block) > UINT16_MAX)
        return false;

    halves[0] = *image;
    halves[0].height = top_rows;
    halves[1] = *image;
    halves[1].height -= top_rows;
    halves[1].pixels += image_bytes(&halves[0]);
    return true;
}

static size_t segment_end(const Buffer *file, size_t segment) {
    return segment + MARKER_BYTES + big_endian_16(file->data + segment + MARKER_BYTES);
}

/* Where the segment begins, or 0. */
static size_t find_segment(const Buffer *file, uint8_t marker) {
    size_t at = MARKER_BYTES;
    while (at + FRAME_BYTES_READ <= file->size && file->data[at] == MARKER_PREFIX) {
        if (file->data[at + 1] == marker)
            return at;
        at = segment_end(file, at);
    }
    return 0;
}

/* The buffer must have been extended by the segment's size, and `end` is where it ended before. */
static void insert_segment(Buffer *file, size_t at, size_t end, const uint8_t *segment, size_t size) {
    memmove(file->data + at + size, file->data + at, end - at);
    memcpy(file->data + at, segment, size);
}

bool jpeg_join(Buffer *top, const Buffer *bottom, Error *error) {
    size_t frame = find_segment(top, MARKER_FRAME);
    size_t scan = find_segment(top, MARKER_SCAN);
    bool alike = find_segment(bottom, MARKER_FRAME) == frame && find_segment(bottom, MARKER_SCAN) == scan;
    if (!frame || !scan || !alike)
        return error_set(error, ERROR_INTERNAL, "the halves of a JPEG do not fit together");

    uint8_t *header = top->data + frame;
    uint32_t width = big_endian_16(header + FRAME_WIDTH);
    uint32_t top_rows = big_endian_16(header + FRAME_HEIGHT);
    uint32_t bottom_rows = big_endian_16(bottom->data + frame + FRAME_HEIGHT);
    size_t block = FULL_COLOR_BLOCK * (size_t)(header[FRAME_LUMA_SAMPLING] & 0x0f);
    uint8_t interval[] = {MARKER_PREFIX, MARKER_RESTART_INTERVAL, 0, 4, 0, 0};
    put_big_endian_16(interval + 4, (uint32_t)count_blocks(width, top_rows, block));

    put_big_endian_16(header + FRAME_HEIGHT, top_rows + bottom_rows);
    top->data[top->size - 1] = MARKER_FIRST_RESTART; /* in place of the end marker */

    size_t top_end = top->size;
    size_t bottom_data = segment_end(bottom, scan);
    buffer_extend(top, sizeof interval);
    buffer_append(top, bottom->data + bottom_data, bottom->size - bottom_data);
    if (top->failed)
        return error_no_memory(error);

    insert_segment(top, scan, top_end, interval, sizeof interval);
    return true;
}
