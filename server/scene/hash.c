/* A scene's hash: a chain of digests, each the seed of the next, over its tick, each object, and any poured
 * liquid. */
#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

#include "scene/scene.h"

enum { HASH_DIGITS = 16 };

cJSON *scene_hash(const Scene *scene) {
    Buffer bytes = {0};
    buffer_u64(&bytes, scene->tick);
    uint64_t hash = XXH3_64bits_withSeed(bytes.data, bytes.size, scene->tick);

    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        buffer_truncate(&bytes, 0);
        buffer_append(&bytes, object->name, NAME_SIZE);
        object_save(object, &bytes);

        hash = XXH3_64bits_withSeed(bytes.data, bytes.size, hash);
    }

    buffer_truncate(&bytes, 0);
    pouring_save(&scene->pouring, &bytes);
    if (bytes.size > 0)
        hash = XXH3_64bits_withSeed(bytes.data, bytes.size, hash);
    buffer_free(&bytes);

    char text[HASH_DIGITS + 1];
    snprintf(text, sizeof text, "%0*" PRIx64, HASH_DIGITS, hash);
    return cJSON_CreateString(text);
}
