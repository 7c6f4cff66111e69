/* Makes one vertex for each distinct position, UV and normal. Values are compared, not indices, since many
 * exporters write a fresh "vt" and "vn" for every corner. */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "media/obj/obj.h"

/* The file's position index, then the bits of the normal and the UV. */
typedef struct {
    uint32_t words[6];
} VertexKey;

typedef struct {
    const ObjFile *file;
    const Surface *surface;
    float *normals;      /* three for each edge's start */
    uint32_t *vertex_of; /* for each of the file's corners that a triangle uses */
    uint32_t vertex_count;
} Numbering;

static ObjCorner corner_at(const Numbering *numbering, uint32_t edge) {
    return obj_corners(numbering->file)[numbering->surface->items[edge]];
}

/* NaN where the file gives none. */
static void read_uv(const Numbering *numbering, uint32_t edge, float uv[2]) {
    size_t index = corner_at(numbering, edge).uv;
    for (size_t i = 0; i < 2; i++)
        uv[i] = index == MESH_NONE ? NAN : ((const float *)numbering->file->uvs.data)[2 * index + i] + 0.0f;
}

static VertexKey key_at(const Numbering *numbering, uint32_t edge) {
    float values[5];
    for (size_t i = 0; i < 3; i++)
        values[i] = numbering->normals[3 * (size_t)edge + i] + 0.0f; /* adding 0 turns -0 into 0 */
    read_uv(numbering, edge, values + 3);
    VertexKey key = {{corner_at(numbering, edge).position}};
    memcpy(key.words + 1, values, sizeof values);
    return key;
}

/* For each edge, the first edge that starts at an equal vertex. False when out of memory. */
static bool match_edges(const Numbering *numbering, uint32_t *first) {
    const ObjFile *file = numbering->file;
    uint32_t count = 3 * numbering->surface->triangle_count;
    size_t slot_count = 2 * (size_t)count;
    uint32_t *slots = calloc(slot_count, sizeof *slots); /* an edge, counted from 1 */
    if (!slots)
        return false;
    /* Seeded by the input, so that no input can be built to collide. */
    uint64_t seed = XXH3_64bits(numbering->normals, count * sizeof(float[3]));
    seed = XXH3_64bits_withSeed(file->uvs.data, file->uvs.size, seed);
    seed = XXH3_64bits_withSeed(file->corners.data, file->corners.size, seed);
    for (uint32_t edge = 0; edge < count; edge++) {
        VertexKey key = key_at(numbering, edge);
        size_t slot = XXH3_64bits_withSeed(&key, sizeof key, seed) % slot_count;
        for (; slots[slot]; slot = (slot + 1) % slot_count) {
            VertexKey other = key_at(numbering, slots[slot] - 1);
            if (!memcmp(&key, &other, sizeof key))
                break;
        }
        if (!slots[slot])
            slots[slot] = edge + 1;
        first[edge] = slots[slot] - 1;
    }
    free(slots);
    return true;
}

/* Replaces each edge's first match with its vertex. The first vertex at each of the file's positions takes
 * that position's rank, which keeps the file's order; the others follow. False when out of memory. */
static bool number_vertices(Numbering *numbering, uint32_t *indices) {
    uint32_t count = 3 * numbering->surface->triangle_count, positions = obj_position_count(numbering->file);
    uint32_t *rank = calloc(positions, sizeof *rank); /* counted from 1; 0 if unused, or taken */
    if (!rank)
        return false;
    for (uint32_t edge = 0; edge < count; edge++)
        rank[corner_at(numbering, edge).position] = 1;
    for (uint32_t i = 0; i < positions; i++)
        if (rank[i])
            rank[i] = ++numbering->vertex_count;
    for (uint32_t edge = 0; edge < count; edge++) {
        uint32_t *own = &rank[corner_at(numbering, edge).position];
        if (indices[edge] != edge)
            indices[edge] = indices[indices[edge]];
        else
            indices[edge] = *own ? *own - 1 : numbering->vertex_count++;
        *own = 0;
        numbering->vertex_of[numbering->surface->items[edge]] = indices[edge];
    }
    free(rank);
    return true;
}

static void write_mesh(Mesh *mesh, const Numbering *numbering, const uint32_t *indices) {
    const Surface *surface = numbering->surface;
    uint32_t count = 3 * surface->triangle_count;
    for (uint32_t edge = 0; edge < count; edge++) {
        MeshVertex *vertex = &mesh->vertices[indices[edge]];
        vector_store(vertex->position, place_of(surface->places, surface->items[edge]));
        memcpy(vertex->normal, numbering->normals + 3 * (size_t)edge, sizeof vertex->normal);
        read_uv(numbering, edge, vertex->uv);
        mesh->indices[edge] = indices[edge];
    }
    const uint32_t *caps = (const uint32_t *)surface->caps.data;
    for (size_t i = 0; i < surface->caps.size / sizeof *caps; i++)
        mesh->indices[count + i] = numbering->vertex_of[caps[i]];
    mesh->vertex_count = numbering->vertex_count;
    mesh->triangle_count = surface->triangle_count;
}

bool obj_make_mesh(Mesh *mesh, const ObjFile *file, const Surface *surface, Error *error) {
    Numbering numbering = {.file = file,
                           .surface = surface,
                           .normals = obj_corner_normals(file, surface),
                           .vertex_of = calloc(file->corners.size / sizeof(ObjCorner), sizeof(uint32_t))};
    uint32_t *indices = calloc(3 * (size_t)surface->triangle_count, sizeof *indices);
    size_t cap_count = surface->caps.size / sizeof(uint32_t[3]);
    bool ok = numbering.normals && numbering.vertex_of && indices && match_edges(&numbering, indices) &&
              number_vertices(&numbering, indices) &&
              mesh_allocate(mesh, numbering.vertex_count, surface->triangle_count + cap_count, error);
    if (ok) {
        write_mesh(mesh, &numbering, indices);
        mesh->cap_count = (uint32_t)cap_count;
    }
    free(numbering.normals);
    free(numbering.vertex_of);
    free(indices);
    if (ok && mesh_finish(mesh, error) && obj_finish_shading(mesh))
        return true;
    mesh_free(mesh);
    return error_no_memory(error);
}
