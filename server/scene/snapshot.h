/* A whole live scene as one file. docs/storage.md gives the layout. Writing one never changes the scene. */
#pragma once

#include "scene/scene.h"

enum { SNAPSHOT_VERSION = 2 };

/* Where a snapshot that holds only its assets' keys gets their files. */
typedef struct {
    bool (*fetch)(void *context, AssetKey key, Buffer *out, Error *error);
    void *context;
} AssetVault;

/* Without `with_files`, the caller keeps the assets' files, and gives a vault when reading. */
void snapshot_write(const Scene *scene, bool with_files, Buffer *out);
/* A damaged file, or one of a later version, is ERROR_INVALID. `vault` may be NULL. */
Scene *snapshot_read(const uint8_t *data, size_t size, const AssetVault *vault, Error *error);
