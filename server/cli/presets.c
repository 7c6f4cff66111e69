#include "scene/presets.h"

#include <stdio.h>
#include <string.h>

#include "cli/cli.h"

static const char *text_of(const cJSON *entry, const char *key) {
    return cJSON_GetStringValue(json_get(entry, key));
}

static int print_list(const cJSON *list) {
    const cJSON *entry;
    cJSON_ArrayForEach (entry, list)
        printf("%-10s %-8s %s\n", text_of(entry, "type"), text_of(entry, "name"),
               text_of(entry, "description"));
    return EXIT_OK;
}

/* As an object that can be pasted into a scene. */
static int print_preset(const cJSON *list, const char *name) {
    Suggestion suggestion = {.word = name};
    const cJSON *entry;
    cJSON_ArrayForEach (entry, list) {
        suggestion_offer(&suggestion, text_of(entry, "name"));
        if (strcmp(text_of(entry, "name"), name) != 0)
            continue;

        cJSON *object = cJSON_CreateObject();
        cJSON_AddStringToObject(object, "type", text_of(entry, "type"));
        return cli_print_json(json_merge_patch(object, json_get(entry, "fields")));
    }

    Error error;
    suggestion_refuse(&suggestion, ERROR_NOT_FOUND, "preset", &error);
    return cli_fail(NULL, &error);
}

static int run(const Arguments *arguments) {
    cJSON *list = presets_list();
    int status = arguments->operand_count > 0 ? print_preset(list, arguments->operands[0]) : print_list(list);
    cJSON_Delete(list);
    return status;
}

const Subcommand presets_command = {
    .name = "presets",
    .operands = "[NAME]",
    .summary = "List the presets, or print the fields of one.",
    .most = 1,
    .run = run,
};
