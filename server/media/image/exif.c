#include "media/image/exif.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/image/bytes.h"

/* The header gives the offset of a directory, which is a 16-bit count and then its entries. */
enum { HEADER_BYTES = 8, DIRECTORY_OFFSET = 4, ENTRY_BYTES = 12, ENTRY_VALUE = 8, TAG_ORIENTATION = 0x112 };

enum { LAST_ORIENTATION = 8 };

/* What makes stored pixels upright: first the mirrorings, then the exchange of rows and columns. */
typedef struct {
    bool mirror_x, mirror_y, transpose;
} Turn;

static const Turn turns[LAST_ORIENTATION + 1] = {
    [2] = {.mirror_x = true},
    [3] = {.mirror_x = true, .mirror_y = true},
    [4] = {.mirror_y = true},
    [5] = {.transpose = true},
    [6] = {.mirror_y = true, .transpose = true},
    [7] = {.mirror_x = true, .mirror_y = true, .transpose = true},
    [8] = {.mirror_x = true, .transpose = true},
};

int exif_orientation(const uint8_t *tiff, size_t size) {
    if (size < HEADER_BYTES)
        return EXIF_UPRIGHT;

    bool big_endian = tiff[0] == 'M';
    uint32_t (*read_16)(const uint8_t *) = big_endian ? big_endian_16 : little_endian_16;
    uint32_t (*read_32)(const uint8_t *) = big_endian ? big_endian_32 : little_endian_32;

    size_t directory = read_32(tiff + DIRECTORY_OFFSET);
    if (directory > size - 2)
        return EXIF_UPRIGHT;

    size_t count = read_16(tiff + directory);
    size_t entry = directory + 2;
    for (size_t i = 0; i < count && entry + ENTRY_BYTES <= size; i++) {
        if (read_16(tiff + entry) == TAG_ORIENTATION) {
            uint32_t orientation = read_16(tiff + entry + ENTRY_VALUE);
            bool known = orientation >= EXIF_UPRIGHT && orientation <= LAST_ORIENTATION;
            return known ? (int)orientation : EXIF_UPRIGHT;
        }
        entry += ENTRY_BYTES;
    }
    return EXIF_UPRIGHT;
}

static void place_row(const Image *stored, size_t y, Turn turn, Image *upright) {
    size_t width = (size_t)stored->width;
    size_t height = (size_t)stored->height;
    const uint8_t *row = stored->pixels + 4 * width * y;
    size_t v = turn.mirror_y ? height - 1 - y : y;

    for (size_t x = 0; x < width; x++) {
        size_t u = turn.mirror_x ? width - 1 - x : x;
        size_t place = turn.transpose ? u * height + v : v * width + u;
        memcpy(upright->pixels + 4 * place, row + 4 * x, 4);
    }
}

bool exif_turn_upright(Image *image, int orientation, Error *error) {
    assert(orientation >= EXIF_UPRIGHT && orientation <= LAST_ORIENTATION);
    assert(!image->raw);
    if (orientation == EXIF_UPRIGHT)
        return true;

    Turn turn = turns[orientation];
    Image upright = *image;
    if (turn.transpose) {
        upright.width = image->height;
        upright.height = image->width;
    }
    upright.pixels = malloc(image_bytes(image));
    if (!upright.pixels)
        return error_no_memory(error);

    for (int y = 0; y < image->height; y++) {
        if (!deadline_check(error)) {
            image_free(&upright);
            return false;
        }
        place_row(image, (size_t)y, turn, &upright);
    }

    image_free(image);
    *image = upright;
    return true;
}
