#include "scene/fields/schema.h"

#include "cli/commands.h"
#include "http/http.h"

static const Option options[] = {
    {"routes", NULL, "print the HTTP routes and their query keys instead"},
    {"commands", NULL, "print these commands and their options instead"},
    {0},
};

static int run(const Arguments *arguments) {
    if (cli_value(arguments, "routes"))
        return cli_print_json(http_describe_routes());
    if (cli_value(arguments, "commands"))
        return cli_print_json(subcommands_describe());
    return cli_print_json(schema_of_scene());
}

const Subcommand schema_command = {
    .name = "schema",
    .operands = "",
    .summary = "Print the JSON Schema of a scene, for editors.",
    .options = options,
    .run = run,
};
