#include "cli/out_file.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.h"
#include "cli/stop.h"

static bool cannot_write(const OutFile *file, Error *error) {
    const char *name = strcmp(file->name, "-") == 0 ? "standard output" : file->name;
    return error_set(error, ERROR_STORAGE, "cannot write %s: %m", name);
}

/* These may lead to an ordinary file, but to one that another program holds open. */
static bool names_a_descriptor(const char *name) {
    return text_starts_with(name, "/dev/std") || text_starts_with(name, "/dev/fd/") ||
           text_starts_with(name, "/proc/");
}

/* False unless the name is new, or leads to an ordinary file that we may write. */
static bool find_place(OutFile *file) {
    struct stat status;
    if (lstat(file->name, &status) != 0) {
        text_copy(file->place, sizeof file->place, file->name);
        return errno == ENOENT;
    }

    if (names_a_descriptor(file->name) || stat(file->name, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    if (access(file->name, W_OK) != 0)
        return false;
    return realpath(file->name, file->place) != NULL;
}

static void forget_temporary(OutFile *file) {
    stop_set_unfinished_file(NULL);
    file->temporary[0] = '\0';
}

/* Leaves the stream NULL, and errno set, if it cannot be made. */
static void open_temporary(OutFile *file) {
    char unique[17];
    Error ignored;
    if (!system_random_hex(unique, sizeof unique, &ignored))
        return;

    const char *slash = strrchr(file->place, '/');
    int directory_length = slash ? (int)(slash + 1 - file->place) : 0;
    snprintf(file->temporary, sizeof file->temporary, "%.*s.slosh-%s.part", directory_length, file->place,
             unique);

    stop_set_unfinished_file(file->temporary);
    file->stream = fopen(file->temporary, "wbxe");
    if (!file->stream) {
        forget_temporary(file);
        return;
    }

    struct stat older;
    if (stat(file->place, &older) == 0)
        fchmod(fileno(file->stream), older.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
}

bool out_file_open(OutFile *file, const char *name, Error *error) {
    assert(!file->stream);
    file->name = name;
    if (strcmp(name, "-") == 0) {
        file->stream = stdout;
        return true;
    }

    bool directly = !find_place(file);
    if (!directly) {
        open_temporary(file);
        /* A directory that is closed to us may hold a file that is not. */
        directly = !file->stream && (errno == EACCES || errno == EROFS);
    }
    if (directly)
        file->stream = fopen(name, "wbe");

    if (!file->stream)
        return cannot_write(file, error);
    return true;
}

bool out_file_write(OutFile *file, const Buffer *bytes, Error *error) {
    if (bytes->size == 0)
        return true;

    /* Flushed, so that a pipe's reader has each frame whole as soon as it is made. */
    if (fwrite(bytes->data, 1, bytes->size, file->stream) != bytes->size)
        return cannot_write(file, error);
    if (fflush(file->stream) != 0)
        return cannot_write(file, error);
    return true;
}

bool out_file_check_reader(const OutFile *file, Error *error) {
    struct pollfd descriptor = {.fd = fileno(file->stream)};
    poll(&descriptor, 1, 0);
    if (!(descriptor.revents & POLLERR))
        return true;

    raise(SIGPIPE);
    errno = EPIPE; /* the signal is ignored */
    return cannot_write(file, error);
}

static bool close_stream(OutFile *file) {
    FILE *stream = file->stream;
    file->stream = NULL;
    if (stream == stdout)
        return fflush(stream) == 0;
    return fclose(stream) == 0;
}

static bool copy_into_place(const OutFile *file, Error *error) {
    Buffer bytes = {0};
    bool copied = system_read_file(file->temporary, SIZE_MAX, &bytes, error);
    if (copied)
        copied = system_write_file(file->place, bytes.data, bytes.size, error);
    buffer_free(&bytes);
    return copied;
}

bool out_file_finish(OutFile *file, Error *error) {
    if (!close_stream(file))
        return cannot_write(file, error);
    if (!file->temporary[0])
        return true;

    if (rename(file->temporary, file->place) == 0) {
        forget_temporary(file);
        return true;
    }

    /* A file that is mounted into a container, or another user's in /tmp, can be written but not replaced. */
    if (errno == EBUSY || errno == EPERM)
        return copy_into_place(file, error);
    return cannot_write(file, error);
}

void out_file_close(OutFile *file) {
    if (file->stream)
        close_stream(file);

    if (file->temporary[0]) {
        unlink(file->temporary);
        forget_temporary(file);
    }
}

bool out_file_save(const char *name, const Buffer *bytes, Error *error) {
    OutFile file = {0};
    bool ok = out_file_open(&file, name, error);
    if (ok)
        ok = out_file_write(&file, bytes, error);
    if (ok)
        ok = out_file_finish(&file, error);

    out_file_close(&file);
    return ok;
}
