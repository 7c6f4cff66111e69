#include "render/cache.h"

#include <stdlib.h>
#include <string.h>

#include "media/image/srgb.h"

enum { SPARE_BYTES = 64 << 20, SPARE_ENTRIES = 48 };

static Cached *find_or_add(Cache *cache, AssetKey key, bool *fresh) {
    Cached **link = &cache->entries;
    while (*link && !asset_key_equal((*link)->key, key))
        link = &(*link)->next;
    Cached *entry = *link;
    *fresh = !entry;
    if (entry)
        *link = entry->next;
    else if (!(entry = calloc(1, sizeof *entry)))
        return NULL;
    entry->key = key;
    entry->used = cache->frame;
    entry->next = cache->entries;
    return cache->entries = entry;
}

void texture_set_filter(GLenum target, GLint minify, GLint magnify) {
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, minify);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, magnify);
    glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
}

static GLuint attach_buffer(GLenum attachment, GLenum format, int samples, int width, int height) {
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
    return buffer;
}

Cached *cache_target(Cache *cache, uint64_t use, int width, int height, bool *fresh) {
    bool made;
    Cached *target = find_or_add(cache, (AssetKey){use, (uint64_t)width << 32 | (uint64_t)height}, &made);
    if (fresh)
        *fresh = made;
    if (!target || !made)
        return target;
    target->bytes = (size_t)width * (size_t)height * (use == TARGET_MULTISAMPLED ? 16 : 4);
    glGenFramebuffers(1, &target->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    if (use == TARGET_MULTISAMPLED) {
        target->color_buffer = attach_buffer(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8, 4, width, height);
    } else {
        glGenTextures(1, &target->texture);
        glBindTexture(GL_TEXTURE_2D, target->texture);
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_SRGB8_ALPHA8, width, height);
        texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, target->texture, 0);
    }
    return glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE ? target : NULL;
}

void cache_add_depth(Cached *target, int width, int height) {
    if (target->depth_buffer)
        return;
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    target->depth_buffer =
        attach_buffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, target->color_buffer ? 4 : 0, width, height);
    target->bytes *= 2;
}

static int half(int side) {
    return side > 1 ? side / 2 : 1;
}

/* Mipmaps are made here, in linear light; the driver would have to compile a shader for them. */
static bool upload_image(const Cache *cache, Cached *entry, const Image *image) {
    int width = image->width, height = image->height, level = 0;
    uint8_t *scratch =
        malloc(image->opaque ? (size_t)half(width) * (size_t)half(height) * 4 : image_bytes(image));
    if (!scratch)
        return false;
    const uint8_t *pixels = image->pixels;
    if (!image->opaque) {
        srgb_premultiply(scratch, pixels, image_bytes(image) / 4);
        pixels = scratch;
    }
    for (;; width = half(width), height = half(height), pixels = scratch) {
        int side = width > height ? width : height;
        if (side <= cache->largest_texture) {
            if (level == 0)
                glTexStorage2D(GL_TEXTURE_2D, 32 - __builtin_clz((unsigned)side), GL_SRGB8_ALPHA8, width,
                               height);
            glTexSubImage2D(GL_TEXTURE_2D, level++, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
            entry->bytes += (size_t)width * (size_t)height * 4;
        }
        if (side == 1)
            break;
        srgb_halve(scratch, pixels, width, height);
    }
    free(scratch);
    return true;
}

Cached *cache_bind_image(Cache *cache, const Asset *image, bool nearest) {
    bool fresh;
    Cached *entry = find_or_add(cache, image->key, &fresh);
    if (!entry)
        return NULL;
    if (fresh)
        glGenTextures(1, &entry->texture);
    glBindTexture(GL_TEXTURE_2D, entry->texture);
    texture_set_filter(GL_TEXTURE_2D, nearest ? GL_NEAREST : GL_LINEAR_MIPMAP_NEAREST,
                       nearest ? GL_NEAREST : GL_LINEAR);
    return !fresh || upload_image(cache, entry, &image->image) ? entry : NULL;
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
    Cached *entry = find_or_add(cache, mesh->key, &fresh);
    if (!entry)
        return NULL;
    if (fresh) {
        glGenBuffers(1, &entry->vertices);
        glGenBuffers(1, &entry->indices);
    }
    glBindBuffer(GL_ARRAY_BUFFER, entry->vertices);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, entry->indices);
    return !fresh || upload_mesh(entry, mesh) ? entry : NULL;
}

static void destroy(Cached *entry) {
    glDeleteFramebuffers(1, &entry->framebuffer);
    glDeleteTextures(1, &entry->texture);
    glDeleteRenderbuffers(2, (GLuint[]){entry->color_buffer, entry->depth_buffer});
    glDeleteBuffers(2, (GLuint[]){entry->vertices, entry->indices});
    free(entry);
}

void cache_end_frame(Cache *cache, bool keep) {
    size_t bytes = 0, count = 0;
    for (Cached **link = &cache->entries; *link;) {
        Cached *entry = *link;
        bool spare = entry->used != cache->frame;
        if (keep && (!spare || (bytes + entry->bytes <= SPARE_BYTES && count < SPARE_ENTRIES))) {
            bytes += spare ? entry->bytes : 0;
            count += spare;
            link = &entry->next;
        } else {
            *link = entry->next;
            destroy(entry);
        }
    }
    cache->frame++;
}
