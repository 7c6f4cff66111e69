/* Normals, UVs and tangents, for files that lack them. */
#include <stdlib.h>

#include "media/obj/obj.h"

#define CREASE_COSINE 0.643 /* 50 degrees: an eight-sided prism is round, a six-sided one is not */
#define FLAT_RATIO 0.25     /* of thickness to width, under which a mesh gets planar UVs */

static Vector face_normal(const Surface *surface, uint32_t edge) {
    return vector_unit(surface_across(surface, surface->items + (edge - edge % 3)));
}

/* The edge's twin, unless there is a crease between them. */
static uint32_t smooth_twin(const Surface *surface, uint32_t edge) {
    uint32_t twin = surface->twins[edge];
    if (twin == MESH_NONE)
        return MESH_NONE;
    return vector_dot(face_normal(surface, edge), face_normal(surface, twin)) > CREASE_COSINE ? twin
                                                                                              : MESH_NONE;
}

/* These two step between the edges that leave one point, and give MESH_NONE at a crease or a border. */
static uint32_t fan_next(const Surface *surface, uint32_t edge) {
    return smooth_twin(surface, edge_after(edge_after(edge)));
}

static uint32_t fan_previous(const Surface *surface, uint32_t edge) {
    uint32_t twin = smooth_twin(surface, edge);
    return twin == MESH_NONE ? MESH_NONE : edge_after(twin);
}

/* Weighted by angle, so the result does not depend on how faces were cut into triangles. */
static Vector weighted_normal(const Surface *surface, uint32_t edge) {
    Vector apex = place_of(surface->places, surface->items[edge]);
    Vector a = vector_sub(place_of(surface->places, surface->items[edge_after(edge)]), apex);
    Vector b = vector_sub(place_of(surface->places, surface->items[edge_after(edge_after(edge))]), apex);
    Vector across = vector_cross(a, b);
    return vector_scale(vector_unit(across), atan2(vector_length(across), vector_dot(a, b)));
}

/* Gives one normal to every corner of the smooth fan around an edge's start. `fan` is scratch. */
static void smooth_fan(const Surface *surface, uint32_t start, uint32_t *fan, float *normals, bool *done) {
    uint32_t count = 0, edge = start;
    for (; edge != MESH_NONE && !done[edge]; edge = fan_next(surface, edge))
        done[fan[count++] = edge] = true;
    for (edge = fan_previous(surface, start); edge != MESH_NONE && !done[edge];
         edge = fan_previous(surface, edge))
        done[fan[count++] = edge] = true;
    Vector sum = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++)
        sum = vector_add(sum, weighted_normal(surface, fan[i]));
    for (uint32_t i = 0; i < count; i++)
        vector_store(normals + 3 * (size_t)fan[i], vector_unit(sum));
}

static bool is_set(const float normal[3]) {
    return vector_dot(vector_load(normal), vector_load(normal)) > 0.5;
}

/* NULL if the file has no usable one. */
static const float *given_normal(const ObjFile *file, uint32_t corner) {
    size_t index = obj_corners(file)[corner].normal;
    const float *normal = index == MESH_NONE ? NULL : (const float *)file->normals.data + 3 * index;
    return normal && is_set(normal) ? normal : NULL;
}

/* A triangle with no area borrows from a neighbour, so that it splits no vertex. `donors` is zeroed scratch.
 */
static void lend_normals(const Surface *surface, float *normals, uint32_t *donors) {
    uint32_t count = 3 * surface->triangle_count;
    for (uint32_t edge = 0; edge < count; edge++)
        if (is_set(normals + 3 * (size_t)edge))
            donors[surface_point(surface, edge)] = edge + 1;
    for (uint32_t edge = 0; edge < count; edge++) {
        size_t donor = donors[surface_point(surface, edge)];
        float *normal = normals + 3 * (size_t)edge;
        if (!is_set(normal))
            vector_store(normal, donor ? vector_load(normals + 3 * (donor - 1)) : (Vector){0, 1, 0});
    }
}

float *obj_corner_normals(const ObjFile *file, const Surface *surface) {
    size_t count = 3 * (size_t)surface->triangle_count;
    float *normals = calloc(count, sizeof(float[3]));
    bool *done = calloc(count, sizeof *done);
    uint32_t *fan = calloc(surface->triangle_count, sizeof *fan);
    uint32_t *donors = calloc(surface->point_count, sizeof *donors);
    if (normals && done && fan && donors) {
        for (uint32_t edge = 0; edge < count; edge++)
            if (!done[edge] && !given_normal(file, surface->items[edge]))
                smooth_fan(surface, edge, fan, normals, done);
        for (size_t edge = 0; edge < count; edge++) {
            const float *given = given_normal(file, surface->items[edge]);
            if (given)
                vector_store(normals + 3 * edge, vector_load(given));
        }
        lend_normals(surface, normals, donors);
    } else {
        free(normals);
        normals = NULL;
    }
    free(done);
    free(fan);
    free(donors);
    return normals;
}

/* Sums over the triangles around a vertex, weighted by their area. */
typedef struct {
    Vector facing, along_u, along_v;
} Frame;

/* Maps a flat mesh as the plane and the quad are mapped, and any other as the sphere is. Sets the directions
 * in which u and v grow. */
static void project(const Mesh *mesh, const MeshVertex *vertex, float uv[2], Frame *frame) {
    static const Vector axes[3][2] = {
        {{0, 0, -1}, {0, 1, 0}}, {{1, 0, 0}, {0, 0, -1}}, {{1, 0, 0}, {0, 1, 0}}};
    Vector size = vector_sub(vector_load(mesh->high), vector_load(mesh->low));
    Vector offset = vector_sub(vector_load(vertex->position), vector_step(vector_load(mesh->low), size, 0.5));
    const double thickness[3] = {size.x, size.y, size.z};
    for (int axis = 0; axis < 3; axis++) {
        Vector u = axes[axis][0], v = axes[axis][1];
        double width = fabs(vector_dot(size, u)), height = fabs(vector_dot(size, v));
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
    const MeshVertex *a = &mesh->vertices[triangle[0]], *b = &mesh->vertices[triangle[1]],
                     *c = &mesh->vertices[triangle[2]];
    Vector to_b = vector_sub(vector_load(b->position), vector_load(a->position));
    Vector to_c = vector_sub(vector_load(c->position), vector_load(a->position));
    Vector facing = vector_cross(to_b, to_c);
    double ub = b->uv[0] - a->uv[0], vb = b->uv[1] - a->uv[1], uc = c->uv[0] - a->uv[0],
           vc = c->uv[1] - a->uv[1];
    double uv_area = ub * vc - uc * vb, weight = copysign(vector_length(facing), uv_area);
    for (int k = 0; k < 3; k++) {
        Frame *frame = &frames[triangle[k]];
        frame->facing = vector_add(frame->facing, facing);
        if (uv_area == 0 || isnan(uv_area))
            continue;
        frame->along_u =
            vector_step(frame->along_u, vector_unit(vector_step(vector_scale(to_b, vc), to_c, -vb)), weight);
        frame->along_v =
            vector_step(frame->along_v, vector_unit(vector_step(vector_scale(to_c, ub), to_b, -uc)), weight);
    }
}

/* The unit vector nearest `direction` that is square to `normal`. False if there is no telling which. */
static bool make_tangent(Vector direction, Vector normal, Vector *tangent) {
    direction = vector_unit(direction);
    Vector square = vector_step(direction, normal, -vector_dot(direction, normal));
    *tangent = vector_unit(square);
    return vector_length(square) > 1e-2;
}

static void finish_vertex(const Mesh *mesh, MeshVertex *vertex, Frame frame) {
    Vector normal = vector_load(vertex->normal), tangent;
    if (vector_dot(normal, frame.facing) < 0)
        normal = vector_scale(normal, -1);
    if (!make_tangent(frame.along_u, normal, &tangent)) {
        float unused[2];
        project(mesh, vertex, isnan(vertex->uv[0]) ? vertex->uv : unused, &frame);
        if (!make_tangent(frame.along_u, normal, &tangent))
            make_tangent(fabs(normal.x) < 0.9 ? (Vector){1, 0, 0} : (Vector){0, 0, 1}, normal, &tangent);
    }
    vector_store(vertex->normal, normal);
    vector_store(vertex->tangent, tangent);
    vertex->tangent[3] = vector_dot(vector_cross(normal, tangent), frame.along_v) < 0 ? -1 : 1;
}

bool obj_finish_shading(Mesh *mesh) {
    Frame *frames = calloc(mesh->vertex_count, sizeof *frames);
    if (!frames)
        return false;
    for (size_t i = 0; i < mesh->triangle_count; i++)
        add_to_frames(mesh, mesh->indices + 3 * i, frames);
    for (uint32_t i = 0; i < mesh->vertex_count; i++)
        finish_vertex(mesh, &mesh->vertices[i], frames[i]);
    free(frames);
    return true;
}
