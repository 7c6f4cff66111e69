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

/* A picture is uploaded in strips of this many rows. It has to be even. */
enum { STRIP_ROWS = 64 };

#define TEXEL_WORK 12  /* to premultiply, upload and halve one */
#define STORAGE_WORK 3 /* for each texel of a new texture */
#define MESH_BYTE_WORK 1

static int halved(int side, int times) {
    return int_max(side >> times, 1);
}

static int longest_side(const Image *image, int halvings) {
    return halved(int_max(image->width, image->height), halvings);
}

/* How many of the largest mipmaps are too large for the driver, and so are left out. */
static int halvings_to_fit(const Cache *cache, const Image *image) {
    int halvings = 0;
    while (longest_side(image, halvings) > cache->largest_texture)
        halvings++;
    return halvings;
}

static void make_storage(const Cache *cache, Cached *entry, const Image *image) {
    int skipped = halvings_to_fit(cache, image);
    int width = halved(image->width, skipped), height = halved(image->height, skipped);
    int levels = 32 - __builtin_clz((unsigned)int_max(width, height));

    glGenTextures(1, &entry->texture);
    glBindTexture(GL_TEXTURE_2D, entry->texture);
    glTexStorage2D(GL_TEXTURE_2D, levels, GL_SRGB8_ALPHA8, width, height);
    entry->bytes = (size_t)width * (size_t)height * 4 * 4 / 3; /* the mipmaps add a third */
}

/* The row near the middle of an odd height that srgb_halve leaves out, or -1. */
static int unpaired_row(int height) {
    if (height == 1 || height % 2 == 0)
        return -1;
    return (height / 2 + 1) / 2 * 2;
}

/* The unpaired row is a strip by itself, so that halving each of the others is halving the whole. */
static int strip_rows(int row, int height) {
    int unpaired = unpaired_row(height);
    if (row == unpaired)
        return 1;

    int end = row < unpaired ? unpaired : height;
    return int_min(end - row, STRIP_ROWS);
}

/* The upload's next rows, premultiplied. NULL when out of memory. */
static const uint8_t *strip_pixels(const ImageUpload *upload, const Image *image, int rows, Buffer *scratch) {
    size_t row_bytes = (size_t)halved(image->width, upload->halvings) * 4;
    size_t start = (size_t)upload->row * row_bytes;
    if (upload->pixels)
        return upload->pixels + start;
    if (image->opaque)
        return image->pixels + start;

    uint8_t *premultiplied = buffer_reuse(scratch, (size_t)rows * row_bytes);
    if (premultiplied)
        srgb_premultiply(premultiplied, image->pixels + start, (size_t)rows * row_bytes / 4);
    return premultiplied;
}

static void end_mipmap(Cached *entry, const Image *image) {
    ImageUpload *upload = &entry->upload;
    entry->complete = longest_side(image, upload->halvings) == 1;

    free(upload->pixels);
    *upload = (ImageUpload){.halvings = upload->halvings + 1, .pixels = upload->smaller};
}

/* Mipmaps are made here, in linear light; the driver would have to compile a shader for them. */
static bool upload_strip(const Cache *cache, Cached *entry, const Image *image, Buffer *scratch) {
    ImageUpload *upload = &entry->upload;
    int width = halved(image->width, upload->halvings), height = halved(image->height, upload->halvings);
    size_t smaller_row_bytes = (size_t)halved(width, 1) * 4;
    if (!upload->smaller)
        upload->smaller = malloc(smaller_row_bytes * (size_t)halved(height, 1));

    int rows = strip_rows(upload->row, height);
    const uint8_t *pixels = strip_pixels(upload, image, rows, scratch);
    if (!pixels || !upload->smaller)
        return false;

    int level = upload->halvings - halvings_to_fit(cache, image);
    if (level >= 0)
        glTexSubImage2D(GL_TEXTURE_2D, level, 0, upload->row, width, rows, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    if (upload->row != unpaired_row(height))
        srgb_halve(upload->smaller + (size_t)(upload->row / 2) * smaller_row_bytes, pixels, width, rows);

    upload->row += rows;
    if (upload->row == height)
        end_mipmap(entry, image);
    return true;
}

bool upload_image(Cache *cache, Pacer *pacer, Buffer *scratch, const Asset *asset) {
    const Image *image = &asset->image;
    Cached *entry = cache_entry(cache, asset->key);
    if (!entry)
        return false;

    if (!entry->texture && pacer_spend(pacer, (double)STORAGE_WORK * image->width * image->height))
        make_storage(cache, entry, image);
    glBindTexture(GL_TEXTURE_2D, entry->texture);

    while (!entry->complete) {
        int width = halved(image->width, entry->upload.halvings);
        if (!pacer_spend(pacer, (double)TEXEL_WORK * width * STRIP_ROWS))
            break;
        if (!upload_strip(cache, entry, image, scratch))
            return false;
    }
    return true;
}

static size_t point_bytes(const Mesh *mesh) {
    return mesh->vertex_count * sizeof(MeshPoint);
}

static size_t index_bytes(const Mesh *mesh) {
    return ((size_t)mesh->triangle_count + mesh->cap_count) * 3 * sizeof *mesh->indices;
}

static bool fill_mesh_buffers(const Asset *asset) {
    const Mesh *mesh = &asset->mesh;
    MeshPoint *points = malloc(point_bytes(mesh));
    if (!points)
        return false;

    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        memcpy(points[i].position, mesh->vertices[i].position, sizeof points[i].position);
        memcpy(points[i].normal, mesh->vertices[i].normal, sizeof points[i].normal);
        memcpy(points[i].seamless_normal, asset->seamless_normals[i], sizeof points[i].seamless_normal);
    }

    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)point_bytes(mesh), points, GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)index_bytes(mesh), mesh->indices, GL_STATIC_DRAW);
    free(points);
    return true;
}

bool upload_mesh(Cache *cache, Pacer *pacer, const Asset *asset) {
    Cached *entry = cache_entry(cache, asset->key);
    if (!entry)
        return false;

    if (!entry->vertices) {
        glGenBuffers(1, &entry->vertices);
        glGenBuffers(1, &entry->indices);
        entry->bytes = point_bytes(&asset->mesh) + index_bytes(&asset->mesh);
    }
    glBindBuffer(GL_ARRAY_BUFFER, entry->vertices);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, entry->indices);

    if (entry->complete)
        return true;
    if (!pacer_spend(pacer, MESH_BYTE_WORK * (double)entry->bytes))
        return true;

    entry->complete = fill_mesh_buffers(asset);
    return entry->complete;
}
