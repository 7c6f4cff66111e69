/* The assets of one scene, by name. Guarded by whatever guards the scene. */
#pragma once

#include "scene/assets/asset.h"
#include "scene/fields/field.h"

typedef struct {
    char name[NAME_SIZE];
    Asset *asset;
    bool uploaded; /* by its own route, not in the document */
} NamedAsset;

/* Sorted by name. Start from {0}. */
typedef struct {
    NamedAsset *items;
    size_t count;
} AssetSet;

/* Reads what a `uri` names, when it is not a data: URI. A request never gets one of these. */
typedef struct {
    bool (*load)(const void *context, const char *path, Buffer *out, Error *error);
    const void *context;
} AssetLoader;

typedef enum {
    ASSETS_AS_GIVEN, /* those of the document as data: URIs; uploaded ones by name */
    ASSETS_EMBEDDED, /* all as data: URIs, so that the document stands alone */
    ASSETS_LISTED,   /* all by name */
} AssetPrinting;

const NamedAsset *asset_set_find(const AssetSet *set, const char *name);
/* Adds or replaces. Takes a reference of its own. */
bool asset_set_put(AssetSet *set, const char *name, Asset *asset, bool uploaded, Error *error);
void asset_set_remove(AssetSet *set, const char *name);
/* Adds those of `from`. */
bool asset_set_copy(AssetSet *set, const AssetSet *from, bool only_uploaded, Error *error);
void asset_set_free(AssetSet *set);

/* A new reference to the asset that a field names. With an empty name, `*out` is NULL. */
bool asset_set_use(const AssetSet *set, const char *name, AssetKind kind, Asset **out, Error *error);

/* In asset_json.c. */

/* Adds a document's `assets`. An entry without a `uri` stands for the one of that name in `kept`. */
bool asset_set_parse(AssetSet *set, const cJSON *json, const AssetSet *kept, const AssetLoader *loader,
                     Error *error);
cJSON *asset_set_print(const AssetSet *set, AssetPrinting printing);
/* At most how long the text of ASSETS_AS_GIVEN is; 0 if it embeds no file. */
size_t asset_set_uri_bytes(const AssetSet *set);
/* The schema of one entry. */
cJSON *asset_definition(void);
/* Its read-only `state`. */
cJSON *asset_describe(const Asset *asset);
