#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "sim/rigid.h"

static const Subcommand *const commands[] = {&serve_command,  &render_command,   &compare_command,
                                             &check_command,  &examples_command, &schema_command,
                                             &health_command, &info_command};

static void print_usage(FILE *out) {
    fprintf(out, "Slosh simulates water and renders it, with no display and no GPU.\n\nusage: slosh COMMAND "
                 "[--help]\n\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-9s %.*s\n", commands[i]->name, (int)strcspn(commands[i]->summary, ".:"),
                commands[i]->summary);
    fprintf(out, "\nTry: slosh render pond --time 1 -o pond.png\n");
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_usage(stdout);
        return EXIT_OK;
    }
    if (!strcmp(argv[1], "--version")) {
        puts("slosh " SLOSH_VERSION);
        return EXIT_OK;
    }
    rigid_silence_banner();
    Suggestion suggestion = {.word = argv[1]};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(argv[1], commands[i]->name) == 0)
            return cli_run(commands[i], argc - 1, argv + 1);
        suggestion_offer(&suggestion, commands[i]->name);
    }
    Error error;
    suggestion_refuse(&suggestion, ERROR_MALFORMED, "command", &error);
    cli_fail(NULL, &error);
    return EXIT_USAGE;
}
