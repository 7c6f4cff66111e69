#include "base/system.h"

#include <assert.h>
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

/* Describes errno. Returns false. */
static bool file_error(const char *verb, const char *path, Error *error) {
    ErrorKind kind = errno == ENOENT ? ERROR_NOT_FOUND : ERROR_STORAGE;
    return error_set(error, kind, "cannot %s %s: %m", verb, path);
}

static bool read_stream(FILE *file, const char *path, size_t most_bytes, Buffer *out, Error *error) {
    buffer_extend(out, 0); /* so that an empty file still gives an empty string */
    while (out->size <= most_bytes && !out->failed) {
        uint8_t chunk[16384];
        size_t size = fread(chunk, 1, sizeof chunk, file);
        if (size == 0)
            break;
        buffer_append(out, chunk, size);
    }

    if (ferror(file))
        return file_error("read", path, error);
    if (out->size > most_bytes)
        return error_set(error, ERROR_TOO_LARGE, "%s is larger than %zu bytes", path, most_bytes);
    if (out->failed)
        return error_no_memory(error);
    return true;
}

bool system_read_file(const char *path, size_t most_bytes, Buffer *out, Error *error) {
    if (strcmp(path, "-") == 0)
        return read_stream(stdin, path, most_bytes, out, error);

    FILE *file = fopen(path, "rbe");
    if (!file)
        return file_error("read", path, error);

    bool ok = read_stream(file, path, most_bytes, out, error);
    fclose(file);
    return ok;
}

bool system_write_file(const char *path, const void *data, size_t size, Error *error) {
    FILE *file = stdout;
    if (strcmp(path, "-") != 0)
        file = fopen(path, "wbe");
    if (!file)
        return file_error("write", path, error);

    /* A full disk may show only when the last bytes are flushed. */
    size_t written = fwrite(data, 1, size, file);
    int flush_status;
    if (file == stdout)
        flush_status = fflush(file);
    else
        flush_status = fclose(file);

    if (written != size || flush_status != 0)
        return file_error("write", path, error);
    return true;
}

/* Failures pass in silence: a parent that cannot be made fails its child too. */
static void make_parents(const char *path) {
    char parent[PATH_MAX];
    text_copy(parent, sizeof parent, path);

    size_t length = strlen(parent);
    for (size_t i = 1; i < length; i++) {
        if (parent[i] != '/')
            continue;
        parent[i] = '\0';
        mkdir(parent, 0777);
        parent[i] = '/';
    }
}

static bool is_directory(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    return S_ISDIR(status.st_mode);
}

bool system_make_directory(const char *path, unsigned mode, Error *error) {
    make_parents(path);

    if (mkdir(path, mode) == 0)
        return true;
    if (errno == EEXIST && is_directory(path))
        return true;
    return file_error("make the directory", path, error);
}

bool system_random_hex(char *out, size_t size, Error *error) {
    static const char digits[] = "0123456789abcdef";
    assert(size > 0);
    if (getrandom(out, size, 0) != (ssize_t)size)
        return error_set(error, ERROR_INTERNAL, "the system gave no random bytes: %m");

    for (size_t i = 0; i < size; i++)
        out[i] = digits[out[i] & 0xf];
    out[size - 1] = '\0';
    return true;
}

typedef struct {
    double first, second;
} NumberPair;

/* The first two numbers of a small file; 0 for each that is not there. */
static NumberPair read_numbers(const char *directory, const char *name) {
    enum { MOST_BYTES = 4096 };
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", directory, name);

    NumberPair numbers = {0};
    Buffer text = {0};
    Error ignored;
    if (system_read_file(path, MOST_BYTES, &text, &ignored)) {
        char *rest;
        numbers.first = strtod((const char *)text.data, &rest);
        numbers.second = strtod(rest, NULL);
    }

    buffer_free(&text);
    return numbers;
}

/* A cgroup may run for `quota` microseconds in each `period`. Infinite if it has no quota. */
static double processors_in_quota(const char *cgroup_root) {
    NumberPair version_2 = read_numbers(cgroup_root, "cpu.max");
    double quota = version_2.first;
    double period = version_2.second;
    if (quota <= 0) { /* version 1 has a file for each */
        quota = read_numbers(cgroup_root, "cpu/cpu.cfs_quota_us").first;
        period = read_numbers(cgroup_root, "cpu/cpu.cfs_period_us").first;
    }

    if (quota > 0 && period > 0)
        return ceil(quota / period);
    return INFINITY;
}

int system_processors(const char *cgroup_root) {
    int count = 1;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        count = CPU_COUNT(&allowed);

    return (int)fmin(count, processors_in_quota(cgroup_root));
}

size_t system_resident_bytes(void) {
    double resident_pages = read_numbers("/proc/self", "statm").second;
    return (size_t)resident_pages * (size_t)sysconf(_SC_PAGESIZE);
}
