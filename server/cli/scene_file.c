/* Scenes named on the command line. Only here may an asset's uri be a path. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/deadline.h"
#include "base/system.h"
#include "cli/cli.h"
#include "scene/examples.h"
#include "scene/snapshot.h"

/* False if it does not fit. */
static bool join_beside(const char *scene_path, const char *uri, char path[PATH_MAX]) {
    const char *slash = strrchr(scene_path, '/');
    int length;
    if (*uri != '/' && slash)
        length = snprintf(path, PATH_MAX, "%.*s/%s", (int)(slash - scene_path), scene_path, uri);
    else if (strcmp(uri, "-") == 0)
        length = snprintf(path, PATH_MAX, "./-"); /* a file, and not standard input */
    else
        length = snprintf(path, PATH_MAX, "%s", uri);
    return length < PATH_MAX;
}

static void use_forward_slashes(char *path) {
    for (char *c = path; *c; c++) {
        if (*c == '\\')
            *c = '/';
    }
}

static bool load_beside(const void *scene_path, const char *uri, Buffer *out, Error *error) {
    if (strstr(uri, "://"))
        return error_invalid(error,
                             "URLs are not fetched; give a path relative to the scene file, or a data: URI");

    char path[PATH_MAX];
    if (!join_beside(scene_path, uri, path))
        return error_invalid(error, "the path is too long");

    struct stat status;
    if (stat(path, &status) != 0) {
        /* Perhaps it was written on Windows. */
        if (strpbrk(uri, "\b\f\n\r\t"))
            return error_invalid(error, "the path holds a control character, as \\b, \\f, \\n, \\r and \\t "
                                        "are in JSON; write / between folders, or a backslash as \\\\");
        use_forward_slashes(path);
    }
    return system_read_file(path, LARGEST_INPUT_FILE, out, error);
}

/* A file wins over an example of its name. A directory does not: it may be where the example's frames go. */
static bool names_an_example(const char *source) {
    if (strcmp(source, "-") == 0)
        return false;

    struct stat status;
    if (stat(source, &status) == 0)
        return S_ISDIR(status.st_mode) && example_exists(source);

    bool looks_like_a_path = strpbrk(source, "./") != NULL;
    return example_exists(source) || !looks_like_a_path;
}

/* A setting may give an example a picture of the user's own. */
static bool load_art_or_file(const void *context, const char *uri, Buffer *out, Error *error) {
    Error not_art;
    if (example_art.load(example_art.context, uri, out, &not_art))
        return true;
    return load_beside("", uri, out, error);
}

static Scene *load_example(const char *name, const Settings *settings, Error *error) {
    static const AssetLoader loader = {.load = load_art_or_file};
    cJSON *document = example_source(name, error);
    if (document)
        return settings_parse_scene(document, &(SceneOrigin){.loader = &loader}, settings, error);

    if (error->kind == ERROR_NOT_FOUND)
        error_format(error, ERROR_NOT_FOUND, "no such file, and %s", error->detail);
    return NULL;
}

static Scene *load_snapshot(const Buffer *file, const Settings *settings, Error *error) {
    Scene *scene = snapshot_read(file->data, file->size, NULL, error);
    if (!scene)
        return NULL;
    return settings_patch_scene(scene, settings, error);
}

static Scene *parse_file(const char *path, const Buffer *file, const Settings *settings, Error *error) {
    bool is_snapshot = text_starts_with((const char *)file->data, "SLOSH");
    if (is_snapshot)
        return load_snapshot(file, settings, error);

    cJSON *json = json_parse(file->data, file->size, error);
    if (!json)
        return NULL;

    AssetLoader loader = {load_beside, path};
    return settings_parse_scene(json, &(SceneOrigin){.loader = &loader}, settings, error);
}

static Scene *load_source(const char *source, const Settings *settings, Error *error) {
    if (names_an_example(source))
        return load_example(source, settings, error);

    Buffer file = {0};
    Scene *scene = NULL;
    if (system_read_file(source, LARGEST_INPUT_FILE, &file, error))
        scene = parse_file(source, &file, settings, error);
    else
        deadline_check(error); /* the true cause, if it ended a wait for a pipe */

    buffer_free(&file);
    return scene;
}

/* Whether the detail begins with a setting's path that says the same as the pointer. */
static bool repeats_pointer(const Error *error) {
    const char *pointer = error->pointer, *detail = error->detail;
    if (*pointer == '/' && *detail != '/')
        pointer++;

    while (*pointer && (*pointer == *detail || (*pointer == '/' && *detail == '.'))) {
        pointer++;
        detail++;
    }
    return *pointer == '\0' && (*detail == ':' || *detail == '.' || *detail == '/');
}

Scene *cli_load_changed_scene(const char *source, const Settings *settings, Error *error) {
    Scene *scene = load_source(source, settings, error);
    if (!scene && settings->count > 0 && repeats_pointer(error))
        error->pointer[0] = '\0';
    return scene;
}

Scene *cli_load_scene(const char *source, Error *error) {
    return cli_load_changed_scene(source, &(Settings){0}, error);
}

void cli_scene_stem(const char *source, char *out, size_t size) {
    if (strcmp(source, "-") == 0) {
        text_copy(out, size, "stdin");
        return;
    }

    const char *slash = strrchr(source, '/');
    text_copy(out, size, slash ? slash + 1 : source);

    char *dot = strrchr(out, '.');
    if (dot && dot != out)
        *dot = '\0';
}
