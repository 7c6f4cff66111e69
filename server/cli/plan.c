#include "cli/plan.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"

enum { DEFAULT_SAMPLES = 4, DEFAULT_QUALITY = 85 };
#define DEFAULT_SIZE "640x360"
#define DEFAULT_MAP_SIZE "512x512"
/* Of each frame, since a sheet holds a hundred or so. */
#define DEFAULT_SHEET_SIZE "256x144"
#define DEFAULT_MAP_SHEET_SIZE "256x256"

enum { STEM_SIZE = NAME_MAX + 1 };

static const OutputFormat *const usual_format = &png_format;
static const OutputFormat *const piped_clip_format = &y4m_format;

static void write_format_help(Buffer *out) {
    format_list(FORMATS_ALL, out);
    buffer_printf(out, ", where OUT does not say (%s; %s for an animation to -)", usual_format->name,
                  piped_clip_format->name);
}

static void write_duration_help(Buffer *out) {
    buffer_text(out, "make an animation: one file of ");
    format_list(FORMATS_WITH_CLIPS, out);
    buffer_text(out, ", or numbered files of ");
    format_list(FORMATS_WITHOUT_CLIPS, out);
}

static void write_quality_help(Buffer *out) {
    buffer_text(out, "1 to 100, for ");
    format_list(FORMATS_LOSSY, out);
    buffer_printf(out, "; WebP at 100 is lossless (%d)", DEFAULT_QUALITY);
}

const Option plan_options[] = {
    {"output", "OUT", "a file, whose ending picks the format; a directory; or - for standard output", 'o'},
    {"format", "ENDING", .write_help = write_format_help},
    {"size", "WxH",
     "in pixels (" DEFAULT_SIZE "; a map, " DEFAULT_MAP_SIZE "; a sheet's frames, " DEFAULT_SHEET_SIZE ")"},
    {"set", "PATH=VALUE", "change a field of the scene, as in objects.jar.fill=0.7; may be repeated",
     .repeats = true},
    {"time", "S", "scene time of the picture, or of an animation's start (0)"},
    {"duration", "S", .write_help = write_duration_help},
    {"fps", "N", "frames a second of the animation (30; 25 for gif)"},
    {"loop", NULL,
     "make an animation whose end leads on to its start; it lasts the scene's loop, or --duration"},
    {"sheet", NULL, "put an animation's frames in one PNG, with a JSON atlas beside it"},
    {"map", "normal|height", "a texture that tiles, of a pattern, surface or basin; heights have 16 bits"},
    {"map-object", "NAME", "which one, if the scene has several"},
    {"relief", "N", "multiplies a map's heights, and so its slopes (1)"},
    {"samples", "N", "1 is fastest; 4 has the best edges (4)"},
    {"quality", "N", .write_help = write_quality_help},
    DEVICE_OPTION,
    {0},
};

/* Prints the complaint, and is false. */
#define refuse(...) (cli_misuse(__VA_ARGS__), error_false())

/* The format may yet make an animation of it, and choose its rate. */
static bool read_timing(const Arguments *arguments, Plan *plan) {
    ReelSpec *reel = &plan->reel;
    if (!cli_number(arguments, "time", 0, 1e12, false, &reel->start))
        return false;
    if (!cli_number(arguments, "duration", 0.001, 1e6, false, &reel->duration))
        return false;
    if (!cli_number(arguments, "fps", 0.01, 1000, false, &reel->fps))
        return false;

    reel->loop = cli_value(arguments, "loop") != NULL;
    plan->sheet = cli_value(arguments, "sheet") != NULL;
    plan->animated = reel->duration > 0 || reel->loop || plan->sheet;
    return true;
}

static bool read_map(const Arguments *arguments, MapSpec *map) {
    const char *kind = cli_value(arguments, "map");
    map->object = cli_value(arguments, "map-object");
    map->relief = 1;
    if (!kind && (map->object || cli_value(arguments, "relief")))
        return refuse(arguments, "--map-object and --relief go with --map");
    if (!kind)
        return true;

    if (strcmp(kind, "normal") == 0)
        map->kind = MAP_NORMAL;
    else if (strcmp(kind, "height") == 0)
        map->kind = MAP_HEIGHT;
    else
        return refuse(arguments, "--map must be normal or height, not \"%s\"", kind);
    return cli_number(arguments, "relief", 0.001, 1000, false, &map->relief);
}

static bool read_settings(const Arguments *arguments, Plan *plan) {
    const char *const *texts = cli_values(arguments, "set");
    size_t count = 0;
    while (texts[count])
        count++;

    Setting *items = calloc(count + 1, sizeof *items);
    plan->settings.items = items;
    if (!items)
        return refuse(arguments, "out of memory");

    for (size_t i = 0; i < count; i++) {
        const char *equals = strchr(texts[i], '=');
        if (!equals || equals == texts[i])
            return refuse(arguments, "--set takes PATH=VALUE, such as objects.jar.fill=0.7, not \"%s\"",
                          texts[i]);

        items[i] = (Setting){.path = strndup(texts[i], (size_t)(equals - texts[i])), .value = equals + 1};
        if (!items[i].path)
            return refuse(arguments, "out of memory");
        plan->settings.count++;
    }
    return true;
}

static bool read_quality(const Arguments *arguments, FrameSpec *spec) {
    double samples = DEFAULT_SAMPLES;
    double quality = DEFAULT_QUALITY;
    if (!cli_number(arguments, "samples", 1, 4, true, &samples))
        return false;
    if (!cli_number(arguments, "quality", 1, 100, true, &quality))
        return false;
    if (samples != 1 && samples != 4)
        return refuse(arguments, "--samples must be 1 or 4");

    spec->samples = (int)samples;
    spec->quality = (int)quality;
    return true;
}

static const char *default_size(const Plan *plan) {
    if (plan->map.kind != MAP_NONE)
        return plan->sheet ? DEFAULT_MAP_SHEET_SIZE : DEFAULT_MAP_SIZE;
    return plan->sheet ? DEFAULT_SHEET_SIZE : DEFAULT_SIZE;
}

static bool read_size(const Arguments *arguments, Plan *plan) {
    const char *size = cli_value(arguments, "size");
    if (!size)
        size = default_size(plan);

    char *rest;
    long width = strtol(size, &rest, 10);
    long height = 0;
    if (*rest == 'x' || *rest == 'X')
        height = strtol(rest + 1, &rest, 10);
    if (*rest || width < 1 || height < 1)
        return refuse(arguments, "--size must be WIDTHxHEIGHT, such as 1280x720, not \"%s\"", size);

    Error error;
    if (!limit_check(LIMIT_FRAME_SIDE, fmax((double)width, (double)height), ERROR_MALFORMED, &error))
        return refuse(arguments, "--size: %s", error.detail);

    plan->spec.width = (int)width;
    plan->spec.height = (int)height;
    return true;
}

const char *path_ending(const char *path) {
    const char *dot = strrchr(path, '.');
    if (!dot || strchr(dot, '/'))
        return NULL;
    return dot + 1;
}

static bool is_piped(const Plan *plan) {
    return strcmp(plan->target, "-") == 0;
}

/* A new name with no ending is a directory even for one scene, since a glob may match only one. */
static void look_at_target(const Arguments *arguments, Plan *plan) {
    struct stat status;
    if (stat(plan->target, &status) == 0) {
        plan->into_directory = S_ISDIR(status.st_mode);
        return;
    }

    bool ends_in_slash = plan->target[strlen(plan->target) - 1] == '/';
    plan->into_directory = !path_ending(plan->target);
    plan->directory_is_a_guess = plan->into_directory && !ends_in_slash && arguments->operand_count == 1;
}

static bool read_target(const Arguments *arguments, Plan *plan) {
    plan->target = cli_value(arguments, "output");
    if (!plan->target || !*plan->target)
        return refuse(arguments, "say where the picture goes, as in -o picture.png");

    if (!is_piped(plan))
        look_at_target(arguments, plan);
    if (plan->into_directory || arguments->operand_count == 1)
        return true;

    /* Several scenes make a directory of any name, such as "v1.2", unless it is clearly one picture's. */
    const char *ending = path_ending(plan->target);
    if (is_piped(plan) || (ending && format_named(ending)))
        return refuse(arguments, "with several scenes, -o must be a directory; --format picks the format");

    plan->into_directory = true;
    return true;
}

static const char *implied_ending(const Plan *plan) {
    if (is_piped(plan) && plan->animated && plan->map.kind != MAP_HEIGHT)
        return piped_clip_format->name;
    if (is_piped(plan) || plan->into_directory)
        return usual_format->name;

    const char *ending = path_ending(plan->target);
    return ending ? ending : "";
}

static bool read_format(const Arguments *arguments, Plan *plan) {
    plan->ending = cli_value(arguments, "format");
    if (!plan->ending)
        plan->ending = implied_ending(plan);

    plan->spec.format = format_named(plan->ending);
    if (plan->spec.format)
        return true;

    Buffer known = {0};
    format_list(FORMATS_ALL, &known);
    cli_misuse(arguments, "\"%s\" is not a format: use %s, as the file's ending or --format", plan->ending,
               known.failed ? "another" : (const char *)known.data);
    buffer_free(&known);
    return false;
}

static bool suit_format(const Arguments *arguments, Plan *plan) {
    const OutputFormat *format = plan->spec.format;
    if (plan->sheet && is_piped(plan))
        return refuse(arguments, "--sheet writes two files, so -o must be a file or a directory");
    if (plan->sheet && format != &png_format)
        return refuse(arguments, "--sheet writes png, not %s", plan->ending);
    if (plan->map.kind == MAP_HEIGHT && format != &png_format)
        return refuse(arguments, "--map height has 16 bits, which only png holds, not %s", plan->ending);

    plan->animated |= format->moves;
    if (plan->reel.fps == 0)
        plan->reel.fps = format_usual_fps(format);

    Error error;
    if (!format_check_fps(format, plan->reel.fps, &error))
        return refuse(arguments, "--fps: %s", error.detail);
    return true;
}

static bool check_stems_differ(const Arguments *arguments) {
    char **sources = arguments->operands;
    for (int i = 1; i < arguments->operand_count; i++) {
        char stem[STEM_SIZE];
        cli_scene_stem(sources[i], stem, sizeof stem);

        for (int earlier = 0; earlier < i; earlier++) {
            char other[STEM_SIZE];
            cli_scene_stem(sources[earlier], other, sizeof other);
            if (strcmp(stem, other) == 0)
                return refuse(arguments, "%s and %s would be written to the same file", sources[earlier],
                              sources[i]);
        }
    }
    return true;
}

bool plan_read(const Arguments *arguments, Plan *plan) {
    *plan = (Plan){0};
    if (!read_timing(arguments, plan))
        return false;
    if (!read_map(arguments, &plan->map))
        return false;
    if (!read_settings(arguments, plan))
        return false;
    if (!read_quality(arguments, &plan->spec))
        return false;
    if (!read_size(arguments, plan))
        return false;
    if (!read_target(arguments, plan))
        return false;
    if (!read_format(arguments, plan))
        return false;
    if (!suit_format(arguments, plan))
        return false;

    if (is_piped(plan) && isatty(STDOUT_FILENO))
        return refuse(arguments, "standard output is a terminal; redirect it, or name a file");
    return check_stems_differ(arguments);
}

void plan_close(Plan *plan) {
    for (size_t i = 0; i < plan->settings.count; i++)
        free((void *)plan->settings.items[i].path);
    free((void *)plan->settings.items);
}

void plan_path(const Plan *plan, const char *source, char path[PATH_MAX]) {
    if (!plan->into_directory) {
        text_copy(path, PATH_MAX, plan->target);
        return;
    }

    char stem[STEM_SIZE];
    cli_scene_stem(source, stem, sizeof stem);
    const char *slash = plan->target[strlen(plan->target) - 1] == '/' ? "" : "/";
    snprintf(path, PATH_MAX, "%s%s%s.%s", plan->target, slash, stem, plan->ending);
}
