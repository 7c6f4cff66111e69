#include <limits.h>
#include <stdio.h>

#include "cli/cli.h"

static int run(const Arguments *arguments) {
    int status = EXIT_OK;
    for (int i = 0; i < arguments->operand_count; i++) {
        Error error;
        Scene *scene = cli_load_scene(arguments->operands[i], &error);
        if (scene)
            printf("%s: ok\n", arguments->operands[i]);
        else
            status = cli_fail(arguments->operands[i], &error);
        scene_destroy(scene);
    }
    return status;
}

const Subcommand check_command = {"check",     "SCENE...",      "Check scenes, without EGL.",
                                  .fewest = 1, .most = INT_MAX, .takes_limits = true,
                                  .run = run};
