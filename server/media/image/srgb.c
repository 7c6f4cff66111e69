#include "media/image/srgb.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>

/* The curve of IEC 61966-2-1: a straight line up to the knee, and then a power with an offset. */
#define KNEE_ENCODED 0.04045f
#define KNEE_LINEAR 0.0031308f
#define LINE_SLOPE 12.92f
#define POWER 2.4f
#define POWER_OFFSET 0.055f
#define POWER_SCALE 1.055f

/* Fine enough that every byte survives the trip to linear and back. */
enum { LINEAR_ONE = 8191 };

static uint16_t linear_of_byte[256];
static uint8_t byte_of_linear[LINEAR_ONE + 1];

float srgb_to_linear(float encoded) {
    if (encoded <= KNEE_ENCODED)
        return encoded / LINE_SLOPE;
    return powf((encoded + POWER_OFFSET) / POWER_SCALE, POWER);
}

float srgb_from_linear(float linear) {
    if (linear <= KNEE_LINEAR)
        return linear * LINE_SLOPE;
    return POWER_SCALE * powf(linear, 1 / POWER) - POWER_OFFSET;
}

static void fill_tables(void) {
    for (int i = 0; i < 256; i++)
        linear_of_byte[i] = (uint16_t)lrintf(srgb_to_linear((float)i / 255) * LINEAR_ONE);
    for (int i = 0; i <= LINEAR_ONE; i++)
        byte_of_linear[i] = (uint8_t)lrintf(srgb_from_linear((float)i / LINEAR_ONE) * 255);
}

static void need_tables(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
}

void srgb_premultiply(uint8_t *out, const uint8_t *straight, size_t count) {
    need_tables();

    for (size_t at = 0; at < 4 * count; at += 4) {
        unsigned alpha = straight[at + 3];
        for (size_t c = 0; c < 3; c++) {
            unsigned linear = (linear_of_byte[straight[at + c]] * alpha + 127) / 255;
            out[at + c] = byte_of_linear[linear];
        }
        out[at + 3] = (uint8_t)alpha;
    }
}

void srgb_unpremultiply(uint8_t *pixels, size_t count) {
    need_tables();

    for (uint8_t *pixel = pixels; pixel < pixels + 4 * count; pixel += 4) {
        unsigned alpha = pixel[3];
        if (alpha == 255)
            continue;
        if (alpha == 0) {
            memset(pixel, 0, 3);
            continue;
        }

        for (int c = 0; c < 3; c++) {
            unsigned linear = (linear_of_byte[pixel[c]] * 255u + alpha / 2) / alpha;
            pixel[c] = byte_of_linear[linear < LINEAR_ONE ? linear : LINEAR_ONE];
        }
    }
}

static int halved(int size) {
    return size > 1 ? size / 2 : 1;
}

/* The first of the two rows, or columns, that make number `index` of the result. An odd size drops its middle
 * one, so that both ends stay in place. */
static size_t first_of_pair(int index, int size) {
    bool odd = size > 1 && size % 2 == 1;
    bool past_middle = 2 * index >= halved(size);
    return 2 * (size_t)index + (odd && past_middle ? 1 : 0);
}

/* `right` and `below` are the distances in bytes to the pixel's neighbours. */
static inline void average_four(uint8_t *out, const uint8_t *pixel, size_t right, size_t below) {
    const uint8_t *a = pixel;
    const uint8_t *b = pixel + right;
    const uint8_t *c = pixel + below;
    const uint8_t *d = pixel + below + right;

    for (int i = 0; i < 3; i++) {
        int sum = linear_of_byte[a[i]] + linear_of_byte[b[i]] + linear_of_byte[c[i]] + linear_of_byte[d[i]];
        out[i] = byte_of_linear[(sum + 2) / 4];
    }
    out[3] = (uint8_t)((a[3] + b[3] + c[3] + d[3] + 2) / 4);
}

void srgb_halve(uint8_t *out, const uint8_t *pixels, int width, int height) {
    need_tables();

    size_t row_bytes = 4 * (size_t)width;
    size_t right = width > 1 ? 4 : 0;
    size_t below = height > 1 ? row_bytes : 0;

    for (int y = 0; y < halved(height); y++) {
        const uint8_t *row = pixels + row_bytes * first_of_pair(y, height);
        for (int x = 0; x < halved(width); x++) {
            average_four(out, row + 4 * first_of_pair(x, width), right, below);
            out += 4;
        }
    }
}
