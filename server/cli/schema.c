#include "scene/fields/schema.h"

#include "cli/cli.h"

static int run(const Arguments *arguments) {
    return cli_print_json(schema_of_scene());
}

const Subcommand schema_command = {
    .name = "schema",
    .operands = "",
    .summary = "Print the JSON Schema of a scene, for editors.",
    .run = run,
};
