#include <limits.h>
#include <stdio.h>

#include "cli/stop.h"

static void print_advice(const Scene *scene, const char *source) {
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        const char *advice = object_advice(object);
        if (advice)
            printf("%s: /objects/%s: %s\n", source, object->name, advice);
        if (object_floats(object) && !object->afloat)
            printf("%s: /objects/%s: it is not afloat, since it lies in no basin named \"%s\"\n", source,
                   object->name, ((const Placement *)object->config)->floats_on);
    }
}

static int check(const Arguments *arguments, const char *source) {
    Deadline deadline;
    Error error;
    stop_begin_job(arguments, &deadline);
    Scene *scene = cli_load_scene(source, &error);
    stop_end_job();
    if (!scene)
        return cli_fail(source, &error);

    printf("%s: ok\n", source);
    print_advice(scene, source);
    scene_destroy(scene);
    return EXIT_OK;
}

static int run(const Arguments *arguments) {
    int status = EXIT_OK;
    for (int i = 0; i < arguments->operand_count; i++) {
        if (check(arguments, arguments->operands[i]) != EXIT_OK)
            status = EXIT_FAILED;
    }
    return status;
}

const Subcommand check_command = {
    .name = "check",
    .operands = "SCENE...",
    .summary = "Check scenes, without EGL.",
    .fewest = 1,
    .most = INT_MAX,
    .takes_limits = true,
    .waits_for_jobs = true,
    .run = run,
};
