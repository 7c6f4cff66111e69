/* Images and meshes, decoded once and shared by every scene that has the same content. An Asset never changes
 * and is counted by reference, so any thread may hold one. Its memory is charged to the budget once. */
#pragma once

#include <stdint.h>

#include "media/image/image.h"
#include "media/mesh/mesh.h"

typedef enum { ASSET_IMAGE, ASSET_MESH } AssetKind;

/* A digest of the content. */
typedef struct {
    uint64_t low, high;
} AssetKey;

typedef struct Asset {
    AssetKey key;
    AssetKind kind;
    Buffer file; /* as it was given; empty for a mesh that was not read from a file */
    const char *media_type;
    Image image;
    Mesh mesh;
    /* For each vertex, the mean normal of all that share its position. Moving along it opens no seams. */
    float (*seamless_normals)[3];

    size_t charged; /* bytes, to the memory budget */

    /* These belong to the pool, and are guarded by its lock. */
    struct Asset *next;
    size_t references;
} Asset;

typedef bool MeshRecipeBuilder(const void *context, Mesh *mesh, Error *error);

/* Recognises pictures and OBJ by content. Each of these returns a new reference, or NULL. */
Asset *asset_from_file(const uint8_t *data, size_t size, Error *error);
/* Calls `build` unless a mesh with the same `recipe` bytes is in the pool. */
Asset *asset_from_recipe(const Buffer *recipe, MeshRecipeBuilder *build, const void *context, Error *error);

/* Both take NULL. */
Asset *asset_retain(Asset *asset);
void asset_release(Asset *asset);

/* The key that an asset made from this file has. */
AssetKey asset_key_of_file(const uint8_t *data, size_t size);

static inline bool asset_key_equal(AssetKey a, AssetKey b) {
    return a.low == b.low && a.high == b.high;
}
