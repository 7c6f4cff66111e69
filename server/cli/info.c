#include <stdio.h>

#include "cli/cli.h"
#include "engine/engine.h"

static const Option options[] = {DEVICE_OPTION, {"json", NULL, "print JSON, with the default limits"}, {0}};

static int run(const Arguments *arguments) {
    Error error;
    RenderQueue *render_queue = render_queue_create(cli_value(arguments, "device"), &error);
    if (!render_queue)
        return cli_fail(NULL, &error);
    bool ready = render_queue_ready(render_queue, NULL, &error);
    cJSON *json = engine_describe(render_queue);
    render_queue_destroy(render_queue);
    if (cli_value(arguments, "json"))
        return cli_print_json(json) == EXIT_OK && ready ? EXIT_OK : EXIT_FAILED;
    for (const cJSON *line = json ? json->child : NULL; line; line = line->next) {
        if (cJSON_IsString(line))
            printf("%-13s %s\n", line->string, line->valuestring);
        else if (cJSON_IsNumber(line))
            printf("%-13s %d\n", line->string, line->valueint);
    }
    cJSON_Delete(json);
    return ready ? EXIT_OK : cli_fail(NULL, &error);
}

const Subcommand info_command = {"info", "",
                                 "Show the version, the renderer and the vector path, or why EGL failed.",
                                 options, .run = run};
