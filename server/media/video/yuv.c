/* libyuv would be as quick, but it truncates chroma, which alone moves some colours by 3 levels. */
#include "media/video/yuv.h"

#include <string.h>

#include "media/image/srgb.h"

/* BT.601 has Y = 0.299 R + 0.587 G + 0.114 B, Cb = (B - Y) / 1.772 and Cr = (R - Y) / 1.402. Studio range
 * scales Y by 219 / 255 above 16, and Cb and Cr by 224 / 255 around 128. The weights are the products, in
 * fixed point. */
enum { FRACTION_BITS = 16, LUMA_BLACK = 16, CHROMA_GREY = 128 };
static const int luma_weights[3] = {16829, 33039, 6416};
static const int blue_weights[3] = {-9714, -19070, 28784};
static const int red_weights[3] = {28784, -24103, -4681};

/* The loops below are written for the compiler to vectorise: they take a pixel as one little-endian word. */
#define INLINE static inline __attribute__((always_inline))

INLINE uint32_t pixel_at(const uint8_t *row, size_t x) {
    uint32_t pixel;
    memcpy(&pixel, row + 4 * x, sizeof pixel);
    return pixel;
}

/* The weighted sum, rounded, above `offset`. `bits` is how many of the sum's bits are fraction. */
INLINE uint8_t weigh(const int weights[3], uint32_t red, uint32_t green, uint32_t blue, int offset,
                     int bits) {
    int sum = weights[0] * (int)red + weights[1] * (int)green + weights[2] * (int)blue;
    int half = 1 << (bits - 1);
    return (uint8_t)((sum + (offset << bits) + half) >> bits);
}

INLINE void write_luma(const uint8_t *restrict row, size_t width, uint8_t *restrict luma) {
    for (size_t x = 0; x < width; x++) {
        uint32_t pixel = pixel_at(row, x);
        luma[x] = weigh(luma_weights, pixel & 0xff, pixel >> 8 & 0xff, pixel >> 16 & 0xff, LUMA_BLACK,
                        FRACTION_BITS);
    }
}

/* One sample of each, from four pixels. Red and blue are summed side by side, in the halves of a word. */
INLINE void write_sample(uint32_t a, uint32_t b, uint32_t c, uint32_t d, uint8_t *blue, uint8_t *red) {
    enum { SUM_BITS = FRACTION_BITS + 2 }; /* two more divide by the four pixels */
    enum { OUTER = 0x00ff00ff, MIDDLE = 0x0000ff00 };

    uint32_t outer = (a & OUTER) + (b & OUTER) + (c & OUTER) + (d & OUTER);
    uint32_t green = ((a & MIDDLE) + (b & MIDDLE) + (c & MIDDLE) + (d & MIDDLE)) >> 8;
    *blue = weigh(blue_weights, outer & 0xffff, green, outer >> 16, CHROMA_GREY, SUM_BITS);
    *red = weigh(red_weights, outer & 0xffff, green, outer >> 16, CHROMA_GREY, SUM_BITS);
}

/* An odd last column counts twice. */
INLINE void write_chroma(const uint8_t *upper, const uint8_t *lower, size_t width, uint8_t *restrict blue,
                         uint8_t *restrict red) {
    size_t pairs = width / 2;
    for (size_t i = 0; i < pairs; i++) {
        write_sample(pixel_at(upper, 2 * i), pixel_at(upper, 2 * i + 1), pixel_at(lower, 2 * i),
                     pixel_at(lower, 2 * i + 1), &blue[i], &red[i]);
    }

    if (width % 2 == 1) {
        uint32_t above = pixel_at(upper, width - 1);
        uint32_t below = pixel_at(lower, width - 1);
        write_sample(above, above, below, below, &blue[pairs], &red[pairs]);
    }
}

/* The luma plane is `columns` by `rows`, which may each be one more than the image has. */
INLINE void write_planes(const Image *image, size_t columns, size_t rows, uint8_t *planes) {
    size_t width = (size_t)image->width;
    size_t height = (size_t)image->height;
    size_t chroma_columns = (width + 1) / 2;
    uint8_t *blue = planes + columns * rows;
    uint8_t *red = blue + chroma_columns * ((height + 1) / 2);

    for (size_t y = 0; y < height; y++) {
        const uint8_t *row = image->pixels + 4 * width * y;
        uint8_t *luma = planes + columns * y;
        write_luma(row, width, luma);
        luma[columns - 1] = luma[width - 1];

        if (y % 2 == 0) {
            const uint8_t *next_row = y + 1 < height ? row + 4 * width : row;
            size_t start = y / 2 * chroma_columns;
            write_chroma(row, next_row, width, blue + start, red + start);
        }
    }

    if (rows > height)
        memcpy(planes + columns * height, planes + columns * (height - 1), columns);
}

#ifdef __x86_64__
/* Three times as quick, for the same bytes. */
__attribute__((target("avx2"))) static void write_planes_with_avx2(const Image *image, size_t columns,
                                                                   size_t rows, uint8_t *planes) {
    write_planes(image, columns, rows, planes);
}
#endif

static bool convert(const Image *image, int columns, int rows, Buffer *scratch, uint8_t *planes) {
    Image opaque = *image;
    if (!image->opaque) {
        opaque.pixels = buffer_reuse(scratch, image_bytes(image));
        if (!opaque.pixels)
            return false;
        srgb_premultiply(opaque.pixels, image->pixels, image_pixel_count(image));
    }

#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        write_planes_with_avx2(&opaque, (size_t)columns, (size_t)rows, planes);
        return true;
    }
#endif
    write_planes(&opaque, (size_t)columns, (size_t)rows, planes);
    return true;
}

bool yuv_convert(const Image *image, Buffer *scratch, uint8_t *planes) {
    return convert(image, yuv_side(image->width), yuv_side(image->height), scratch, planes);
}

bool yuv_convert_unpadded(const Image *image, Buffer *scratch, uint8_t *planes) {
    return convert(image, image->width, image->height, scratch, planes);
}

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    uint8_t *planes = buffer_extend(out, yuv_bytes(image->width, image->height));
    if (!planes)
        return false;
    return yuv_convert(image, &encoder->scratch, planes);
}

const OutputFormat yuv_format = {
    .name = "yuv",
    .media_type = "video/x-raw",
    .encode = encode,
};
