#include "engine/frame_cache.h"

#include <string.h>

#include "base/limits.h"

/* The newest frame may be as large as LARGEST_FRAME. Older ones stay while all fit in CACHED_BYTES. */
enum { CACHED_BYTES = 4 << 20, LARGEST_FRAME = 16 << 20 };
/* Its frames count as pending, so it takes only one of this many parts of that limit. */
enum { PARTS_OF_PENDING = 4 };

static void empty_slot(CachedFrame *slot) {
    frame_release(slot->frame);
    slot->frame = NULL;
}

void frame_cache_add(FrameCache *cache, uint64_t key, Frame *frame) {
    size_t share = (size_t)limit_of(LIMIT_PENDING_BYTES) / PARTS_OF_PENDING;
    if (frame->bytes.size > LARGEST_FRAME || frame->bytes.size > share)
        return;

    CachedFrame *slots = cache->slots;
    empty_slot(&slots[CACHED_FRAMES - 1]);
    memmove(slots + 1, slots, (CACHED_FRAMES - 1) * sizeof *slots);
    slots[0] = (CachedFrame){key, frame_retain(frame)};

    size_t bytes = frame->bytes.size;
    for (size_t age = 1; age < CACHED_FRAMES; age++) {
        if (slots[age].frame)
            bytes += slots[age].frame->bytes.size;
        if (bytes > CACHED_BYTES || bytes > share)
            empty_slot(&slots[age]);
    }
}

Frame *frame_cache_find(const FrameCache *cache, uint64_t key) {
    for (size_t i = 0; i < CACHED_FRAMES; i++) {
        const CachedFrame *slot = &cache->slots[i];
        if (slot->frame && slot->key == key)
            return frame_retain(slot->frame);
    }
    return NULL;
}

void frame_cache_clear(FrameCache *cache) {
    for (size_t i = 0; i < CACHED_FRAMES; i++)
        empty_slot(&cache->slots[i]);
}
