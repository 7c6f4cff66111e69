#include <ctype.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/system.h"
#include "cli/cli.h"

/* The subcommand's options, then the limits. Returns how many. */
static size_t list_options(const Subcommand *command, Option all[MOST_OPTIONS]) {
    size_t count = 0;
    for (const Option *option = command->options; option && option->name; option++)
        all[count++] = *option;
    for (LimitId id = 0; command->takes_limits && id < LIMIT_COUNT; id++)
        all[count++] = (Option){limits[id].flag, "N", limits[id].help};
    return count;
}

static int print_help(const Subcommand *command) {
    Option all[MOST_OPTIONS];
    size_t count = list_options(command, all),
           first_limit = count - (command->takes_limits ? LIMIT_COUNT : 0);
    printf("usage: slosh %s%s%s%s\n\n%s\n%s", command->name, *command->operands ? " " : "", command->operands,
           count ? " [OPTION]..." : "", command->summary, first_limit ? "\n" : "");
    for (size_t i = 0; i < count; i++) {
        char flag[64];
        snprintf(flag, sizeof flag, "%c%c%c --%s %s", all[i].letter ? '-' : ' ',
                 all[i].letter ? all[i].letter : ' ', all[i].letter ? ',' : ' ', all[i].name,
                 all[i].value ? all[i].value : "");
        printf("%s  %-30s %s", i == first_limit ? "\nLimits:\n" : "", flag, all[i].help);
        if (i >= first_limit)
            printf(" (%lld)", (long long)limits[i - first_limit].value);
        printf("\n");
    }
    if (command->reads_environment)
        printf("\nEach option has a twin in the environment: --data-dir is SLOSH_DATA_DIR. One that repeats "
               "takes a\n"
               "list with commas. SLOSH_TOKEN and SLOSH_READ_TOKEN hold the tokens themselves.\n");
    return EXIT_OK;
}

int cli_misuse(const Arguments *arguments, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fprintf(stderr, "slosh %s: ", arguments->command->name);
    vfprintf(stderr, format, values);
    fprintf(stderr, "\nSee slosh %s --help.\n", arguments->command->name);
    va_end(values);
    return EXIT_USAGE;
}

/* A file's keys and values may hold anything, and must not drive the terminal. */
static void print_as_text(const char *text, const char *after) {
    for (; *text; text++)
        fputc(iscntrl((unsigned char)*text) ? '?' : *text, stderr);
    fputs(after, stderr);
}

int cli_fail(const char *subject, const Error *error) {
    fputs("slosh: ", stderr);
    if (subject)
        print_as_text(subject, ": ");
    if (*error->pointer)
        print_as_text(error->pointer, ": ");
    print_as_text(error->detail, "\n");
    return EXIT_FAILED;
}

int cli_print_json(cJSON *json) {
    Buffer text = {0};
    Error error;
    json_print_pretty(json, &text);
    cJSON_Delete(json);
    bool ok = text.failed ? error_no_memory(&error) : system_write_file("-", text.data, text.size, &error);
    buffer_free(&text);
    return ok ? EXIT_OK : cli_fail(NULL, &error);
}

const char *const *cli_values(const Arguments *arguments, const char *name) {
    static const char *const none[] = {NULL};
    Option all[MOST_OPTIONS];
    for (size_t i = 0, count = list_options(arguments->command, all); i < count; i++) {
        if (strcmp(all[i].name, name) == 0 && arguments->values[i])
            return arguments->values[i];
    }
    return none;
}

const char *cli_value(const Arguments *arguments, const char *name) {
    const char *last = NULL;
    for (const char *const *value = cli_values(arguments, name); *value; value++)
        last = *value;
    return last;
}

bool cli_number(const Arguments *arguments, const char *name, double min, double max, bool whole,
                double *value) {
    const char *text = cli_value(arguments, name);
    if (!text || (text_to_double(text, value) && *value >= min && *value <= max &&
                  (!whole || *value == floor(*value))))
        return true;
    cli_misuse(arguments, "--%s must be a %snumber from %.16g to %.16g, not \"%s\"", name,
               whole ? "whole " : "", min, max, text);
    return false;
}

static bool add_value(Arguments *arguments, size_t option, const char *text, size_t length) {
    size_t count = 0;
    while (arguments->values[option] && arguments->values[option][count])
        count++;
    const char **values = realloc(arguments->values[option], (count + 2) * sizeof *values);
    if (!values)
        return false;
    values[count] = strndup(text, length);
    values[count + 1] = NULL;
    arguments->values[option] = values;
    return values[count] != NULL;
}

static bool is_one_of(const char *word, const char *a, const char *b, const char *c) {
    return !strcasecmp(word, a) || !strcasecmp(word, b) || !strcasecmp(word, c);
}

static int read_environment(Arguments *arguments, const Option *option, size_t index) {
    char variable[64];
    snprintf(variable, sizeof variable, "SLOSH_%s", option->name);
    for (char *c = variable; *c; c++)
        *c = (char)(*c == '-' ? '_' : toupper(*c));
    const char *text = getenv(variable);
    if (!text || !*text || (!option->value && is_one_of(text, "0", "false", "no")))
        return EXIT_OK;
    if (!option->value && !is_one_of(text, "1", "true", "yes"))
        return cli_misuse(arguments, "%s must be 1 or 0, not \"%s\"", variable, text);
    for (size_t length; *text; text += length + strspn(text + length, ", ")) {
        length = option->repeats ? strcspn(text, ",") : strlen(text);
        if (length > 0 && !add_value(arguments, index, text, length))
            return EXIT_FAILED;
    }
    return EXIT_OK;
}

static int refuse_option(const Arguments *arguments, const Option *all, size_t count, const char *given) {
    Suggestion suggestion = {.word = given + strspn(given, "-")};
    for (size_t i = 0; i < count; i++)
        suggestion_offer(&suggestion, all[i].name);
    if (!suggestion.nearest || suggestion.distance > 3 || given[1] != '-')
        return cli_misuse(arguments, "unknown option %s", given);
    return cli_misuse(arguments, "unknown option %s; did you mean --%s?", given, suggestion.nearest);
}

/* Returns -1 if the subcommand should run, else the exit status. */
static int parse(Arguments *arguments, int argc, char **argv) {
    enum { FIRST_CODE = 256 };
    const Subcommand *command = arguments->command;
    Option all[MOST_OPTIONS];
    size_t count = list_options(command, all);
    struct option long_options[MOST_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    char letters[2 * MOST_OPTIONS + 3] = ":h";
    for (size_t i = 0; i < count; i++) {
        long_options[i + 1] = (struct option){all[i].name, all[i].value != NULL, NULL, FIRST_CODE + (int)i};
        if (all[i].letter)
            snprintf(letters + strlen(letters), 3, "%c%s", all[i].letter, all[i].value ? ":" : "");
    }
    for (int code; (code = getopt_long(argc, argv, letters, long_options, NULL)) != -1;) {
        if (code == 'h')
            return print_help(command);
        if (code == ':')
            return cli_misuse(arguments, "%s needs a value", argv[optind - 1]);
        size_t i = 0;
        while (i < count && code != all[i].letter && code != FIRST_CODE + (int)i)
            i++;
        if (i == count)
            return refuse_option(arguments, all, count,
                                 optopt > 0 && optopt < FIRST_CODE ? (char[]){'-', (char)optopt, 0}
                                                                   : argv[optind - 1]);
        if (!add_value(arguments, i, optarg ? optarg : "", SIZE_MAX))
            return EXIT_FAILED;
    }
    for (size_t i = 0; i < count && command->reads_environment; i++) {
        int status = arguments->values[i] ? EXIT_OK : read_environment(arguments, &all[i], i);
        if (status != EXIT_OK)
            return status;
    }
    for (LimitId id = 0; command->takes_limits && id < LIMIT_COUNT; id++) {
        double value = (double)limits[id].value;
        if (!cli_number(arguments, limits[id].flag, 1, (double)limits[id].most, true, &value))
            return EXIT_USAGE;
        limits[id].value = (int64_t)value;
    }
    arguments->operands = argv + optind;
    arguments->operand_count = argc - optind;
    if (arguments->operand_count < command->fewest)
        return cli_misuse(arguments, "expected %s", command->operands);
    if (arguments->operand_count > command->most)
        return cli_misuse(arguments, "unexpected \"%s\"", arguments->operands[command->most]);
    return -1;
}

int cli_run(const Subcommand *command, int argc, char **argv) {
    Arguments arguments = {.command = command};
    int status = parse(&arguments, argc, argv);
    if (status < 0)
        status = command->run(&arguments);
    for (size_t i = 0; i < MOST_OPTIONS; i++) {
        for (const char **value = arguments.values[i]; value && *value; value++)
            free((void *)*value);
        free(arguments.values[i]);
    }
    return status;
}
