/* Closes a lining with a flat lid. The lid has vertices of its own, which face out of the mouth: two for each
 * edge of the rim, after all the others. */
#include <string.h>

#include "media/cavity/cavity.h"
#include "media/cavity/hollow.h"
#include "media/mesh/surface.h"

typedef struct {
    const Lining *lining;
    float (*points)[3];
    uint32_t *point_of;   /* for each vertex, the first at its position */
    uint32_t *lid_vertex; /* for each such point on the rim, a vertex of the lid there */
    Surface surface;      /* whose items are the lining's vertices */
} Lid;

/* Cutting at a vertex leaves triangles with two corners at one point, which a surface may not have. */
static void list_triangles(Lid *lid) {
    const Mesh *mesh = &lid->lining->mesh;
    Surface *surface = &lid->surface;

    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->indices + 3 * i;
        uint32_t a = lid->point_of[corners[0]];
        uint32_t b = lid->point_of[corners[1]];
        uint32_t c = lid->point_of[corners[2]];
        if (a == b || b == c || c == a)
            continue;

        memcpy(surface_triangle(surface, surface->triangle_count), corners, sizeof(uint32_t[3]));
        surface->triangle_count++;
    }
}

static bool make_surface(Lid *lid, Error *error) {
    const Mesh *mesh = &lid->lining->mesh;
    for (uint32_t i = 0; i < mesh->vertex_count; i++)
        memcpy(lid->points[i], mesh->vertices[i].position, sizeof lid->points[i]);
    if (!mesh_weld(lid->points[0], sizeof lid->points[0], mesh->vertex_count, 0, lid->point_of, error))
        return false;

    lid->surface.places = (Places){(const float(*)[3])lid->points, lid->point_of};
    lid->surface.point_count = mesh->vertex_count;
    list_triangles(lid);

    /* Far from the origin, floats may be too coarse to tell its vertices apart. */
    if (lid->surface.triangle_count == 0)
        return error_invalid(error, "the mesh's hollow is too small to hold any liquid");

    if (!surface_join(&lid->surface, error))
        return false;
    return surface_close(&lid->surface, error);
}

static uint32_t count_rim_edges(const Surface *surface) {
    uint32_t count = 0;
    for (uint32_t edge = 0; edge < surface_edge_count(surface); edge++) {
        if (surface->twins[edge] == MESH_NONE)
            count++;
    }
    return count;
}

/* At the start of an edge. */
static void add_lid_vertex(Lid *lid, Mesh *cavity, uint32_t edge) {
    lid->lid_vertex[surface_point(&lid->surface, edge)] = cavity->vertex_count;

    MeshVertex *vertex = mesh_add_vertex(cavity);
    vector_store(vertex->position, surface_place(&lid->surface, edge));
    vector_store(vertex->normal, direction_vector(lid->lining->up));
}

static bool write_cavity(Lid *lid, Mesh *cavity, Error *error) {
    const Mesh *lining = &lid->lining->mesh;
    const Surface *surface = &lid->surface;
    uint32_t rim_count = count_rim_edges(surface);
    size_t triangles = (size_t)surface->triangle_count + surface_cap_count(surface);
    if (!mesh_allocate(cavity, lining->vertex_count + 2 * (size_t)rim_count, triangles, error))
        return false;

    cavity->vertex_count = lining->vertex_count;
    cavity->triangle_count = surface->triangle_count;
    cavity->cap_count = surface_cap_count(surface);
    cavity->rim_count = rim_count;

    uint32_t edges = surface_edge_count(surface);
    memcpy(cavity->vertices, lining->vertices, lining->vertex_count * sizeof(MeshVertex));
    memcpy(cavity->indices, surface->items, edges * sizeof(uint32_t));

    for (uint32_t edge = 0; edge < edges; edge++) {
        if (surface->twins[edge] != MESH_NONE)
            continue;
        add_lid_vertex(lid, cavity, edge);
        add_lid_vertex(lid, cavity, edge_after(edge));
    }

    const uint32_t *cap_corners = (const uint32_t *)surface->caps.data;
    for (size_t i = 0; i < 3 * (size_t)cavity->cap_count; i++)
        cavity->indices[edges + i] = lid->lid_vertex[lid->point_of[cap_corners[i]]];

    return mesh_finish(cavity, error);
}

bool lining_close(const Lining *lining, Mesh *cavity, Error *error) {
    const Mesh *mesh = &lining->mesh;
    Workspace workspace = {0};
    Lid lid = {
        .lining = lining,
        .points = workspace_take(&workspace, mesh->vertex_count, sizeof(float[3])),
        .point_of = workspace_take(&workspace, mesh->vertex_count, sizeof(uint32_t)),
        .lid_vertex = workspace_take(&workspace, mesh->vertex_count, sizeof(uint32_t)),
        .surface.items = workspace_take(&workspace, mesh->triangle_count, sizeof(uint32_t[3])),
    };

    bool closed = workspace_check(&workspace, error);
    if (closed)
        closed = make_surface(&lid, error);
    if (closed)
        closed = write_cavity(&lid, cavity, error);

    surface_free(&lid.surface);
    workspace_free(&workspace);
    return closed;
}

Mouth cavity_mouth(const Mesh *cavity) {
    if (cavity->rim_count == 0)
        return (Mouth){0};

    const MeshVertex *rim = cavity->vertices + cavity->vertex_count - 2 * (size_t)cavity->rim_count;
    return (Mouth){vector_load(rim->normal), rim, cavity->rim_count};
}
