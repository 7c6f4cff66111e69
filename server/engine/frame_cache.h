/* The frames that were made last, for whoever asks for one of them again. Not thread-safe. */
#pragma once

#include "engine/frame.h"

enum { CACHED_FRAMES = 32 };

typedef struct {
    uint64_t key;
    Frame *frame; /* NULL in an empty slot */
} CachedFrame;

/* Start from {0}. */
typedef struct {
    CachedFrame slots[CACHED_FRAMES]; /* the newest first */
} FrameCache;

/* Takes a reference of its own, unless the frame is too large to keep. */
void frame_cache_add(FrameCache *cache, uint64_t key, Frame *frame);
/* A new reference, or NULL. */
Frame *frame_cache_find(const FrameCache *cache, uint64_t key);
void frame_cache_clear(FrameCache *cache);
