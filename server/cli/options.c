/* From argv and the environment to Arguments. The steps return an exit status, or GO_ON. */
#include <assert.h>
#include <ctype.h>
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "cli/cli.h"

enum { GO_ON = -1 };

/* getopt_long gives OPERAND_CODE, a short option's letter, or FIRST_LONG_CODE plus a long option's index. */
enum { OPERAND_CODE = 1, FIRST_LONG_CODE = 256 };

typedef struct {
    struct option names[MOST_OPTIONS + 2]; /* with --help, and the end */
    char letters[2 * MOST_OPTIONS + 4];
} GetoptTables;

const char *const *cli_values(const Arguments *arguments, const char *name) {
    static const char *const none[] = {NULL};
    for (size_t i = 0; i < arguments->option_count; i++) {
        if (arguments->values[i] && strcmp(arguments->options[i].name, name) == 0)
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
    if (!text)
        return true;

    double number = 0;
    bool is_number = text_to_double(text, &number);
    if (!is_number || number < min || number > max || (whole && number != floor(number))) {
        cli_misuse(arguments, "--%s must be a %snumber from %.16g to %.16g, not \"%s\"", name,
                   whole ? "whole " : "", min, max, text);
        return false;
    }

    *value = number;
    return true;
}

static void add_option(Arguments *arguments, Option option) {
    assert(arguments->option_count < MOST_OPTIONS);
    arguments->options[arguments->option_count] = option;
    arguments->option_count++;
}

static void list_options(Arguments *arguments) {
    const Subcommand *command = arguments->command;
    for (const Option *option = command->options; option && option->name; option++)
        add_option(arguments, *option);
    arguments->own_option_count = arguments->option_count;

    if (!command->takes_limits)
        return;
    for (LimitId id = 0; id < LIMIT_COUNT; id++)
        add_option(arguments, (Option){limits[id].flag, "N", limits[id].help});
}

/* False when out of memory. */
static bool add_value(Arguments *arguments, size_t index, const char *text, size_t length) {
    size_t count = 0;
    while (arguments->values[index] && arguments->values[index][count])
        count++;

    const char **values = realloc(arguments->values[index], (count + 2) * sizeof *values);
    if (!values)
        return false;

    values[count] = strndup(text, length);
    values[count + 1] = NULL;
    arguments->values[index] = values;
    return values[count] != NULL;
}

static void free_values(Arguments *arguments) {
    for (size_t i = 0; i < arguments->option_count; i++) {
        for (const char **value = arguments->values[i]; value && *value; value++)
            free((void *)*value);
        free(arguments->values[i]);
    }
}

static void fill_getopt_tables(const Arguments *arguments, GetoptTables *tables) {
    /* The dash lets options follow operands even if POSIXLY_CORRECT is set. The colon keeps getopt quiet, and
     * tells a missing value from an unknown option. */
    *tables = (GetoptTables){.names = {{"help", no_argument, NULL, 'h'}}, .letters = "-:h"};

    for (size_t i = 0; i < arguments->option_count; i++) {
        const Option *option = &arguments->options[i];
        int takes = option->value ? required_argument : no_argument;
        tables->names[i + 1] = (struct option){option->name, takes, NULL, FIRST_LONG_CODE + (int)i};

        if (option->letter) {
            size_t used = strlen(tables->letters);
            snprintf(tables->letters + used, sizeof tables->letters - used, "%c%s", option->letter,
                     option->value ? ":" : "");
        }
    }
}

/* `option_count` if the code is no option's. */
static size_t index_of_code(const Arguments *arguments, int code) {
    if (code >= FIRST_LONG_CODE)
        return (size_t)(code - FIRST_LONG_CODE);

    size_t index = 0;
    while (index < arguments->option_count && arguments->options[index].letter != code)
        index++;
    return index;
}

/* `given` is the argument at which getopt stopped. */
static int refuse_option(const Arguments *arguments, const char *given) {
    if (optopt > 0 && optopt < FIRST_LONG_CODE)
        return cli_misuse(arguments, "unknown option -%c", optopt);
    if (optopt >= FIRST_LONG_CODE)
        return cli_misuse(arguments, "--%s takes no value",
                          arguments->options[optopt - FIRST_LONG_CODE].name);

    char name[NAME_SIZE];
    text_copy(name, sizeof name, given + strspn(given, "-"));
    name[strcspn(name, "=")] = '\0';

    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < arguments->option_count; i++)
        suggestion_offer(&suggestion, arguments->options[i].name);

    if (!suggestion_is_near(&suggestion))
        return cli_misuse(arguments, "unknown option %s", given);
    return cli_misuse(arguments, "unknown option %s; did you mean --%s?", given, suggestion.nearest);
}

/* Operands are gathered at the front of argv, in places that getopt has passed. */
static void add_operand(Arguments *arguments, char *operand) {
    arguments->operands[arguments->operand_count] = operand;
    arguments->operand_count++;
}

static int read_argv(Arguments *arguments, int argc, char **argv) {
    GetoptTables tables;
    fill_getopt_tables(arguments, &tables);

    while (true) {
        int code = getopt_long(argc, argv, tables.letters, tables.names, NULL);
        if (code == -1)
            break;
        if (code == OPERAND_CODE) {
            add_operand(arguments, optarg);
            continue;
        }
        if (code == 'h') {
            cli_print_help(arguments);
            return EXIT_OK;
        }
        if (code == ':')
            return cli_misuse(arguments, "%s needs a value", argv[optind - 1]);

        size_t index = index_of_code(arguments, code);
        if (index == arguments->option_count)
            return refuse_option(arguments, argv[optind - 1]);

        const char *value = optarg ? optarg : "";
        if (!add_value(arguments, index, value, strlen(value)))
            return EXIT_FAILED;
    }

    for (int i = optind; i < argc; i++) /* those after "--" */
        add_operand(arguments, argv[i]);
    return GO_ON;
}

static void name_variable(const Option *option, char *out, size_t size) {
    snprintf(out, size, "SLOSH_%s", option->name);
    for (char *c = out; *c; c++)
        *c = (char)(*c == '-' ? '_' : toupper(*c));
}

static bool means_on(const char *word) {
    return strcmp(word, "1") == 0 || strcasecmp(word, "true") == 0 || strcasecmp(word, "yes") == 0;
}

static bool means_off(const char *word) {
    return strcmp(word, "0") == 0 || strcasecmp(word, "false") == 0 || strcasecmp(word, "no") == 0;
}

static int read_variable(Arguments *arguments, size_t index) {
    const Option *option = &arguments->options[index];
    char variable[64];
    name_variable(option, variable, sizeof variable);
    const char *text = getenv(variable);
    if (!text || !*text)
        return GO_ON;

    bool is_switch = !option->value;
    if (is_switch && means_off(text))
        return GO_ON;
    if (is_switch && !means_on(text))
        return cli_misuse(arguments, "%s must be 1 or 0, not \"%s\"", variable, text);

    while (*text) {
        size_t length = option->repeats ? strcspn(text, ",") : strlen(text);
        if (length > 0) {
            if (!add_value(arguments, index, text, length))
                return EXIT_FAILED;
        }
        text += length;
        text += strspn(text, ", ");
    }
    return GO_ON;
}

/* A flag wins over its variable. */
static int read_environment(Arguments *arguments) {
    if (!arguments->command->reads_environment)
        return GO_ON;

    for (size_t i = 0; i < arguments->option_count; i++) {
        if (arguments->values[i])
            continue;
        int status = read_variable(arguments, i);
        if (status != GO_ON)
            return status;
    }
    return GO_ON;
}

static int set_limits(const Arguments *arguments) {
    if (!arguments->command->takes_limits)
        return GO_ON;

    if (arguments->command->waits_for_jobs)
        limits[LIMIT_JOB_SECONDS].value = limits[LIMIT_JOB_SECONDS].most;

    for (LimitId id = 0; id < LIMIT_COUNT; id++) {
        double value = (double)limits[id].value;
        if (!cli_number(arguments, limits[id].flag, 1, (double)limits[id].most, true, &value))
            return EXIT_USAGE;
        limits[id].value = (int64_t)value;
    }
    return GO_ON;
}

static int check_operands(const Arguments *arguments) {
    const Subcommand *command = arguments->command;
    if (arguments->operand_count < command->fewest)
        return cli_misuse(arguments, "expected %s", command->operands);
    if (arguments->operand_count > command->most)
        return cli_misuse(arguments, "unexpected \"%s\"", arguments->operands[command->most]);
    return GO_ON;
}

int cli_run(const Subcommand *command, int argc, char **argv) {
    Arguments arguments = {.command = command, .operands = argv + 1};
    list_options(&arguments);

    int status = read_argv(&arguments, argc, argv);
    if (status == GO_ON)
        status = read_environment(&arguments);
    if (status == GO_ON)
        status = set_limits(&arguments);
    if (status == GO_ON)
        status = check_operands(&arguments);
    if (status == GO_ON)
        status = command->run(&arguments);

    free_values(&arguments);
    return status;
}
