#include "media/mesh/mesh.h"

#include <stdlib.h>

#include "base/text.h"
#include "media/mesh/build.h"

bool mesh_allocate(Mesh *mesh, size_t vertices, size_t triangles, Error *error) {
    *mesh = (Mesh){.vertices = calloc(vertices, sizeof(MeshVertex)),
                   .indices = calloc(triangles * 3, sizeof(uint32_t)),
                   .welded = calloc(vertices, sizeof(uint32_t))};
    if (mesh->vertices && mesh->indices && mesh->welded)
        return true;
    mesh_free(mesh);
    return error_no_memory(error);
}

void mesh_add_triangle(Mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    uint32_t *triangle = mesh->indices + 3 * (size_t)mesh->triangle_count++;
    triangle[0] = a;
    triangle[1] = b;
    triangle[2] = c;
}

void mesh_measure(Mesh *mesh) {
    for (int axis = 0; axis < 3; axis++)
        mesh->low[axis] = mesh->high[axis] = mesh->vertices[0].position[axis];
    for (uint32_t i = 1; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            mesh->low[axis] = fminf(mesh->low[axis], mesh->vertices[i].position[axis]);
            mesh->high[axis] = fmaxf(mesh->high[axis], mesh->vertices[i].position[axis]);
        }
    }
}

bool mesh_finish(Mesh *mesh, Error *error) {
    mesh_measure(mesh);
    if (mesh_weld(mesh->vertices->position, sizeof(MeshVertex), mesh->vertex_count, 0, mesh->welded))
        return true;
    mesh_free(mesh);
    return error_no_memory(error);
}

void mesh_write_obj(const Mesh *mesh, const float *positions, Buffer *out) {
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const float *position = positions ? positions + 3 * i : mesh->vertices[i].position;
        buffer_text(out, "v");
        for (int axis = 0; axis < 3; axis++) {
            char number[NUMBER_TEXT_SIZE];
            text_from_float(number, position[axis] + 0.0f); /* adding 0 turns -0 into 0 */
            buffer_text(out, " ");
            buffer_text(out, number);
        }
        buffer_text(out, "\n");
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *triangle = mesh->indices + 3 * i;
        buffer_printf(out, "f %u %u %u\n", triangle[0] + 1, triangle[1] + 1, triangle[2] + 1);
    }
}

size_t mesh_bytes(const Mesh *mesh) {
    return mesh->vertex_count * (sizeof(MeshVertex) + sizeof(uint32_t)) +
           ((size_t)mesh->triangle_count + mesh->cap_count) * 3 * sizeof(uint32_t);
}

void mesh_free(Mesh *mesh) {
    free(mesh->vertices);
    free(mesh->indices);
    free(mesh->welded);
    *mesh = (Mesh){0};
}
