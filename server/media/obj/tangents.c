/* Tangents, and UVs for files that lack them. */

#include "media/obj/obj.h"

#define FLAT_RATIO 0.25         /* of thickness to width, under which a mesh gets planar UVs */
#define LEAST_TANGENT_SINE 1e-2 /* a direction nearer the normal than this tells nothing of the tangent */
#define NEARLY_ALONG 0.9        /* a cosine */

/* Sums over the triangles around a vertex, weighted by their area. */
typedef struct {
    Vector facing, along_u, along_v;
} Frame;

/* The directions of +U and +V on a mesh that is flat along x, y or z. */
static const struct {
    Vector u, v;
} planar_axes[3] = {
    {{0, 0, -1}, {0, 1, 0}},
    {{1, 0, 0}, {0, 0, -1}},
    {{1, 0, 0}, {0, 1, 0}},
};

/* Maps a flat mesh as the plane and the quad are mapped, and any other as the sphere is. Sets the directions
 * in which u and v grow. */
static void project(const Mesh *mesh, const MeshVertex *vertex, float uv[2], Frame *frame) {
    Vector size = vector_sub(vector_load(mesh->high), vector_load(mesh->low));
    Vector centre = vector_step(vector_load(mesh->low), size, 0.5);
    Vector offset = vector_sub(vector_load(vertex->position), centre);
    const double thickness[3] = {size.x, size.y, size.z};

    for (int axis = 0; axis < 3; axis++) {
        Vector u = planar_axes[axis].u;
        Vector v = planar_axes[axis].v;
        double width = fabs(vector_dot(size, u));
        double height = fabs(vector_dot(size, v));

        if (thickness[axis] < FLAT_RATIO * fmin(width, height)) {
            uv[0] = (float)(0.5 + vector_dot(offset, u) / width);
            uv[1] = (float)(0.5 + vector_dot(offset, v) / height);
            frame->along_u = u;
            frame->along_v = v;
            return;
        }
    }

    frame->along_u = mesh_spherical_uv(offset, uv);
    frame->along_v = vector_cross(offset, frame->along_u);
}

static void add_to_frames(const Mesh *mesh, const uint32_t triangle[3], Frame *frames) {
    const MeshVertex *a = &mesh->vertices[triangle[0]];
    const MeshVertex *b = &mesh->vertices[triangle[1]];
    const MeshVertex *c = &mesh->vertices[triangle[2]];
    Vector to_b = vector_sub(vector_load(b->position), vector_load(a->position));
    Vector to_c = vector_sub(vector_load(c->position), vector_load(a->position));

    Vector facing = vector_cross(to_b, to_c);
    for (int k = 0; k < 3; k++)
        frames[triangle[k]].facing = vector_add(frames[triangle[k]].facing, facing);

    double ub = b->uv[0] - a->uv[0], vb = b->uv[1] - a->uv[1];
    double uc = c->uv[0] - a->uv[0], vc = c->uv[1] - a->uv[1];
    double uv_area = ub * vc - uc * vb;
    if (uv_area == 0 || isnan(uv_area))
        return;

    /* to_b = ub U + vb V and to_c = uc U + vc V, so U = (vc to_b - vb to_c) / uv_area, and
     * V = (ub to_c - uc to_b) / uv_area. Of the divisor, only its sign matters. */
    Vector along_u = vector_unit(vector_step(vector_scale(to_b, vc), to_c, -vb));
    Vector along_v = vector_unit(vector_step(vector_scale(to_c, ub), to_b, -uc));
    double weight = copysign(vector_length(facing), uv_area);

    for (int k = 0; k < 3; k++) {
        Frame *frame = &frames[triangle[k]];
        frame->along_u = vector_step(frame->along_u, along_u, weight);
        frame->along_v = vector_step(frame->along_v, along_v, weight);
    }
}

/* The part of a direction, taken at unit length, that is square to `normal`. */
static Vector part_across(Vector direction, Vector normal) {
    direction = vector_unit(direction);
    return vector_step(direction, normal, -vector_dot(direction, normal));
}

static bool gives_tangent(Vector direction, Vector normal) {
    return vector_length(part_across(direction, normal)) > LEAST_TANGENT_SINE;
}

static void finish_vertex(const Mesh *mesh, MeshVertex *vertex, Frame frame) {
    Vector normal = vector_load(vertex->normal);
    if (vector_dot(normal, frame.facing) < 0)
        normal = vector_scale(normal, -1);

    /* The tangent follows the file's UVs, or else projected ones, or else any axis that will do. */
    if (!gives_tangent(frame.along_u, normal)) {
        float unused[2];
        project(mesh, vertex, isnan(vertex->uv[0]) ? vertex->uv : unused, &frame);
    }
    if (!gives_tangent(frame.along_u, normal))
        frame.along_u = fabs(normal.x) < NEARLY_ALONG ? (Vector){1, 0, 0} : (Vector){0, 0, 1};

    Vector tangent = vector_unit(part_across(frame.along_u, normal));
    bool mirrored = vector_dot(vector_cross(normal, tangent), frame.along_v) < 0;

    vector_store(vertex->normal, normal);
    vector_store(vertex->tangent, tangent);
    vertex->tangent[3] = mirrored ? -1 : 1;
}

/* `frames` is zeroed scratch. */
static bool finish_vertices(Mesh *mesh, Frame *frames, Error *error) {
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        if (!mesh_may_go_on(i, error))
            return false;
        add_to_frames(mesh, mesh->indices + 3 * i, frames);
    }

    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        if (!mesh_may_go_on(i, error))
            return false;
        finish_vertex(mesh, &mesh->vertices[i], frames[i]);
    }
    return true;
}

bool obj_finish_shading(Mesh *mesh, Error *error) {
    Workspace workspace = {0};
    Frame *frames = workspace_take(&workspace, mesh->vertex_count, sizeof *frames);

    bool finished = workspace_check(&workspace, error);
    if (finished)
        finished = finish_vertices(mesh, frames, error);

    workspace_free(&workspace);
    return finished;
}
