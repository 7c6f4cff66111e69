/* The table of subcommands. For the main thread. */
#pragma once

#include "cli/cli.h"

/* In the order in which help lists them. Ends with NULL. */
extern const Subcommand *const subcommands[];

/* Each subcommand with its options, and the endings of the output formats: what the manual page and the
 * shell's completion are made from. The caller frees it. */
cJSON *subcommands_describe(void);
