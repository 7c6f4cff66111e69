/* The solver works in the mesh's own space, where a linear map keeps fractions of volume and only the
 * direction of "up" changes. This file copies the mesh, and carries each question into that space and its
 * answer out of it. */
#include "sim/fill.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "sim/fill_solver.h"

#define LEAST_FILL 1e-30
#define JUST_INSIDE 1e-9      /* the fill whose surface stands for that of an empty or full vessel */
#define FLAT_THICKNESS 1e-6   /* of the mesh's size: what rounding its positions to float can produce */
#define LEAST_AREA_SHARE 1e-9 /* of the area that a shore sweeps out; under this it encloses none */

/* Sets `areas` and `volume`. */
static void measure(FillSolver *solver) {
    double size = 0;
    for (uint32_t i = 0; i < solver->point_count; i++)
        size = greater(size, vector_length(solver->points[i]));

    /* Each triangle makes a cone with the origin: a third of base times height. */
    double volume = 0;
    double surface = 0;
    for (uint32_t i = 0; i < solver->triangle_count; i++) {
        const uint32_t *corner = solver->triangles[i];
        Vector a = solver->points[corner[0]];
        Vector b = solver->points[corner[1]];
        Vector c = solver->points[corner[2]];

        solver->areas[i] = vector_scale(vector_across(a, b, c), 0.5);
        volume += vector_dot(a, solver->areas[i]) / 3;
        surface += vector_length(solver->areas[i]);
    }

    if (volume < 0) { /* wound inside out */
        for (uint32_t i = 0; i < solver->triangle_count; i++)
            solver->areas[i] = vector_scale(solver->areas[i], -1);
    }

    bool has_thickness = fabs(volume) > FLAT_THICKNESS * size * surface / 2;
    solver->volume = has_thickness ? fabs(volume) : 0;
}

static void add_point(FillSolver *solver, const float *positions, size_t offset) {
    float position[3];
    memcpy(position, (const char *)positions + offset, sizeof position);

    Vector point = vector_load(position);
    if (solver->point_count == 0)
        solver->origin = point;

    solver->points[solver->point_count] = vector_sub(point, solver->origin);
    solver->point_count++;
}

size_t fill_bytes(uint32_t vertex_count, uint32_t triangle_count) {
    size_t for_a_vertex = sizeof(Vector) + sizeof(double) + sizeof(uint32_t);
    size_t for_a_triangle = sizeof(Vector) + sizeof(uint32_t[3]) + 2 * sizeof(uint32_t);
    return sizeof(FillSolver) + ((size_t)vertex_count + 1) * for_a_vertex +
           ((size_t)triangle_count + 1) * for_a_triangle;
}

/* Each array has one to spare, so that none is of size 0. */
static FillSolver *allocate_solver(uint32_t vertex_count, uint32_t triangle_count) {
    FillSolver *solver = calloc(1, sizeof *solver);
    if (!solver)
        return NULL;

    size_t vertices = (size_t)vertex_count + 1;
    size_t triangles = (size_t)triangle_count + 1;
    solver->points = calloc(vertices, sizeof *solver->points);
    solver->heights = calloc(vertices, sizeof *solver->heights);
    solver->areas = calloc(triangles, sizeof *solver->areas);
    solver->triangles = calloc(triangles, sizeof *solver->triangles);
    solver->open = calloc(triangles, sizeof *solver->open);
    solver->spare = calloc(triangles, sizeof *solver->spare);

    if (!solver->points || !solver->heights || !solver->areas || !solver->triangles || !solver->open ||
        !solver->spare) {
        fill_destroy(solver);
        return NULL;
    }
    return solver;
}

FillSolver *fill_create(const float *positions, size_t stride, uint32_t vertex_count, const uint32_t *welded,
                        const uint32_t *indices, uint32_t triangle_count) {
    FillSolver *solver = allocate_solver(vertex_count, triangle_count);
    uint32_t *point_of =
        calloc((size_t)vertex_count + 1, sizeof *point_of); /* counted from 1; 0 if none yet */
    if (!solver || !point_of) {
        fill_destroy(solver);
        free(point_of);
        return NULL;
    }

    for (size_t i = 0; i < triangle_count; i++) {
        const uint32_t *corner = indices + 3 * i;
        if (corner[0] >= vertex_count || corner[1] >= vertex_count || corner[2] >= vertex_count)
            continue;

        for (int k = 0; k < 3; k++) {
            uint32_t vertex = corner[k];
            if (welded && welded[vertex] < vertex_count)
                vertex = welded[vertex];

            if (point_of[vertex] == 0) {
                add_point(solver, positions, vertex * stride);
                point_of[vertex] = solver->point_count;
            }
            solver->triangles[solver->triangle_count][k] = point_of[vertex] - 1;
        }
        solver->triangle_count++;
    }
    free(point_of);

    measure(solver);
    return solver;
}

void fill_destroy(FillSolver *solver) {
    if (!solver)
        return;

    free(solver->points);
    free(solver->heights);
    free(solver->areas);
    free(solver->triangles);
    free(solver->open);
    free(solver->spare);
    free(solver);
}

double fill_volume(const FillSolver *solver) {
    return solver->volume;
}

/* Fills `heights`, and returns the greatest. `bottom` gets the lowest point. */
static double measure_heights(FillSolver *solver, Vector up, Vector *bottom) {
    double low = INFINITY;
    double high = -INFINITY;
    for (uint32_t i = 0; i < solver->point_count; i++) {
        solver->heights[i] = vector_dot(solver->points[i], up);
        low = lesser(low, solver->heights[i]);
        high = greater(high, solver->heights[i]);
    }

    for (uint32_t i = 0; i < solver->point_count; i++) {
        if (solver->heights[i] == low)
            *bottom = solver->points[i];
        solver->heights[i] -= low;
    }
    return high - low;
}

/* Where the edge between two points passes through a height. */
static Vector crossing(const FillSolver *solver, uint32_t from, uint32_t to, double height) {
    double along = (height - solver->heights[from]) / (solver->heights[to] - solver->heights[from]);
    return vector_step(solver->points[from], vector_sub(solver->points[to], solver->points[from]), along);
}

/* The piece of the liquid's shore that lies in one triangle. */
typedef struct {
    Vector from, to;
} Shore;

static Shore shore_in(const FillSolver *solver, uint32_t triangle, double height) {
    const uint32_t *corner = solver->triangles[triangle];
    Shore shore = {{0, 0, 0}, {0, 0, 0}};

    for (int k = 0; k < 3; k++) {
        uint32_t from = corner[k];
        uint32_t to = corner[(k + 1) % 3];
        bool from_wet = solver->heights[from] < height;
        bool to_wet = solver->heights[to] < height;

        if (to_wet && !from_wet)
            shore.from = crossing(solver, from, to, height);
        if (from_wet && !to_wet)
            shore.to = crossing(solver, from, to, height);
    }
    return shore;
}

/* The centroid of the surface, which must have a shore. It is a fan of triangles from one point of the shore;
 * the triangle (0, a, b) has the signed area (a x b) / 2, and its centroid at (a + b) / 3. */
static Vector find_centre(const FillSolver *solver, Vector up, const FillLevel *level) {
    Vector hub = shore_in(solver, level->cut[0], level->height).from;
    Vector moment = {0, 0, 0};
    double area = 0;
    double swept = 0;

    for (uint32_t i = 0; i < level->cut_count; i++) {
        Shore shore = shore_in(solver, level->cut[i], level->height);
        Vector a = vector_sub(shore.from, hub);
        Vector b = vector_sub(shore.to, hub);

        double piece = vector_dot(vector_cross(a, b), up);
        moment = vector_step(moment, vector_add(a, b), piece);
        area += piece;
        swept += fabs(piece);
    }

    if (fabs(area) > LEAST_AREA_SHARE * swept)
        return vector_step(hub, moment, 1 / (3 * area));
    return hub;
}

/* The covariance of the surface along two directions, from a fan about its centroid. The mean of p q over the
 * triangle (0, a, b), where p and q are linear, is (pa qa + pb qb + (pa + pb) (qa + qb)) / 12. */
static void find_spread(const FillSolver *solver, Vector up, const FillLevel *level, Vector centre,
                        const Vector axes[2], double spread[3]) {
    double area = 0;
    double sums[3] = {0, 0, 0};

    for (uint32_t i = 0; i < level->cut_count; i++) {
        Shore shore = shore_in(solver, level->cut[i], level->height);
        Vector a = vector_sub(shore.from, centre);
        Vector b = vector_sub(shore.to, centre);
        double xa = vector_dot(axes[0], a), xb = vector_dot(axes[0], b);
        double za = vector_dot(axes[1], a), zb = vector_dot(axes[1], b);

        double piece = vector_dot(vector_cross(a, b), up);
        area += piece;
        sums[0] += piece * (xa * xa + xb * xb + (xa + xb) * (xa + xb));
        sums[1] += piece * (xa * za + xb * zb + (xa + xb) * (za + zb));
        sums[2] += piece * (za * za + zb * zb + (za + zb) * (za + zb));
    }

    for (int i = 0; i < 3; i++) {
        double mean = sums[i] / (12 * area);
        spread[i] = isfinite(mean) ? mean : 0;
    }
}

/* The surface, in the mesh's own space. */
typedef struct {
    Vector bottom; /* the mesh's lowest point */
    double depth;  /* of the surface over that */
    double area;
    Vector centre;
    FillLevel level; /* empty for a flat mesh */
} Pool;

static Pool find_pool(FillSolver *solver, Vector up, double share) {
    Pool pool = {0};
    double top = measure_heights(solver, up, &pool.bottom);

    if (solver->volume == 0) {
        pool.depth = share * top;
        pool.centre = vector_step(pool.bottom, up, pool.depth);
        return pool;
    }

    FillLevel level = fill_find_level(solver, up, top, share > 0 ? greater(share, LEAST_FILL) : JUST_INSIDE);
    pool.depth = share > 0 ? level.height : 0;
    pool.area = greater(level.area, 0);
    pool.level = level;

    Vector centre = vector_step(pool.bottom, up, pool.depth);
    if (level.cut_count > 0)
        centre = find_centre(solver, up, &level);

    /* Put it on the surface itself, which for an empty vessel is not the level that was searched for. */
    double centre_depth = vector_dot(vector_sub(centre, pool.bottom), up);
    pool.centre = vector_step(centre, up, pool.depth - centre_depth);
    return pool;
}

static bool is_finite(const FillResult *result) {
    const double *centre = result->centre;
    return isfinite(result->level + result->volume + result->area + centre[0] + centre[1] + centre[2]);
}

FillResult fill_solve(FillSolver *solver, const double linear[3][3], const double wobble[2], double fill) {
    Vector to_x = vector_of(linear[0]);
    Vector to_y = vector_of(linear[1]);
    Vector to_z = vector_of(linear[2]);
    fill = fill > 0 ? lesser(fill, 1) : 0;

    /* The level through a point is y + wobble[0] x + wobble[1] z: its dot product, in the mesh, with this. */
    Vector gradient = vector_step(vector_step(to_y, to_x, wobble[0]), to_z, wobble[1]);
    double steepness = vector_length(gradient);
    if (steepness == 0 || !isfinite(steepness) || solver->triangle_count == 0)
        return (FillResult){0};

    /* Over half full, solve for the air from the top down: as the smaller part, it is the more precise. */
    double sign = fill > 0.5 ? -1 : 1;
    Vector up = vector_scale(gradient, sign / steepness);
    Pool pool = find_pool(solver, up, lesser(fill, 1 - fill));

    /* Volumes grow by the map's determinant and depths by `steepness`, so areas grow by their ratio. */
    double growth = fabs(vector_dot(to_x, vector_cross(to_y, to_z)));
    Vector bottom = vector_add(pool.bottom, solver->origin);
    Vector centre = vector_add(pool.centre, solver->origin);
    FillResult result = {
        .level = vector_dot(bottom, gradient) + sign * pool.depth * steepness,
        .volume = fill * solver->volume * growth,
        .area = pool.area * growth / steepness,
        .centre = {vector_dot(to_x, centre), vector_dot(to_y, centre), vector_dot(to_z, centre)},
    };
    find_spread(solver, up, &pool.level, pool.centre, (Vector[]){to_x, to_z}, result.spread);
    return is_finite(&result) ? result : (FillResult){0};
}

/* The mean, over a triangle, of the depth where that is positive. With one wet corner of depth a, the wet
 * part is a² / (a - b) (a - c) of the triangle, and its mean depth is a / 3. With two, take the dry part from
 * the whole. */
static double mean_wet_depth(double a, double b, double c) {
    double deepest = greater(a, greater(b, c)), shallowest = lesser(a, lesser(b, c));
    double middle = greater(lesser(a, b), lesser(greater(a, b), c));
    double mean = (a + b + c) / 3;

    if (deepest <= 0)
        return 0;
    if (shallowest >= 0)
        return mean;
    if (middle <= 0)
        return deepest * deepest * deepest / (3 * (deepest - middle) * (deepest - shallowest));
    return mean - shallowest * shallowest * shallowest / (3 * (middle - shallowest) * (deepest - shallowest));
}

/* Each triangle that faces down carries a column of liquid as high as its depth, and each that faces up takes
 * one away. */
double fill_share_under(FillSolver *solver, const double linear[3][3], const double wobble[2], double level) {
    Vector up = vector_step(vector_of(linear[1]), vector_of(linear[0]), wobble[0]);
    up = vector_step(up, vector_of(linear[2]), wobble[1]);
    double steepness = vector_normalize(&up);

    double height = level / steepness - vector_dot(solver->origin, up);
    double *depths = solver->heights;
    for (uint32_t i = 0; i < solver->point_count; i++)
        depths[i] = height - vector_dot(solver->points[i], up);

    double volume = 0;
    for (uint32_t i = 0; i < solver->triangle_count; i++) {
        const uint32_t *corner = solver->triangles[i];
        double depth = mean_wet_depth(depths[corner[0]], depths[corner[1]], depths[corner[2]]);
        volume -= depth * vector_dot(solver->areas[i], up);
    }
    return lesser(greater(volume / solver->volume, 0), 1);
}
