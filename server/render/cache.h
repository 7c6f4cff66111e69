/* Everything kept on the GL side between frames: targets, pictures and meshes. What a frame under way uses
 * stays, and so does what the last one used; the rest is dropped, oldest first, once it passes a fixed size.
 * Only for the thread that owns the GL context. */
#pragma once

#include "render/gl.h"
#include "scene/assets/asset.h"

/* How far a picture's upload has come. */
typedef struct {
    int halvings;     /* of the mipmap that is being uploaded */
    int row;          /* the next of that mipmap */
    uint8_t *pixels;  /* that mipmap; NULL for the picture itself */
    uint8_t *smaller; /* the next one, made along the way */
} ImageUpload;

/* A GL name that an entry has no use for is 0. */
typedef struct Cached {
    AssetKey key;
    GLuint texture;                                 /* of a picture, or of a target with one sample */
    GLuint framebuffer, color_buffer, depth_buffer; /* of a target */
    GLuint vertices, indices;                       /* of a mesh */
    ImageUpload upload;
    void *notes; /* malloc'd: what a pass has worked out about a mesh */
    size_t bytes;

    uint32_t holders; /* one bit for each frame under way that uses it */
    bool complete;    /* it holds what its key names, and will not change again */
    struct Cached *next;
} Cached;

typedef struct {
    Cached *entries; /* the most recently used first */
    uint32_t holder; /* the bit of the frame whose turn it is */
    GLint largest_texture;
} Cache;

/* Finds the entry, or adds an empty one. It lives until the frame whose turn it is ends. NULL when out of
 * memory. */
Cached *cache_entry(Cache *cache, AssetKey key);
/* The same for one that the frame draws into: it is shared with another frame only if it is complete. */
Cached *cache_own_entry(Cache *cache, AssetKey key);

/* After a fault in the driver, `keep` is false, since anything that the frame used may be half made. */
void cache_end_frame(Cache *cache, uint32_t holder, bool keep);
/* Drops even what frames under way hold. */
void cache_clear(Cache *cache);
