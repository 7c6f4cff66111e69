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

static Scene *load_example(const char *name, Error *error) {
    Scene *scene = example_load(name, NULL, NULL, error);
    if (!scene && error->kind == ERROR_NOT_FOUND)
        error_format(error, ERROR_NOT_FOUND, "no such file, and %s", error->detail);
    return scene;
}

static Scene *parse_file(const char *path, const Buffer *file, Error *error) {
    bool is_snapshot = text_starts_with((const char *)file->data, "SLOSH");
    if (is_snapshot)
        return snapshot_read(file->data, file->size, NULL, error);

    cJSON *json = json_parse(file->data, file->size, error);
    if (!json)
        return NULL;

    AssetLoader loader = {load_beside, path};
    Scene *scene = scene_parse(json, &(SceneOrigin){.loader = &loader}, error);
    cJSON_Delete(json);
    return scene;
}

Scene *cli_load_scene(const char *source, Error *error) {
    if (names_an_example(source))
        return load_example(source, error);

    Buffer file = {0};
    Scene *scene = NULL;
    if (system_read_file(source, LARGEST_INPUT_FILE, &file, error))
        scene = parse_file(source, &file, error);
    else
        deadline_check(error); /* the true cause, if it ended a wait for a pipe */

    buffer_free(&file);
    return scene;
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
