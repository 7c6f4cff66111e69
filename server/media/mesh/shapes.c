/* Chooses how each built-in shape is made, and makes those that are flat grids. */
#include "base/limits.h"
#include "base/text.h"
#include "media/mesh/build.h"

/* The directions of +U and +V on one square; it faces along their cross product. */
typedef struct {
    Vector u, v;
} Side;

static const Side box_sides[] = {
    {{1, 0, 0}, {0, 1, 0}},  /* +Z */
    {{0, 0, -1}, {0, 1, 0}}, /* +X */
    {{-1, 0, 0}, {0, 1, 0}}, /* -Z */
    {{0, 0, 1}, {0, 1, 0}},  /* -X */
    {{1, 0, 0}, {0, 0, -1}}, /* +Y */
    {{1, 0, 0}, {0, 0, 1}},  /* -Y */
};
static const Side plane_side = {{1, 0, 0}, {0, 0, -1}};
static const Side quad_side = {{1, 0, 0}, {0, 1, 0}};

/* A unit square, `offset` from the origin along its normal. */
static void add_grid(Mesh *mesh, Side side, double offset, uint32_t segments) {
    Vector normal = vector_cross(side.u, side.v);
    Vector centre = vector_scale(normal, offset);

    for (uint32_t row = 0; row <= segments; row++) {
        for (uint32_t column = 0; column <= segments; column++) {
            /* Symmetric about 0, so sides that run opposite ways meet exactly. */
            double across = (column - segments / 2.0) / segments;
            double up = (row - segments / 2.0) / segments;

            uint32_t here = mesh->vertex_count;
            MeshVertex *vertex = mesh_add_vertex(mesh);
            vector_store(vertex->position, vector_step(vector_step(centre, side.u, across), side.v, up));
            vector_store(vertex->normal, normal);
            vector_store(vertex->tangent, side.u);
            vertex->tangent[3] = 1;
            vertex->uv[0] = (float)(across + 0.5);
            vertex->uv[1] = (float)(up + 0.5);

            if (row < segments && column < segments) {
                uint32_t above = here + segments + 1;
                mesh_add_triangle(mesh, here, here + 1, above + 1);
                mesh_add_triangle(mesh, here, above + 1, above);
            }
        }
    }
}

static bool build_grids(Mesh *mesh, const Side *sides, size_t count, double offset, int segments,
                        Error *error) {
    double triangles = 2.0 * (double)count * segments * segments;
    if (!limit_check(LIMIT_TRIANGLES, triangles, ERROR_INVALID, error))
        return false;

    size_t row_length = (size_t)segments + 1;
    if (!mesh_allocate(mesh, count * row_length * row_length, (size_t)triangles, error))
        return false;

    for (size_t i = 0; i < count; i++)
        add_grid(mesh, sides[i], offset, (uint32_t)segments);
    return mesh_finish(mesh, error);
}

static void centre_along_z(Mesh *mesh) {
    float centre = (mesh->low[2] + mesh->high[2]) / 2;
    for (uint32_t i = 0; i < mesh->vertex_count; i++)
        mesh->vertices[i].position[2] -= centre;
    mesh_measure(mesh);
}

static bool build_turned(Mesh *mesh, MeshShape shape, int segments, Error *error) {
    Outline outline = mesh_outline(shape);

    /* A polygon with an odd number n of sides lies off centre in its circle, and its longest diagonal is only
     * cos(pi / 2 n) of the diameter. */
    bool odd = segments % 2 == 1 && segments > 1;
    if (odd) {
        double widening = 1 / cos(M_PI / (2.0 * segments));
        for (size_t i = 0; i < outline.count; i++)
            outline.points[i][0] *= widening;
    }

    if (!mesh_from_profile(mesh, (const double(*)[2])outline.points, outline.count, segments, error))
        return false;

    if (odd)
        centre_along_z(mesh);
    return true;
}

int mesh_default_segments(MeshShape shape) {
    switch (shape) {
    case SHAPE_SPHERE:
        return 32;
    case SHAPE_CYLINDER:
    case SHAPE_TUMBLER:
    case SHAPE_PLANE:
        return 64;
    case SHAPE_BOTTLE:
    case SHAPE_FLASK:
    case SHAPE_JAR:
    case SHAPE_GOBLET:
        return 48;
    case SHAPE_BOX:
    case SHAPE_QUAD:
        break;
    }
    return 1;
}

bool mesh_from_shape(Mesh *mesh, MeshShape shape, int segments, Error *error) {
    *mesh = (Mesh){0};
    if (segments < 0)
        return error_invalid(error, "a shape cannot have %d segments", segments);
    if (segments == 0)
        segments = mesh_default_segments(shape);

    switch (shape) {
    case SHAPE_SPHERE:
        return mesh_build_sphere(mesh, segments, error);
    case SHAPE_BOX:
        return build_grids(mesh, box_sides, COUNT_OF(box_sides), 0.5, segments, error);
    case SHAPE_PLANE:
        return build_grids(mesh, &plane_side, 1, 0, segments, error);
    case SHAPE_QUAD:
        return build_grids(mesh, &quad_side, 1, 0, segments, error);
    case SHAPE_CYLINDER:
    case SHAPE_BOTTLE:
    case SHAPE_FLASK:
    case SHAPE_TUMBLER:
    case SHAPE_JAR:
    case SHAPE_GOBLET:
        return build_turned(mesh, shape, segments, error);
    }
    return error_invalid(error, "there is no shape number %d", (int)shape);
}
