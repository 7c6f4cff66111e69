#include "scene/snapshot.h"

#include <string.h>
#include <xxhash.h>

static const char magic[8] = {'S', 'L', 'O', 'S', 'H', '\r', '\n', '\x1a'};

static void write_name(const char *name, Buffer *out) {
    buffer_block(out, name, strlen(name));
}

static void read_name(Reader *reader, char name[NAME_SIZE]) {
    Reader block = reader_block(reader);
    reader->failed |= block.left >= NAME_SIZE;
    memset(name, 0, NAME_SIZE);
    if (!reader->failed && block.left > 0)
        memcpy(name, block.data, block.left);
}

static void write_assets(const AssetSet *assets, bool with_files, Buffer *out) {
    buffer_u32(out, (uint32_t)assets->count);
    for (size_t i = 0; i < assets->count; i++) {
        const Asset *asset = assets->items[i].asset;
        write_name(assets->items[i].name, out);
        buffer_u32(out, assets->items[i].uploaded);
        buffer_u64(out, asset->key.low);
        buffer_u64(out, asset->key.high);
        buffer_block(out, asset->file.data, with_files ? asset->file.size : 0);
    }
}

void snapshot_write(const Scene *scene, bool with_files, Buffer *out) {
    size_t start = out->size;
    buffer_append(out, magic, sizeof magic);
    buffer_u32(out, SNAPSHOT_VERSION);
    write_assets(&scene->assets, with_files, out);

    Buffer part = {0};
    cJSON *document = scene_print_source(scene);
    json_print(document, &part);
    cJSON_Delete(document);
    buffer_block(out, part.data, part.size);

    buffer_u64(out, scene->tick);
    buffer_f64s(out, scene->framing.box.low, 3);
    buffer_f64s(out, scene->framing.box.high, 3);
    buffer_u32(out, scene->framing.has_water);
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        buffer_truncate(&part, 0);
        buffer_u32(&part, object->framed);
        pose_save(&object->placed, &part);
        object_save(object, &part);
        write_name(object->name, out);
        buffer_block(out, part.data, part.size);
    }
    out->failed |= part.failed;
    buffer_free(&part);
    if (!out->failed)
        buffer_u64(out, XXH3_64bits(out->data + start, out->size - start));
}

static bool damaged(const char *where, Error *error) {
    return error_invalid(error, "the snapshot is damaged: %s", where);
}

static bool read_asset(Reader *reader, const AssetVault *vault, AssetSet *assets, Error *error) {
    char name[NAME_SIZE];
    read_name(reader, name);
    bool uploaded = reader_u32(reader);
    AssetKey key;
    key.low = reader_u64(reader);
    key.high = reader_u64(reader);
    Reader file = reader_block(reader);
    if (reader->failed || !text_check_name(name, "asset", error))
        return damaged("its list of assets cannot be read", error);
    Buffer fetched = {0};
    Asset *asset = NULL;
    if (file.left > 0 || !vault)
        asset = asset_from_file(file.data, file.left, error);
    else if (vault->fetch(vault->context, key, &fetched, error))
        asset = asset_from_file(fetched.data, fetched.size, error);
    buffer_free(&fetched);
    bool ok = asset && asset_set_put(assets, name, asset, uploaded, error);
    asset_release(asset);
    return ok;
}

static bool read_motion(Reader *reader, uint32_t version, Scene *scene, Error *error) {
    scene->tick = (uint64_t)fmin((double)reader_u64(reader), LAST_TICK);
    reader_f64s(reader, scene->framing.box.low, 3, 1e30);
    reader_f64s(reader, scene->framing.box.high, 3, 1e30);
    scene->framing.has_water = reader_u32(reader);
    for (size_t i = 0; i < scene->object_count && !reader->failed; i++) {
        Object *object = scene->objects[i];
        char name[NAME_SIZE];
        read_name(reader, name);
        Reader part = reader_block(reader);
        object->framed = reader_u32(&part);
        pose_load(&object->placed, &part);
        object_load(object, &part, version);
        reader->failed |= part.failed || part.left > 0 || strcmp(name, object->name) != 0;
    }
    if (reader->failed || reader->left > 0)
        return damaged("its motion does not fit its document", error);
    timeline_seek(scene);
    scene_settle(scene);
    return true;
}

/* Leaves the reader on what lies between the version and the checksum. */
static bool open_file(Reader *reader, uint32_t *version, Error *error) {
    const uint8_t *start = reader_take(reader, sizeof magic);
    if (!start || memcmp(start, magic, sizeof magic) != 0)
        return error_invalid(
            error, "this is not a Slosh snapshot (with curl, send it by --data-binary: -d drops bytes)");
    *version = reader_u32(reader);
    if (*version > SNAPSHOT_VERSION)
        return error_invalid(
            error, "the snapshot has format version %u, from a newer Slosh; this one reads up to %d",
            *version, SNAPSHOT_VERSION);
    if (*version == 0 || reader->left < sizeof(uint64_t))
        return damaged("it is cut short", error);
    reader->left -= sizeof(uint64_t);
    Reader tail = {.data = reader->data + reader->left, .left = sizeof(uint64_t)};
    uint64_t actual = XXH3_64bits(start, (size_t)(tail.data - start));
    return actual == reader_u64(&tail) || damaged("its checksum does not match", error);
}

/* A scene can grow past the limit on one JSON text, and the program's own checkpoint of it must still open.
 */
static cJSON *read_document(const Reader *text, bool our_own, Error *error) {
    cJSON *document = our_own ? cJSON_ParseWithLength((const char *)text->data, text->left)
                              : json_parse(text->data, text->left, error);
    if (!document && (our_own || error->kind == ERROR_MALFORMED))
        damaged("its document is not JSON", error);
    return document;
}

Scene *snapshot_read(const uint8_t *data, size_t size, const AssetVault *vault, Error *error) {
    Reader reader = {.data = data, .left = size};
    AssetSet assets = {0};
    uint32_t version = 0;
    bool ok = open_file(&reader, &version, error);
    for (uint32_t left = ok ? reader_u32(&reader) : 0; ok && left > 0; left--)
        ok = read_asset(&reader, vault, &assets, error);
    Reader text = reader_block(&reader);
    cJSON *document = ok ? read_document(&text, vault != NULL, error) : NULL;
    Scene *scene =
        document ? scene_parse(document, &(SceneOrigin){.kept = &assets, .continues = true}, error) : NULL;
    cJSON_Delete(document);
    asset_set_free(&assets);
    if (scene && read_motion(&reader, version, scene, error))
        return scene;
    scene_destroy(scene);
    return NULL;
}
