#include "media/image/cutout.h"

#include <string.h>

#include "base/deadline.h"

enum {
    HALF_ALPHA = 128,
    LEAST_SOLID_ALPHA = 224,
    LIGHTEST_SHADOW = 48, /* in any channel */
    OUTLINE_WIDTH = 2,    /* in pixels: those this near to a clear one may be only partly covered */
};

typedef struct {
    int least, most;
} AlphaRange;

static int alpha_of(const uint8_t *pixel) {
    bool is_dark = pixel[0] <= LIGHTEST_SHADOW && pixel[1] <= LIGHTEST_SHADOW && pixel[2] <= LIGHTEST_SHADOW;
    if (is_dark && pixel[3] < HALF_ALPHA)
        return 0;
    return pixel[3];
}

static AlphaRange alpha_around(const Image *image, int x, int y, int reach) {
    int left = x > reach ? x - reach : 0;
    int top = y > reach ? y - reach : 0;

    AlphaRange range = {.least = 255};
    for (int row = top; row <= y + reach && row < image->height; row++) {
        const uint8_t *line = image->pixels + 4 * (size_t)row * (size_t)image->width;
        for (int column = left; column <= x + reach && column < image->width; column++) {
            int alpha = alpha_of(line + 4 * (size_t)column);
            range.least = alpha < range.least ? alpha : range.least;
            range.most = alpha > range.most ? alpha : range.most;
        }
    }
    return range;
}

/* The alpha with which a pixel is laid over white; 0 leaves it out. On the outline of something solid, alpha
 * says how much of the pixel is covered, and not how see-through it is. */
static int alpha_over_white(const Image *image, int x, int y, int alpha) {
    if (alpha == 0 || alpha == 255)
        return alpha;

    AlphaRange near = alpha_around(image, x, y, 1);
    if (near.most < LEAST_SOLID_ALPHA || alpha_around(image, x, y, OUTLINE_WIDTH).least > 0)
        return alpha;
    if (near.least == 0 && 2 * alpha < near.most)
        return 0;
    return near.most;
}

bool cutout_make(const Image *image, uint8_t *pixels, Error *error) {
    const uint8_t *from = image->pixels;
    for (int y = 0; y < image->height; y++) {
        if (!deadline_check(error))
            return false;

        for (int x = 0; x < image->width; x++, from += 4, pixels += 4) {
            int alpha = alpha_over_white(image, x, y, alpha_of(from));
            memset(pixels, 0, 4);
            if (alpha == 0)
                continue;

            /* In sRGB, as a browser blends. */
            for (int c = 0; c < 3; c++)
                pixels[c] = (uint8_t)(255 - ((255 - from[c]) * alpha + 127) / 255);
            pixels[3] = 255;
        }
    }
    return true;
}
