/* Log lines on standard error, as text or JSON. One line is one write, so threads do not interleave. */
#pragma once

#include <stdbool.h>

#include "base/json.h"

/* Call before any thread starts. */
void log_use_json(bool json);

/* Control characters are escaped, so a user's text cannot forge a line. */
void log_line(const char *level, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define log_info(...) log_line("info", __VA_ARGS__)
#define log_warning(...) log_line("warning", __VA_ARGS__)
#define log_error(...) log_line("error", __VA_ARGS__)

/* A message with named values. Takes `fields`, an object or NULL. */
void log_event(const char *level, const char *message, cJSON *fields);
