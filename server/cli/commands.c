#include "cli/commands.h"

#include "base/limits.h"
#include "media/format.h"

const Subcommand *const subcommands[] = {
    &serve_command,   &render_command, &compare_command, &check_command, &examples_command,
    &presets_command, &schema_command, &health_command,  &info_command,  NULL,
};

static void add_help(const Option *option, cJSON *json) {
    if (!option->write_help) {
        cJSON_AddStringToObject(json, "help", option->help);
        return;
    }

    Buffer help = {0};
    option->write_help(&help);
    cJSON_AddStringToObject(json, "help", help.failed ? "" : (const char *)help.data);
    buffer_free(&help);
}

static cJSON *describe_option(const Option *option) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", option->name);
    if (option->letter)
        cJSON_AddStringToObject(json, "letter", (char[]){option->letter, '\0'});
    if (option->value)
        cJSON_AddStringToObject(json, "value", option->value);

    add_help(option, json);
    cJSON_AddBoolToObject(json, "repeats", option->repeats);
    return json;
}

static cJSON *describe_limit(const Subcommand *command, LimitId id) {
    cJSON *json = describe_option(&(Option){limits[id].flag, "N", limits[id].help});

    bool is_unlimited = id == LIMIT_JOB_SECONDS && command->waits_for_jobs;
    if (!is_unlimited)
        cJSON_AddNumberToObject(json, "default", (double)limit_of(id));
    return json;
}

static cJSON *describe_subcommand(const Subcommand *command) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", command->name);
    cJSON_AddStringToObject(json, "operands", command->operands);
    cJSON_AddStringToObject(json, "summary", command->summary);
    cJSON_AddBoolToObject(json, "reads_environment", command->reads_environment);

    cJSON *options = cJSON_AddArrayToObject(json, "options");
    for (const Option *option = command->options; option && option->name; option++)
        json_push(options, describe_option(option));

    cJSON *flags = cJSON_AddArrayToObject(json, "limits");
    for (LimitId id = 0; command->takes_limits && id < LIMIT_COUNT; id++)
        json_push(flags, describe_limit(command, id));
    return json;
}

cJSON *subcommands_describe(void) {
    cJSON *json = cJSON_CreateObject();

    cJSON *commands = cJSON_AddArrayToObject(json, "commands");
    for (size_t i = 0; subcommands[i]; i++)
        json_push(commands, describe_subcommand(subcommands[i]));

    cJSON *formats = cJSON_AddArrayToObject(json, "formats");
    for (size_t i = 0; output_formats[i]; i++)
        json_push(formats, cJSON_CreateString(output_formats[i]->name));
    return json;
}
