#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "cli/cli.h"
#include "cli/output.h"
#include "engine/render_queue.h"

static const Option options[] = {
    {"output", "OUT", "a file, whose ending picks the format; a directory; or - for standard output", 'o'},
    {"format", "ENDING",
     "png, jpg, webp, rgba or y4m, where OUT does not say (png; y4m for an animation to -)"},
    {"size", "WxH", "in pixels (640x360)"},
    {"time", "S", "scene time of the picture, or of an animation's start (0)"},
    {"duration", "S", "make an animation: animated WebP, Y4M, or numbered PNG or JPEG files"},
    {"fps", "N", "frames a second of the animation (30)"},
    {"samples", "N", "1 is fastest; 4 has the best edges (4)"},
    {"quality", "N", "1 to 100, for JPEG and WebP; WebP at 100 is lossless (85)"},
    DEVICE_OPTION,
    {0},
};

typedef struct {
    Output output; /* copied for each scene */
    const char *target, *ending;
    bool into_directory;
    double time;
    long frames;
} Plan;

static void show_progress(const Plan *plan, const char *source, long done) {
    enum { WIDTH = 30 };
    if (plan->frames < 2 || !isatty(STDERR_FILENO))
        return;
    int filled = (int)(WIDTH * done / plan->frames);
    fprintf(stderr, "\r%.30s [%.*s%*s] %ld/%ld%s", source, filled, "##############################",
            WIDTH - filled, "", done, plan->frames, done == plan->frames ? "\n" : "");
}

/* A few frames are under way at once, so that simulating, drawing, encoding and writing overlap. */
static bool render_frames(RenderQueue *render_queue, const Plan *plan, const char *source, Scene *scene,
                          Output *output, Error *error) {
    FrameFuture futures[3];
    long ordered = 0, ahead = limit_of(LIMIT_QUEUE) < 3 ? 1 : 3;
    bool ok = true;
    for (long taken = 0; taken < (ok ? plan->frames : ordered); taken++) {
        while (ok && ordered < plan->frames && ordered < taken + ahead) {
            FrameFuture *future = &futures[ordered % ahead];
            future_init(future);
            View *view = view_at_time(scene, plan->time + (double)ordered / output->fps, false, error);
            ok = view && render_queue_order_view(render_queue, view, &output->spec, &future->waiter, error);
            ordered += ok;
        }
        if (taken == ordered)
            break;
        Error later;
        Frame *frame = future_wait(&futures[taken % ahead], ok ? error : &later);
        ok = ok && frame && output_add(output, frame, error);
        frame_release(frame);
        if (ok)
            show_progress(plan, source, taken + 1);
    }
    return ok;
}

static bool render_scene(RenderQueue *render_queue, const Plan *plan, const char *source, Error *error) {
    Scene *scene = cli_load_scene(source, error);
    if (!scene)
        return false;
    Output output = plan->output;
    char stem[256];
    cli_scene_stem(source, stem, sizeof stem);
    if (plan->into_directory)
        snprintf(output.path, sizeof output.path, "%s/%s.%s", plan->target, stem, plan->ending);
    else
        text_copy(output.path, sizeof output.path, plan->target);
    Plan own = *plan;
    own.time = fmax(plan->time, scene_time(scene)); /* a snapshot cannot go back */
    bool ok = render_frames(render_queue, &own, source, scene, &output, error);
    scene_destroy(scene);
    return output_close(&output, ok, error);
}

static bool read_size(const Arguments *arguments, FrameSpec *spec) {
    const char *size = cli_value(arguments, "size") ? cli_value(arguments, "size") : "640x360";
    char *rest;
    long width = strtol(size, &rest, 10),
         height = *rest == 'x' || *rest == 'X' ? strtol(rest + 1, &rest, 10) : 0;
    Error error;
    if (*rest || width < 1 || height < 1)
        return !cli_misuse(arguments, "--size must be WIDTHxHEIGHT, such as 1280x720, not \"%s\"", size);
    if (!limit_check(LIMIT_FRAME_SIDE, fmax((double)width, (double)height), ERROR_MALFORMED, &error))
        return !cli_misuse(arguments, "--size: %s", error.detail);
    spec->width = (int)width;
    spec->height = (int)height;
    return true;
}

static bool stems_differ(const Arguments *arguments) {
    for (int i = 1; i < arguments->operand_count; i++) {
        char stem[256], other[256];
        cli_scene_stem(arguments->operands[i], stem, sizeof stem);
        for (int k = 0; k < i; k++) {
            cli_scene_stem(arguments->operands[k], other, sizeof other);
            if (strcmp(stem, other) == 0)
                return !cli_misuse(arguments, "%s and %s would be written to the same file",
                                   arguments->operands[k], arguments->operands[i]);
        }
    }
    return true;
}

static bool read_target(const Arguments *arguments, bool animated, Plan *plan) {
    const char *target = plan->target = cli_value(arguments, "output");
    if (!target || !*target)
        return !cli_misuse(arguments, "say where the picture goes, as in -o picture.png");
    struct stat status;
    bool piped = strcmp(target, "-") == 0;
    const char *slash = strrchr(target, '/'), *dot = strrchr(slash ? slash : target, '.');
    /* A new name with no ending is a directory even for one scene, since a glob may match only one. */
    bool is_directory = !piped && (stat(target, &status) == 0 ? S_ISDIR(status.st_mode) : !dot);
    dot = is_directory ? NULL : dot;
    bool names_format = dot && output_choose(&plan->output, dot + 1, animated);
    plan->into_directory = is_directory || arguments->operand_count > 1;
    if (plan->into_directory && (piped || names_format))
        return !cli_misuse(arguments,
                           "with several scenes, -o must be a directory; --format picks the format");
    plan->ending = cli_value(arguments, "format");
    if (!plan->ending)
        plan->ending = plan->into_directory ? "png" : piped ? (animated ? "y4m" : "png") : dot ? dot + 1 : "";
    if (!output_choose(&plan->output, plan->ending, animated))
        return !cli_misuse(
            arguments,
            "\"%s\" is not a format: use png, jpg, webp, rgba or y4m, as the file's ending or --format",
            plan->ending);
    if (piped && isatty(STDOUT_FILENO))
        return !cli_misuse(arguments, "standard output is a terminal; redirect it, or name a file");
    return stems_differ(arguments);
}

static bool read_plan(const Arguments *arguments, Plan *plan) {
    double duration = 0, fps = 30, samples = 4, quality = 85;
    if (!cli_number(arguments, "time", 0, 1e12, false, &plan->time) ||
        !cli_number(arguments, "duration", 0.001, 1e6, false, &duration) ||
        !cli_number(arguments, "fps", 0.01, 1000, false, &fps) ||
        !cli_number(arguments, "samples", 1, 4, true, &samples) ||
        !cli_number(arguments, "quality", 1, 100, true, &quality))
        return false;
    if (samples != 1 && samples != 4)
        return !cli_misuse(arguments, "--samples must be 1 or 4");
    plan->output = (Output){.spec = {.samples = (int)samples, .quality = (int)quality}, .fps = fps};
    plan->frames = lround(fmax(1, duration * fps));
    return read_size(arguments, &plan->output.spec) && read_target(arguments, duration > 0, plan);
}

static int run(const Arguments *arguments) {
    Plan plan = {0};
    if (!read_plan(arguments, &plan))
        return EXIT_USAGE;
    Error error;
    RenderQueue *render_queue = render_queue_create(cli_value(arguments, "device"), &error);
    if (!render_queue)
        return cli_fail(NULL, &error);
    int status = EXIT_OK;
    for (int i = 0; i < arguments->operand_count; i++) {
        if (render_scene(render_queue, &plan, arguments->operands[i], &error))
            continue;
        status = cli_fail(arguments->operands[i], &error);
        if (!render_queue_ready(render_queue, NULL, &error))
            break;
    }
    render_queue_destroy(render_queue);
    return status;
}

const Subcommand render_command = {
    "render",
    "SCENE... -o OUT",
    "Render scenes without a server. SCENE is a file, a snapshot, - or an example's name.",
    options,
    .fewest = 1,
    .most = INT_MAX,
    .takes_limits = true,
    .run = run};
