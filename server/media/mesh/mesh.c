#include "media/mesh/mesh.h"

#include <assert.h>
#include <stdlib.h>

#include "base/limits.h"
#include "media/mesh/build.h"

static size_t bytes_for(size_t vertices, size_t triangles) {
    return vertices * (sizeof(MeshVertex) + sizeof(uint32_t)) + triangles * sizeof(uint32_t[3]);
}

bool mesh_allocate(Mesh *mesh, size_t vertices, size_t triangles, Error *error) {
    *mesh = (Mesh){0};
    if (!budget_charge(bytes_for(vertices, triangles), error))
        return false;

    *mesh = (Mesh){
        .vertices = calloc(vertices, sizeof(MeshVertex)),
        .indices = calloc(triangles * 3, sizeof(uint32_t)),
        .welded = calloc(vertices, sizeof(uint32_t)),
        .vertex_room = vertices,
        .triangle_room = triangles,
        .charged = bytes_for(vertices, triangles),
    };

    if (!mesh->vertices || !mesh->indices || !mesh->welded) {
        mesh_free(mesh);
        return error_no_memory(error);
    }
    return true;
}

MeshVertex *mesh_add_vertex(Mesh *mesh) {
    assert(mesh->vertex_count < mesh->vertex_room);

    MeshVertex *vertex = &mesh->vertices[mesh->vertex_count];
    mesh->vertex_count++;
    return vertex;
}

void mesh_add_triangle(Mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    assert(mesh->triangle_count < mesh->triangle_room);

    uint32_t *triangle = mesh->indices + 3 * (size_t)mesh->triangle_count;
    triangle[0] = a;
    triangle[1] = b;
    triangle[2] = c;
    mesh->triangle_count++;
}

void mesh_measure(Mesh *mesh) {
    assert(mesh->vertex_count > 0);

    for (int axis = 0; axis < 3; axis++) {
        mesh->low[axis] = mesh->vertices[0].position[axis];
        mesh->high[axis] = mesh->vertices[0].position[axis];
    }

    for (uint32_t i = 1; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            mesh->low[axis] = fminf(mesh->low[axis], mesh->vertices[i].position[axis]);
            mesh->high[axis] = fmaxf(mesh->high[axis], mesh->vertices[i].position[axis]);
        }
    }
}

void mesh_hand_over(Mesh *mesh) {
    budget_refund(mesh->charged);
    mesh->charged = 0;
}

bool mesh_finish(Mesh *mesh, Error *error) {
    mesh_measure(mesh);

    if (!mesh_weld(mesh->vertices->position, sizeof(MeshVertex), mesh->vertex_count, 0, mesh->welded,
                   error)) {
        mesh_free(mesh);
        return false;
    }

    mesh_hand_over(mesh);
    return true;
}

size_t mesh_bytes(const Mesh *mesh) {
    return bytes_for(mesh->vertex_room, mesh->triangle_room);
}

void mesh_free(Mesh *mesh) {
    budget_refund(mesh->charged);
    free(mesh->vertices);
    free(mesh->indices);
    free(mesh->welded);
    *mesh = (Mesh){0};
}
