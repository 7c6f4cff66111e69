/* What the mesh builders share. Private to media/. Nothing here keeps state, so all of it is thread-safe. */
#pragma once

#include "base/deadline.h"
#include "base/vector.h"
#include "media/mesh/mesh.h"
#include "media/mesh/workspace.h"

#define MESH_NONE UINT32_MAX
#define MESH_LARGEST_COORDINATE 1e6

/* For each round of a long loop: asks the deadline, though only now and then. */
static inline bool mesh_may_go_on(size_t round, Error *error) {
    enum { ROUNDS_BETWEEN_CHECKS = 4096 };
    if (round % ROUNDS_BETWEEN_CHECKS != ROUNDS_BETWEEN_CHECKS - 1)
        return true;
    return deadline_check(error);
}

/* Makes room, zeroed. The counts start at 0. On failure the mesh is empty. */
bool mesh_allocate(Mesh *mesh, size_t vertices, size_t triangles, Error *error);
/* Both need the room that mesh_allocate made. */
MeshVertex *mesh_add_vertex(Mesh *mesh);
void mesh_add_triangle(Mesh *mesh, uint32_t a, uint32_t b, uint32_t c);
/* Sets `low` and `high`. */
void mesh_measure(Mesh *mesh);
/* Takes a finished mesh off the budget. */
void mesh_hand_over(Mesh *mesh);
/* Measures the mesh, welds equal positions and hands it over. On failure it is freed. */
bool mesh_finish(Mesh *mesh, Error *error);

/* For each point (three floats every `stride` bytes), the first that lies within `tolerance` of it on every
 * axis. Takes linear time. */
bool mesh_weld(const float *points, size_t stride, uint32_t count, double tolerance, uint32_t *first,
               Error *error);

/* A direction's longitude and latitude as 0..1, with the seam at -Z. Returns the unit vector to the east. */
Vector mesh_spherical_uv(Vector direction, float uv[2]);

/* `frequency` is the number of segments along an edge of the icosahedron. */
bool mesh_build_sphere(Mesh *mesh, int frequency, Error *error);

enum { OUTLINE_MOST_POINTS = 48 };

/* Pairs of (radius, y), from the bottom up: 1 across, and centred in y. */
typedef struct {
    double points[OUTLINE_MOST_POINTS][2];
    size_t count;
} Outline;

/* Of a shape that is turned about Y, other than the sphere. */
Outline mesh_outline(MeshShape shape);

/* Turns -0 into 0, so that equal numbers have equal bits and equal text. */
static inline float without_negative_zero(float value) {
    return value + 0.0f;
}
