#include "scene/examples.h"

#include <stdio.h>
#include <unistd.h>

#include "cli/cli.h"

static int run(const Arguments *arguments) {
    if (arguments->operand_count > 0) {
        Error error;
        cJSON *document = example_document(arguments->operands[0], &error);
        return document ? cli_print_json(document) : cli_fail(NULL, &error);
    }
    cJSON *list = examples_list();
    for (const cJSON *entry = list ? list->child : NULL; entry; entry = entry->next) {
        const char *name = cJSON_GetStringValue(json_get(entry, "name"));
        if (isatty(STDOUT_FILENO))
            printf("%-12s %s\n", name, cJSON_GetStringValue(json_get(entry, "description")));
        else
            puts(name);
    }
    cJSON_Delete(list);
    return EXIT_OK;
}

const Subcommand examples_command = {
    "examples", "[NAME]", "List the built-in scenes, or print one. In a pipe the list is names alone.",
    .most = 1, .run = run};
