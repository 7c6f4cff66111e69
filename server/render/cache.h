/* Everything kept on the GL side between frames: targets, pictures and meshes. What the last frame used
 * stays; the rest is dropped, oldest first, once it passes a fixed size. Only for the thread that owns the GL
 * context. */
#pragma once

#include "render/gl.h"
#include "scene/assets/asset.h"

/* A GL name that an entry has no use for is 0. */
typedef struct Cached {
    AssetKey key;
    GLuint texture;                                 /* of a picture, or of a target with one sample */
    GLuint framebuffer, color_buffer, depth_buffer; /* of a target */
    GLuint vertices, indices;                       /* of a mesh */
    size_t bytes;
    uint64_t used; /* in which frame */
    struct Cached *next;
} Cached;

typedef struct {
    Cached *entries; /* the most recently used first */
    uint64_t frame;
    GLint largest_texture;
} Cache;

/* Finds the entry, or adds an empty one and sets `*fresh`. It lives at least until the next cache_end_frame.
 * NULL when out of memory. */
Cached *cache_entry(Cache *cache, AssetKey key, bool *fresh);
/* After a failed frame, `keep` is false, since anything may be half made. */
void cache_end_frame(Cache *cache, bool keep);
