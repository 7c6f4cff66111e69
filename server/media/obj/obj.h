/* The stages of reading a Wavefront OBJ file. Private to media/. Not thread-safe. */
#pragma once

#include "media/mesh/surface.h"

/* Indices from 0. `uv` and `normal` may be MESH_NONE. */
typedef struct {
    uint32_t position, uv, normal;
} ObjCorner;

/* What a file says. Start from {0}. */
typedef struct {
    Buffer positions;  /* float[3] */
    Buffer uvs;        /* float[2] */
    Buffer normals;    /* float[3]: unit length, or zero where the file's is useless */
    Buffer corners;    /* ObjCorner, face after face */
    Buffer face_ends;  /* uint32_t: the corner after each face's last. A face has at least three. */
    Workspace account; /* is charged for the lists */
} ObjFile;

static inline ObjCorner *obj_corners(const ObjFile *file) {
    return (ObjCorner *)file->corners.data;
}

static inline uint32_t obj_corner_count(const ObjFile *file) {
    return (uint32_t)(file->corners.size / sizeof(ObjCorner));
}

static inline uint32_t obj_position_count(const ObjFile *file) {
    return (uint32_t)(file->positions.size / sizeof(float[3]));
}

/* On success there is at least one face, and every index is in range or MESH_NONE. Free the file either way.
 */
bool obj_parse(ObjFile *file, const uint8_t *data, size_t size, Error *error);
void obj_free(ObjFile *file);

/* Makes the mesh from a closed surface whose items are the file's corners. */
bool obj_make_mesh(Mesh *mesh, const ObjFile *file, const Surface *surface, Error *error);

/* Sets a unit normal for each edge's start: the file's own, or else the mean of the faces around it, up to
 * any crease. `normals` must be zeroed. */
bool obj_find_normals(const ObjFile *file, const Surface *surface, float (*normals)[3], Error *error);

/* Turns normals to the side their triangles face, sets tangents, and projects UVs onto the vertices whose u
 * is NaN. The mesh must be measured. */
bool obj_finish_shading(Mesh *mesh, Error *error);
