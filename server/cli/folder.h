/* The pictures in a folder. For the main thread. */
#pragma once

#include "base/error.h"

/* What `slosh compare` ends the names of its own pictures with. */
#define DIFF_ENDING ".diff.png"

/* Start from {0}. */
typedef struct {
    char **names; /* paths from the folder, in strcmp's order */
    size_t count, capacity;
} Folder;

/* Goes by endings, and into folders but not links to them. Passes over hidden names, and DIFF_ENDING. Call
 * folder_free in any case. */
bool folder_list(Folder *folder, const char *path, Error *error);
void folder_free(Folder *folder);

bool path_is_folder(const char *path);
/* `out` holds PATH_MAX bytes. */
bool path_join(char *out, const char *folder, const char *name, Error *error);
