#include "scene/assets/pool.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/limits.h"

enum { BUCKET_COUNT = 1024 };

static Asset *buckets[BUCKET_COUNT];
static pthread_mutex_t pool_mutex = PTHREAD_MUTEX_INITIALIZER;

/* The link that points to the asset with this key, or the NULL that ends its bucket. Call under the lock. */
static Asset **link_of(AssetKey key) {
    Asset **link = &buckets[key.low % BUCKET_COUNT];
    while (*link && !asset_key_equal((*link)->key, key))
        link = &(*link)->next;
    return link;
}

void asset_destroy(Asset *asset) {
    budget_refund(asset->charged);
    buffer_free(&asset->file);
    image_free(&asset->image);
    mesh_free(&asset->mesh);
    free(asset->seamless_normals);
    free(asset);
}

Asset *asset_pool_find(AssetKey key) {
    pthread_mutex_lock(&pool_mutex);
    Asset *asset = *link_of(key);
    if (asset)
        asset->references++;
    pthread_mutex_unlock(&pool_mutex);

    return asset;
}

Asset *asset_pool_add(Asset *fresh) {
    pthread_mutex_lock(&pool_mutex);
    Asset **link = link_of(fresh->key);
    if (!*link)
        *link = fresh;
    Asset *asset = *link;
    asset->references++;
    pthread_mutex_unlock(&pool_mutex);

    if (asset != fresh)
        asset_destroy(fresh);
    return asset;
}

Asset *asset_retain(Asset *asset) {
    if (!asset)
        return NULL;

    pthread_mutex_lock(&pool_mutex);
    asset->references++;
    pthread_mutex_unlock(&pool_mutex);
    return asset;
}

void asset_release(Asset *asset) {
    if (!asset)
        return;

    pthread_mutex_lock(&pool_mutex);
    assert(asset->references > 0);
    asset->references--;
    bool was_last = asset->references == 0;
    if (was_last)
        *link_of(asset->key) = asset->next;
    pthread_mutex_unlock(&pool_mutex);

    if (was_last)
        asset_destroy(asset);
}
