#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <turbojpeg.h>

#include "base/limits.h"
#include "media/image/image.h"
#include "media/image/stb.h"

typedef enum { FORMAT_PNG, FORMAT_JPEG } ImageFormat;

static bool image_recognise(const uint8_t *data, size_t size, ImageFormat *format) {
    bool png = size >= 8 && memcmp(data, "\x89PNG\r\n\x1a\n", 8) == 0;
    *format = png ? FORMAT_PNG : FORMAT_JPEG;
    return png || (size >= 3 && memcmp(data, "\xff\xd8\xff", 3) == 0);
}

static bool damaged(const char *format, const char *cause, Error *error) {
    return error_invalid(error, "the %s file is damaged or cut short: %s", format,
                         cause ? cause : "no reason given");
}

static uint32_t read_integer(const uint8_t *at, int bytes, bool big_endian) {
    uint32_t value = 0;
    for (int i = 0; i < bytes; i++)
        value = value << 8 | at[big_endian ? i : bytes - 1 - i];
    return value;
}

static bool measure_jpeg(const uint8_t *data, size_t size, Image *image, Error *error) {
    tjhandle reader = tjInitDecompress();
    if (!reader)
        return error_no_memory(error);
    int sampling, space = 0;
    bool ok =
        tjDecompressHeader3(reader, data, size, &image->width, &image->height, &sampling, &space) == 0 ||
        damaged("JPEG", tjGetErrorStr2(reader), error);
    tjDestroy(reader);
    if (ok && (space == TJCS_CMYK || space == TJCS_YCCK))
        return error_invalid(error, "the JPEG file is CMYK; save it as RGB");
    return ok;
}

bool image_measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    *image = (Image){0};
    ImageFormat format;
    if (!image_recognise(data, size, &format) || size > INT_MAX)
        return error_invalid(error, "the file is neither PNG nor JPEG");
    if (format == FORMAT_JPEG && !measure_jpeg(data, size, image, error))
        return false;
    if (format == FORMAT_PNG && size >= 24 && memcmp(data + 12, "IHDR", 4) == 0) {
        image->width = (int)(read_integer(data + 16, 4, true) & INT_MAX);
        image->height = (int)(read_integer(data + 20, 4, true) & INT_MAX);
    }
    if (image->width < 1 || image->height < 1)
        return damaged(format == FORMAT_PNG ? "PNG" : "JPEG", "it gives no size", error);
    int side = image->width > image->height ? image->width : image->height;
    return limit_check(LIMIT_IMAGE_SIDE, side, ERROR_INVALID, error);
}

static int tiff_orientation(const uint8_t *tiff, size_t size) {
    bool big = tiff[0] == 'M';
    size_t at = read_integer(tiff + 4, 4, big);
    uint32_t entries = at + 2 <= size ? read_integer(tiff + at, 2, big) : 0;
    for (at += 2; entries > 0 && at + 12 <= size; entries--, at += 12) {
        if (read_integer(tiff + at, 2, big) == 0x112)
            return (int)read_integer(tiff + at + 8, 2, big);
    }
    return 1;
}

/* Cameras store the sensor's rows as they are, and say in Exif which way is up. */
static int jpeg_orientation(const uint8_t *data, size_t size) {
    for (size_t at = 2; at + 4 <= size && data[at] == 0xff && data[at + 1] != 0xda;) {
        size_t length = read_integer(data + at + 2, 2, true);
        if (data[at + 1] == 0xe1 && length >= 16 && at + 2 + length <= size &&
            !memcmp(data + at + 4, "Exif\0", 6))
            return tiff_orientation(data + at + 10, length - 8);
        at += 2 + length;
    }
    return 1;
}

static bool turn_upright(Image *image, int orientation, Error *error) {
    if (orientation < 2 || orientation > 8)
        return true;
    bool swap = orientation >= 5, flip_x = orientation == 2 || orientation == 3 || orientation >= 7;
    bool flip_y = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    Image upright = {malloc(image_bytes(image)), swap ? image->height : image->width,
                     swap ? image->width : image->height, true};
    if (!upright.pixels)
        return error_no_memory(error);
    for (int y = 0; y < image->height; y++) {
        for (int x = 0; x < image->width; x++) {
            size_t u = (size_t)(flip_x ? image->width - 1 - x : x),
                   v = (size_t)(flip_y ? image->height - 1 - y : y);
            size_t to = swap ? u * upright.width + v : v * upright.width + u;
            memcpy(upright.pixels + 4 * to, image->pixels + 4 * ((size_t)y * image->width + x), 4);
        }
    }
    image_free(image);
    *image = upright;
    return true;
}

static bool decode_jpeg(const uint8_t *data, size_t size, Image *image, Error *error) {
    tjhandle reader = tjInitDecompress();
    image->pixels = malloc(image_bytes(image));
    image->opaque = true;
    bool ok = (reader && image->pixels) || error_no_memory(error);
    if (ok && tjDecompress2(reader, data, size, image->pixels, image->width, 0, image->height, TJPF_RGBA,
                            TJFLAG_LIMITSCANS | TJFLAG_STOPONWARNING) != 0)
        ok = damaged("JPEG", tjGetErrorStr2(reader), error);
    if (reader)
        tjDestroy(reader);
    return ok && turn_upright(image, jpeg_orientation(data, size), error);
}

static bool chunk_is_intact(const uint8_t *chunk, size_t length) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return true; /* or no mutation would get past this */
#else
    return libdeflate_crc32(0, chunk + 4, length + 4) == read_integer(chunk + 8 + length, 4, true);
#endif
}

/* Copies the file as stb can safely read it. stb checks no CRC, trips over an empty data chunk, and takes
 * colours past the end of a short palette from uninitialised memory. */
static bool tidy_png(const uint8_t *data, size_t size, Buffer *out, Error *error) {
    static const uint8_t black[768];
    buffer_append(out, data, 8);
    for (size_t at = 8, length;
         at + 12 <= size && (length = read_integer(data + at, 4, true)) <= size - at - 12;
         at += length + 12) {
        const uint8_t *chunk = data + at, *type = chunk + 4;
        bool essential = !(type[0] & 32) || !memcmp(type, "tRNS", 4);
        if (essential && !chunk_is_intact(chunk, length))
            return damaged("PNG", "a checksum does not match", error);
        if (!memcmp(type, "PLTE", 4) && length < sizeof black) {
            buffer_append(out, "\0\0\3\0PLTE", 8);
            buffer_append(out, chunk + 8, length);
            buffer_append(out, black, sizeof black - length);
            buffer_u32(out, 0);
        } else if (essential && (length > 0 || memcmp(type, "IDAT", 4) != 0)) {
            buffer_append(out, chunk, length + 12);
        }
        if (!memcmp(type, "IEND", 4))
            return !out->failed || error_no_memory(error);
    }
    return damaged("PNG", "it has no end", error);
}

static bool decode_png(const uint8_t *data, size_t size, Image *image, Error *error) {
    /* 16-bit RGBA, with room for the inflater's doubling and for the file itself. */
    size_t most_bytes = 4 * image_bytes(image) + 8 * (size_t)image->height + 2 * size + 65536;
    const char *cause = NULL;
    Buffer tidy = {0};
    bool ok = tidy_png(data, size, &tidy, error);
    image->pixels = ok ? stb_read_png(tidy.data, tidy.size, most_bytes, &cause) : NULL;
    buffer_free(&tidy);
    if (!image->pixels)
        return ok && damaged("PNG", cause, error);
    uint8_t alpha = 255;
    for (size_t at = 3; at < image_bytes(image); at += 4)
        alpha &= image->pixels[at];
    image->opaque = alpha == 255;
    return true;
}

bool image_decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    if (!image_measure(data, size, image, error))
        return false;
    if (data[0] == 0xff ? decode_jpeg(data, size, image, error) : decode_png(data, size, image, error))
        return true;
    image_free(image);
    return false;
}

void image_free(Image *image) {
    free(image->pixels);
    *image = (Image){0};
}

const char *image_media_type(const uint8_t *data, size_t size) {
    ImageFormat format;
    if (!image_recognise(data, size, &format))
        return NULL;
    return format == FORMAT_PNG ? "image/png" : "image/jpeg";
}
