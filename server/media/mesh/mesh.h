/* Triangle meshes: the built-in shapes, turned profiles and OBJ files. A finished mesh never changes, so any
 * thread may read it. Builders refuse more than LIMIT_TRIANGLES (caps aside) before they allocate. They
 * heed the thread's deadline, and charge their memory to the budget until they return; the finished mesh is
 * the caller's to charge. The caller frees the mesh with mesh_free; a builder that fails leaves it zeroed. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"

typedef struct {
    float position[3];
    float normal[3];  /* unit length, outward */
    float tangent[4]; /* unit length along +U; the bitangent (+V) is w * cross(normal, tangent) */
    float uv[2];      /* v grows upward, as in OBJ */
} MeshVertex;

typedef struct {
    MeshVertex *vertices;
    uint32_t *indices; /* three a triangle, anticlockwise seen from outside */
    uint32_t vertex_count;
    uint32_t triangle_count;
    /* Triangles that close the holes. They follow the others in `indices`, and use the same vertices. */
    uint32_t cap_count;
    /* Of a cavity: the edges around its mouth. See cavity_mouth. */
    uint32_t rim_count;
    /* For each vertex, the first vertex at the same position: seams and creases split vertices. */
    uint32_t *welded;
    float low[3], high[3];             /* the box around the vertices */
    size_t vertex_room, triangle_room; /* what was allocated */
    size_t charged;                    /* bytes, while it is being built */
} Mesh;

typedef enum {
    SHAPE_SPHERE,
    SHAPE_BOX,
    SHAPE_CYLINDER,
    SHAPE_BOTTLE,
    SHAPE_FLASK,
    SHAPE_PLANE,
    SHAPE_QUAD,
    SHAPE_TUMBLER,
    SHAPE_JAR,
    SHAPE_GOBLET
} MeshShape;

/* The y at which a goblet's stem ends and its bowl begins. */
#define GOBLET_FLOOR (-0.125)

/* Each is centred and 1 across at its widest; the bottle is 2.4 tall, the flask 1.45, the tumbler 1.25,
 * the jar 1.3 and the goblet 2. `segments` counts
 * along an edge (of the icosahedron, for the sphere) or around Y, and 0 gives the shape's default. The plane
 * and the quad have no caps. */
bool mesh_from_shape(Mesh *mesh, MeshShape shape, int segments, Error *error);
int mesh_default_segments(MeshShape shape);
/* Turns `count` pairs of (radius, y) about Y. Ends that do not reach the axis are closed with discs, unless
 * they meet each other. Either order works. `segments` 0 gives 48. Neither recentred nor rescaled. */
bool mesh_from_profile(Mesh *mesh, const double (*profile)[2], size_t count, int segments, Error *error);
/* Neither recentred nor rescaled. The file's vertices keep their order, less those that no face uses; copies
 * made for seams and creases follow them. A fault is ERROR_INVALID, and names its line. */
bool mesh_from_obj(Mesh *mesh, const uint8_t *data, size_t size, Error *error);

/* Writes the triangles as OBJ, vertices in order, at `positions` (three floats each) instead of their own,
 * unless that is NULL. Leaves out caps, normals and UVs. If the thread's deadline passes, `out` is marked as
 * failed. */
void mesh_write_obj(const Mesh *mesh, const float *positions, Buffer *out);

size_t mesh_bytes(const Mesh *mesh);
void mesh_free(Mesh *mesh);
