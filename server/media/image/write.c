#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <turbojpeg.h>
#include <webp/encode.h>

#include "base/text.h"
#include "media/format.h"
#include "media/image/srgb.h"
#include "media/image/stb.h"

static bool encode_png(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    if (!encoder->deflate && !(encoder->deflate = libdeflate_alloc_compressor(1)))
        return false;
    const uint8_t *pixels = image->pixels;
    if (image->opaque) {
        uint8_t *packed = buffer_reuse(&encoder->scratch, image_bytes(image));
        if (!packed)
            return false;
        /* Each copy's fourth byte is overwritten by the next. */
        for (size_t i = 0, count = image_bytes(image) / 4; i < count; i++)
            memcpy(packed + 3 * i, pixels + 4 * i, 4);
        pixels = packed;
    }
    int size = 0;
    uint8_t *file =
        stb_write_png(encoder->deflate, pixels, image->width, image->height, image->opaque ? 3 : 4, &size);
    buffer_append(out, file, file ? (size_t)size : 0);
    free(file);
    return size > 0;
}

static bool encode_jpeg(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    if (!encoder->jpeg && !(encoder->jpeg = tjInitCompress()))
        return false;
    int sampling = quality >= JPEG_FULL_COLOR ? TJSAMP_444 : TJSAMP_420;
    unsigned long size = tjBufSize(image->width, image->height, sampling);
    uint8_t *file = buffer_reuse(&encoder->scratch, size + (image->opaque ? 0 : image_bytes(image)));
    if (!file)
        return false;
    const uint8_t *pixels = image->pixels;
    if (!image->opaque) {
        srgb_premultiply(file + size, pixels, image_bytes(image) / 4);
        pixels = file + size;
    }
    if (tjCompress2(encoder->jpeg, pixels, image->width, 0, image->height, TJPF_RGBX, &file, &size, sampling,
                    quality, TJFLAG_NOREALLOC | TJFLAG_ACCURATEDCT) != 0)
        return false;
    buffer_append(out, file, size);
    return true;
}

static bool encode_webp(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    uint8_t *file = NULL;
    int stride = image->width * 4;
    size_t size =
        quality == 100
            ? WebPEncodeLosslessRGBA(image->pixels, image->width, image->height, stride, &file)
            : WebPEncodeRGBA(image->pixels, image->width, image->height, stride, (float)quality, &file);
    buffer_append(out, file, size);
    WebPFree(file);
    return size > 0;
}

static bool encode_rgba(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    buffer_append(out, image->pixels, image_bytes(image));
    return true;
}

const OutputFormat png_format = {"png", NULL, "image/png", false, encode_png};
const OutputFormat jpeg_format = {"jpg", "jpeg", "image/jpeg", true, encode_jpeg};
const OutputFormat webp_format = {"webp", NULL, "image/webp", true, encode_webp};
const OutputFormat rgba_format = {"rgba", NULL, "application/octet-stream", false, encode_rgba};
const OutputFormat *const output_formats[] = {&png_format, &jpeg_format, &webp_format, &rgba_format, NULL};

const OutputFormat *format_named(const char *ending) {
    for (const OutputFormat *const *row = output_formats; *row; row++) {
        const OutputFormat *format = *row;
        if (strcasecmp(ending, format->name) == 0 ||
            (format->other_name && strcasecmp(ending, format->other_name) == 0))
            return format;
    }
    return NULL;
}

bool image_encode(ImageEncoder *encoder, const Image *image, const OutputFormat *format, int quality,
                  Buffer *out, Error *error) {
    bool ok = format->encode(encoder, image, quality, out);
    if (ok && !out->failed)
        return true;
    return error_set(error, ERROR_UNAVAILABLE,
                     "cannot encode a %dx%d %s: out of memory, or too large for the format", image->width,
                     image->height, format->media_type);
}

void image_encoder_free(ImageEncoder *encoder) {
    if (encoder->jpeg)
        tjDestroy(encoder->jpeg);
    libdeflate_free_compressor(encoder->deflate);
    buffer_free(&encoder->scratch);
    *encoder = (ImageEncoder){0};
}
