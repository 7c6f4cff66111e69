/* YUV4MPEG2, 4:2:0, BT.601 at studio range, which is what readers assume. Alpha is laid over black. */
#include <math.h>

#include "media/format.h"
#include "media/image/srgb.h"

/* BT.601 has Y = 0.299 R + 0.587 G + 0.114 B, Cb = (B - Y) / 1.772 and Cr = (R - Y) / 1.402. Studio range
 * scales Y by 219 / 255 above 16, and Cb and Cr by 224 / 255 around 128. The weights are the products, in
 * fixed point. */
enum { FRACTION_BITS = 16, LUMA_BLACK = 16, CHROMA_GREY = 128 };
static const int luma_weights[3] = {16829, 33039, 6416};
static const int blue_weights[3] = {-9714, -19070, 28784};
static const int red_weights[3] = {28784, -24103, -4681};

/* The weighted sum, rounded, above `offset`. `bits` is how many of the sum's bits are fraction. */
static inline uint8_t weigh(const int weights[3], const int color[3], int offset, int bits) {
    int sum = weights[0] * color[0] + weights[1] * color[1] + weights[2] * color[2];
    int half = 1 << (bits - 1);
    return (uint8_t)((sum + (offset << bits) + half) >> bits);
}

static void write_luma(const uint8_t *pixels, size_t count, uint8_t *luma) {
    for (size_t i = 0; i < count; i++) {
        const uint8_t *pixel = pixels + 4 * i;
        int color[3] = {pixel[0], pixel[1], pixel[2]};
        luma[i] = weigh(luma_weights, color, LUMA_BLACK, FRACTION_BITS);
    }
}

/* One sample for each two by two pixels. An odd last row or column counts twice. */
static void write_chroma(const uint8_t *pixels, size_t width, size_t height, uint8_t *blue, uint8_t *red) {
    enum { SUM_BITS = FRACTION_BITS + 2 }; /* two more divide by the four pixels */
    size_t sample = 0;

    for (size_t y = 0; y < height; y += 2) {
        size_t below = y + 1 < height ? 4 * width : 0;
        for (size_t x = 0; x < width; x += 2) {
            size_t right = x + 1 < width ? 4 : 0;
            const uint8_t *pixel = pixels + 4 * (y * width + x);
            int sum[3];
            for (size_t c = 0; c < 3; c++)
                sum[c] = pixel[c] + pixel[c + right] + pixel[c + below] + pixel[c + below + right];

            blue[sample] = weigh(blue_weights, sum, CHROMA_GREY, SUM_BITS);
            red[sample] = weigh(red_weights, sum, CHROMA_GREY, SUM_BITS);
            sample++;
        }
    }
}

static bool write_header(Clip *clip, Buffer *out, Error *error) {
    long denominator = clip->fps == floor(clip->fps) ? 1 : 1000;
    long numerator = lround(clip->fps * (double)denominator);
    buffer_printf(out, "YUV4MPEG2 W%d H%d F%ld:%ld Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n", clip->width,
                  clip->height, numerator, denominator);
    return true;
}

static bool write_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    size_t width = (size_t)frame->width;
    size_t height = (size_t)frame->height;
    size_t luma_size = width * height;
    size_t chroma_size = ((width + 1) / 2) * ((height + 1) / 2);

    const uint8_t *pixels = frame->pixels;
    if (!frame->opaque) {
        uint8_t *over_black = buffer_reuse(&clip->scratch, image_bytes(frame));
        if (!over_black)
            return error_no_memory(error);
        srgb_premultiply(over_black, pixels, luma_size);
        pixels = over_black;
    }

    buffer_text(out, "FRAME\n");
    uint8_t *luma = buffer_extend(out, luma_size + 2 * chroma_size);
    if (!luma)
        return error_no_memory(error);

    write_luma(pixels, luma_size, luma);
    write_chroma(pixels, width, height, luma + luma_size, luma + luma_size + chroma_size);
    return true;
}

const OutputFormat y4m_format = {
    .name = "y4m",
    .media_type = "video/x-yuv4mpeg",
    .clip = &(const ClipHooks){.begin = write_header, .add = write_frame},
};
