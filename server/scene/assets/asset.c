#include "scene/assets/asset.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/text.h"

static Asset *buckets[1024];
static pthread_mutex_t pool_mutex = PTHREAD_MUTEX_INITIALIZER;

static AssetKey key_of(const void *data, size_t size, uint64_t domain) {
    XXH128_hash_t hash = XXH3_128bits_withSeed(data, size, domain);
    return (AssetKey){hash.low64, hash.high64};
}

static Asset **bucket_of(AssetKey key) {
    return &buckets[key.low % COUNT_OF(buckets)];
}

static void destroy(Asset *asset) {
    budget_refund(asset->charged);
    buffer_free(&asset->file);
    image_free(&asset->image);
    mesh_free(&asset->mesh);
    free(asset->seamless_normals);
    free(asset);
}

/* Returns the pool's asset with this key, else adds `fresh`, which may be NULL. Two threads may have decoded
 * the same content at once; the later copy is dropped. */
static Asset *intern(AssetKey key, Asset *fresh) {
    pthread_mutex_lock(&pool_mutex);
    Asset *asset = *bucket_of(key);
    while (asset && !asset_key_equal(asset->key, key))
        asset = asset->next;
    bool found = asset != NULL;
    if (!found && fresh) {
        fresh->key = key;
        fresh->next = *bucket_of(key);
        asset = *bucket_of(key) = fresh;
    }
    if (asset)
        asset->references++;
    pthread_mutex_unlock(&pool_mutex);
    if (found && fresh)
        destroy(fresh);
    return asset;
}

static bool charge(Asset *asset, size_t bytes, Error *error) {
    if (!budget_charge(bytes, error))
        return false;
    asset->charged += bytes;
    return true;
}

static bool finish_mesh(Asset *asset, Error *error) {
    const Mesh *mesh = &asset->mesh;
    asset->kind = ASSET_MESH;
    asset->media_type = "model/obj";
    if (!charge(asset, sizeof *asset + mesh_bytes(mesh) + mesh->vertex_count * sizeof(float[3]), error))
        return false;
    float(*normals)[3] = asset->seamless_normals = calloc(mesh->vertex_count, sizeof *normals);
    if (!normals)
        return error_no_memory(error);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++)
            normals[mesh->welded[i]][axis] += mesh->vertices[i].normal[axis];
    }
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const float *sum = normals[mesh->welded[i]];
        float length = sqrtf(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
        for (int axis = 0; axis < 3; axis++)
            normals[i][axis] = length > 1e-3f ? sum[axis] / length : mesh->vertices[i].normal[axis];
    }
    return true;
}

static bool is_binary(const uint8_t *data, size_t size) {
    bool utf16 = size >= 2 && (!memcmp(data, "\xff\xfe", 2) || !memcmp(data, "\xfe\xff", 2));
    return !utf16 && memchr(data, 0, size < 256 ? size : 256);
}

/* A reader needs working memory, which counts for as long as it runs. */
static bool read_within_budget(Asset *asset, const uint8_t *data, size_t size, size_t working_bytes,
                               Error *error) {
    if (!budget_charge(working_bytes, error))
        return false;
    bool ok = asset->kind == ASSET_MESH ? mesh_from_obj(&asset->mesh, data, size, error)
                                        : image_decode(data, size, &asset->image, error);
    budget_refund(working_bytes);
    return ok;
}

static bool decode(Asset *asset, const uint8_t *data, size_t size, Error *error) {
    if (size == 0)
        return error_invalid(error, "the asset is empty; it must be a PNG, JPEG or OBJ file");
    asset->media_type = image_media_type(data, size);
    if (asset->media_type) {
        return image_measure(data, size, &asset->image, error) &&
               charge(asset, sizeof *asset + image_bytes(&asset->image), error) &&
               read_within_budget(asset, data, size, 2 * image_bytes(&asset->image), error);
    }
    if (is_binary(data, size) || (size > 4 && !memcmp(data, "\x89PNG", 4)) ||
        (size > 2 && !memcmp(data, "\xff\xd8", 2)))
        return error_invalid(error, "the asset is not a PNG, JPEG or OBJ file (with curl, send it by "
                                    "--data-binary: -d drops bytes)");
    asset->kind = ASSET_MESH;
    return read_within_budget(asset, data, size, 16 * size, error) && finish_mesh(asset, error);
}

static Asset *allocate(Error *error) {
    Asset *asset = calloc(1, sizeof *asset);
    if (!asset)
        error_no_memory(error);
    return asset;
}

Asset *asset_from_file(const uint8_t *data, size_t size, Error *error) {
    AssetKey key = key_of(data, size, 0);
    Asset *asset = intern(key, NULL);
    if (asset || !(asset = allocate(error)))
        return asset;
    if (charge(asset, size, error) && decode(asset, data, size, error)) {
        buffer_append(&asset->file, data, size);
        if (!asset->file.failed)
            return intern(key, asset);
        error_no_memory(error);
    }
    destroy(asset);
    return NULL;
}

Asset *asset_from_recipe(const Buffer *recipe, bool (*build)(const void *context, Mesh *mesh, Error *error),
                         const void *context, Error *error) {
    if (recipe->failed) {
        error_no_memory(error);
        return NULL;
    }
    AssetKey key = key_of(recipe->data, recipe->size, 1);
    Asset *asset = intern(key, NULL);
    if (asset || !(asset = allocate(error)))
        return asset;
    if (build(context, &asset->mesh, error) && finish_mesh(asset, error))
        return intern(key, asset);
    destroy(asset);
    return NULL;
}

Asset *asset_retain(Asset *asset) {
    if (asset) {
        pthread_mutex_lock(&pool_mutex);
        asset->references++;
        pthread_mutex_unlock(&pool_mutex);
    }
    return asset;
}

void asset_release(Asset *asset) {
    if (!asset)
        return;
    pthread_mutex_lock(&pool_mutex);
    bool last = --asset->references == 0;
    if (last) {
        Asset **link = bucket_of(asset->key);
        while (*link != asset)
            link = &(*link)->next;
        *link = asset->next;
    }
    pthread_mutex_unlock(&pool_mutex);
    if (last)
        destroy(asset);
}
