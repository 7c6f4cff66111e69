#include "scene/examples.h"

#include <stdio.h>
#include <string.h>

#include "base/embedded.h"

static const char directory[] = "api/examples/", ending[] = ".json";

static const EmbeddedFile *find(const char *name) {
    char file_name[NAME_SIZE + sizeof ending];
    snprintf(file_name, sizeof file_name, "%.64s%s", name, ending);
    return embedded_find(directory, file_name);
}

bool example_exists(const char *name) {
    return find(name) != NULL;
}

cJSON *examples_list(void) {
    cJSON *list = cJSON_CreateArray();
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        if (!text_starts_with(file->path, directory) || !strstr(file->path, ending))
            continue;
        char name[NAME_SIZE];
        text_copy(name, strlen(file->path) - strlen(directory) - strlen(ending) + 1,
                  file->path + strlen(directory));
        cJSON *document = cJSON_Parse((const char *)file->data), *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "name", name);
        json_add(entry, "description", cJSON_DetachItemFromObjectCaseSensitive(document, "description"));
        json_push(list, entry);
        cJSON_Delete(document);
    }
    return list;
}

static cJSON *read_document(const char *name, Error *error) {
    const EmbeddedFile *file = find(name);
    if (file)
        return json_parse(file->data, file->size, error);
    cJSON *list = examples_list();
    Suggestion suggestion = {.word = name};
    for (const cJSON *entry = list ? list->child : NULL; entry; entry = entry->next)
        suggestion_offer(&suggestion, cJSON_GetStringValue(json_get(entry, "name")));
    suggestion_refuse(&suggestion, ERROR_NOT_FOUND, "example", error);
    cJSON_Delete(list);
    return NULL;
}

static bool load_art(const void *context, const char *path, Buffer *out, Error *error) {
    const EmbeddedFile *file = embedded_find(directory, path);
    if (!file)
        return error_invalid(error, "the examples have no file \"%.200s\"; give a data: URI", path);
    buffer_append(out, file->data, file->size);
    return !out->failed || error_no_memory(error);
}

Scene *example_load(const char *name, const cJSON *patch, const AssetSet *kept, Error *error) {
    static const AssetLoader loader = {.load = load_art};
    cJSON *document = read_document(name, error);
    if (document && patch)
        document = json_merge_patch(document, patch);
    Scene *scene =
        document ? scene_parse(document, &(SceneOrigin){.loader = &loader, .kept = kept}, error) : NULL;
    cJSON_Delete(document);
    return scene;
}

cJSON *example_document(const char *name, Error *error) {
    Scene *scene = example_load(name, NULL, NULL, error);
    cJSON *document = scene ? read_document(name, error) : NULL;
    cJSON_DeleteItemFromObjectCaseSensitive(document, "$schema");
    if (json_get(document, "assets"))
        cJSON_ReplaceItemInObjectCaseSensitive(document, "assets",
                                               asset_set_print(&scene->assets, ASSETS_EMBEDDED));
    scene_destroy(scene);
    return document;
}
