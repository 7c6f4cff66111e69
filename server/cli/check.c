#include <limits.h>
#include <stdio.h>

#include "cli/cli.h"

static int run(const Arguments *arguments) {
    int status = EXIT_OK;
    for (int i = 0; i < arguments->operand_count; i++) {
        const char *source = arguments->operands[i];
        Error error;
        Scene *scene = cli_load_scene(source, &error);
        if (!scene) {
            status = cli_fail(source, &error);
            continue;
        }

        printf("%s: ok\n", source);
        scene_destroy(scene);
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
    .run = run,
};
