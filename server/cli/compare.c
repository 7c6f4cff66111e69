#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/system.h"
#include "cli/cli.h"
#include "cli/out_file.h"
#include "cli/stop.h"
#include "media/format.h"

enum { DEFAULT_TOLERANCE = 2 };

static const Option options[] = {
    {"tolerance", "N", "a pixel differs if a channel is off by more than this, out of 255 (2)"},
    {"diff", "OUT.png", "write a picture with the differing pixels in red, over a pale copy of A"},
    {0},
};

typedef struct {
    size_t differing; /* pixels */
    double sum;       /* of their differences */
    int largest;      /* among all pixels */
} Difference;

static int larger(int a, int b) {
    return a > b ? a : b;
}

/* Prints the complaint itself. */
static bool read_image(const char *path, Image *image) {
    Buffer file = {0};
    Error error;
    bool ok = system_read_file(path, LARGEST_INPUT_FILE, &file, &error);
    if (ok)
        ok = image_decode(file.data, file.size, image, &error);
    buffer_free(&file);

    if (!ok)
        cli_fail(path, &error);
    return ok;
}

/* Prints the complaint itself. */
static bool write_png(const char *path, const Image *image) {
    ImageEncoder encoder = {0};
    Buffer file = {0};
    Error error;
    bool ok = image_encode(&encoder, image, &png_format, 0, &file, &error);
    if (ok)
        ok = out_file_save(path, &file, &error);
    image_encoder_free(&encoder);
    buffer_free(&file);

    if (!ok)
        cli_fail(NULL, &error);
    return ok;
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

/* Turns `a` into the difference picture. */
static Difference mark_differences(Image *a, const Image *b, int tolerance) {
    Difference total = {0};
    for (size_t at = 0; at < image_bytes(a); at += 4) {
        uint8_t *pixel = a->pixels + at;
        int difference = pixel_difference(pixel, b->pixels + at);
        total.largest = larger(total.largest, difference);

        if (difference > tolerance) {
            total.differing++;
            total.sum += difference;
            paint_red(pixel, difference);
        } else {
            paint_pale(pixel);
        }
    }

    a->opaque = true;
    return total;
}

static void print_report(FILE *out, const Difference *total, size_t pixels, int tolerance) {
    fprintf(out, "%zu of %zu pixels differ by more than %d", total->differing, pixels, tolerance);
    if (total->differing > 0) {
        double percent = 100.0 * (double)total->differing / (double)pixels;
        double average = total->sum / (double)total->differing;
        fprintf(out, " (%.3g%%), by %.1f on average", percent, average);
    }
    fprintf(out, "; the largest difference is %d\n", total->largest);
}

static int compare(Image *a, const Image *b, int tolerance, const char *diff_path) {
    bool diff_is_piped = diff_path && strcmp(diff_path, "-") == 0;
    FILE *report = diff_is_piped ? stderr : stdout;
    if (a->width != b->width || a->height != b->height) {
        fprintf(report, "the sizes differ: %dx%d and %dx%d\n", a->width, a->height, b->width, b->height);
        return EXIT_FAILED;
    }

    Difference total = mark_differences(a, b, tolerance);
    print_report(report, &total, image_pixel_count(a), tolerance);

    if (diff_path) {
        if (!write_png(diff_path, a))
            return EXIT_FAILED;
    }
    return total.differing == 0 ? EXIT_OK : EXIT_FAILED;
}

static int run(const Arguments *arguments) {
    double tolerance = DEFAULT_TOLERANCE;
    if (!cli_number(arguments, "tolerance", 0, 255, true, &tolerance))
        return EXIT_USAGE;

    stop_catch_signals();

    Image a;
    if (!read_image(arguments->operands[0], &a))
        return EXIT_FAILED;

    Image b;
    int status = EXIT_FAILED;
    if (read_image(arguments->operands[1], &b)) {
        status = compare(&a, &b, (int)tolerance, cli_value(arguments, "diff"));
        image_free(&b);
    }

    image_free(&a);
    return status;
}

const Subcommand compare_command = {
    .name = "compare",
    .operands = "A.png B.png",
    .summary = "Compare two pictures: " IMAGE_FORMAT_NAMES ". Exits with 1 if they differ.",
    .options = options,
    .fewest = 2,
    .most = 2,
    .run = run,
};
