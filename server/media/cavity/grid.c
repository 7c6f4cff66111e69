/* Finds where each triangle crosses the grid's lines. All geometry here is counted in cells. */
#include <assert.h>

#include "base/deadline.h"
#include "media/cavity/hollow.h"

/* Where the mesh's box begins on each axis, and how long it is. Odd fractions keep the flat faces and the
 * diagonals of ordinary models off the nodes. */
static const double box_start[3] = {1.3719, 1.2931, 1.3347};
#define BOX_LENGTH (GRID_SIDE - 3.8293)

#define EXACT_MARGIN 1e-6
#define LEAST_COSINE 1e-9 /* a line at less than this to a triangle's normal runs along the triangle */

/* Tests of a line against a triangle: a few seconds' worth, and far more than any real model takes. */
#define MOST_TESTS 300000000
#define TESTS_BETWEEN_CHECKS 100000

typedef struct {
    uint32_t index;
    Vector corners[3];
    Vector inward[3]; /* in its plane, square to the side that starts at each corner */
    double normal[3];
    double offset;          /* normal . p, for any point of its plane */
    double low[3], high[3]; /* its box, with the margin */
} Triangle;

Vector grid_place(const Grid *grid, uint32_t vertex) {
    const float *position = grid->mesh->vertices[vertex].position;
    double place[3];
    for (int axis = 0; axis < 3; axis++)
        place[axis] = (position[axis] - grid->origin[axis]) / grid->cell[axis];
    return vector_of(place);
}

/* One with no area gets a zero normal, and so crosses no line. */
static Triangle triangle_at(const Grid *grid, uint32_t index) {
    Triangle triangle = {.index = index};
    Vector *corners = triangle.corners;
    double places[3][3];
    for (int k = 0; k < 3; k++) {
        corners[k] = grid_place(grid, grid->mesh->indices[3 * (size_t)index + k]);
        vector_put(places[k], corners[k]);
    }

    Vector normal = vector_unit(vector_across(corners[0], corners[1], corners[2]));
    vector_put(triangle.normal, normal);
    triangle.offset = vector_dot(normal, corners[0]);
    for (int k = 0; k < 3; k++)
        triangle.inward[k] = vector_unit(vector_cross(normal, vector_sub(corners[(k + 1) % 3], corners[k])));

    for (int axis = 0; axis < 3; axis++) {
        triangle.low[axis] = fmin(fmin(places[0][axis], places[1][axis]), places[2][axis]) - GRID_MARGIN;
        triangle.high[axis] = fmax(fmax(places[0][axis], places[1][axis]), places[2][axis]) + GRID_MARGIN;
    }
    return triangle;
}

/* How far a point of its plane lies beyond the triangle's sides; 0 if it is inside. */
static double distance_outside(const Triangle *triangle, Vector point) {
    double most = 0;
    for (int k = 0; k < 3; k++) {
        double beyond = vector_dot(triangle->inward[k], vector_sub(triangle->corners[k], point));
        if (beyond > most)
            most = beyond;
    }
    return most;
}

/* Keeps the nearest wall, but an exact one before any margin. */
static void note_wall(Grid *grid, int node, Direction direction, Wall wall) {
    assert(node >= 0 && node < GRID_NODES);

    Wall *known = &grid->walls[node][direction];
    bool better = wall.exact == known->exact ? wall.distance < known->distance : wall.exact;
    if (better || !grid_is_blocked(grid, node, direction))
        *known = wall;
    grid->blocked[node] |= 1 << direction;
}

/* Blocks the edge on which `point` lies, from both of its ends. */
static void block_edge(Grid *grid, const double point[3], int axis, Wall wall) {
    int node = 0;
    for (int i = 0; i < 3; i++)
        node += (int)point[i] * node_stride(i);

    Direction forward = (Direction)(2 * axis + 1);
    wall.distance = (uint16_t)((point[axis] - floor(point[axis])) * UINT16_MAX);
    note_wall(grid, node, forward, wall);

    wall.distance = UINT16_MAX - wall.distance;
    note_wall(grid, node_beside(node, forward), opposite(forward), wall);
}

/* Tests the lines along one axis that pass through the triangle's box. Returns how many that is. */
static int cross_lines(Grid *grid, const Triangle *triangle, int axis) {
    const double *normal = triangle->normal;
    if (fabs(normal[axis]) < LEAST_COSINE)
        return 0;

    int u = (axis + 1) % 3;
    int v = (axis + 2) % 3;
    int tests = 0;
    for (int i = (int)ceil(triangle->low[u]); i <= triangle->high[u]; i++) {
        for (int k = (int)ceil(triangle->low[v]); k <= triangle->high[v]; k++) {
            tests++;

            double point[3];
            point[u] = i;
            point[v] = k;
            point[axis] = (triangle->offset - normal[u] * i - normal[v] * k) / normal[axis];
            if (point[axis] < triangle->low[axis] || point[axis] > triangle->high[axis])
                continue;

            double outside = distance_outside(triangle, vector_of(point));
            if (outside <= GRID_MARGIN)
                block_edge(grid, point, axis,
                           (Wall){.triangle = triangle->index, .exact = outside <= EXACT_MARGIN});
        }
    }
    return tests;
}

static bool cross_triangles(Grid *grid, Error *error) {
    int64_t tests = 0;
    int64_t next_check = 0;

    for (uint32_t i = 0; i < grid_triangle_count(grid); i++) {
        Triangle triangle = triangle_at(grid, i);
        for (int axis = 0; axis < 3; axis++)
            tests += 1 + cross_lines(grid, &triangle, axis);

        if (tests > MOST_TESTS)
            return error_invalid(error, "this mesh has too many large triangles to be searched for a hollow");
        if (tests < next_check)
            continue;
        if (!deadline_check(error))
            return false;
        next_check = tests + TESTS_BETWEEN_CHECKS;
    }
    return true;
}

bool grid_build(Grid *grid, const Mesh *mesh, bool capped, Error *error) {
    *grid = (Grid){.mesh = mesh, .capped = capped};
    for (int axis = 0; axis < 3; axis++) {
        assert(mesh->low[axis] < mesh->high[axis]);
        grid->cell[axis] = ((double)mesh->high[axis] - mesh->low[axis]) / BOX_LENGTH;
        grid->origin[axis] = mesh->low[axis] - box_start[axis] * grid->cell[axis];
    }

    grid->blocked = workspace_take(&grid->workspace, GRID_NODES, sizeof *grid->blocked);
    grid->walls = workspace_take(&grid->workspace, GRID_NODES, sizeof *grid->walls);
    if (!workspace_check(&grid->workspace, error))
        return false;

    return cross_triangles(grid, error);
}

void grid_free(Grid *grid) {
    workspace_free(&grid->workspace);
}
