#include "render/still_layer.h"

#include <xxhash.h>

static uint64_t hash_asset(const Asset *asset, uint64_t hash) {
    if (!asset)
        return hash + 1;
    return XXH3_64bits_withSeed(&asset->key, sizeof asset->key, hash);
}

uint64_t still_layer_key(const Drawing *drawing, const Entry *entries, size_t count) {
    const Projection *projection = &drawing->projection;
    uint64_t hash = XXH3_64bits_withSeed(projection->matrix, sizeof projection->matrix, drawing->view->seed);
    hash = XXH3_64bits_withSeed(projection->eye, sizeof projection->eye, hash);
    hash = XXH3_64bits_withSeed(&drawing->view->background, offsetof(Background, image), hash);
    hash = hash_asset(drawing->view->background_image, hash);

    for (size_t i = 0; i < count; i++) {
        const ViewItem *item = entries[i].item;
        hash = XXH3_64bits_withSeed(item->config, item->type->config_size, hash);
        hash = XXH3_64bits_withSeed(&item->pose, sizeof item->pose, hash);
        for (size_t k = 0; k < OBJECT_ASSETS; k++)
            hash = hash_asset(item->assets[k], hash);
    }

    return hash | UINT64_C(1) << 63; /* never a TargetRole */
}
