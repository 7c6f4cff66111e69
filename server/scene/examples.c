#include "scene/examples.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "base/embedded.h"
#include "scene/patch.h"

static const char directory[] = "api/examples/";
static const char ending[] = ".json";

static const EmbeddedFile *find_example(const char *name) {
    char file_name[NAME_SIZE + sizeof ending];
    snprintf(file_name, sizeof file_name, "%.*s%s", NAME_SIZE - 1, name, ending);
    return embedded_find(directory, file_name);
}

bool example_exists(const char *name) {
    return find_example(name) != NULL;
}

static bool is_example(const EmbeddedFile *file) {
    return text_starts_with(file->path, directory) && strstr(file->path, ending);
}

static cJSON *describe_example(const EmbeddedFile *file) {
    const char *file_name = file->path + strlen(directory);
    size_t name_length = strlen(file_name) - strlen(ending);
    assert(name_length < NAME_SIZE);

    char name[NAME_SIZE];
    text_copy(name, name_length + 1, file_name);

    cJSON *document = cJSON_Parse((const char *)file->data);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", name);
    json_add(entry, "description", cJSON_DetachItemFromObjectCaseSensitive(document, "description"));
    cJSON_Delete(document);
    return entry;
}

cJSON *examples_list(void) {
    cJSON *list = cJSON_CreateArray();
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        if (is_example(file))
            json_push(list, describe_example(file));
    }
    return list;
}

static void refuse_name(const char *name, Error *error) {
    cJSON *list = examples_list();
    Suggestion suggestion = {.word = name};

    const cJSON *entry;
    cJSON_ArrayForEach (entry, list)
        suggestion_offer(&suggestion, cJSON_GetStringValue(json_get(entry, "name")));

    suggestion_refuse(&suggestion, ERROR_NOT_FOUND, "example", error);
    cJSON_Delete(list);
}

cJSON *example_source(const char *name, Error *error) {
    const EmbeddedFile *file = find_example(name);
    if (!file) {
        refuse_name(name, error);
        return NULL;
    }
    return json_parse(file->data, file->size, error);
}

static bool load_art(const void *context, const char *path, Buffer *out, Error *error) {
    const EmbeddedFile *file = embedded_find(directory, path);
    if (!file)
        return error_invalid(error, "the examples have no file \"%.200s\"; give a data: URI", path);

    buffer_append(out, file->data, file->size);
    if (out->failed)
        return error_no_memory(error);
    return true;
}

const AssetLoader example_art = {.load = load_art};

Scene *example_load(const char *name, const cJSON *patch, const AssetSet *kept, Error *error) {
    cJSON *document = example_source(name, error);
    if (!document)
        return NULL;
    if (patch)
        document = patch_document(document, NULL, patch);

    Scene *scene = scene_parse(document, &(SceneOrigin){.loader = &example_art, .kept = kept}, error);
    cJSON_Delete(document);
    return scene;
}

cJSON *example_document(const char *name, Error *error) {
    Scene *scene = example_load(name, NULL, NULL, error);
    if (!scene)
        return NULL;

    cJSON *document = example_source(name, error);
    cJSON_DeleteItemFromObjectCaseSensitive(document, "$schema");
    if (json_get(document, "assets")) {
        cJSON *embedded = asset_set_print(&scene->assets, ASSETS_EMBEDDED);
        cJSON_ReplaceItemInObjectCaseSensitive(document, "assets", embedded);
    }

    scene_destroy(scene);
    return document;
}
