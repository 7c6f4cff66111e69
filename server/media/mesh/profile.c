/* Turns a profile about Y. The profile is first made into a path that has the solid on its left, held as
 * vectors (radius, y, 0); each point of the path then gives one ring of vertices, or two at a crease. */

#include "base/limits.h"
#include "media/mesh/build.h"

#define CREASE_COSINE 0.766 /* 40 degrees */
/* Of the volume that the edges sweep out. Less than this is what rounding leaves of none. */
#define LEAST_VOLUME_SHARE 1e-7

typedef struct {
    Vector *points; /* room for the profile's, and one on the axis at each end */
    size_t count;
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
        double radius = profile[i][0];
        double y = profile[i][1];

        bool in_range = fabs(radius) <= MESH_LARGEST_COORDINATE && fabs(y) <= MESH_LARGEST_COORDINATE;
        if (!in_range)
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
    if (path->count > 0 && same_point(path->points[path->count - 1], point))
        return;

    path->points[path->count] = point;
    path->count++;
}

/* Both ends are led to the axis, unless they meet each other, as those of a torus do. */
static void trace_path(Path *path, const double (*profile)[2], size_t count) {
    Vector first = rounded(profile[0]);
    Vector last = rounded(profile[count - 1]);
    bool is_loop = same_point(first, last) && first.x > 0;

    if (!is_loop)
        extend_path(path, (Vector){0, first.y, 0});
    for (size_t i = 0; i < count; i++)
        extend_path(path, rounded(profile[i]));
    if (!is_loop)
        extend_path(path, (Vector){0, last.y, 0});
}

static void reverse_path(Path *path) {
    for (size_t i = 0; i < path->count / 2; i++) {
        Vector point = path->points[i];
        path->points[i] = path->points[path->count - 1 - i];
        path->points[path->count - 1 - i] = point;
    }
}

/* Puts the solid on the path's left. Fails if there is none. */
static bool orient_path(Path *path, Error *error) {
    /* Each edge sweeps out a frustum of volume (pi / 3) (a² + a b + b²) h. Only signs and ratios matter. */
    double volume = 0;
    double swept = 0;
    for (size_t i = 1; i < path->count; i++) {
        Vector a = path->points[i - 1];
        Vector b = path->points[i];
        double frustum = (a.x * a.x + a.x * b.x + b.x * b.x) * (b.y - a.y);
        volume += frustum;
        swept += fabs(frustum);
    }

    if (fabs(volume) <= LEAST_VOLUME_SHARE * swept)
        return error_invalid(error,
                             "the profile encloses no area: it needs a radius above 0 over some height");

    if (volume < 0)
        reverse_path(path);
    return true;
}

/* Outward, and as long as the edge from point `i`, so a long straight stays flat beside a tight curve.
 * Zero for an edge on the axis, which makes no surface. */
static Vector edge_normal(const Path *path, size_t i) {
    Vector a = path->points[i];
    Vector b = path->points[i + 1];
    if (a.x == 0 && b.x == 0)
        return (Vector){0, 0, 0};

    return (Vector){b.y - a.y, a.x - b.x, 0};
}

/* The normal at point `i` of the edge whose own normal is `own`; `other` is the edge beyond that point. */
static Vector end_normal(const Path *path, size_t i, Vector own, size_t other) {
    /* Beyond the axis lies the edge's own mirror image. */
    bool on_axis = path->points[i].x == 0;
    Vector beyond = on_axis ? (Vector){-own.x, own.y, 0} : edge_normal(path, other);

    bool smooth = vector_dot(vector_unit(own), vector_unit(beyond)) > CREASE_COSINE;
    return vector_unit(smooth ? vector_add(own, beyond) : own);
}

static bool same_ring(const Ring *a, const Ring *b) {
    return same_point(a->point, b->point) && same_point(a->normal, b->normal);
}

/* Returns how many it made: at most two for each edge. */
static size_t make_rings(const Path *path, Ring *rings) {
    size_t edges = path->count - 1;
    size_t count = 0;
    double distance = 0;

    for (size_t i = 0; i < edges; i++) {
        Vector normal = edge_normal(path, i);
        if (vector_length(normal) == 0)
            continue;

        size_t before = (i + edges - 1) % edges;
        Ring start = {path->points[i], end_normal(path, i, normal, before), distance, .joined = false};
        if (count == 0 || !same_ring(&rings[count - 1], &start)) {
            rings[count] = start;
            count++;
        }

        size_t after = (i + 1) % edges;
        distance += vector_length(normal);
        rings[count] =
            (Ring){path->points[i + 1], end_normal(path, i + 1, normal, after), distance, .joined = true};
        count++;
    }
    return count;
}

static void add_ring(Mesh *mesh, const Ring *ring, double v, uint32_t segments) {
    for (uint32_t i = 0; i <= segments; i++) {
        /* The seam is at the back, and its two columns get the very same position. */
        double angle = 2 * M_PI * (i % segments) / segments;
        double x = -sin(angle);
        double z = -cos(angle);

        MeshVertex *vertex = mesh_add_vertex(mesh);
        vector_store(vertex->position, (Vector){ring->point.x * x, ring->point.y, ring->point.x * z});
        vector_store(vertex->normal, (Vector){ring->normal.x * x, ring->normal.y, ring->normal.x * z});
        vector_store(vertex->tangent, (Vector){z, 0, -x});
        vertex->tangent[3] = 1;
        vertex->uv[0] = (float)i / (float)segments;
        vertex->uv[1] = (float)v;
    }
}

/* Joins the last two rings added. One that lies on the axis is a point, and needs no triangles of its own. */
static void add_band(Mesh *mesh, const Ring *lower_ring, const Ring *upper_ring, uint32_t segments) {
    uint32_t upper = mesh->vertex_count - (segments + 1);
    uint32_t lower = upper - (segments + 1);

    for (uint32_t i = 0; i < segments; i++) {
        if (lower_ring->point.x > 0)
            mesh_add_triangle(mesh, lower + i, lower + i + 1, upper + i + 1);
        if (upper_ring->point.x > 0)
            mesh_add_triangle(mesh, lower + i, upper + i + 1, upper + i);
    }
}

static double count_triangles(const Ring *rings, size_t count, uint32_t segments) {
    double triangles = 0;
    for (size_t i = 1; i < count; i++) {
        if (rings[i].joined && rings[i - 1].point.x > 0)
            triangles += segments;
        if (rings[i].joined && rings[i].point.x > 0)
            triangles += segments;
    }
    return triangles;
}

/* `rings` is scratch. */
static bool turn_path(Mesh *mesh, Path *path, Ring *rings, uint32_t segments, Error *error) {
    if (!orient_path(path, error))
        return false;

    size_t count = make_rings(path, rings);
    double triangles = count_triangles(rings, count, segments);
    if (!limit_check(LIMIT_TRIANGLES, triangles, ERROR_INVALID, error))
        return false;
    if (!mesh_allocate(mesh, count * ((size_t)segments + 1), (size_t)triangles, error))
        return false;

    for (size_t i = 0; i < count; i++) {
        if (!deadline_check(error)) {
            mesh_free(mesh);
            return false;
        }

        add_ring(mesh, &rings[i], rings[i].distance / rings[count - 1].distance, segments);
        if (i > 0 && rings[i].joined)
            add_band(mesh, &rings[i - 1], &rings[i], segments);
    }
    return mesh_finish(mesh, error);
}

bool mesh_from_profile(Mesh *mesh, const double (*profile)[2], size_t count, int segments, Error *error) {
    *mesh = (Mesh){0};
    if (segments == 0)
        segments = mesh_default_segments(SHAPE_BOTTLE);
    if (!check_profile(profile, count, segments, error))
        return false;

    Workspace workspace = {0};
    Path path = {.points = workspace_take(&workspace, count + 2, sizeof(Vector))};
    Ring *rings = workspace_take(&workspace, 2 * (count + 1), sizeof *rings);

    bool built = workspace_check(&workspace, error);
    if (built) {
        trace_path(&path, profile, count);
        built = turn_path(mesh, &path, rings, (uint32_t)segments, error);
    }

    workspace_free(&workspace);
    return built;
}
