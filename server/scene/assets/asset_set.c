#include "scene/assets/asset_set.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

/* Where the name is, or would go. */
static size_t index_of(const AssetSet *set, const char *name) {
    size_t index = 0;
    while (index < set->count && strcmp(set->items[index].name, name) < 0)
        index++;
    return index;
}

static bool is_at(const AssetSet *set, size_t index, const char *name) {
    return index < set->count && strcmp(set->items[index].name, name) == 0;
}

const NamedAsset *asset_set_find(const AssetSet *set, const char *name) {
    size_t index = index_of(set, name);
    return is_at(set, index, name) ? &set->items[index] : NULL;
}

static bool insert_name(AssetSet *set, size_t index, const char *name, Error *error) {
    if (!limit_check(LIMIT_ASSETS, (double)set->count + 1, ERROR_INVALID, error))
        return false;

    NamedAsset *items = realloc(set->items, (set->count + 1) * sizeof *items);
    if (!items)
        return error_no_memory(error);

    memmove(items + index + 1, items + index, (set->count - index) * sizeof *items);
    items[index] = (NamedAsset){0};
    text_copy(items[index].name, NAME_SIZE, name);

    set->items = items;
    set->count++;
    return true;
}

bool asset_set_put(AssetSet *set, const char *name, Asset *asset, bool uploaded, Error *error) {
    size_t index = index_of(set, name);
    if (!is_at(set, index, name) && !insert_name(set, index, name, error))
        return false;

    /* Retained before the old one is released, since they may be the same. */
    NamedAsset *item = &set->items[index];
    Asset *replaced = item->asset;
    item->asset = asset_retain(asset);
    item->uploaded = uploaded;
    asset_release(replaced);
    return true;
}

void asset_set_remove(AssetSet *set, const char *name) {
    size_t index = index_of(set, name);
    if (!is_at(set, index, name))
        return;

    NamedAsset *item = &set->items[index];
    asset_release(item->asset);

    set->count--;
    memmove(item, item + 1, (set->count - index) * sizeof *item);
}

bool asset_set_copy(AssetSet *set, const AssetSet *from, bool only_uploaded, Error *error) {
    for (size_t i = 0; i < from->count; i++) {
        const NamedAsset *item = &from->items[i];
        if (only_uploaded && !item->uploaded)
            continue;

        if (!asset_set_put(set, item->name, item->asset, item->uploaded, error))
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

static bool refuse_name(const AssetSet *set, const char *name, Error *error) {
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < set->count; i++)
        suggestion_offer(&suggestion, set->items[i].name);

    return suggestion_refuse(&suggestion, ERROR_INVALID, "asset", error);
}

bool asset_set_use(const AssetSet *set, const char *name, AssetKind kind, Asset **out, Error *error) {
    static const char *const kind_names[] = {[ASSET_IMAGE] = "an image", [ASSET_MESH] = "a mesh"};

    *out = NULL;
    if (!*name)
        return true;

    const NamedAsset *found = asset_set_find(set, name);
    if (!found)
        return refuse_name(set, name, error);
    if (found->asset->kind != kind)
        return error_invalid(error, "asset \"%s\" is %s, but %s is needed here", name,
                             kind_names[found->asset->kind], kind_names[kind]);

    *out = asset_retain(found->asset);
    return true;
}
