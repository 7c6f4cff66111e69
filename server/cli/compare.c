#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/system.h"
#include "cli/cli.h"
#include "media/format.h"

static const Option options[] = {
    {"tolerance", "N", "a pixel differs if a channel is off by more than this, out of 255 (2)"},
    {"diff", "OUT.png", "write a picture with the differing pixels in red, over a pale copy of A"},
    {0},
};

typedef struct {
    size_t differing;
    int largest;
    double sum;
} Difference;

static bool read_image(const char *path, Image *image) {
    Buffer file = {0};
    Error error;
    bool ok =
        system_read_file(path, 1 << 30, &file, &error) && image_decode(file.data, file.size, image, &error);
    buffer_free(&file);
    return ok || !cli_fail(path, &error);
}

/* Colour counts as much as it shows, so that what lies under full transparency makes no difference. */
static int pixel_difference(const uint8_t *a, const uint8_t *b) {
    int largest = abs(a[3] - b[3]), alpha = a[3] > b[3] ? a[3] : b[3];
    for (int c = 0; c < 3; c++) {
        int difference = (abs(a[c] - b[c]) * alpha + 254) / 255;
        largest = difference > largest ? difference : largest;
    }
    return largest;
}

/* Turns `a` into the difference picture. */
static Difference mark_differences(Image *a, const Image *b, int tolerance) {
    Difference total = {0};
    for (size_t at = 0; at < image_bytes(a); at += 4) {
        uint8_t *pixel = a->pixels + at;
        int difference = pixel_difference(pixel, b->pixels + at);
        total.largest = difference > total.largest ? difference : total.largest;
        if (difference > tolerance) {
            total.differing++;
            total.sum += difference;
            uint8_t paleness = (uint8_t)(difference < 32 ? 128 - 4 * difference : 0);
            memcpy(pixel, (uint8_t[]){255, paleness, 0, 255}, 4);
        } else {
            int darkness = (255 - (pixel[0] + 2 * pixel[1] + pixel[2]) / 4) * pixel[3] / 255;
            memset(pixel, 255 - darkness / 4, 3);
            pixel[3] = 255;
        }
    }
    a->opaque = true;
    return total;
}

static bool write_png(const char *path, const Image *image) {
    ImageEncoder encoder = {0};
    Buffer file = {0};
    Error error;
    bool ok = image_encode(&encoder, image, &png_format, 0, &file, &error) &&
              system_write_file(path, file.data, file.size, &error);
    image_encoder_free(&encoder);
    buffer_free(&file);
    return ok || !cli_fail(NULL, &error);
}

static bool compare(Image *a, const Image *b, int tolerance, const char *diff_path) {
    FILE *report = diff_path && strcmp(diff_path, "-") == 0 ? stderr : stdout;
    if (a->width != b->width || a->height != b->height) {
        fprintf(report, "the sizes differ: %dx%d and %dx%d\n", a->width, a->height, b->width, b->height);
        return false;
    }
    size_t pixels = image_bytes(a) / 4;
    Difference total = mark_differences(a, b, tolerance);
    fprintf(report, "%zu of %zu pixels differ by more than %d", total.differing, pixels, tolerance);
    if (total.differing > 0)
        fprintf(report, " (%.3g%%), by %.1f on average", 100.0 * (double)total.differing / (double)pixels,
                total.sum / (double)total.differing);
    fprintf(report, "; the largest difference is %d\n", total.largest);
    return (!diff_path || write_png(diff_path, a)) && total.differing == 0;
}

static int run(const Arguments *arguments) {
    double tolerance = 2;
    if (!cli_number(arguments, "tolerance", 0, 255, true, &tolerance))
        return EXIT_USAGE;
    Image a = {0}, b = {0};
    bool same = read_image(arguments->operands[0], &a) && read_image(arguments->operands[1], &b) &&
                compare(&a, &b, (int)tolerance, cli_value(arguments, "diff"));
    image_free(&a);
    image_free(&b);
    return same ? EXIT_OK : EXIT_FAILED;
}

const Subcommand compare_command = {
    "compare", "A.png B.png", "Compare two PNG or JPEG pictures. Exits with 1 if they differ.",
    options,   .fewest = 2,   .most = 2,
    .run = run};
