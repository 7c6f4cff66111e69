/* What the command line prints: help, complaints and JSON. */
#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/limits.h"
#include "base/system.h"
#include "cli/cli.h"

/* Leaves the line open. */
static void print_option(const Option *option) {
    char letter[4] = "";
    if (option->letter)
        snprintf(letter, sizeof letter, "-%c,", option->letter);

    char flag[64];
    snprintf(flag, sizeof flag, "%3s --%s %s", letter, option->name, option->value ? option->value : "");

    Buffer help = {0};
    if (option->write_help)
        option->write_help(&help);
    else
        buffer_text(&help, option->help);

    printf("  %-30s %s", flag, help.failed ? "" : (const char *)help.data);
    buffer_free(&help);
}

void cli_print_help(const Arguments *arguments) {
    const Subcommand *command = arguments->command;
    printf("usage: slosh %s", command->name);
    if (*command->operands)
        printf(" %s", command->operands);
    if (arguments->option_count > 0)
        printf(" [OPTION]...");
    printf("\n\n%s\n", command->summary);

    if (arguments->own_option_count > 0)
        printf("\n");
    for (size_t i = 0; i < arguments->own_option_count; i++) {
        print_option(&arguments->options[i]);
        printf("\n");
    }

    if (command->takes_limits) {
        printf("\nLimits:\n");
        for (LimitId id = 0; id < LIMIT_COUNT; id++) {
            print_option(&arguments->options[arguments->own_option_count + id]);
            if (id == LIMIT_JOB_SECONDS && command->waits_for_jobs)
                printf("; each scene is one (no limit)\n");
            else
                printf(" (%lld)\n", (long long)limit_of(id));
        }
    }

    if (command->reads_environment) {
        printf("\nEach option has a twin in the environment: --data-dir is SLOSH_DATA_DIR. One that repeats "
               "takes a\n");
        printf("list with commas. SLOSH_TOKEN and SLOSH_READ_TOKEN hold the tokens themselves.\n");
    }
}

int cli_misuse(const Arguments *arguments, const char *format, ...) {
    const char *name = arguments->command->name;
    fprintf(stderr, "slosh %s: ", name);

    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);

    fprintf(stderr, "\nSee slosh %s --help.\n", name);
    return EXIT_USAGE;
}

/* A file's keys and values may hold anything, and must not drive the terminal. */
static void print_as_text(const char *text, const char *after) {
    for (; *text; text++)
        fputc(iscntrl((unsigned char)*text) ? '?' : *text, stderr);
    fputs(after, stderr);
}

void cli_note(const char *format, ...) {
    char text[3 * PATH_MAX];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);

    fputs("slosh: ", stderr);
    print_as_text(text, "\n");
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
    json_print_pretty(json, &text);
    cJSON_Delete(json);

    Error error;
    bool written = false;
    if (text.failed)
        error_no_memory(&error);
    else
        written = system_write_file("-", text.data, text.size, &error);
    buffer_free(&text);

    if (!written)
        return cli_fail(NULL, &error);
    return EXIT_OK;
}
