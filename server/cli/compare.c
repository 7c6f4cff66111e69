#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/system.h"
#include "cli/cli.h"
#include "cli/difference.h"
#include "cli/folder.h"
#include "cli/out_file.h"
#include "cli/stop.h"
#include "media/format.h"

static const Option options[] = {
    {"tolerance", "N", "a pixel differs if a channel is off by more than this, out of 255 (2)"},
    {"share", "PERCENT", "pictures match if no more of their pixels differ than this (0)"},
    {"diff", "OUT",
     "write a PNG with the differing pixels in red, over a pale copy of A; for folders, a folder of those"},
    {0},
};

typedef struct {
    int tolerance;
    double percent; /* of the pixels, that may differ */
} Allowance;

/* One pair of pictures. */
typedef struct {
    const char *paths[2];
    const char *diff_path; /* or NULL */
    const char *name;      /* within two folders, or NULL */
} Pairing;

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

/* A file's name may hold anything, and must not drive the terminal. */
static void print_name(FILE *out, const char *name) {
    if (!name)
        return;

    for (; *name; name++)
        fputc(iscntrl((unsigned char)*name) ? '?' : *name, out);
    fputs(": ", out);
}

static void print_report(FILE *out, const Difference *total, const Allowance *allowance, bool matches) {
    fprintf(out, "%zu of %zu pixels differ by more than %d", total->differing, total->pixels,
            allowance->tolerance);
    if (total->differing > 0)
        fprintf(out, " (%.3g%%), by %.1f on average", difference_percent(total), difference_average(total));
    fprintf(out, "; the largest difference is %d", total->largest);

    if (allowance->percent > 0 && total->differing > 0)
        fprintf(out, "; %s the %g%% allowed", matches ? "within" : "OVER", allowance->percent);
    fputc('\n', out);
}

static bool make_parent(const char *path) {
    Error error;
    if (out_file_make_parent(path, &error))
        return true;

    cli_fail(NULL, &error);
    return false;
}

/* Turns `a` into the difference picture. Of a folder's pictures, only those that fail get theirs written. */
static bool compare_images(const Pairing *pairing, Image *a, const Image *b, const Allowance *allowance) {
    bool diff_is_piped = pairing->diff_path && strcmp(pairing->diff_path, "-") == 0;
    FILE *report = diff_is_piped ? stderr : stdout;
    print_name(report, pairing->name);
    if (a->width != b->width || a->height != b->height) {
        fprintf(report, "the sizes differ: %dx%d and %dx%d\n", a->width, a->height, b->width, b->height);
        return false;
    }

    Difference total = difference_measure(a, b, allowance->tolerance, a->pixels);
    a->opaque = true;
    bool matches = difference_percent(&total) <= allowance->percent;
    print_report(report, &total, allowance, matches);

    if (!pairing->diff_path || (pairing->name && matches))
        return matches;
    if (pairing->name && !make_parent(pairing->diff_path))
        return false;

    bool written = write_png(pairing->diff_path, a);
    return written && matches;
}

/* True if they match. */
static bool compare_files(const Pairing *pairing, const Allowance *allowance) {
    Image a;
    if (!read_image(pairing->paths[0], &a))
        return false;

    Image b;
    bool matches = false;
    if (read_image(pairing->paths[1], &b)) {
        matches = compare_images(pairing, &a, &b, allowance);
        image_free(&b);
    }

    image_free(&a);
    return matches;
}

/* Two folders */

typedef struct {
    char *const *paths;
    const char *diff_folder; /* or NULL */
    const Allowance *allowance;
    size_t matching, failing, missing, extra;
} Tally;

/* pond.png gives pond.diff.png, and pond.jpg gives pond.jpg.diff.png. */
static bool find_diff_path(const char *folder, const char *name, char path[PATH_MAX], Error *error) {
    const char *ending = strrchr(name, '.');
    size_t stem_length = strcmp(ending, ".png") == 0 ? (size_t)(ending - name) : strlen(name);

    char diff_name[PATH_MAX + sizeof DIFF_ENDING];
    snprintf(diff_name, sizeof diff_name, "%.*s" DIFF_ENDING, (int)stem_length, name);
    return path_join(path, folder, diff_name, error);
}

static bool tally_pair(Tally *tally, const char *name, Error *error) {
    char paths[2][PATH_MAX], diff_path[PATH_MAX];
    for (int i = 0; i < 2; i++) {
        if (!path_join(paths[i], tally->paths[i], name, error))
            return false;
    }
    if (tally->diff_folder && !find_diff_path(tally->diff_folder, name, diff_path, error))
        return false;

    Pairing pairing = {{paths[0], paths[1]}, tally->diff_folder ? diff_path : NULL, name};
    if (compare_files(&pairing, tally->allowance))
        tally->matching++;
    else
        tally->failing++;
    return true;
}

/* Goes down the two sorted lists side by side. */
static bool tally_folders(Tally *tally, const Folder *a, const Folder *b, Error *error) {
    size_t in_a = 0, in_b = 0;
    while (in_a < a->count || in_b < b->count) {
        int order = in_a == a->count ? 1 : -1;
        if (in_a < a->count && in_b < b->count)
            order = strcmp(a->names[in_a], b->names[in_b]);

        if (order < 0) {
            print_name(stdout, a->names[in_a]);
            printf("missing from %s\n", tally->paths[1]);
            tally->missing++;
        } else if (order > 0) {
            print_name(stdout, b->names[in_b]);
            printf("extra, only in %s\n", tally->paths[1]);
            tally->extra++;
        } else if (!tally_pair(tally, a->names[in_a], error)) {
            return false;
        }

        in_a += order <= 0;
        in_b += order >= 0;
    }
    return true;
}

static int compare_folders(Tally *tally) {
    Folder a = {0}, b = {0};
    Error error;
    bool compared = folder_list(&a, tally->paths[0], &error);
    if (compared)
        compared = folder_list(&b, tally->paths[1], &error);
    if (compared && a.count + b.count == 0)
        compared =
            error_invalid(&error, "neither %s nor %s holds a picture", tally->paths[0], tally->paths[1]);
    if (compared)
        compared = tally_folders(tally, &a, &b, &error);

    folder_free(&a);
    folder_free(&b);
    if (!compared)
        return cli_fail(NULL, &error);

    printf("%zu matching, %zu different, %zu missing, %zu extra\n", tally->matching, tally->failing,
           tally->missing, tally->extra);
    return tally->failing + tally->missing + tally->extra == 0 ? EXIT_OK : EXIT_FAILED;
}

/* Prints the complaint itself. The sign after the number may be left out. */
static bool read_share(const Arguments *arguments, double *percent) {
    const char *given = cli_value(arguments, "share");
    if (!given)
        return true;

    char number[NUMBER_TEXT_SIZE];
    text_copy(number, sizeof number, given);
    char *sign = strchr(number, '%');
    if (sign && sign[1] == '\0')
        *sign = '\0';

    bool is_number = text_to_double(number, percent);
    if (is_number && *percent >= 0 && *percent <= 100)
        return true;

    cli_misuse(arguments, "--share must be a percentage from 0 to 100, not \"%s\"", given);
    return false;
}

static int run(const Arguments *arguments) {
    double tolerance = USUAL_TOLERANCE;
    if (!cli_number(arguments, "tolerance", 0, 255, true, &tolerance))
        return EXIT_USAGE;

    Allowance allowance = {.tolerance = (int)tolerance};
    if (!read_share(arguments, &allowance.percent))
        return EXIT_USAGE;

    stop_catch_signals();
    char *const *paths = arguments->operands;
    const char *diff = cli_value(arguments, "diff");
    if (!path_is_folder(paths[0]) && !path_is_folder(paths[1]))
        return compare_files(&(Pairing){{paths[0], paths[1]}, diff}, &allowance) ? EXIT_OK : EXIT_FAILED;

    if (diff && strcmp(diff, "-") == 0)
        return cli_misuse(arguments, "for two folders, --diff must be a folder");
    return compare_folders(&(Tally){.paths = paths, .diff_folder = diff, .allowance = &allowance});
}

const Subcommand compare_command = {
    .name = "compare",
    .operands = "A.png B.png",
    .summary =
        "Compare two pictures, or two folders of them: " IMAGE_FORMAT_NAMES ". Exits with 1 if they differ.",
    .options = options,
    .fewest = 2,
    .most = 2,
    .run = run,
};
