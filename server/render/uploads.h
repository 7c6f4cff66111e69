/* Hands pictures and meshes to GL, once, and finds them in the cache from then on. */
#pragma once

#include "render/cache.h"
#include "render/pacer.h"

typedef struct {
    float position[3], normal[3], seamless_normal[3];
} MeshPoint;

/* Both return false when out of memory. A large upload pauses the pacer, and goes on at the next call. */

/* Binds a premultiplied, mipmapped texture to the active unit. */
bool upload_image(Cache *cache, Pacer *pacer, Buffer *scratch, const Asset *asset);
/* Binds a mesh's indices, and its vertices as MeshPoint. */
bool upload_mesh(Cache *cache, Pacer *pacer, const Asset *asset);

/* For the texture bound to the active unit. */
void texture_set_filter(GLenum target, GLint minify, GLint magnify);
