#include "cli/atlas.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/system.h"
#include "cli/out_file.h"
#include "cli/plan.h"

/* A scene has no field called `frames`. */
static bool may_replace(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return true;

    Buffer file = {0};
    Error unreadable;
    cJSON *json = NULL;
    if (S_ISREG(status.st_mode) && system_read_file(path, LARGEST_INPUT_FILE, &file, &unreadable))
        json = cJSON_ParseWithLength((const char *)file.data, file.size);

    bool is_atlas = json_get(json, "frames") && json_get(json, "meta");
    cJSON_Delete(json);
    buffer_free(&file);
    return is_atlas;
}

void atlas_choose_path(const char *sheet_path, char path[PATH_MAX]) {
    const char *ending = path_ending(sheet_path);
    int stem_length = (int)(ending ? (size_t)(ending - 1 - sheet_path) : strlen(sheet_path));

    snprintf(path, PATH_MAX, "%.*s.json", stem_length, sheet_path);
    if (strcmp(path, sheet_path) == 0 || !may_replace(path))
        snprintf(path, PATH_MAX, "%.*s.atlas.json", stem_length, sheet_path);
}

bool atlas_save(const char *path, const char *sheet_path, const SheetLayout *layout, double fps,
                Error *error) {
    const char *slash = strrchr(sheet_path, '/');
    char image[NAME_MAX + 1], name[NAME_MAX + 1];
    text_copy(image, sizeof image, slash ? slash + 1 : sheet_path);
    cli_scene_stem(sheet_path, name, sizeof name);
    text_repair_utf8(image);
    text_repair_utf8(name);

    Buffer text = {0};
    cJSON *atlas = sheet_atlas(layout, fps, image, name);
    json_print_pretty(atlas, &text);
    cJSON_Delete(atlas);

    bool saved = text.failed ? error_no_memory(error) : out_file_save(path, &text, error);
    buffer_free(&text);
    return saved;
}
