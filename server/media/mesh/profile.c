/* Turns a profile about Y. The profile is first made into a path that has the solid on its left, held as
 * vectors (radius, y, 0); each point of the path then gives one ring of vertices, or two at a crease. */
#include <stdlib.h>

#include "base/limits.h"
#include "media/mesh/build.h"

#define CREASE_COSINE 0.766 /* 40 degrees */

typedef struct {
    Vector *points;
    size_t count;
    bool loop; /* it ends where it began, as a torus does */
} Path;

typedef struct {
    Vector point, normal;
    double distance; /* along the path */
    bool joined;     /* by triangles, to the ring before */
} Ring;

static bool check_profile(const double (*profile)[2], size_t count, int segments, Error *error) {
    if (segments < 3)
        return error_invalid(error, "a round shape needs at least 3 segments, not %d", segments);
    if (count < 2)
        return error_invalid(error, "a profile needs at least 2 points, not %zu", count);
    for (size_t i = 0; i < count; i++) {
        double radius = profile[i][0], y = profile[i][1];
        if (!(fabs(radius) <= MESH_LARGEST_COORDINATE && fabs(y) <= MESH_LARGEST_COORDINATE))
            return error_invalid(error, "point %zu of the profile, [%g, %g], is not within 1e6", i, radius,
                                 y);
        if (radius < 0)
            return error_invalid(error, "point %zu of the profile has the negative radius %g", i, radius);
    }
    return true;
}

static bool same_point(Vector a, Vector b) {
    return a.x == b.x && a.y == b.y;
}

/* Rounds to what a vertex can hold, so that points which stay apart here do in the mesh too. */
static Vector rounded(const double point[2]) {
    return (Vector){(float)point[0], (float)point[1], 0};
}

static void extend_path(Path *path, Vector point) {
    if (path->count == 0 || !same_point(path->points[path->count - 1], point))
        path->points[path->count++] = point;
}

static void trace_path(Path *path, const double (*profile)[2], size_t count) {
    Vector first = rounded(profile[0]), last = rounded(profile[count - 1]);
    path->loop = same_point(first, last) && first.x > 0;
    if (!path->loop)
        extend_path(path, (Vector){0, first.y, 0});
    for (size_t i = 0; i < count; i++)
        extend_path(path, rounded(profile[i]));
    if (!path->loop)
        extend_path(path, (Vector){0, last.y, 0});
}

/* False if the path encloses nothing. */
static bool orient_path(Path *path) {
    double volume = 0, swept = 0;
    for (size_t i = 1; i < path->count; i++) {
        Vector a = path->points[i - 1], b = path->points[i];
        double slice = (a.x * a.x + a.x * b.x + b.x * b.x) * (b.y - a.y);
        volume += slice;
        swept += fabs(slice);
    }
    for (size_t i = 0; volume < 0 && i < path->count / 2; i++) {
        Vector point = path->points[i];
        path->points[i] = path->points[path->count - 1 - i];
        path->points[path->count - 1 - i] = point;
    }
    return fabs(volume) > 1e-7 * swept;
}

/* Outward, and as long as the edge from point `i`, so a long straight stays flat beside a tight curve.
 * Zero for an edge on the axis, which makes no surface. */
static Vector edge_normal(const Path *path, size_t i) {
    Vector a = path->points[i], b = path->points[i + 1];
    return a.x == 0 && b.x == 0 ? (Vector){0, 0, 0} : (Vector){b.y - a.y, a.x - b.x, 0};
}

/* The normal at point `i` of the edge whose own normal is `own`; `other` is the edge beyond that point. */
static Vector end_normal(const Path *path, size_t i, Vector own, size_t other) {
    Vector beyond = path->points[i].x == 0 ? (Vector){-own.x, own.y, 0} : edge_normal(path, other);
    bool smooth = vector_dot(vector_unit(own), vector_unit(beyond)) > CREASE_COSINE;
    return vector_unit(smooth ? vector_add(own, beyond) : own);
}

static size_t make_rings(const Path *path, Ring *rings) {
    size_t count = 0, edges = path->count - 1;
    double distance = 0;
    for (size_t i = 0; i < edges; i++) {
        Vector normal = edge_normal(path, i);
        if (vector_length(normal) == 0)
            continue;
        Ring start = {path->points[i], end_normal(path, i, normal, (i + edges - 1) % edges), distance, false};
        if (count == 0 || !same_point(rings[count - 1].point, start.point) ||
            !same_point(rings[count - 1].normal, start.normal))
            rings[count++] = start;
        distance += vector_length(normal);
        rings[count++] =
            (Ring){path->points[i + 1], end_normal(path, i + 1, normal, (i + 1) % edges), distance, true};
    }
    return count;
}

static void add_ring(Mesh *mesh, const Ring *ring, double v, uint32_t segments) {
    for (uint32_t i = 0; i <= segments; i++) {
        /* The seam is at the back, and its two columns get the very same position. */
        double angle = 2 * M_PI * (i % segments) / segments, x = -sin(angle), z = -cos(angle);
        MeshVertex *vertex = &mesh->vertices[mesh->vertex_count++];
        vector_store(vertex->position, (Vector){ring->point.x * x, ring->point.y, ring->point.x * z});
        vector_store(vertex->normal, (Vector){ring->normal.x * x, ring->normal.y, ring->normal.x * z});
        vector_store(vertex->tangent, (Vector){z, 0, -x});
        vertex->tangent[3] = 1;
        vertex->uv[0] = (float)i / (float)segments;
        vertex->uv[1] = (float)v;
    }
}

/* Joins the last two rings added, of which `ring` is the second. */
static void add_band(Mesh *mesh, const Ring *ring, uint32_t segments) {
    uint32_t upper = mesh->vertex_count - (segments + 1), lower = upper - (segments + 1);
    for (uint32_t i = 0; i < segments; i++) {
        if (ring[-1].point.x > 0)
            mesh_add_triangle(mesh, lower + i, lower + i + 1, upper + i + 1);
        if (ring->point.x > 0)
            mesh_add_triangle(mesh, lower + i, upper + i + 1, upper + i);
    }
}

static bool turn_rings(Mesh *mesh, const Ring *rings, size_t count, uint32_t segments, Error *error) {
    double triangles = 0;
    for (size_t i = 1; i < count; i++)
        if (rings[i].joined)
            triangles += (double)segments * ((rings[i - 1].point.x > 0) + (rings[i].point.x > 0));
    if (!limit_check(LIMIT_TRIANGLES, triangles, ERROR_INVALID, error) ||
        !mesh_allocate(mesh, count * ((size_t)segments + 1), (size_t)triangles, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        add_ring(mesh, &rings[i], rings[i].distance / rings[count - 1].distance, segments);
        if (i > 0 && rings[i].joined)
            add_band(mesh, &rings[i], segments);
    }
    return mesh_finish(mesh, error);
}

bool mesh_from_profile(Mesh *mesh, const double (*profile)[2], size_t count, int segments, Error *error) {
    *mesh = (Mesh){0};
    if (segments == 0)
        segments = mesh_default_segments(SHAPE_BOTTLE);
    if (!check_profile(profile, count, segments, error))
        return false;
    Path path = {.points = calloc(count + 2, sizeof(Vector))};
    Ring *rings = calloc(2 * (count + 1), sizeof *rings);
    bool ok = (path.points && rings) || error_no_memory(error);
    if (ok) {
        trace_path(&path, profile, count);
        ok = orient_path(&path) ||
             error_invalid(error, "the profile encloses no area: it needs a radius above 0 over some height");
    }
    ok = ok && turn_rings(mesh, rings, make_rings(&path, rings), (uint32_t)segments, error);
    free(path.points);
    free(rings);
    return ok;
}
