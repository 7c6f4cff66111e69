#include "media/image/srgb.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* Fine enough that every byte survives the trip to linear and back. */
enum { LINEAR_ONE = 8191 };

static uint16_t decoded[256];
static uint8_t encoded_bytes[LINEAR_ONE + 1];

float srgb_to_linear(float encoded) {
    return encoded <= 0.04045f ? encoded / 12.92f : powf((encoded + 0.055f) / 1.055f, 2.4f);
}

float srgb_from_linear(float linear) {
    return linear <= 0.0031308f ? linear * 12.92f : 1.055f * powf(linear, 1 / 2.4f) - 0.055f;
}

static void fill_tables(void) {
    for (int i = 0; i < 256; i++)
        decoded[i] = (uint16_t)lrintf(srgb_to_linear((float)i / 255) * LINEAR_ONE);
    for (int i = 0; i <= LINEAR_ONE; i++)
        encoded_bytes[i] = (uint8_t)lrintf(srgb_from_linear((float)i / LINEAR_ONE) * 255);
}

static void need_tables(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
}

void srgb_premultiply(uint8_t *out, const uint8_t *straight, size_t count) {
    need_tables();
    for (size_t at = 0; at < 4 * count; at += 4) {
        unsigned alpha = out[at + 3] = straight[at + 3];
        for (size_t c = at; c < at + 3; c++)
            out[c] = encoded_bytes[(decoded[straight[c]] * alpha + 127) / 255];
    }
}

void srgb_unpremultiply(uint8_t *pixels, size_t count) {
    need_tables();
    for (uint8_t *pixel = pixels; pixel < pixels + 4 * count; pixel += 4) {
        unsigned alpha = pixel[3];
        if (alpha == 0)
            memset(pixel, 0, 3);
        for (int c = 0; c < 3 && alpha > 0 && alpha < 255; c++) {
            unsigned linear = (decoded[pixel[c]] * 255u + alpha / 2) / alpha;
            pixel[c] = encoded_bytes[linear < LINEAR_ONE ? linear : LINEAR_ONE];
        }
    }
}

void srgb_halve(uint8_t *out, const uint8_t *pixels, int width, int height) {
    need_tables();
    int half_width = width > 1 ? width / 2 : 1, half_height = height > 1 ? height / 2 : 1;
    size_t right = width > 1 ? 4 : 0, below = height > 1 ? 4 * (size_t)width : 0;
    for (int y = 0; y < half_height; y++) {
        /* An odd size drops its middle row or column, so that both ends stay in place. */
        const uint8_t *row =
            pixels + 4 * (size_t)width * (size_t)(2 * y + (height > 1 && height % 2 && 2 * y >= half_height));
        for (int x = 0; x < half_width; x++, out += 4) {
            const uint8_t *a = row + 4 * (size_t)(2 * x + (width > 1 && width % 2 && 2 * x >= half_width));
            const uint8_t *b = a + right, *c = a + below, *d = c + right;
            for (int i = 0; i < 3; i++)
                out[i] =
                    encoded_bytes[(decoded[a[i]] + decoded[b[i]] + decoded[c[i]] + decoded[d[i]] + 2) / 4];
            out[3] = (uint8_t)((a[3] + b[3] + c[3] + d[3] + 2) / 4);
        }
    }
}
