/* A goblet's bowl: the triangles between its stem and its flat top. */
#include <string.h>

#include "media/cavity/cavity.h"
#include "media/cavity/hollow.h"

static bool is_of_bowl(const Mesh *goblet, const uint32_t corners[3]) {
    float lowest = INFINITY;
    for (int i = 0; i < 3; i++)
        lowest = fminf(lowest, goblet->vertices[corners[i]].position[1]);
    return lowest >= (float)GOBLET_FLOOR && lowest < goblet->high[1];
}

/* Where the stem begins, the bowl's last ring is drawn together to a point. */
static void copy_vertex(Mesh *lining, const MeshVertex *vertex) {
    MeshVertex *copy = mesh_add_vertex(lining);
    memcpy(copy->position, vertex->position, sizeof copy->position);
    memcpy(copy->normal, vertex->normal, sizeof copy->normal);

    if (vertex->position[1] == (float)GOBLET_FLOOR) {
        vector_store(copy->position, (Vector){0, GOBLET_FLOOR, 0});
        vector_store(copy->normal, (Vector){0, -1, 0});
    }
}

/* A turned mesh lists its rings, and the bands between them, from the bottom up. */
static bool line_bowl(Mesh *lining, const Mesh *goblet, Error *error) {
    if (!mesh_allocate(lining, goblet->vertex_count, goblet->triangle_count, error))
        return false;

    uint32_t first = 0;
    while (goblet->vertices[first].position[1] < (float)GOBLET_FLOOR)
        first++;

    for (size_t i = 0; i < goblet->triangle_count; i++) {
        const uint32_t *corners = goblet->indices + 3 * i;
        if (!is_of_bowl(goblet, corners))
            continue;

        for (int corner = 0; corner < 3; corner++) {
            while (first + lining->vertex_count <= corners[corner])
                copy_vertex(lining, &goblet->vertices[first + lining->vertex_count]);
        }
        mesh_add_triangle(lining, corners[0] - first, corners[1] - first, corners[2] - first);
    }
    return true;
}

bool cavity_of_goblet(Mesh *bowl, const Mesh *goblet, Error *error) {
    *bowl = (Mesh){0};
    Lining lining = {.up = PLUS_Y};

    bool made = line_bowl(&lining.mesh, goblet, error);
    if (made)
        made = lining_close(&lining, bowl, error);

    mesh_free(&lining.mesh);
    return made;
}
