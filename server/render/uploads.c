#include "render/uploads.h"

#include <stdlib.h>
#include <string.h>

#include "media/image/srgb.h"
#include "render/pixel_box.h"

void texture_set_filter(GLenum target, GLint minify, GLint magnify) {
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, minify);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, magnify);
    glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
}

static int half(int side) {
    return int_max(side / 2, 1);
}

/* How many mipmaps lead down from that side to one pixel. */
static int level_count(int side) {
    return 32 - __builtin_clz((unsigned)side);
}

/* Mipmaps are made here, in linear light; the driver would have to compile a shader for them. Those too large
 * for the driver are left out. */
static bool upload_image(const Cache *cache, Cached *entry, const Image *image) {
    int width = image->width, height = image->height;
    size_t halved_bytes = (size_t)half(width) * (size_t)half(height) * 4;
    uint8_t *scratch = malloc(image->opaque ? halved_bytes : image_bytes(image));
    if (!scratch)
        return false;

    const uint8_t *pixels = image->pixels;
    if (!image->opaque) {
        srgb_premultiply(scratch, pixels, image_bytes(image) / 4);
        pixels = scratch;
    }

    int level = 0;
    while (true) {
        int side = int_max(width, height);
        if (side <= cache->largest_texture) {
            if (level == 0)
                glTexStorage2D(GL_TEXTURE_2D, level_count(side), GL_SRGB8_ALPHA8, width, height);
            glTexSubImage2D(GL_TEXTURE_2D, level, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
            entry->bytes += (size_t)width * (size_t)height * 4;
            level++;
        }
        if (side == 1)
            break;

        srgb_halve(scratch, pixels, width, height);
        pixels = scratch;
        width = half(width);
        height = half(height);
    }

    free(scratch);
    return true;
}

Cached *cache_bind_image(Cache *cache, const Asset *image, bool nearest) {
    bool fresh;
    Cached *entry = cache_entry(cache, image->key, &fresh);
    if (!entry)
        return NULL;

    if (fresh)
        glGenTextures(1, &entry->texture);
    glBindTexture(GL_TEXTURE_2D, entry->texture);
    if (nearest)
        texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
    else
        texture_set_filter(GL_TEXTURE_2D, GL_LINEAR_MIPMAP_NEAREST, GL_LINEAR);

    if (fresh && !upload_image(cache, entry, &image->image))
        return NULL;
    return entry;
}

static bool upload_mesh(Cached *entry, const Asset *asset) {
    const Mesh *mesh = &asset->mesh;
    size_t point_bytes = mesh->vertex_count * sizeof(MeshPoint);
    size_t index_bytes = ((size_t)mesh->triangle_count + mesh->cap_count) * 3 * sizeof *mesh->indices;
    MeshPoint *points = malloc(point_bytes);
    if (!points)
        return false;

    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        memcpy(points[i].position, mesh->vertices[i].position, sizeof points[i].position);
        memcpy(points[i].normal, mesh->vertices[i].normal, sizeof points[i].normal);
        memcpy(points[i].seamless_normal, asset->seamless_normals[i], sizeof points[i].seamless_normal);
    }

    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)point_bytes, points, GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)index_bytes, mesh->indices, GL_STATIC_DRAW);
    entry->bytes = point_bytes + index_bytes;
    free(points);
    return true;
}

Cached *cache_bind_mesh(Cache *cache, const Asset *mesh) {
    bool fresh;
    Cached *entry = cache_entry(cache, mesh->key, &fresh);
    if (!entry)
        return NULL;

    if (fresh) {
        glGenBuffers(1, &entry->vertices);
        glGenBuffers(1, &entry->indices);
    }
    glBindBuffer(GL_ARRAY_BUFFER, entry->vertices);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, entry->indices);

    if (fresh && !upload_mesh(entry, mesh))
        return NULL;
    return entry;
}
