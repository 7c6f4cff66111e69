#include "render/cache.h"

#include <stdlib.h>

/* How much is kept beyond what the last frame used. */
enum { SPARE_BYTES = 64 << 20, SPARE_ENTRIES = 48 };

/* Takes it out of the list. NULL if it is not there. */
static Cached *take_entry(Cache *cache, AssetKey key) {
    for (Cached **link = &cache->entries; *link; link = &(*link)->next) {
        Cached *entry = *link;
        if (asset_key_equal(entry->key, key)) {
            *link = entry->next;
            return entry;
        }
    }
    return NULL;
}

Cached *cache_entry(Cache *cache, AssetKey key, bool *fresh) {
    Cached *entry = take_entry(cache, key);
    *fresh = !entry;
    if (!entry)
        entry = calloc(1, sizeof *entry);
    if (!entry)
        return NULL;

    entry->key = key;
    entry->used = cache->frame;
    entry->next = cache->entries;
    cache->entries = entry;
    return entry;
}

static void destroy(Cached *entry) {
    glDeleteFramebuffers(1, &entry->framebuffer);
    glDeleteTextures(1, &entry->texture);
    glDeleteRenderbuffers(2, (GLuint[]){entry->color_buffer, entry->depth_buffer});
    glDeleteBuffers(2, (GLuint[]){entry->vertices, entry->indices});
    free(entry);
}

void cache_end_frame(Cache *cache, bool keep) {
    size_t spare_bytes = 0, spare_count = 0;
    Cached **link = &cache->entries;
    while (*link) {
        Cached *entry = *link;
        bool spare = entry->used != cache->frame;
        bool fits = spare_bytes + entry->bytes <= SPARE_BYTES && spare_count < SPARE_ENTRIES;
        if (!keep || (spare && !fits)) {
            *link = entry->next;
            destroy(entry);
            continue;
        }

        if (spare) {
            spare_bytes += entry->bytes;
            spare_count++;
        }
        link = &entry->next;
    }
    cache->frame++;
}
