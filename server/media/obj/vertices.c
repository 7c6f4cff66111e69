/* Makes one vertex for each distinct position, UV and normal. Values are compared, not indices, since many
 * exporters write a fresh "vt" and "vn" for every corner. */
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
    float (*normals)[3];        /* for each edge's start */
    uint32_t *vertex_of_edge;   /* at first, the first edge that starts at an equal vertex */
    uint32_t *vertex_of_corner; /* for each of the file's corners that a triangle uses */
    uint32_t *rank;             /* for each of the file's positions; 0 if it is unused, or taken */
    uint32_t vertex_count;
} Numbering;

static ObjCorner corner_at(const Numbering *numbering, uint32_t edge) {
    return obj_corners(numbering->file)[numbering->surface->items[edge]];
}

/* NaN where the file gives none. */
static void read_uv(const Numbering *numbering, uint32_t edge, float uv[2]) {
    size_t index = corner_at(numbering, edge).uv;
    if (index == MESH_NONE) {
        uv[0] = NAN;
        uv[1] = NAN;
        return;
    }

    const float *given = (const float *)numbering->file->uvs.data + 2 * index;
    uv[0] = without_negative_zero(given[0]);
    uv[1] = without_negative_zero(given[1]);
}

static VertexKey key_at(const Numbering *numbering, uint32_t edge) {
    float values[5];
    for (size_t i = 0; i < 3; i++)
        values[i] = without_negative_zero(numbering->normals[edge][i]);
    read_uv(numbering, edge, values + 3);

    VertexKey key = {{corner_at(numbering, edge).position}};
    memcpy(key.words + 1, values, sizeof values);
    return key;
}

/* Taken from the input, so that no input can be built to collide. */
static uint64_t hash_seed(const Numbering *numbering) {
    const ObjFile *file = numbering->file;
    uint64_t seed =
        XXH3_64bits(numbering->normals, surface_edge_count(numbering->surface) * sizeof(float[3]));
    seed = XXH3_64bits_withSeed(file->uvs.data, file->uvs.size, seed);
    return XXH3_64bits_withSeed(file->corners.data, file->corners.size, seed);
}

/* A hash table of edges with open addressing. */
typedef struct {
    uint32_t *slots; /* an edge, counted from 1; 0 is free */
    size_t slot_count;
    uint64_t seed;
} EdgeTable;

/* The first edge that starts at an equal vertex. If that is this one, it goes into the table. */
static uint32_t find_or_add(const Numbering *numbering, EdgeTable *table, uint32_t edge) {
    VertexKey key = key_at(numbering, edge);
    size_t slot = XXH3_64bits_withSeed(&key, sizeof key, table->seed) % table->slot_count;

    while (table->slots[slot] != 0) {
        uint32_t other = table->slots[slot] - 1;
        VertexKey other_key = key_at(numbering, other);
        if (memcmp(&key, &other_key, sizeof key) == 0)
            return other;

        slot = (slot + 1) % table->slot_count;
    }

    table->slots[slot] = edge + 1;
    return edge;
}

static bool fill_table(Numbering *numbering, EdgeTable *table, Error *error) {
    for (uint32_t edge = 0; edge < surface_edge_count(numbering->surface); edge++) {
        if (!mesh_may_go_on(edge, error))
            return false;
        numbering->vertex_of_edge[edge] = find_or_add(numbering, table, edge);
    }
    return true;
}

static bool match_edges(Numbering *numbering, Error *error) {
    Workspace workspace = {0};
    EdgeTable table = {.slot_count = 2 * (size_t)surface_edge_count(numbering->surface),
                       .seed = hash_seed(numbering)};
    table.slots = workspace_take(&workspace, table.slot_count, sizeof *table.slots);

    bool matched = workspace_check(&workspace, error);
    if (matched)
        matched = fill_table(numbering, &table, error);

    workspace_free(&workspace);
    return matched;
}

/* Numbers the positions that triangles use, from 1, in the file's order. */
static void rank_positions(Numbering *numbering, uint32_t *rank) {
    for (uint32_t edge = 0; edge < surface_edge_count(numbering->surface); edge++)
        rank[corner_at(numbering, edge).position] = 1;

    for (uint32_t i = 0; i < obj_position_count(numbering->file); i++) {
        if (rank[i] == 0)
            continue;
        numbering->vertex_count++;
        rank[i] = numbering->vertex_count;
    }
}

/* Replaces each edge's first match with its vertex. The first vertex at each of the file's positions takes
 * that position's rank, which keeps the file's order; the others follow. */
static void number_vertices(Numbering *numbering) {
    uint32_t *rank = numbering->rank;
    rank_positions(numbering, rank);

    for (uint32_t edge = 0; edge < surface_edge_count(numbering->surface); edge++) {
        uint32_t match = numbering->vertex_of_edge[edge];
        uint32_t position = corner_at(numbering, edge).position;

        uint32_t vertex;
        if (match != edge) {
            vertex = numbering->vertex_of_edge[match];
        } else if (rank[position] > 0) {
            vertex = rank[position] - 1;
            rank[position] = 0;
        } else {
            vertex = numbering->vertex_count;
            numbering->vertex_count++;
        }

        numbering->vertex_of_edge[edge] = vertex;
        numbering->vertex_of_corner[numbering->surface->items[edge]] = vertex;
    }
}

static void write_mesh(Mesh *mesh, const Numbering *numbering) {
    const Surface *surface = numbering->surface;
    mesh->vertex_count = numbering->vertex_count;
    mesh->triangle_count = surface->triangle_count;
    mesh->cap_count = surface_cap_count(surface);

    uint32_t edges = surface_edge_count(surface);
    for (uint32_t edge = 0; edge < edges; edge++) {
        mesh->indices[edge] = numbering->vertex_of_edge[edge];

        MeshVertex *vertex = &mesh->vertices[mesh->indices[edge]];
        vector_store(vertex->position, surface_place(surface, edge));
        memcpy(vertex->normal, numbering->normals[edge], sizeof vertex->normal);
        read_uv(numbering, edge, vertex->uv);
    }

    const uint32_t *cap_corners = (const uint32_t *)surface->caps.data;
    for (size_t i = 0; i < 3 * (size_t)mesh->cap_count; i++)
        mesh->indices[edges + i] = numbering->vertex_of_corner[cap_corners[i]];
}

static bool make_vertices(Mesh *mesh, Numbering *numbering, Error *error) {
    const Surface *surface = numbering->surface;
    if (!obj_find_normals(numbering->file, surface, numbering->normals, error))
        return false;
    if (!match_edges(numbering, error))
        return false;
    number_vertices(numbering);

    size_t triangles = (size_t)surface->triangle_count + surface_cap_count(surface);
    if (!mesh_allocate(mesh, numbering->vertex_count, triangles, error))
        return false;
    write_mesh(mesh, numbering);
    return true;
}

bool obj_make_mesh(Mesh *mesh, const ObjFile *file, const Surface *surface, Error *error) {
    Workspace workspace = {0};
    Numbering numbering = {
        .file = file,
        .surface = surface,
        .normals = workspace_take(&workspace, surface_edge_count(surface), sizeof(float[3])),
        .vertex_of_edge = workspace_take(&workspace, surface_edge_count(surface), sizeof(uint32_t)),
        .vertex_of_corner = workspace_take(&workspace, obj_corner_count(file), sizeof(uint32_t)),
        .rank = workspace_take(&workspace, obj_position_count(file), sizeof(uint32_t)),
    };

    bool made = workspace_check(&workspace, error);
    if (made)
        made = make_vertices(mesh, &numbering, error);

    workspace_free(&workspace);
    if (!made)
        return false;

    mesh_measure(mesh);
    if (!obj_finish_shading(mesh, error)) {
        mesh_free(mesh);
        return false;
    }
    return mesh_finish(mesh, error);
}
