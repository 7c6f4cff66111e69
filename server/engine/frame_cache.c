#include "engine/frame_cache.h"

#include <string.h>

/* The newest frame may be as large as LARGEST_FRAME. Older ones stay while all fit in CACHED_BYTES. */
enum { CACHED_BYTES = 4 << 20, LARGEST_FRAME = 16 << 20 };

static void empty_slot(CachedFrame *slot) {
    frame_release(slot->frame);
    slot->frame = NULL;
}

void frame_cache_add(FrameCache *cache, uint64_t key, Frame *frame) {
    if (frame->bytes.size > LARGEST_FRAME)
        return;

    CachedFrame *slots = cache->slots;
    empty_slot(&slots[CACHED_FRAMES - 1]);
    memmove(slots + 1, slots, (CACHED_FRAMES - 1) * sizeof *slots);
    slots[0] = (CachedFrame){key, frame_retain(frame)};

    size_t bytes = frame->bytes.size;
    for (size_t age = 1; age < CACHED_FRAMES; age++) {
        if (slots[age].frame)
            bytes += slots[age].frame->bytes.size;
        if (bytes > CACHED_BYTES)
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
