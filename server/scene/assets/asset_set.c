#include "scene/assets/asset_set.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"

typedef struct {
    Subtree uri;
} AssetEntry;

const Field asset_fields[] = {
    SUBTREE(
        AssetEntry, uri,
        "A data: URI or, on the command line only, a path relative to the scene file. Left out, the scene "
        "keeps "
        "the asset it has under this name.",
        .schema = "{\"type\":\"string\"}"),
    IGNORED("state", "What the file is. Read-only."),
    {0},
};

static size_t position_of(const AssetSet *set, const char *name) {
    size_t at = 0;
    while (at < set->count && strcmp(set->items[at].name, name) < 0)
        at++;
    return at;
}

const NamedAsset *asset_set_find(const AssetSet *set, const char *name) {
    size_t at = position_of(set, name);
    return at < set->count && strcmp(set->items[at].name, name) == 0 ? &set->items[at] : NULL;
}

bool asset_set_put(AssetSet *set, const char *name, Asset *asset, bool uploaded, Error *error) {
    size_t at = position_of(set, name);
    if (!asset_set_find(set, name)) {
        if (!limit_check(LIMIT_ASSETS, (double)set->count + 1, ERROR_INVALID, error))
            return false;
        NamedAsset *items = realloc(set->items, (set->count + 1) * sizeof *items);
        if (!items)
            return error_no_memory(error);
        memmove(items + at + 1, items + at, (set->count++ - at) * sizeof *items);
        items[at] = (NamedAsset){0};
        text_copy(items[at].name, NAME_SIZE, name);
        set->items = items;
    }
    Asset *replaced = set->items[at].asset;
    set->items[at].asset = asset_retain(asset);
    set->items[at].uploaded = uploaded;
    asset_release(replaced);
    return true;
}

void asset_set_remove(AssetSet *set, const char *name) {
    if (!asset_set_find(set, name))
        return;
    size_t at = position_of(set, name);
    asset_release(set->items[at].asset);
    memmove(set->items + at, set->items + at + 1, (--set->count - at) * sizeof *set->items);
}

bool asset_set_copy(AssetSet *set, const AssetSet *from, bool only_uploaded, Error *error) {
    for (size_t i = 0; i < from->count; i++) {
        const NamedAsset *item = &from->items[i];
        if ((item->uploaded || !only_uploaded) &&
            !asset_set_put(set, item->name, item->asset, item->uploaded, error))
            return false;
    }
    return true;
}

void asset_set_free(AssetSet *set) {
    for (size_t i = 0; i < set->count; i++)
        asset_release(set->items[i].asset);
    free(set->items);
    *set = (AssetSet){0};
}

bool asset_set_use(const AssetSet *set, const char *name, AssetKind kind, Asset **out, Error *error) {
    static const char *const kinds[] = {"an image", "a mesh"};
    *out = NULL;
    if (!*name)
        return true;
    const NamedAsset *found = asset_set_find(set, name);
    if (!found) {
        Suggestion suggestion = {.word = name};
        for (size_t i = 0; i < set->count; i++)
            suggestion_offer(&suggestion, set->items[i].name);
        return suggestion_refuse(&suggestion, ERROR_INVALID, "asset", error);
    }
    if (found->asset->kind != kind)
        return error_invalid(error, "asset \"%s\" is %s, but %s is needed here", name,
                             kinds[found->asset->kind], kinds[kind]);
    *out = asset_retain(found->asset);
    return true;
}

static bool read_uri(const char *uri, const AssetLoader *loader, Buffer *file, Error *error) {
    if (strncasecmp(uri, "data:", 5) != 0) {
        if (loader)
            return loader->load(loader->context, uri, file, error);
        return error_invalid(error,
                             "the server opens no paths or URLs: give a data: URI, or upload the file with "
                             "PUT /v1/scenes/{scene}/assets/{name}");
    }
    const char *comma = strchr(uri, ',');
    if (!comma)
        return error_invalid(
            error, "a data: URI needs a comma before its data, as in data:image/png;base64,iVBOR...");
    if (comma - uri < 12 || strncasecmp(comma - 7, ";base64", 7) != 0)
        text_read_percent(comma + 1, strlen(comma + 1), file);
    else if (!text_read_base64(comma + 1, file) && !file->failed)
        return error_invalid(error, "the data: URI is not valid base64");
    return !file->failed || error_no_memory(error);
}

static bool parse_entry(AssetSet *set, const cJSON *json, const AssetSet *kept, const AssetLoader *loader,
                        Error *error) {
    AssetEntry entry;
    const char *name = json->string;
    if (!text_check_name(name, "asset", error) || !fields_parse(asset_fields, json, NULL, &entry, error))
        return false;
    const NamedAsset *old = kept ? asset_set_find(kept, name) : NULL;
    if (!entry.uri && old)
        return asset_set_put(set, name, old->asset, old->uploaded, error);
    if (!entry.uri)
        return error_invalid_at(error, "uri", "uri is required, since the scene has no asset \"%s\" to keep",
                                name);
    if (!cJSON_IsString(entry.uri))
        return error_invalid_at(error, "uri", "uri must be a string, not %s", json_summary(entry.uri).text);
    Buffer file = {0};
    Asset *asset = NULL;
    if (read_uri(entry.uri->valuestring, loader, &file, error))
        asset = asset_from_file(file.data, file.size, error);
    buffer_free(&file);
    bool ok = asset ? asset_set_put(set, name, asset, false, error) : error_within(error, "uri");
    asset_release(asset);
    return ok;
}

bool asset_set_parse(AssetSet *set, const cJSON *json, const AssetSet *kept, const AssetLoader *loader,
                     Error *error) {
    if (json && !cJSON_IsObject(json))
        return error_invalid(error, "assets must be an object of names, not %s", json_summary(json).text);
    for (const cJSON *entry = json ? json->child : NULL; entry; entry = entry->next) {
        if (!parse_entry(set, entry, kept, loader, error))
            return error_within(error, entry->string);
    }
    return true;
}

cJSON *asset_describe(const Asset *asset) {
    cJSON *state = cJSON_CreateObject();
    cJSON_AddStringToObject(state, "media_type", asset->media_type);
    cJSON_AddNumberToObject(state, "bytes", (double)asset->file.size);
    if (asset->kind == ASSET_IMAGE) {
        cJSON_AddNumberToObject(state, "width", asset->image.width);
        cJSON_AddNumberToObject(state, "height", asset->image.height);
    } else {
        cJSON_AddNumberToObject(state, "vertices", asset->mesh.vertex_count);
        cJSON_AddNumberToObject(state, "triangles", asset->mesh.triangle_count);
    }
    return state;
}

cJSON *asset_set_print(const AssetSet *set, AssetPrinting printing) {
    cJSON *json = cJSON_CreateObject();
    for (size_t i = 0; i < set->count; i++) {
        const NamedAsset *item = &set->items[i];
        cJSON *entry = cJSON_AddObjectToObject(json, item->name);
        if (printing == ASSETS_EMBEDDED || (printing == ASSETS_AS_GIVEN && !item->uploaded)) {
            Buffer uri = {0};
            buffer_printf(&uri, "data:%s;base64,", item->asset->media_type);
            text_append_base64(&uri, item->asset->file.data, item->asset->file.size);
            cJSON_AddStringToObject(entry, "uri", uri.failed ? NULL : (const char *)uri.data);
            buffer_free(&uri);
        } else {
            json_add(entry, "state", asset_describe(item->asset));
        }
    }
    return json;
}
