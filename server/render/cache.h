/* Everything kept on the GL side between frames: targets, pictures and meshes. What the last frame used
 * stays; the rest is dropped, oldest first, once it passes a fixed size. */
#pragma once

#include "render/gl.h"
#include "scene/assets/asset.h"

typedef struct Cached {
    AssetKey key;
    GLuint texture, framebuffer, color_buffer, depth_buffer, vertices, indices;
    size_t bytes;
    uint64_t used; /* in which frame */
    struct Cached *next;
} Cached;

typedef struct {
    Cached *entries; /* the most recently used first */
    uint64_t frame;
    GLint largest_texture;
} Cache;

/* The fixed uses of a target. Any other number names a kept layer. */
enum { TARGET_MAIN, TARGET_COPY, TARGET_MULTISAMPLED };

/* These return NULL when out of memory. An entry lives at least until the next cache_end_frame. */

/* An sRGB target holding premultiplied pixels. `*fresh`, if asked for, tells whether it was just made. */
Cached *cache_target(Cache *cache, uint64_t use, int width, int height, bool *fresh);
void cache_add_depth(Cached *target, int width, int height);
/* Binds a premultiplied, mipmapped texture to the active unit. */
Cached *cache_bind_image(Cache *cache, const Asset *image, bool nearest);
/* Binds a mesh's indices, and its vertices as MeshPoint. */
Cached *cache_bind_mesh(Cache *cache, const Asset *mesh);

typedef struct {
    float position[3], normal[3], seamless_normal[3];
} MeshPoint;

/* After a failed frame, `keep` is false, since anything may be half made. */
void cache_end_frame(Cache *cache, bool keep);

/* For the texture bound to the active unit. */
void texture_set_filter(GLenum target, GLint minify, GLint magnify);
