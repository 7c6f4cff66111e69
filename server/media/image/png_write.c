/* PNG, without an alpha channel if the picture is opaque. */
#include <stdlib.h>
#include <string.h>

#include "media/format.h"
#include "media/image/stb.h"

enum { FASTEST_LEVEL = 1 };

static const uint8_t *drop_alpha(const Image *image, Buffer *scratch) {
    uint8_t *packed = buffer_reuse(scratch, image_bytes(image));
    if (!packed)
        return NULL;

    /* Four bytes are quicker to copy than three. The next pixel overwrites the fourth. */
    const uint8_t *pixels = image->pixels;
    size_t count = image_pixel_count(image);
    for (size_t i = 0; i < count; i++)
        memcpy(packed + 3 * i, pixels + 4 * i, 4);
    return packed;
}

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    void **compressor = image_encoder_compressor(encoder, &png_format);
    if (!*compressor)
        *compressor = libdeflate_alloc_compressor(FASTEST_LEVEL);
    if (!*compressor)
        return false;

    const uint8_t *pixels = image->pixels;
    int channels = 4;
    if (image->opaque) {
        pixels = drop_alpha(image, &encoder->scratch);
        channels = 3;
    }
    if (!pixels)
        return false;

    int size = 0;
    uint8_t *file = stb_write_png(*compressor, pixels, image->width, image->height, channels, &size);
    if (!file)
        return false;

    buffer_append(out, file, (size_t)size);
    free(file);
    return true;
}

static void free_compressor(void *compressor) {
    libdeflate_free_compressor(compressor);
}

const OutputFormat png_format = {
    .name = "png",
    .media_type = "image/png",
    .encode = encode,
    .free_compressor = free_compressor,
};
