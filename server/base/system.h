/* What the operating system tells: time, files, randomness, processors, memory. All thread-safe. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"

/* Seconds on the monotonic clock. */
double system_now(void);

/* "-" is standard input, or output. Errors name the path. */
bool system_read_file(const char *path, size_t most_bytes, Buffer *out, Error *error);
bool system_write_file(const char *path, const void *data, size_t size, Error *error);
/* Makes the directory and its parents. */
bool system_make_directory(const char *path, unsigned mode, Error *error);

/* Fills `out` with size - 1 unguessable hex digits and a NUL. */
bool system_random_hex(char *out, size_t size, Error *error);

#define CGROUP_ROOT "/sys/fs/cgroup"
/* Processors this process may use: its affinity, cut to the quota of the cgroup mounted at `cgroup_root`. */
int system_processors(const char *cgroup_root);
size_t system_resident_bytes(void);
