/* The search runs in the mesh's own space, where a linear map keeps fractions of volume and only the
 * direction of "up" changes. By the divergence theorem, the volume under a level is the sum, over the
 * triangles, of the mean depth of liquid above each times its signed area seen from below. Newton's method
 * finds the level; as its bracket closes, triangles wholly above are dropped and those wholly below are
 * folded into two sums. */
#include "sim/fill.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/vector.h"

#define TOLERANCE 1e-10 /* of the liquid's own volume */
#define LEAST_FILL 1e-30
#define JUST_INSIDE 1e-9    /* the fill whose surface stands for that of an empty or full vessel */
#define FLAT_THICKNESS 1e-6 /* of the mesh's size: what rounding its positions to float can produce */

enum { MOST_STEPS = 200 };

struct FillSolver {
    Vector origin;  /* the mesh's first point; `points` are relative to it, to keep their precision */
    Vector *points; /* only those that triangles use, and each position once */
    Vector *areas;  /* each triangle's outward normal times its area */
    uint32_t (*triangles)[3];
    uint32_t point_count, triangle_count;
    double volume;
    /* Scratch. */
    double *heights; /* above the lowest point */
    uint32_t *open;  /* triangles that may still touch the level */
    uint32_t *spare;
};

/* What triangles wholly under the liquid add to the volume: area * level - moment. */
typedef struct {
    double area, moment;
} Floor;

/* One trial level. It sorts the open triangles: the wet stay at the start of `open`, the dry go to the start
 * of `spare`, and the cut to its end. */
typedef struct {
    double level, volume, area;
    Floor floor;
    uint32_t wet, dry, cut;
} Trial;

/* Unlike fmin and fmax, these compile to one instruction. */
static double lesser(double a, double b) {
    return a < b ? a : b;
}

static double greater(double a, double b) {
    return a > b ? a : b;
}

static void measure(FillSolver *solver) {
    double volume = 0, surface = 0, size = 0;
    for (uint32_t i = 0; i < solver->point_count; i++)
        size = greater(size, sqrt(vector_dot(solver->points[i], solver->points[i])));
    for (uint32_t i = 0; i < solver->triangle_count; i++) {
        const uint32_t *corner = solver->triangles[i];
        Vector a = solver->points[corner[0]], b = solver->points[corner[1]], c = solver->points[corner[2]];
        solver->areas[i] = vector_scale(vector_cross(vector_sub(b, a), vector_sub(c, a)), 0.5);
        volume += vector_dot(a, solver->areas[i]) / 3;
        surface += sqrt(vector_dot(solver->areas[i], solver->areas[i]));
    }
    for (uint32_t i = 0; volume < 0 && i < solver->triangle_count; i++)
        solver->areas[i] = vector_scale(solver->areas[i], -1);
    solver->volume = fabs(volume) > FLAT_THICKNESS * size * surface / 2 ? fabs(volume) : 0;
}

static void add_point(FillSolver *solver, const float *positions, size_t offset) {
    float position[3];
    memcpy(position, (const char *)positions + offset, sizeof position);
    Vector point = {position[0], position[1], position[2]};
    if (solver->point_count == 0)
        solver->origin = point;
    solver->points[solver->point_count++] = vector_sub(point, solver->origin);
}

size_t fill_bytes(uint32_t vertex_count, uint32_t triangle_count) {
    return sizeof(FillSolver) +
           ((size_t)vertex_count + 1) * (sizeof(Vector) + sizeof(double) + sizeof(uint32_t)) +
           ((size_t)triangle_count + 1) * (sizeof(Vector) + 5 * sizeof(uint32_t));
}

FillSolver *fill_create(const float *positions, size_t stride, uint32_t vertex_count, const uint32_t *welded,
                        const uint32_t *indices, uint32_t triangle_count) {
    FillSolver *solver = calloc(1, sizeof *solver);
    if (!solver)
        return NULL;
    size_t vertices = (size_t)vertex_count + 1, triangles = (size_t)triangle_count + 1;
    uint32_t *number_of = calloc(vertices, sizeof *number_of); /* of the vertex's point, counted from 1 */
    solver->points = calloc(vertices, sizeof *solver->points);
    solver->heights = calloc(vertices, sizeof *solver->heights);
    solver->areas = calloc(triangles, sizeof *solver->areas);
    solver->triangles = calloc(triangles, sizeof *solver->triangles);
    solver->open = calloc(triangles, sizeof *solver->open);
    solver->spare = calloc(triangles, sizeof *solver->spare);
    if (!number_of || !solver->points || !solver->heights || !solver->areas || !solver->triangles ||
        !solver->open || !solver->spare) {
        free(number_of);
        fill_destroy(solver);
        return NULL;
    }
    for (size_t i = 0; i < triangle_count; i++) {
        const uint32_t *corner = indices + 3 * i;
        if (corner[0] >= vertex_count || corner[1] >= vertex_count || corner[2] >= vertex_count)
            continue;
        for (int k = 0; k < 3; k++) {
            uint32_t vertex = welded && welded[corner[k]] < vertex_count ? welded[corner[k]] : corner[k];
            if (!number_of[vertex]) {
                add_point(solver, positions, vertex * stride);
                number_of[vertex] = solver->point_count;
            }
            solver->triangles[solver->triangle_count][k] = number_of[vertex] - 1;
        }
        solver->triangle_count++;
    }
    free(number_of);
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
    double low = INFINITY, high = -INFINITY;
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

/* Adds a triangle with low < level <= high. No terms cancel, so the shallowest puddle keeps its precision. */
static void add_cut(Trial *trial, double footprint, double low, double middle, double high) {
    double per_span = 1 / (high - low), wet_part, mean_depth;
    if (trial->level <= middle) {
        double depth = trial->level - low;
        wet_part = depth / (middle - low) * depth * per_span;
        mean_depth = wet_part * depth / 3;
    } else {
        double below = middle - low, depth = trial->level - middle, along = depth / (high - middle);
        wet_part = (below + depth * (2 - along)) * per_span;
        mean_depth = (below * (below / 3 + depth) + depth * depth * (1 - along / 3)) * per_span;
    }
    trial->area += footprint * wet_part;
    trial->volume += footprint * mean_depth;
}

static Trial try_level(FillSolver *solver, Vector up, uint32_t open_count, Floor floor, double level) {
    Trial trial = {.level = level};
    uint32_t *wet = solver->open, *dry = solver->spare, *cut = solver->spare + solver->triangle_count;
    for (uint32_t i = 0; i < open_count; i++) {
        uint32_t triangle = solver->open[i];
        const uint32_t *corner = solver->triangles[triangle];
        double a = solver->heights[corner[0]], b = solver->heights[corner[1]], c = solver->heights[corner[2]];
        double low = lesser(lesser(a, b), c), high = greater(greater(a, b), c);
        if (low >= level) {
            *dry++ = triangle;
            continue;
        }
        double footprint = -vector_dot(solver->areas[triangle], up);
        if (high < level) {
            floor.area += footprint;
            floor.moment += footprint * (a + b + c) * (1.0 / 3);
            *wet++ = triangle;
        } else {
            add_cut(&trial, footprint, low, greater(lesser(a, b), lesser(greater(a, b), c)), high);
            *--cut = triangle;
        }
    }
    trial.wet = (uint32_t)(wet - solver->open);
    trial.dry = (uint32_t)(dry - solver->spare);
    trial.cut = open_count - trial.wet - trial.dry;
    trial.floor = floor;
    trial.area += floor.area;
    trial.volume += floor.area * level - floor.moment;
    return trial;
}

static const uint32_t *cut_triangles(const FillSolver *solver, const Trial *trial) {
    return solver->spare + solver->triangle_count - trial->cut;
}

/* Keeps the cut triangles, and the dry or the wet ones. Returns how many that is. */
static uint32_t keep_open(FillSolver *solver, const Trial *trial, bool rising) {
    uint32_t kept = rising ? trial->dry : trial->wet;
    if (rising)
        memcpy(solver->open, solver->spare, kept * sizeof(uint32_t));
    memcpy(solver->open + kept, cut_triangles(solver, trial), trial->cut * sizeof(uint32_t));
    return kept + trial->cut;
}

static Trial find_level(FillSolver *solver, Vector up, double height, double fill) {
    uint32_t open_count = solver->triangle_count;
    for (uint32_t i = 0; i < open_count; i++)
        solver->open[i] = i;
    double target = fill * solver->volume, low = 0, high = height;
    double level = height * (fill + sqrt(fill / 2)) / 2; /* between a box's level and a wedge's */
    double last_step = INFINITY, step_before = INFINITY;
    Floor floor = {0, 0};
    for (int steps = 1;; steps++) {
        Trial trial = try_level(solver, up, open_count, floor, level);
        double missing = target - trial.volume;
        if (fabs(missing) <= TOLERANCE * target || high - low <= 1e-15 * high || steps == MOST_STEPS)
            return trial;
        if (missing > 0) {
            low = level;
            floor = trial.floor;
        } else {
            high = level;
        }
        open_count = keep_open(solver, &trial, missing > 0);
        double step = trial.area > 0 ? missing / trial.area : INFINITY, beyond = level + 1.25 * step;
        /* Newton's steps tend to stay on one side. Overshooting closes the other, and drops its triangles. */
        if (open_count > 2 * trial.cut && beyond > low && beyond < high)
            step = beyond - level;
        if (!(level + step > low && level + step < high && fabs(step) < step_before / 2))
            step = (low + high) / 2 - level;
        step_before = last_step;
        last_step = fabs(step);
        level += step;
    }
}

static Vector crossing(const FillSolver *solver, uint32_t from, uint32_t to, double level) {
    double along = (level - solver->heights[from]) / (solver->heights[to] - solver->heights[from]);
    return vector_step(solver->points[from], vector_sub(solver->points[to], solver->points[from]), along);
}

/* Fans the surface out from one point of its shore. `centre` is left alone if there is no shore. */
static void find_centre(const FillSolver *solver, Vector up, const Trial *trial, Vector *centre) {
    const uint32_t *cut = cut_triangles(solver, trial);
    Vector moment = {0, 0, 0};
    double area = 0, swept = 0;
    for (uint32_t i = 0; i < trial->cut; i++) {
        const uint32_t *corner = solver->triangles[cut[i]];
        Vector ends[2] = {{0, 0, 0}, {0, 0, 0}};
        for (int k = 0; k < 3; k++) {
            uint32_t from = corner[k], to = corner[k == 2 ? 0 : k + 1];
            bool from_wet = solver->heights[from] < trial->level;
            if (from_wet != (solver->heights[to] < trial->level))
                ends[from_wet] = crossing(solver, from, to, trial->level);
        }
        if (i == 0)
            *centre = ends[0];
        Vector a = vector_sub(ends[0], *centre), b = vector_sub(ends[1], *centre);
        double piece = vector_dot(vector_cross(a, b), up);
        moment = vector_step(moment, vector_step(a, b, 1), piece);
        area += piece;
        swept += fabs(piece);
    }
    if (fabs(area) > 1e-9 * swept)
        *centre = vector_step(*centre, moment, 1 / (3 * area));
}

FillResult fill_solve(FillSolver *solver, const double linear[3][3], const double wobble[2], double fill) {
    Vector rows[3];
    for (int i = 0; i < 3; i++)
        rows[i] = (Vector){linear[i][0], linear[i][1], linear[i][2]};
    /* The level through a point of the mesh is its dot product with this. */
    Vector gradient = vector_step(vector_step(rows[1], rows[0], wobble[0]), rows[2], wobble[1]);
    double steepness = sqrt(vector_dot(gradient, gradient));
    if (!(steepness > 0 && isfinite(steepness)) || solver->triangle_count == 0)
        return (FillResult){0};
    fill = fill > 0 ? lesser(fill, 1) : 0;

    /* Over half full, solve for the air from the top down: it is the smaller part, and so the more precise.
     */
    double sign = fill > 0.5 ? -1 : 1, part = lesser(fill, 1 - fill);
    Vector up = vector_scale(gradient, sign / steepness), bottom = {0, 0, 0};
    double height = measure_heights(solver, up, &bottom), depth = part * height, area = 0;
    Vector centre = vector_step(bottom, up, depth);
    if (solver->volume > 0) {
        Trial trial = find_level(solver, up, height, part > 0 ? greater(part, LEAST_FILL) : JUST_INSIDE);
        depth = part > 0 ? trial.level : 0;
        area = greater(trial.area, 0);
        centre = vector_step(bottom, up, depth);
        find_centre(solver, up, &trial, &centre);
        centre = vector_step(centre, up, depth - vector_dot(vector_sub(centre, bottom), up));
    }

    double growth = fabs(vector_dot(rows[0], vector_cross(rows[1], rows[2])));
    centre = vector_step(centre, solver->origin, 1);
    FillResult result = {
        .level = vector_dot(vector_step(bottom, solver->origin, 1), gradient) + sign * depth * steepness,
        .volume = fill * solver->volume * growth,
        .area = area * growth / steepness,
        .centre = {vector_dot(rows[0], centre), vector_dot(rows[1], centre), vector_dot(rows[2], centre)}};
    double sum =
        result.level + result.volume + result.area + result.centre[0] + result.centre[1] + result.centre[2];
    return isfinite(sum) ? result : (FillResult){0};
}
