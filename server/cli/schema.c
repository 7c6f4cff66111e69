#include "scene/fields/schema.h"

#include "cli/cli.h"
#include "http/http.h"

static const Option options[] = {
    {"routes", NULL, "print the HTTP routes and their query keys instead"},
    {0},
};

static int run(const Arguments *arguments) {
    if (cli_value(arguments, "routes"))
        return cli_print_json(http_describe_routes());
    return cli_print_json(schema_of_scene());
}

const Subcommand schema_command = {
    .name = "schema",
    .operands = "",
    .summary = "Print the JSON Schema of a scene, for editors.",
    .options = options,
    .run = run,
};
