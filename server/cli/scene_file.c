/* Scenes named on the command line. Only here may an asset's uri be a path. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/system.h"
#include "cli/cli.h"
#include "scene/examples.h"
#include "scene/snapshot.h"

enum { LARGEST_FILE = 1 << 30 };

static bool load_beside(const void *scene_path, const char *uri, Buffer *out, Error *error) {
    if (strstr(uri, "://"))
        return error_invalid(error,
                             "URLs are not fetched; give a path relative to the scene file, or a data: URI");
    const char *slash = *uri == '/' ? NULL : strrchr(scene_path, '/');
    char path[PATH_MAX];
    int length = snprintf(path, sizeof path, "%.*s%s",
                          slash              ? (int)(slash + 1 - (const char *)scene_path)
                          : strcmp(uri, "-") ? 0
                                             : 2,
                          slash ? (const char *)scene_path : "./", uri);
    if (length >= (int)sizeof path)
        return error_invalid(error, "the path is too long");
    struct stat status;
    if (stat(path, &status) != 0) { /* perhaps it was written on Windows */
        for (char *c = path; (c = strchr(c, '\\'));)
            *c = '/';
    }
    return system_read_file(path, LARGEST_FILE, out, error);
}

Scene *cli_load_scene(const char *source, Error *error) {
    struct stat status = {0};
    bool exists = strcmp(source, "-") == 0 || stat(source, &status) == 0;
    /* A directory of that name may be where the example's frames go. */
    bool is_file = exists && !S_ISDIR(status.st_mode);
    if (!is_file && (example_exists(source) || (!exists && !strpbrk(source, "./")))) {
        Scene *scene = example_load(source, NULL, NULL, error);
        if (!scene && error->kind == ERROR_NOT_FOUND)
            error_format(error, ERROR_NOT_FOUND, "no such file, and %s", error->detail);
        return scene;
    }
    Buffer file = {0};
    Scene *scene = NULL;
    bool ok = system_read_file(source, LARGEST_FILE, &file, error);
    if (ok && text_starts_with((const char *)file.data, "SLOSH")) {
        scene = snapshot_read(file.data, file.size, NULL, error);
    } else if (ok) {
        cJSON *json = json_parse(file.data, file.size, error);
        scene = json ? scene_parse(json, &(SceneOrigin){.loader = &(AssetLoader){load_beside, source}}, error)
                     : NULL;
        cJSON_Delete(json);
    }
    buffer_free(&file);
    return scene;
}

void cli_scene_stem(const char *source, char *out, size_t size) {
    const char *slash = strrchr(source, '/');
    text_copy(out, size, strcmp(source, "-") == 0 ? "stdin" : slash ? slash + 1 : source);
    char *dot = strrchr(out, '.');
    if (dot && dot != out)
        *dot = '\0';
}
