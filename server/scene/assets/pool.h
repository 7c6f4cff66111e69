/* The pool of all living assets, by key. For this folder only. Thread-safe. */
#pragma once

#include "scene/assets/asset.h"

/* A new reference to the asset with this key, or NULL. */
Asset *asset_pool_find(AssetKey key);
/* Takes an asset that is finished, and returns a reference to it, or to its equal if another thread was
 * quicker. */
Asset *asset_pool_add(Asset *fresh);
/* Frees an asset that is not in the pool. */
void asset_destroy(Asset *asset);
