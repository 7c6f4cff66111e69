#include "scene/examples.h"

#include <stdio.h>
#include <unistd.h>

#include "cli/cli.h"

static int print_example(const char *name) {
    Error error;
    cJSON *document = example_document(name, &error);
    if (!document)
        return cli_fail(NULL, &error);
    return cli_print_json(document);
}

static int print_list(void) {
    bool for_a_person = isatty(STDOUT_FILENO);
    cJSON *list = examples_list();

    const cJSON *entry;
    cJSON_ArrayForEach (entry, list) {
        const char *name = cJSON_GetStringValue(json_get(entry, "name"));
        const char *description = cJSON_GetStringValue(json_get(entry, "description"));
        if (for_a_person)
            printf("%-12s %s\n", name, description);
        else
            puts(name);
    }

    cJSON_Delete(list);
    return EXIT_OK;
}

static int run(const Arguments *arguments) {
    if (arguments->operand_count > 0)
        return print_example(arguments->operands[0]);
    return print_list();
}

const Subcommand examples_command = {
    .name = "examples",
    .operands = "[NAME]",
    .summary = "List the built-in scenes, or print one. In a pipe the list is names alone.",
    .most = 1,
    .run = run,
};
