#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "sim/rigid.h"

static void print_usage(FILE *out) {
    fputs("Slosh simulates water and renders it, with no display and no GPU.\n\n", out);
    fputs("usage: slosh COMMAND [--help]\n\n", out);

    for (size_t i = 0; subcommands[i]; i++) {
        const char *summary = subcommands[i]->summary;
        int first_clause = (int)strcspn(summary, ".:");
        fprintf(out, "  %-9s %.*s\n", subcommands[i]->name, first_clause, summary);
    }

    fputs("\nTry: slosh render pond --time 1 -o pond.png\n", out);
}

static const Subcommand *find_command(const char *name, Error *error) {
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; subcommands[i]; i++) {
        if (strcmp(name, subcommands[i]->name) == 0)
            return subcommands[i];
        suggestion_offer(&suggestion, subcommands[i]->name);
    }

    suggestion_refuse(&suggestion, ERROR_MALFORMED, "command", error);
    return NULL;
}

/* Mesa's switches for its own developers. Left in a shell for some other program, they would crash the
 * driver, or give a wrong picture and no error. */
static void drop_debugging_variables(void) {
    static const char *const names[] = {
        "GALLIUM_HUD", "GALLIUM_NOOP", "GALLIVM_PERF", "LP_NATIVE_VECTOR_WIDTH", "LP_NO_RAST", "LP_PERF",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        unsetenv(names[i]);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }

    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_usage(stdout);
        return EXIT_OK;
    }
    if (strcmp(name, "--version") == 0) {
        puts("slosh " SLOSH_VERSION);
        return EXIT_OK;
    }

    Error error;
    const Subcommand *command = find_command(name, &error);
    if (!command) {
        cli_fail(NULL, &error);
        return EXIT_USAGE;
    }

    drop_debugging_variables();
    rigid_silence_banner();
    return cli_run(command, argc - 1, argv + 1);
}
