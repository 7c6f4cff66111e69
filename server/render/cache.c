#include "render/cache.h"

#include <stdlib.h>

/* How much is kept beyond what the last frame used. */
enum { SPARE_BYTES = 64 << 20, SPARE_ENTRIES = 48 };

/* Takes it out of the list. NULL if it is not there. */
static Cached *take_entry(Cache *cache, AssetKey key, bool shared) {
    for (Cached **link = &cache->entries; *link; link = &(*link)->next) {
        Cached *entry = *link;
        bool available = shared || entry->complete || entry->holders == 0;
        if (available && asset_key_equal(entry->key, key)) {
            *link = entry->next;
            return entry;
        }
    }
    return NULL;
}

static Cached *hold_entry(Cache *cache, AssetKey key, bool shared) {
    Cached *entry = take_entry(cache, key, shared);
    if (!entry)
        entry = calloc(1, sizeof *entry);
    if (!entry)
        return NULL;

    entry->key = key;
    entry->holders |= cache->holder;
    entry->next = cache->entries;
    cache->entries = entry;
    return entry;
}

Cached *cache_entry(Cache *cache, AssetKey key) {
    return hold_entry(cache, key, true);
}

Cached *cache_own_entry(Cache *cache, AssetKey key) {
    return hold_entry(cache, key, false);
}

static void drop(Cached **link) {
    Cached *entry = *link;
    *link = entry->next;

    glDeleteFramebuffers(1, &entry->framebuffer);
    glDeleteTextures(1, &entry->texture);
    glDeleteRenderbuffers(2, (GLuint[]){entry->color_buffer, entry->depth_buffer});
    glDeleteBuffers(2, (GLuint[]){entry->vertices, entry->indices});
    free(entry->upload.pixels);
    free(entry->upload.smaller);
    free(entry->notes);
    free(entry);
}

void cache_end_frame(Cache *cache, uint32_t holder, bool keep) {
    size_t spare_bytes = 0, spare_count = 0;
    Cached **link = &cache->entries;
    while (*link) {
        Cached *entry = *link;
        bool spare = entry->holders == 0;
        bool fits = spare_bytes + entry->bytes <= SPARE_BYTES && spare_count < SPARE_ENTRIES;
        bool suspect = !keep && entry->holders == holder;
        if (suspect || (spare && !fits)) {
            drop(link);
            continue;
        }

        if (spare) {
            spare_bytes += entry->bytes;
            spare_count++;
        }
        entry->holders &= ~holder;
        link = &entry->next;
    }
}

void cache_clear(Cache *cache) {
    while (cache->entries)
        drop(&cache->entries);
}
