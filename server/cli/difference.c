#include "cli/difference.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static int larger(int a, int b) {
    return a > b ? a : b;
}

/* Colour counts as much as it shows, so that what lies under full transparency makes no difference. */
static int pixel_difference(const uint8_t *a, const uint8_t *b) {
    int alpha = larger(a[3], b[3]);
    int largest = abs(a[3] - b[3]);
    for (int c = 0; c < 3; c++) {
        int shown = (abs(a[c] - b[c]) * alpha + 254) / 255; /* rounded up */
        largest = larger(largest, shown);
    }
    return largest;
}

/* Orange for the least difference, and pure red from FULLY_RED on. */
static void paint_red(uint8_t *pixel, int difference) {
    enum { FULLY_RED = 32, GREEN_PER_LEVEL = 4 };
    pixel[0] = 255;
    pixel[1] = (uint8_t)(GREEN_PER_LEVEL * larger(FULLY_RED - difference, 0));
    pixel[2] = 0;
    pixel[3] = 255;
}

/* Grey, over white, at a quarter of its contrast. */
static void paint_pale(uint8_t *pixel) {
    int brightness = (pixel[0] + 2 * pixel[1] + pixel[2]) / 4;
    int darkness = (255 - brightness) * pixel[3] / 255;
    memset(pixel, 255 - darkness / 4, 3);
    pixel[3] = 255;
}

Difference difference_measure(const Image *a, const Image *b, int tolerance, uint8_t *marks) {
    assert(a->width == b->width && a->height == b->height);
    Difference total = {.pixels = image_pixel_count(a)};

    for (size_t at = 0; at < image_bytes(a); at += 4) {
        int difference = pixel_difference(a->pixels + at, b->pixels + at);
        total.largest = larger(total.largest, difference);
        if (difference > tolerance) {
            total.differing++;
            total.sum += difference;
        }

        if (marks && difference > tolerance)
            paint_red(marks + at, difference);
        else if (marks)
            paint_pale(marks + at);
    }
    return total;
}
