/* Both files have the same tables, and after a restart marker a decoder begins afresh just as the second
 * encoder did. So the join is the first file, with the full height and a restart interval, and then the
 * second one's data. */
#include "media/image/jpeg_halves.h"

#include <string.h>

enum { FRAME_MARKER = 0xc0, SCAN_MARKER = 0xda, TALLEST_BLOCK = 16, SMALLEST_BLOCK = 8 };

bool jpeg_split(const Image *image, int quality, Image halves[2]) {
    /* The top is the larger, or the decoder would expect a second marker. */
    int rows = ((image->height + 1) / 2 + TALLEST_BLOCK - 1) / TALLEST_BLOCK * TALLEST_BLOCK;
    int block = quality >= JPEG_FULL_COLOR ? SMALLEST_BLOCK : TALLEST_BLOCK;
    if (image_bytes(image) < 1600000 || rows >= image->height ||
        (image->width + block - 1) / block * (rows / block) > UINT16_MAX)
        return false;
    halves[0] = halves[1] = *image;
    halves[0].height = rows;
    halves[1].height -= rows;
    halves[1].pixels += image_bytes(&halves[0]);
    return true;
}

static size_t read_u16(const uint8_t *at) {
    return (size_t)at[0] << 8 | at[1];
}

/* Where the segment begins, or 0. */
static size_t find_segment(const Buffer *file, uint8_t marker) {
    for (size_t at = 2; at + 12 <= file->size && file->data[at] == 0xff;
         at += 2 + read_u16(file->data + at + 2)) {
        if (file->data[at + 1] == marker)
            return at;
    }
    return 0;
}

bool jpeg_join(Buffer *top, const Buffer *bottom, Error *error) {
    size_t frame = find_segment(top, FRAME_MARKER), scan = find_segment(top, SCAN_MARKER);
    if (!frame || !scan || find_segment(bottom, FRAME_MARKER) != frame ||
        find_segment(bottom, SCAN_MARKER) != scan)
        return error_set(error, ERROR_INTERNAL, "the halves of a JPEG do not fit together");
    uint8_t *header = top->data + frame;
    size_t block = SMALLEST_BLOCK * (size_t)(header[11] & 15), rows = read_u16(header + 5);
    size_t blocks = (read_u16(header + 7) + block - 1) / block * (rows / block);
    rows += read_u16(bottom->data + frame + 5);
    header[5] = (uint8_t)(rows >> 8);
    header[6] = (uint8_t)rows;
    top->data[top->size - 1] = 0xd0; /* the end marker becomes the first restart marker */

    const uint8_t interval[] = {0xff, 0xdd, 0, 4, (uint8_t)(blocks >> 8), (uint8_t)blocks};
    size_t scanned = top->size - scan, data = scan + 2 + read_u16(bottom->data + scan + 2);
    buffer_extend(top, sizeof interval);
    buffer_append(top, bottom->data + data, bottom->size - data);
    if (top->failed)
        return error_no_memory(error);
    memmove(top->data + scan + sizeof interval, top->data + scan, scanned);
    memcpy(top->data + scan, interval, sizeof interval);
    return true;
}
