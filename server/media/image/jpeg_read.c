/* JPEG, turned upright as its Exif data says. */
#include <stdlib.h>
#include <string.h>
#include <turbojpeg.h>

#include "media/image/bytes.h"
#include "media/image/exif.h"
#include "media/image/reader.h"

/* A segment is MARKER_PREFIX, a marker, and a 16-bit length that counts itself and the content. */
enum { MARKER_PREFIX = 0xff, MARKER_SCAN = 0xda, MARKER_EXIF = 0xe1, MARKER_BYTES = 2, LENGTH_BYTES = 2 };

static bool recognises(const uint8_t *data, size_t size) {
    return size >= 3 && memcmp(data, "\xff\xd8\xff", 3) == 0;
}

static bool measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    tjhandle decoder = tjInitDecompress();
    if (!decoder)
        return error_no_memory(error);

    int sampling;
    int space = 0;
    int status = tjDecompressHeader3(decoder, data, size, &image->width, &image->height, &sampling, &space);
    if (status != 0)
        image_damaged(&jpeg_reader, tjGetErrorStr2(decoder), error);
    tjDestroy(decoder);

    if (status != 0)
        return false;
    if (space == TJCS_CMYK || space == TJCS_YCCK)
        return error_invalid(error, "the JPEG file is CMYK; save it as RGB");
    return true;
}

static int find_orientation(const uint8_t *data, size_t size) {
    static const char label[] = "Exif\0";
    size_t at = MARKER_BYTES;

    while (at + MARKER_BYTES + LENGTH_BYTES <= size && data[at] == MARKER_PREFIX) {
        uint8_t marker = data[at + 1];
        size_t content = at + MARKER_BYTES + LENGTH_BYTES;
        size_t end = at + MARKER_BYTES + big_endian_16(data + at + MARKER_BYTES);
        if (marker == MARKER_SCAN || end > size)
            break;

        size_t tiff = content + sizeof label;
        if (marker == MARKER_EXIF && tiff <= end && memcmp(data + content, label, sizeof label) == 0)
            return exif_orientation(data + tiff, end - tiff);
        at = end;
    }
    return EXIF_UPRIGHT;
}

static bool decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    image->opaque = true;
    image->pixels = malloc(image_bytes(image));
    if (!image->pixels)
        return error_no_memory(error);

    tjhandle decoder = tjInitDecompress();
    if (!decoder)
        return error_no_memory(error);

    int status = tjDecompress2(decoder, data, size, image->pixels, image->width, 0, image->height, TJPF_RGBA,
                               TJFLAG_LIMITSCANS | TJFLAG_STOPONWARNING);
    if (status != 0)
        image_damaged(&jpeg_reader, tjGetErrorStr2(decoder), error);
    tjDestroy(decoder);

    if (status != 0)
        return false;
    return exif_turn_upright(image, find_orientation(data, size), error);
}

const ImageReader jpeg_reader = {
    .title = "JPEG",
    .media_type = "image/jpeg",
    .recognises = recognises,
    .measure = measure,
    .decode = decode,
};
