#include "base/system.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"

double system_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static bool file_error(const char *verb, const char *path, Error *error) {
    ErrorKind kind = errno == ENOENT ? ERROR_NOT_FOUND : ERROR_STORAGE;
    return error_set(error, kind, "cannot %s %s: %m", verb, path);
}

bool system_read_file(const char *path, size_t most_bytes, Buffer *out, Error *error) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return file_error("read", path, error);
    uint8_t chunk[16384];
    buffer_extend(out, 0);
    for (size_t got; out->size <= most_bytes && !out->failed && (got = fread(chunk, 1, sizeof chunk, file));)
        buffer_append(out, chunk, got);
    bool ok = !ferror(file) || file_error("read", path, error);
    if (file != stdin)
        fclose(file);
    if (ok && out->size > most_bytes)
        return error_set(error, ERROR_TOO_LARGE, "%s is larger than %zu bytes", path, most_bytes);
    return ok && (!out->failed || error_no_memory(error));
}

bool system_write_file(const char *path, const void *data, size_t size, Error *error) {
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wbe");
    if (!file)
        return file_error("write", path, error);
    bool ok = fwrite(data, 1, size, file) == size;
    ok = (file == stdout ? fflush(file) : fclose(file)) == 0 && ok;
    return ok || file_error("write", path, error);
}

bool system_make_directory(const char *path, unsigned mode, Error *error) {
    char partial[PATH_MAX];
    text_copy(partial, sizeof partial, path);
    for (char *slash = partial; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(partial, 0777); /* a parent that cannot be made fails the last step too */
    }
    struct stat status;
    if (mkdir(path, mode) == 0 || (errno == EEXIST && stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return true;
    return file_error("make the directory", path, error);
}

bool system_random_hex(char *out, size_t size, Error *error) {
    if (getrandom(out, size, 0) != (ssize_t)size)
        return error_set(error, ERROR_INTERNAL, "the system gave no random bytes: %m");
    for (size_t i = 0; i < size; i++)
        out[i] = "0123456789abcdef"[out[i] & 15];
    out[size - 1] = '\0';
    return true;
}

/* The first two numbers of a small file; 0 for each that is not there. */
static void read_numbers(const char *directory, const char *name, double numbers[2]) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", directory, name);
    Buffer text = {0};
    Error ignored;
    numbers[0] = numbers[1] = 0;
    if (system_read_file(path, 4096, &text, &ignored)) {
        char *rest;
        numbers[0] = strtod((const char *)text.data, &rest);
        numbers[1] = strtod(rest, NULL);
    }
    buffer_free(&text);
}

int system_processors(const char *cgroup_root) {
    cpu_set_t set;
    int count = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
    double quota[2], period[2];
    read_numbers(cgroup_root, "cpu.max", quota);
    if (quota[0] <= 0) { /* cgroup version 1 */
        read_numbers(cgroup_root, "cpu/cpu.cfs_quota_us", quota);
        read_numbers(cgroup_root, "cpu/cpu.cfs_period_us", period);
        quota[1] = period[0];
    }
    return quota[0] > 0 && quota[1] > 0 ? (int)fmin(count, ceil(quota[0] / quota[1])) : count;
}

size_t system_resident_bytes(void) {
    double pages[2];
    read_numbers("/proc/self", "statm", pages);
    return (size_t)pages[1] * (size_t)sysconf(_SC_PAGESIZE);
}
