/* A file that appears whole or not at all. It is written under a hidden name beside its place, and renamed
 * when it is finished, so that until then any older file stays as it was. "-", which is standard output, and
 * pipes and devices are written directly. One at a time, on the main thread. */
#pragma once

#include <limits.h>

#include "base/buffer.h"
#include "base/error.h"

/* Start from {0}. It may not move while it is open. */
typedef struct {
    bool is_open;
    int descriptor;
    const char *name;         /* borrowed, as the user gave it */
    char place[PATH_MAX];     /* the same, with links followed */
    char temporary[PATH_MAX]; /* empty if it is written directly */
} OutFile;

bool out_file_open(OutFile *file, const char *name, Error *error);
bool out_file_write(OutFile *file, const Buffer *bytes, Error *error);
/* Fails as a write would if the file is a pipe that has lost its reader. */
bool out_file_check_reader(const OutFile *file, Error *error);
bool out_file_finish(OutFile *file, Error *error);
/* Always call it. It removes a file that was not finished. */
void out_file_close(OutFile *file);

/* All of these, for a file that is in memory. */
bool out_file_save(const char *name, const Buffer *bytes, Error *error);

/* Makes the directory in which the file is to be, and its parents. */
bool out_file_make_parent(const char *path, Error *error);
