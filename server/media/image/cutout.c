#include "media/image/cutout.h"

#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"

enum {
    HALF_ALPHA = 128,
    LEAST_DENSE_ALPHA = 200,
    SAME_COLOR_WITHIN = 12, /* levels, in each channel */
    LIGHTEST_SHADOW = 48,   /* in any channel */
    OUTLINE_WIDTH = 2,      /* in pixels: those this near to a clear one may be only partly covered */
};

typedef struct {
    bool has_clear;
    const uint8_t *densest;
} Surroundings;

static int alpha_of(const uint8_t *pixel) {
    bool is_dark = pixel[0] <= LIGHTEST_SHADOW && pixel[1] <= LIGHTEST_SHADOW && pixel[2] <= LIGHTEST_SHADOW;
    if (is_dark && pixel[3] < HALF_ALPHA)
        return 0;
    return pixel[3];
}

static const uint8_t *pixel_at(const Image *image, int x, int y) {
    return image->pixels + 4 * ((size_t)y * (size_t)image->width + (size_t)x);
}

static Surroundings look_around(const Image *image, int x, int y, int reach) {
    int left = x > reach ? x - reach : 0;
    int top = y > reach ? y - reach : 0;

    Surroundings found = {.densest = pixel_at(image, x, y)};
    for (int row = top; row <= y + reach && row < image->height; row++) {
        for (int column = left; column <= x + reach && column < image->width; column++) {
            const uint8_t *pixel = pixel_at(image, column, row);
            found.has_clear |= alpha_of(pixel) == 0;
            if (pixel[3] > found.densest[3])
                found.densest = pixel;
        }
    }
    return found;
}

/* A thin wall of glass beside a liquid has a colour of its own, and is no part of the liquid's outline. */
static bool may_be_edge_of(const uint8_t *pixel, const uint8_t *inside) {
    if (inside[3] == 255)
        return true;

    bool is_alike = inside[3] >= LEAST_DENSE_ALPHA;
    for (int c = 0; c < 3; c++)
        is_alike &= abs(pixel[c] - inside[c]) <= SAME_COLOR_WITHIN;
    return is_alike;
}

/* The alpha with which a pixel is laid over white; 0 leaves it out. On the outline of something solid, alpha
 * says how much of the pixel is covered, and not how see-through it is. */
static int alpha_over_white(const Image *image, int x, int y) {
    const uint8_t *pixel = pixel_at(image, x, y);
    int alpha = alpha_of(pixel);
    if (alpha == 0 || alpha == 255)
        return alpha;

    Surroundings near = look_around(image, x, y, 1);
    if (!may_be_edge_of(pixel, near.densest) || !look_around(image, x, y, OUTLINE_WIDTH).has_clear)
        return alpha;
    if (near.has_clear && 2 * alpha < near.densest[3])
        return 0;
    return near.densest[3];
}

bool cutout_make(const Image *image, uint8_t *pixels, Error *error) {
    memset(pixels, 0, image_bytes(image));
    for (int y = 0; y < image->height; y++) {
        if (!deadline_check(error))
            return false;

        for (int x = 0; x < image->width; x++, pixels += 4) {
            int alpha = alpha_over_white(image, x, y);
            if (alpha == 0)
                continue;

            /* In sRGB, as a browser blends. */
            const uint8_t *color = pixel_at(image, x, y);
            for (int c = 0; c < 3; c++)
                pixels[c] = (uint8_t)(255 - ((255 - color[c]) * alpha + 127) / 255);
            pixels[3] = 255;
        }
    }
    return true;
}
