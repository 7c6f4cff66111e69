#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <turbojpeg.h>
#include <webp/encode.h>

#include "base/text.h"
#include "media/image.h"
#include "media/srgb.h"
#include "media/stb.h"

bool image_format_named(const char *ending, ImageFormat *format) {
    static const struct {
        const char *ending;
        ImageFormat format;
    } endings[] = {{"png", FORMAT_PNG},
                   {"jpg", FORMAT_JPEG},
                   {"jpeg", FORMAT_JPEG},
                   {"webp", FORMAT_WEBP},
                   {"rgba", FORMAT_RGBA}};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (strcasecmp(ending, endings[i].ending) == 0) {
            *format = endings[i].format;
            return true;
        }
    }
    return false;
}

const char *image_media_type(ImageFormat format) {
    static const char *const types[] = {"image/png", "image/jpeg", "image/webp", "application/octet-stream"};
    return types[format];
}

static bool encode_png(ImageEncoder *encoder, const Image *image, Buffer *out) {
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

static bool encode_webp(const Image *image, int quality, Buffer *out) {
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

bool image_encode(ImageEncoder *encoder, const Image *image, ImageFormat format, int quality, Buffer *out,
                  Error *error) {
    bool ok = true;
    if (format == FORMAT_PNG)
        ok = encode_png(encoder, image, out);
    else if (format == FORMAT_JPEG)
        ok = encode_jpeg(encoder, image, quality, out);
    else if (format == FORMAT_WEBP)
        ok = encode_webp(image, quality, out);
    else
        buffer_append(out, image->pixels, image_bytes(image));
    if (ok && !out->failed)
        return true;
    return error_set(error, ERROR_UNAVAILABLE,
                     "cannot encode a %dx%d %s: out of memory, or too large for the format", image->width,
                     image->height, image_media_type(format));
}

void image_encoder_free(ImageEncoder *encoder) {
    if (encoder->jpeg)
        tjDestroy(encoder->jpeg);
    libdeflate_free_compressor(encoder->deflate);
    buffer_free(&encoder->scratch);
    *encoder = (ImageEncoder){0};
}
