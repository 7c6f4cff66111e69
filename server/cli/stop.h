/* How a subcommand that does one job after another is stopped. A signal ends the process at once, whatever it
 * is doing, after removing the file that is being written. --max-job-seconds ends only the job that overran.
 * For the main thread. */
#pragma once

#include "base/deadline.h"
#include "cli/cli.h"

/* Call the first before other threads start and the second after, so that only this one gets the signals. */
void stop_block_signals(void);
void stop_catch_signals(void);

/* The file to remove at a signal, or NULL for none. The path is borrowed until the next call. */
void stop_set_unfinished_file(const char *path);

/* Gives this thread a deadline until stop_end_job. Without --max-job-seconds, it never passes. */
void stop_begin_job(const Arguments *arguments, Deadline *deadline);
void stop_end_job(void);
