#include "cli/folder.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/text.h"

bool path_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_join(char *out, const char *folder, const char *name, Error *error) {
    size_t length = strlen(folder);
    const char *slash = length == 0 || folder[length - 1] == '/' ? "" : "/";
    if (snprintf(out, PATH_MAX, "%s%s%s", folder, slash, name) >= PATH_MAX)
        return error_invalid(error, "the path of %.200s is too long", name);
    return true;
}

static bool ends_with(const char *name, const char *ending) {
    return strlen(name) >= strlen(ending) && strcasecmp(name + strlen(name) - strlen(ending), ending) == 0;
}

static bool names_a_picture(const char *name) {
    static const char *const endings[] = {".png", ".apng", ".jpg", ".jpeg", ".webp", ".gif"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (ends_with(name, endings[i]))
            return !ends_with(name, DIFF_ENDING);
    }
    return false;
}

static bool add_name(Folder *folder, const char *name, Error *error) {
    if (folder->count == folder->capacity) {
        size_t capacity = 2 * folder->capacity + 1;
        char **names = realloc(folder->names, capacity * sizeof *names);
        if (!names)
            return error_no_memory(error);

        folder->names = names;
        folder->capacity = capacity;
    }

    folder->names[folder->count] = strdup(name);
    if (!folder->names[folder->count])
        return error_no_memory(error);
    folder->count++;
    return true;
}

/* The first `root_length` bytes of each path are no part of its name. */
static bool add_folder(Folder *folder, const char *path, size_t root_length, Error *error);

static bool add_entry(Folder *folder, const char *parent, const char *name, size_t root_length,
                      Error *error) {
    char path[PATH_MAX];
    if (!path_join(path, parent, name, error))
        return false;

    struct stat status;
    if (lstat(path, &status) != 0)
        return error_invalid(error, "cannot read %s: %m", path);
    if (S_ISDIR(status.st_mode))
        return add_folder(folder, path, root_length, error);

    bool is_file = S_ISREG(status.st_mode) || S_ISLNK(status.st_mode);
    return !is_file || !names_a_picture(name) || add_name(folder, path + root_length, error);
}

static bool add_folder(Folder *folder, const char *path, size_t root_length, Error *error) {
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, NULL);
    if (count < 0)
        return error_invalid(error, "cannot read %s: %m", path);

    bool added = true;
    for (int i = 0; i < count; i++) {
        if (added && entries[i]->d_name[0] != '.')
            added = add_entry(folder, path, entries[i]->d_name, root_length, error);
        free(entries[i]);
    }

    free(entries);
    return added;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

bool folder_list(Folder *folder, const char *path, Error *error) {
    char root[PATH_MAX];
    if (!path_join(root, path, "", error))
        return false;
    if (!add_folder(folder, root, strlen(root), error))
        return false;

    if (folder->count > 0)
        qsort(folder->names, folder->count, sizeof *folder->names, compare_names);
    return true;
}

void folder_free(Folder *folder) {
    for (size_t i = 0; i < folder->count; i++)
        free(folder->names[i]);
    free(folder->names);
}
