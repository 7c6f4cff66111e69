/* Hands pictures and meshes to GL, once, and finds them in the cache from then on. */
#pragma once

#include "render/cache.h"

typedef struct {
    float position[3], normal[3], seamless_normal[3];
} MeshPoint;

/* Binds a premultiplied, mipmapped texture to the active unit. NULL when out of memory. */
Cached *cache_bind_image(Cache *cache, const Asset *image, bool nearest);
/* Binds a mesh's indices, and its vertices as MeshPoint. NULL when out of memory. */
Cached *cache_bind_mesh(Cache *cache, const Asset *mesh);

/* For the texture bound to the active unit. */
void texture_set_filter(GLenum target, GLint minify, GLint magnify);
