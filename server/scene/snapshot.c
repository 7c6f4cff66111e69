/* In order: the magic bytes, the version, the assets, the document, the motion, and a checksum of all that.
 */
#include "scene/snapshot.h"

#include <string.h>
#include <xxhash.h>

#include "base/deadline.h"

static const char magic[8] = {'S', 'L', 'O', 'S', 'H', '\r', '\n', '\x1a'};

static void write_name(const char *name, Buffer *out) {
    buffer_block(out, name, strlen(name));
}

/* Writes `part` as one block, and empties it for the next. */
static void write_part(Buffer *part, Buffer *out) {
    buffer_block(out, part->data, part->size);
    if (part->failed)
        out->failed = true;

    buffer_truncate(part, 0);
}

static void write_assets(const AssetSet *assets, bool with_files, Buffer *out) {
    buffer_u32(out, (uint32_t)assets->count);

    for (size_t i = 0; i < assets->count; i++) {
        const NamedAsset *item = &assets->items[i];
        const Asset *asset = item->asset;

        write_name(item->name, out);
        buffer_u32(out, item->uploaded);
        buffer_u64(out, asset->key.low);
        buffer_u64(out, asset->key.high);
        buffer_block(out, asset->file.data, with_files ? asset->file.size : 0);
    }
}

static void write_document(const Scene *scene, Buffer *out) {
    cJSON *document = scene_print_source(scene);
    Buffer text = {0};

    json_print(document, &text);
    write_part(&text, out);

    buffer_free(&text);
    cJSON_Delete(document);
}

/* The bits of a saved Framing. */
enum { FILLS_FRAME = 1, IS_STILL_LIFE = 2 };

static void write_motion(const Scene *scene, Buffer *out) {
    buffer_u64(out, scene->tick);
    buffer_f64s(out, scene->framing.box.low, 3);
    buffer_f64s(out, scene->framing.box.high, 3);
    buffer_u32(out, FILLS_FRAME * scene->framing.fills_frame + IS_STILL_LIFE * scene->framing.is_still_life);

    Buffer part = {0};
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        buffer_u32(&part, object->framed);
        pose_save(&object->placed, &part);
        object_save(object, &part);

        write_name(object->name, out);
        write_part(&part, out);
    }
    buffer_free(&part);

    pouring_save(&scene->pouring, out);
}

void snapshot_write(const Scene *scene, bool with_files, Buffer *out) {
    size_t start = out->size;
    buffer_append(out, magic, sizeof magic);
    buffer_u32(out, SNAPSHOT_VERSION);

    write_assets(&scene->assets, with_files, out);
    write_document(scene, out);
    write_motion(scene, out);

    if (!out->failed)
        buffer_u64(out, XXH3_64bits(out->data + start, out->size - start));
}

static bool damaged(const char *how, Error *error) {
    return error_invalid(error, "the snapshot is damaged: %s", how);
}

static void read_name(Reader *reader, char name[NAME_SIZE]) {
    Reader block = reader_block(reader);
    if (block.left >= NAME_SIZE)
        reader->failed = true;

    memset(name, 0, NAME_SIZE);
    if (!reader->failed && block.left > 0)
        memcpy(name, block.data, block.left);
}

/* Leaves the reader on what lies between the version and the checksum. */
static bool open_file(Reader *reader, uint32_t *version, Error *error) {
    const uint8_t *start = reader_take(reader, sizeof magic);
    if (!start || memcmp(start, magic, sizeof magic) != 0)
        return error_invalid(error, "this is not a Slosh snapshot");

    *version = reader_u32(reader);
    if (*version > SNAPSHOT_VERSION)
        return error_invalid(
            error, "the snapshot has format version %u, from a newer Slosh; this one reads up to %d",
            *version, SNAPSHOT_VERSION);
    if (*version == 0 || reader->left < sizeof(uint64_t))
        return damaged("it is cut short", error);

    reader->left -= sizeof(uint64_t);
    const uint8_t *end = reader->data + reader->left;
    Reader tail = {.data = end, .left = sizeof(uint64_t)};
    uint64_t checksum = reader_u64(&tail);
    if (checksum != XXH3_64bits(start, (size_t)(end - start)))
        return damaged("its checksum does not match", error);
    return true;
}

static Asset *fetch_asset(const AssetVault *vault, AssetKey key, Error *error) {
    Buffer file = {0};
    Asset *asset = NULL;
    if (vault->fetch(vault->context, key, &file, error))
        asset = asset_from_file(file.data, file.size, error);

    buffer_free(&file);
    return asset;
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

    bool in_vault = vault && file.left == 0;
    Asset *asset = in_vault ? fetch_asset(vault, key, error) : asset_from_file(file.data, file.left, error);
    if (!asset)
        return false;

    bool added = asset_set_put(assets, name, asset, uploaded, error);
    asset_release(asset);
    return added;
}

static bool read_assets(Reader *reader, const AssetVault *vault, AssetSet *assets, Error *error) {
    uint32_t count = reader_u32(reader);
    for (uint32_t i = 0; i < count; i++) {
        if (!deadline_check(error))
            return false;
        if (!read_asset(reader, vault, assets, error))
            return false;
    }
    return true;
}

static cJSON *parse_json(const Reader *text, bool our_own, Error *error) {
    /* A scene can grow past the limit on one JSON text, and our own checkpoint of it must still open. */
    cJSON *json = our_own ? cJSON_ParseWithLength((const char *)text->data, text->left)
                          : json_parse(text->data, text->left, error);

    if (!json && (our_own || error->kind == ERROR_MALFORMED))
        damaged("its document is not JSON", error);
    return json;
}

static Scene *read_document(Reader *reader, uint32_t version, const AssetSet *assets, bool our_own,
                            Error *error) {
    Reader text = reader_block(reader);
    cJSON *document = parse_json(&text, our_own, error);
    if (!document)
        return NULL;

    SceneOrigin origin = {.kept = assets, .continues = true, .needs_mending = version == 1};
    Scene *scene = scene_parse(document, &origin, error);
    cJSON_Delete(document);
    return scene;
}

static void read_object_motion(Reader *reader, uint32_t version, Object *object) {
    char name[NAME_SIZE];
    read_name(reader, name);

    Reader part = reader_block(reader);
    object->framed = reader_u32(&part);
    pose_load(&object->placed, &part);
    object_load(object, &part, version);

    if (part.failed || part.left > 0 || strcmp(name, object->name) != 0)
        reader->failed = true;
}

static bool read_motion(Reader *reader, uint32_t version, Scene *scene, Error *error) {
    uint64_t tick = reader_u64(reader);
    scene->tick = (uint64_t)fmin((double)tick, LAST_TICK);
    reader_f64s(reader, scene->framing.box.low, 3, BOX_FARTHEST);
    reader_f64s(reader, scene->framing.box.high, 3, BOX_FARTHEST);
    uint32_t framing_bits = reader_u32(reader);
    scene->framing.fills_frame = framing_bits & FILLS_FRAME;
    scene->framing.is_still_life = framing_bits & IS_STILL_LIFE;

    for (size_t i = 0; i < scene->object_count && !reader->failed; i++)
        read_object_motion(reader, version, scene->objects[i]);

    bool may_have_poured = version > 1 && !reader->failed;
    if (may_have_poured && !pouring_load(&scene->pouring, reader, error))
        return false;
    if (reader->failed || reader->left > 0)
        return damaged("its motion does not fit its document", error);

    timeline_seek(scene);
    scene_settle(scene);
    return true;
}

Scene *snapshot_read(const uint8_t *data, size_t size, const AssetVault *vault, Error *error) {
    Reader reader = {.data = data, .left = size};
    uint32_t version = 0;
    if (!open_file(&reader, &version, error))
        return NULL;

    AssetSet assets = {0};
    Scene *scene = NULL;
    if (read_assets(&reader, vault, &assets, error))
        scene = read_document(&reader, version, &assets, vault != NULL, error);
    asset_set_free(&assets);
    if (!scene)
        return NULL;

    if (!read_motion(&reader, version, scene, error)) {
        scene_destroy(scene);
        return NULL;
    }
    return scene;
}
