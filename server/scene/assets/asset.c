/* Making assets: from a file, or from the recipe of a mesh. */
#include "scene/assets/asset.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/file_kind.h"
#include "base/limits.h"
#include "scene/assets/pool.h"

#define NOT_READABLE "not a PNG, JPEG or OBJ file, nor a WebP or GIF"

/* Seeds of the digest, so that a file never has the key of a recipe. */
typedef enum { KEY_OF_FILE, KEY_OF_RECIPE } KeyDomain;

/* A decoder's working memory, for each byte of the image that it makes. */
enum { IMAGE_WORKING_FACTOR = 2 };

/* A NUL within this many bytes of its start shows that a file is no text. */
enum { SNIFFED_BYTES = 256 };

/* Normals whose sum is shorter than this cancel, as on the two sides of a sheet. */
#define LEAST_NORMAL_SUM 1e-3f

static AssetKey key_of(const void *data, size_t size, KeyDomain domain) {
    XXH128_hash_t hash = XXH3_128bits_withSeed(data, size, domain);
    return (AssetKey){hash.low64, hash.high64};
}

AssetKey asset_key_of_file(const uint8_t *data, size_t size) {
    return key_of(data, size, KEY_OF_FILE);
}

static Asset *allocate(AssetKey key, Error *error) {
    Asset *asset = calloc(1, sizeof *asset);
    if (!asset) {
        error_no_memory(error);
        return NULL;
    }

    asset->key = key;
    return asset;
}

static bool charge(Asset *asset, size_t bytes, Error *error) {
    if (!budget_charge(bytes, error))
        return false;

    asset->charged += bytes;
    return true;
}

/* `normals` starts as zeros. Each sum gathers at the first vertex of its position. */
static void average_normals(const Mesh *mesh, float (*normals)[3]) {
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++)
            normals[mesh->welded[i]][axis] += mesh->vertices[i].normal[axis];
    }

    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const float *sum = normals[mesh->welded[i]];
        const float *own = mesh->vertices[i].normal;
        float length = sqrtf(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);

        for (int axis = 0; axis < 3; axis++)
            normals[i][axis] = length > LEAST_NORMAL_SUM ? sum[axis] / length : own[axis];
    }
}

static bool finish_mesh(Asset *asset, Error *error) {
    const Mesh *mesh = &asset->mesh;
    asset->kind = ASSET_MESH;
    asset->media_type = "model/obj";

    size_t normal_bytes = mesh->vertex_count * sizeof *asset->seamless_normals;
    if (!charge(asset, sizeof *asset + mesh_bytes(mesh) + normal_bytes, error))
        return false;

    asset->seamless_normals = calloc(mesh->vertex_count, sizeof *asset->seamless_normals);
    if (!asset->seamless_normals)
        return error_no_memory(error);

    average_normals(mesh, asset->seamless_normals);
    return true;
}

static bool read_image(Asset *asset, const uint8_t *data, size_t size, Error *error) {
    asset->kind = ASSET_IMAGE;
    if (!image_measure(data, size, &asset->image, error))
        return false;
    if (!charge(asset, sizeof *asset + image_bytes(&asset->image), error))
        return false;

    size_t working_bytes = IMAGE_WORKING_FACTOR * image_bytes(&asset->image);
    if (!budget_charge(working_bytes, error))
        return false;

    bool decoded = image_decode(data, size, &asset->image, error);
    budget_refund(working_bytes);
    if (!decoded)
        return false;

    size_t raw_bytes = asset->image.raw ? image_bytes(&asset->image) : 0;
    return charge(asset, raw_bytes, error);
}

static bool read_obj(Asset *asset, const uint8_t *data, size_t size, Error *error) {
    if (!mesh_from_obj(&asset->mesh, data, size, error))
        return false;
    return finish_mesh(asset, error);
}

static bool begins_with(const uint8_t *data, size_t size, const char *start) {
    size_t length = strlen(start);
    return size >= length && memcmp(data, start, length) == 0;
}

static bool may_be_text(const uint8_t *data, size_t size) {
    bool is_utf16 = begins_with(data, size, "\xff\xfe") || begins_with(data, size, "\xfe\xff");
    if (is_utf16)
        return true;

    /* What is left of a picture that was sent as text has no NULs. */
    if (begins_with(data, size, "\x89PNG") || begins_with(data, size, "\xff\xd8"))
        return false;

    size_t sniffed = size < SNIFFED_BYTES ? size : SNIFFED_BYTES;
    return memchr(data, 0, sniffed) == NULL;
}

static bool decode(Asset *asset, const uint8_t *data, size_t size, Error *error) {
    if (size == 0)
        return error_invalid(error, "the asset is empty; it must be a " IMAGE_FORMAT_NAMES " or OBJ file");

    asset->media_type = image_media_type(data, size);
    if (asset->media_type)
        return read_image(asset, data, size, error);

    bool is_text = may_be_text(data, size);
    if (is_text && read_obj(asset, data, size, error))
        return true;

    const char *kind = file_kind(data, size);
    if (kind)
        return error_invalid(error, "the asset is %s, " NOT_READABLE, kind);
    if (!is_text)
        return error_invalid(error, "the asset is " NOT_READABLE);
    return false;
}

static bool fill_from_file(Asset *asset, const uint8_t *data, size_t size, Error *error) {
    if (!charge(asset, size, error))
        return false;
    if (!decode(asset, data, size, error))
        return false;

    buffer_append(&asset->file, data, size);
    if (asset->file.failed)
        return error_no_memory(error);
    return true;
}

/* Hands a new asset to the pool, or frees it if it could not be filled. */
static Asset *publish(Asset *asset, bool filled) {
    if (filled)
        return asset_pool_add(asset);

    asset_destroy(asset);
    return NULL;
}

Asset *asset_from_file(const uint8_t *data, size_t size, Error *error) {
    AssetKey key = asset_key_of_file(data, size);
    Asset *known = asset_pool_find(key);
    if (known)
        return known;

    Asset *asset = allocate(key, error);
    if (!asset)
        return NULL;

    bool filled = fill_from_file(asset, data, size, error);
    return publish(asset, filled);
}

Asset *asset_from_recipe(const Buffer *recipe, MeshRecipeBuilder *build, const void *context, Error *error) {
    if (recipe->failed) {
        error_no_memory(error);
        return NULL;
    }

    AssetKey key = key_of(recipe->data, recipe->size, KEY_OF_RECIPE);
    Asset *known = asset_pool_find(key);
    if (known)
        return known;

    Asset *asset = allocate(key, error);
    if (!asset)
        return NULL;

    bool filled = build(context, &asset->mesh, error);
    if (filled)
        filled = finish_mesh(asset, error);
    return publish(asset, filled);
}
