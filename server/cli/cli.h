/* The command line. Each subcommand has one table of options, which gives its parsing, its help and its
 * environment variables. All of this is for the main thread. */
#pragma once

#include "scene/settings.h"

enum { EXIT_OK, EXIT_FAILED, EXIT_USAGE };

typedef struct {
    const char *name;
    const char *value; /* what help calls it; NULL for a switch */
    const char *help;
    char letter;                     /* its short form, or 0 */
    bool repeats;                    /* in the environment, it is a list with commas */
    void (*write_help)(Buffer *out); /* in place of `help`, for text that comes from a table */
} Option;

#define DEVICE_OPTION                                                                                        \
    { "device", "NAME", "auto (a GPU if one works), software, or a file such as /dev/dri/renderD128" }

typedef struct Arguments Arguments;

typedef struct {
    const char *name;
    const char *operands;   /* as help shows them */
    const char *summary;    /* the list of subcommands shows it up to its first full stop or colon */
    const Option *options;  /* ends with {0}; may be NULL */
    int fewest, most;       /* operands */
    bool takes_limits;      /* a --max- flag for each limit, set before `run` */
    bool waits_for_jobs;    /* --max-job-seconds has no default */
    bool reads_environment; /* --some-flag may be given as SLOSH_SOME_FLAG */
    int (*run)(const Arguments *arguments);
} Subcommand;

extern const Subcommand serve_command, render_command, compare_command, check_command, examples_command,
    presets_command, health_command, info_command, schema_command;

enum { MOST_OPTIONS = 64 }; /* of one subcommand, with the limits */

struct Arguments {
    const Subcommand *command;
    char **operands;
    int operand_count;

    Option options[MOST_OPTIONS]; /* the subcommand's own, then the limits */
    size_t option_count, own_option_count;
    const char **values[MOST_OPTIONS]; /* for each option, NULL or those given; ends with NULL */
};

/* Parses, runs and returns the exit status. `argv[0]` is the subcommand's name. */
int cli_run(const Subcommand *command, int argc, char **argv);

/* The last value given, or NULL; for a switch, non-NULL if it is on. */
const char *cli_value(const Arguments *arguments, const char *name);
/* Ends with NULL. */
const char *const *cli_values(const Arguments *arguments, const char *name);
/* Leaves `*value` alone if the option is absent. Prints the complaint itself. */
bool cli_number(const Arguments *arguments, const char *name, double min, double max, bool whole,
                double *value);

void cli_print_help(const Arguments *arguments);

/* A line on standard error that is no complaint. */
void cli_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* These print to standard error, and return the exit status. `subject` may be NULL. */
int cli_misuse(const Arguments *arguments, const char *format, ...) __attribute__((format(printf, 2, 3)));
int cli_fail(const char *subject, const Error *error);
/* Prints and frees `json`. */
int cli_print_json(cJSON *json);

enum { LARGEST_INPUT_FILE = 1 << 30 }; /* bytes */

/* A file, "-" for standard input, or an example's name. A file may also be a snapshot. */
Scene *cli_load_scene(const char *source, Error *error);
Scene *cli_load_changed_scene(const char *source, const Settings *settings, Error *error);
/* The file's name without directory and ending. */
void cli_scene_stem(const char *source, char *out, size_t size);
