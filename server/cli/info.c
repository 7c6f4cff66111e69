/* `slosh info`: what this build is, and what it would draw with. */
#include <stdio.h>

#include "cli/cli.h"
#include "engine/engine.h"

static const Option options[] = {
    DEVICE_OPTION,
    {"json", NULL, "print JSON, with the default limits"},
    {0},
};

/* One line for each string or number. The limits, an object, are left out. */
static void print_lines(const cJSON *description) {
    const cJSON *member;
    cJSON_ArrayForEach (member, description) {
        if (cJSON_IsString(member))
            printf("%-13s %s\n", member->string, member->valuestring);
        else if (cJSON_IsNumber(member))
            printf("%-13s %d\n", member->string, member->valueint);
    }
}

static int run(const Arguments *arguments) {
    Error error;
    RenderQueue *render_queue = render_queue_create(cli_value(arguments, "device"), &error);
    if (!render_queue)
        return cli_fail(NULL, &error);

    bool ready = render_queue_ready(render_queue, NULL, &error);
    cJSON *description = engine_describe(render_queue);
    render_queue_destroy(render_queue);

    if (cli_value(arguments, "json")) {
        int status = cli_print_json(description);
        return ready ? status : EXIT_FAILED;
    }

    print_lines(description);
    cJSON_Delete(description);
    if (!ready)
        return cli_fail(NULL, &error);
    return EXIT_OK;
}

const Subcommand info_command = {
    .name = "info",
    .operands = "",
    .summary = "Show the version, the renderer and the vector path, or why EGL failed.",
    .options = options,
    .run = run,
};
