#include <limits.h>
#include <stdlib.h>

#include "base/file_kind.h"
#include "base/limits.h"
#include "base/text.h"
#include "media/image/reader.h"

static const ImageReader *const readers[] = {&png_reader, &jpeg_reader, &webp_reader, &gif_reader};

static const ImageReader *find_reader(const uint8_t *data, size_t size) {
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        if (readers[i]->recognises(data, size))
            return readers[i];
    }
    return NULL;
}

const char *image_media_type(const uint8_t *data, size_t size) {
    const ImageReader *reader = find_reader(data, size);
    return reader ? reader->media_type : NULL;
}

static bool refuse_unknown(const uint8_t *data, size_t size, Error *error) {
    const char *kind = file_kind(data, size);
    if (kind)
        return error_invalid(error, "the file is %s that cannot be read; pictures may be " IMAGE_FORMAT_NAMES,
                             kind);
    return error_invalid(error, "the file is not a picture; pictures may be " IMAGE_FORMAT_NAMES);
}

bool image_measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    *image = (Image){0};
    const ImageReader *reader = find_reader(data, size);
    if (!reader)
        return refuse_unknown(data, size, error);
    if (size > INT_MAX)
        return error_invalid(error, "the %s file is larger than %d bytes", reader->title, INT_MAX);

    if (!reader->measure(data, size, image, error))
        return false;
    if (image->width < 1 || image->height < 1)
        return image_damaged(reader, "it gives no size", error);

    int side = image->width > image->height ? image->width : image->height;
    return limit_check(LIMIT_IMAGE_SIDE, side, ERROR_INVALID, error);
}

bool image_decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    if (!image_measure(data, size, image, error))
        return false;

    if (!find_reader(data, size)->decode(data, size, image, error)) {
        image_free(image);
        return false;
    }
    return true;
}

void image_free(Image *image) {
    free(image->pixels);
    free(image->raw);
    *image = (Image){0};
}

bool image_damaged(const ImageReader *reader, const char *cause, Error *error) {
    return error_invalid(error, "the %s file is damaged or cut short: %s", reader->title,
                         cause ? cause : "no reason given");
}

void image_find_opacity(Image *image) {
    size_t size = image_bytes(image);
    uint8_t common_bits = 255;
    for (size_t at = 3; at < size; at += 4)
        common_bits &= image->pixels[at];
    image->opaque = common_bits == 255;
}
