#include "cli/out_file.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.h"
#include "base/text.h"
#include "cli/stop.h"

static bool is_standard_output(const OutFile *file) {
    return strcmp(file->name, "-") == 0;
}

static bool cannot_write(const OutFile *file, Error *error) {
    if (errno == EINTR && !deadline_check(error))
        return false;

    const char *name = is_standard_output(file) ? "standard output" : file->name;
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

static void create(OutFile *file, const char *path, int flags) {
    file->descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666);
    file->is_open = file->descriptor >= 0;
}

/* Leaves the file closed, and errno set, if it cannot be made. */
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
    create(file, file->temporary, O_EXCL);
    if (!file->is_open) {
        forget_temporary(file);
        return;
    }

    struct stat older;
    if (stat(file->place, &older) == 0)
        fchmod(file->descriptor, older.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
}

bool out_file_open(OutFile *file, const char *name, Error *error) {
    assert(!file->is_open);
    file->name = name;
    if (is_standard_output(file)) {
        file->descriptor = STDOUT_FILENO;
        file->is_open = true;
        return true;
    }

    bool directly = !find_place(file);
    if (!directly) {
        open_temporary(file);
        /* A directory that is closed to us may hold a file that is not. */
        directly = !file->is_open && (errno == EACCES || errno == EROFS);
    }
    if (directly)
        create(file, name, O_TRUNC);

    if (!file->is_open)
        return cannot_write(file, error);
    return true;
}

bool out_file_write(OutFile *file, const Buffer *bytes, Error *error) {
    size_t done = 0;
    while (done < bytes->size) {
        if (!deadline_check(error))
            return false;

        ssize_t written = write(file->descriptor, bytes->data + done, bytes->size - done);
        if (written < 0)
            return cannot_write(file, error);
        done += (size_t)written;
    }
    return true;
}

bool out_file_check_reader(const OutFile *file, Error *error) {
    struct pollfd descriptor = {.fd = file->descriptor};
    poll(&descriptor, 1, 0);
    if (!(descriptor.revents & POLLERR))
        return true;

    raise(SIGPIPE);
    errno = EPIPE; /* the signal is ignored */
    return cannot_write(file, error);
}

static bool close_descriptor(OutFile *file) {
    file->is_open = false;
    if (is_standard_output(file))
        return true;
    return close(file->descriptor) == 0;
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
    if (!close_descriptor(file))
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
    if (file->is_open)
        close_descriptor(file);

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

bool out_file_make_parent(const char *path, Error *error) {
    char parent[PATH_MAX];
    text_copy(parent, sizeof parent, path);
    char *slash = strrchr(parent, '/');
    if (!slash || slash == parent)
        return true;

    *slash = '\0';
    return system_make_directory(parent, 0777, error);
}
