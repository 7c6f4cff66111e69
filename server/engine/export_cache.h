/* The exports that were asked for last. Not thread-safe. */
#pragma once

#include "engine/export.h"

enum { CACHED_EXPORTS = 256 };

/* A digest of all that decides an export's bytes. */
typedef struct {
    uint64_t low, high;
} ExportKey;

static inline bool export_key_equal(ExportKey a, ExportKey b) {
    return a.low == b.low && a.high == b.high;
}

typedef struct {
    ExportKey key;
    Export export;
} CachedExport;

/* Start from {0}. */
typedef struct {
    CachedExport slots[CACHED_EXPORTS]; /* the one that was used last is first */
    size_t count;
    size_t bytes;
} ExportCache;

/* Takes a reference of its own to the file, unless that is too large to keep. */
void export_cache_add(ExportCache *cache, ExportKey key, const Export *export);
/* Gives a new reference to the file. */
bool export_cache_find(ExportCache *cache, ExportKey key, Export *export);
void export_cache_clear(ExportCache *cache);
