#include "engine/export_cache.h"

#include <string.h>

#include "base/limits.h"

/* Its files count as pending, so it takes only one of this many parts of that limit. */
enum { PARTS_OF_PENDING = 8 };

static void drop_oldest(ExportCache *cache) {
    cache->count--;
    Frame *file = cache->slots[cache->count].export.file;
    cache->bytes -= file->bytes.size;
    frame_release(file);
}

/* Those before `slot` move up into it. */
static void put_first(ExportCache *cache, size_t slot, CachedExport entry) {
    memmove(cache->slots + 1, cache->slots, slot * sizeof entry);
    cache->slots[0] = entry;
}

void export_cache_add(ExportCache *cache, ExportKey key, const Export *export) {
    size_t room = (size_t)limit_of(LIMIT_PENDING_BYTES) / PARTS_OF_PENDING;
    size_t size = export->file->bytes.size;
    if (size > room)
        return;

    while (cache->count == CACHED_EXPORTS || cache->bytes + size > room)
        drop_oldest(cache);

    frame_retain(export->file);
    put_first(cache, cache->count, (CachedExport){key, *export});
    cache->count++;
    cache->bytes += size;
}

bool export_cache_find(ExportCache *cache, ExportKey key, Export *export) {
    for (size_t slot = 0; slot < cache->count; slot++) {
        if (!export_key_equal(cache->slots[slot].key, key))
            continue;

        put_first(cache, slot, cache->slots[slot]);
        *export = cache->slots[0].export;
        frame_retain(export->file);
        return true;
    }
    return false;
}

void export_cache_clear(ExportCache *cache) {
    while (cache->count > 0)
        drop_oldest(cache);
}
