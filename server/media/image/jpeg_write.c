/* Baseline JPEG. It has no alpha, so a picture is laid over black. */
#include <turbojpeg.h>

#include "media/format.h"
#include "media/image/jpeg_halves.h"
#include "media/image/srgb.h"

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    void **compressor = image_encoder_compressor(encoder, &jpeg_format);
    if (!*compressor)
        *compressor = tjInitCompress();
    if (!*compressor)
        return false;

    /* The scratch memory holds the file, and after it any pixels that were laid over black. */
    int sampling = quality >= JPEG_FULL_COLOR ? TJSAMP_444 : TJSAMP_420;
    unsigned long size = tjBufSize(image->width, image->height, sampling);
    size_t flattened_bytes = image->opaque ? 0 : image_bytes(image);
    uint8_t *file = buffer_reuse(&encoder->scratch, size + flattened_bytes);
    if (!file)
        return false;

    const uint8_t *pixels = image->pixels;
    if (!image->opaque) {
        srgb_premultiply(file + size, pixels, image_pixel_count(image));
        pixels = file + size;
    }

    int status = tjCompress2(*compressor, pixels, image->width, 0, image->height, TJPF_RGBX, &file, &size,
                             sampling, quality, TJFLAG_NOREALLOC | TJFLAG_ACCURATEDCT);
    if (status != 0)
        return false;

    buffer_append(out, file, size);
    return true;
}

static void free_compressor(void *compressor) {
    tjDestroy(compressor);
}

const OutputFormat jpeg_format = {
    .name = "jpg",
    .other_name = "jpeg",
    .media_type = "image/jpeg",
    .lossy = true,
    .encode = encode,
    .free_compressor = free_compressor,
    .halves = &(const HalvesHooks){.split = jpeg_split, .join = jpeg_join},
};
