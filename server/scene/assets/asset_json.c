/* A document's `assets`: reading them from URIs, and printing them. */
#include <string.h>
#include <strings.h>

#include "base/deadline.h"
#include "scene/assets/asset_set.h"

static const char data_scheme[] = "data:";
static const char base64_mark[] = ";base64";

typedef struct {
    Subtree uri;
} AssetEntry;

/* More than an entry's text takes beside its file: its name, and its state or the start of its URI. */
enum { ENTRY_BYTES = 256 };

static const Field asset_fields[] = {
    SUBTREE(AssetEntry, uri,
            "A data: URI or, on the command line only, a path relative to the scene file. Left out, the "
            "scene keeps the asset it has under this name.",
            .schema = "{\"type\":\"string\"}"),
    IGNORED("state", "What the file is. Read-only."),
    {0},
};

/* RFC 2397: data:[media type][;base64],data */
static bool read_data_uri(const char *uri, Buffer *file, Error *error) {
    const char *comma = strchr(uri, ',');
    if (!comma)
        return error_invalid(
            error, "a data: URI needs a comma before its data, as in data:image/png;base64,iVBOR...");

    size_t mark_length = strlen(base64_mark);
    bool has_room_for_mark = (size_t)(comma - uri) >= strlen(data_scheme) + mark_length;
    bool is_base64 = has_room_for_mark && strncasecmp(comma - mark_length, base64_mark, mark_length) == 0;

    const char *data = comma + 1;
    bool valid = true;
    if (is_base64)
        valid = text_read_base64(data, file);
    else
        text_read_percent(data, strlen(data), file);

    if (file->failed)
        return error_no_memory(error);
    if (!valid)
        return error_invalid(error, "the data: URI is not valid base64");
    return true;
}

static bool read_uri(const char *uri, const AssetLoader *loader, Buffer *file, Error *error) {
    if (strncasecmp(uri, data_scheme, strlen(data_scheme)) == 0)
        return read_data_uri(uri, file, error);
    if (loader)
        return loader->load(loader->context, uri, file, error);

    return error_invalid(error, "the server opens no paths or URLs: give a data: URI, or upload the file "
                                "with PUT /v1/scenes/{scene}/assets/{name}");
}

static Asset *asset_from_uri(const char *uri, const AssetLoader *loader, Error *error) {
    Buffer file = {0};
    Asset *asset = NULL;
    if (read_uri(uri, loader, &file, error))
        asset = asset_from_file(file.data, file.size, error);

    buffer_free(&file);
    return asset;
}

static bool add_from_uri(AssetSet *set, const char *name, const char *uri, const AssetLoader *loader,
                         Error *error) {
    Asset *asset = asset_from_uri(uri, loader, error);
    if (!asset)
        return false;

    bool added = asset_set_put(set, name, asset, false, error);
    asset_release(asset);
    return added;
}

static bool keep_asset(AssetSet *set, const char *name, const AssetSet *kept, Error *error) {
    const NamedAsset *old = kept ? asset_set_find(kept, name) : NULL;
    if (!old)
        return error_invalid_at(error, "uri", "uri is required, since the scene has no asset \"%s\" to keep",
                                name);

    return asset_set_put(set, name, old->asset, old->uploaded, error);
}

static bool parse_entry(AssetSet *set, const cJSON *json, const AssetSet *kept, const AssetLoader *loader,
                        Error *error) {
    const char *name = json->string;
    if (!text_check_name(name, "asset", error))
        return false;

    if (cJSON_IsString(json))
        return add_from_uri(set, name, json->valuestring, loader, error);
    if (!cJSON_IsObject(json))
        return error_invalid(error, "an asset must be a URI, or an object with a uri, not %s",
                             json_summary(json).text);

    AssetEntry entry;
    if (!fields_parse(asset_fields, json, NULL, &entry, error))
        return false;
    if (!entry.uri)
        return keep_asset(set, name, kept, error);
    if (!cJSON_IsString(entry.uri))
        return error_invalid_at(error, "uri", "uri must be a string, not %s", json_summary(entry.uri).text);

    if (!add_from_uri(set, name, entry.uri->valuestring, loader, error))
        return error_within(error, "uri");
    return true;
}

bool asset_set_parse(AssetSet *set, const cJSON *json, const AssetSet *kept, const AssetLoader *loader,
                     Error *error) {
    if (!json)
        return true;
    if (!cJSON_IsObject(json))
        return error_invalid(error, "assets must be an object of names, not %s", json_summary(json).text);

    for (const cJSON *entry = json->child; entry; entry = entry->next) {
        if (!deadline_check(error))
            return false;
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

        cJSON *bounds = cJSON_AddArrayToObject(state, "bounds");
        json_push(bounds, json_floats(asset->mesh.low, 3));
        json_push(bounds, json_floats(asset->mesh.high, 3));
    }
    return state;
}

static cJSON *print_data_uri(const Asset *asset) {
    Buffer uri = {0};
    buffer_printf(&uri, "%s%s%s,", data_scheme, asset->media_type, base64_mark);
    text_append_base64(&uri, asset->file.data, asset->file.size);

    cJSON *json = uri.failed ? NULL : cJSON_CreateString((const char *)uri.data);
    buffer_free(&uri);
    return json;
}

cJSON *asset_set_print(const AssetSet *set, AssetPrinting printing) {
    cJSON *json = cJSON_CreateObject();

    for (size_t i = 0; i < set->count; i++) {
        const NamedAsset *item = &set->items[i];
        cJSON *entry = cJSON_AddObjectToObject(json, item->name);

        bool embedded = printing == ASSETS_EMBEDDED || (printing == ASSETS_AS_GIVEN && !item->uploaded);
        if (embedded)
            json_add(entry, "uri", print_data_uri(item->asset));
        else
            json_add(entry, "state", asset_describe(item->asset));
    }
    return json;
}

size_t asset_set_uri_bytes(const AssetSet *set) {
    size_t file_bytes = 0;
    for (size_t i = 0; i < set->count; i++) {
        if (!set->items[i].uploaded)
            file_bytes += set->items[i].asset->file.size;
    }
    if (file_bytes == 0)
        return 0;

    /* Base64 writes three bytes as four. */
    return file_bytes / 3 * 4 + set->count * ENTRY_BYTES;
}

cJSON *asset_definition(void) {
    cJSON *schema = fields_schema(asset_fields);
    cJSON_ReplaceItemInObjectCaseSensitive(schema, "type", cJSON_Parse("[\"string\",\"object\"]"));
    cJSON_AddStringToObject(schema, "description", "A string stands for an object with that uri.");
    return schema;
}
